"""Random calls of METIS's functions. A call's number decides everything about it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.random import Generator

import generators as make
from graph import Array, Graph
from metis_api import Problem
from random_shapes import GRAPHS, MATRICES, log_uniform

T = TypeVar("T")
Weights = Callable[[Generator, Graph], Array]
SMALLEST, LARGEST = 3_000, 100_000
ORDERING_SHARE = 0.2
SMALLEST_PART = 20
# METIS adds weights up in 32 bits.
LARGEST_SUM = 2**30
# A filter that nothing meets gives up after so many numbers.
LONGEST_SEARCH = 200_000


def field(rng: Generator, graph: Graph) -> Array:
    """A value from 0 to 1 for each vertex, which changes slowly along the edges."""
    hops = make.distances(graph, 1).ravel()
    return np.asarray(0.5 + 0.5 * np.cos(rng.uniform(2, 10) * hops + rng.uniform(0, 6)))


def region(rng: Generator, graph: Graph, share: float) -> Array:
    values = field(rng, graph)
    return np.asarray(values >= np.quantile(values, 1 - share))


def few_heavy(rng: Generator, graph: Graph) -> Array:
    weights = rng.integers(1, 4, graph.n)
    heavy = rng.integers(0, graph.n, log_uniform(rng, 1, 20))
    weights[heavy] = 1 + weights.sum() * rng.uniform(0, 0.05, len(heavy))
    return weights


def constraint_count(rng: Generator) -> int:
    return pick(rng, {2: 8, 3: 5, 4: 3, 5: 2, 8: 1, 16: 1})


def training_set(rng: Generator, graph: Graph) -> Array:
    chosen = rng.random(graph.n) < rng.uniform(0.05, 0.5)
    return np.column_stack([chosen, ~chosen, np.diff(graph.xadj)])


def layers(rng: Generator, graph: Graph) -> Array:
    return np.asarray(make.one_hot_constraints(graph, constraint_count(rng)).vwgt)


def waves(rng: Generator, graph: Graph) -> Array:
    return np.asarray(make.smooth_constraints(graph, constraint_count(rng)).vwgt)


def edge_noise(rng: Generator, graph: Graph) -> Array:
    """A random value from 0 to 1 for each edge, the same at both of its ends."""
    values = rng.random(graph.n)
    return np.asarray((values[graph.tails()] + values[graph.adjncy]) % 1)


def edge_field(rng: Generator, graph: Graph) -> Array:
    values = field(rng, graph)
    return np.asarray((values[graph.tails()] + values[graph.adjncy]) / 2)


def glue(rng: Generator, graph: Graph) -> Array:
    glued = edge_noise(rng, graph) < 1 / log_uniform(rng, 20, 2000)
    return np.where(glued, log_uniform(rng, 1e3, 1e6), 1)


VERTEX_WEIGHTS: dict[str, Weights] = {
    "v-random": lambda rng, g: rng.integers(1, 1 + log_uniform(rng, 2, 1000), g.n),
    "v-degree": lambda _, g: 1 + np.diff(g.xadj),
    "v-refined": lambda rng, g: 1 + log_uniform(rng, 3, 63) * region(rng, g, 0.2),
    "v-skewed": lambda rng, g: np.minimum(1 + rng.pareto(1.3, g.n), 1000),
    "v-zeros": lambda rng, g: region(rng, g, rng.uniform(0.1, 0.5)),
    "v-heavy": few_heavy,
    "multi-random": lambda rng, g: rng.integers(0, 20, (g.n, constraint_count(rng))),
    "multi-smooth": waves,
    "multi-onehot": layers,
    "multi-depth": lambda rng, g: np.column_stack([np.ones(g.n), 3 + 57 * field(rng, g)]),
    "multi-train": training_set,
}
EDGE_WEIGHTS: dict[str, Weights] = {
    "e-random": lambda rng, g: 1 + log_uniform(rng, 3, 100) * edge_noise(rng, g),
    "e-decades": lambda rng, g: 10 ** (rng.uniform(2, 4) * edge_noise(rng, g)),
    "e-smooth": lambda rng, g: 10 ** (rng.uniform(1, 4) * edge_field(rng, g)),
    "e-glue": glue,
}
NUMBERINGS: dict[str, Callable[[Graph], Graph]] = {"shuffled": make.shuffled, "rcm": make.banded}


@dataclass(frozen=True)
class Call:
    number: int
    shape: str
    size: int  # the graph has about so many vertices
    numbering: str = ""
    vertex_weights: str = ""
    edge_weights: str = ""
    problem: Problem | None = None  # None asks for an ordering

    def describe(self) -> str:
        words = [self.shape, self.numbering, self.vertex_weights, self.edge_weights]
        if p := self.problem:
            flags = {"vol": p.volume, "contig": p.contiguous, "minconn": p.minconn}
            values = {"k": p.k, "ufactor": p.ufactor, "ncuts": p.ncuts}
            words += [f"{name}={value}" for name, value in values.items() if value]
            words += [name for name, is_set in (flags | {"tpwgts": p.shares}).items() if is_set]
        function = "order" if p is None else "recursive" if p.recursive else "kway"
        return " ".join(filter(None, [function, *words]))

    def graph(self) -> Graph:
        rng = np.random.default_rng([self.number, 1])
        graph = (GRAPHS | MATRICES)[self.shape](rng, self.size)
        if self.problem and self.problem.contiguous:  # METIS refuses a graph in pieces
            graph = graph.largest_component()
        if self.numbering:
            graph = NUMBERINGS[self.numbering](graph)
        vwgt = adjwgt = None
        if self.vertex_weights:
            vwgt = summable(VERTEX_WEIGHTS[self.vertex_weights](rng, graph)).reshape(graph.n, -1)
        if self.edge_weights:
            adjwgt = summable(EDGE_WEIGHTS[self.edge_weights](rng, graph))
        return replace(graph, vwgt=vwgt, adjwgt=adjwgt)


def summable(weights: Array) -> Array:
    scale = min(1, LARGEST_SUM / max(float(weights.sum()), 1))
    return np.ascontiguousarray(np.ceil(np.floor(weights * 1.0) * scale), np.int32)


def pick(rng: Generator, odds: dict[T, int]) -> T:
    chances = np.array(list(odds.values()))
    return list(odds)[rng.choice(len(odds), p=chances / chances.sum())]


def draw(number: int) -> Call:
    rng = np.random.default_rng([number, 0])
    size = log_uniform(rng, SMALLEST, LARGEST)
    numbering = pick(rng, {"": 4, "shuffled": 1, "rcm": 1})
    if rng.random() < ORDERING_SHARE:
        shape = pick(rng, dict.fromkeys(GRAPHS, 1) | dict.fromkeys(MATRICES, 2))
        return Call(number, shape, size, numbering)
    shape = pick(rng, dict.fromkeys(GRAPHS, 1))
    vertex_weights = pick(rng, {"": 9} | dict.fromkeys(VERTEX_WEIGHTS, 1))
    edge_weights = pick(rng, {"": 7} | dict.fromkeys(EDGE_WEIGHTS, 1))
    problem = draw_problem(rng, size, vertex_weights.startswith("multi"))
    return Call(number, shape, size, numbering, vertex_weights, edge_weights, problem)


def draw_problem(rng: Generator, size: int, several_weights: bool) -> Problem:
    k = log_uniform(rng, 2, min(size // SMALLEST_PART, pick(rng, {128: 3, 2048: 1})))
    # METIS's recursive call ignores the other goals.
    goal = pick(rng, {"cut": 10, "recursive": 4, "vol": 2, "contig": 2, "minconn": 2})
    usual = 10 if goal == "recursive" and several_weights else None
    return Problem(
        k,
        recursive=goal == "recursive",
        volume=goal == "vol",
        contiguous=goal == "contig",
        minconn=goal == "minconn",
        ufactor=pick(rng, {None: 12, 1: 1, 10: 1, 50: 1, 100: 1}) or usual,
        ncuts=pick(rng, {None: 19, 4: 1}),
        shares=tuple(rng.integers(1, 5, k).tolist()) if rng.random() < 0.1 else None,
    )


def matching(
    first: int, count: int, only: list[str], without: list[str], max_size: int | None
) -> Iterator[Call]:
    """The next `count` calls whose descriptions hold all of `only` and nothing of `without`."""

    def is_wanted(call: Call) -> bool:
        text = call.describe()
        fits = all(word in text for word in only) and not any(word in text for word in without)
        return fits and call.size <= (max_size or LARGEST)

    return islice(filter(is_wanted, map(draw, range(first, first + LONGEST_SEARCH))), count)
