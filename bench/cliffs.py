"""Pairs of nearly equal calls, one on each side of a threshold of the policy."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

import generators
from graph import Array, Graph, from_edges
from metis_api import Problem
from solver import Solver

# The largest jumps that count as none.
MOST_TIME, MOST_CUT = 1.25, 1.03

Call = tuple[Graph, Problem]


@dataclass(frozen=True)
class Step:
    name: str
    call: Callable[[int], Call]
    values: tuple[int, int]


def cube() -> Graph:
    return generators.box(60, 60, 60)


def first(graph: Graph, n: int) -> Graph:
    """The graph of the first n vertices, which lie together in all graphs here."""
    tails = graph.tails()
    kept = (tails < n) & (graph.adjncy < n)
    return from_edges(n, tails[kept], graph.adjncy[kept])


def with_row(graph: Graph, entries: int) -> Graph:
    """One more vertex, joined to so many of the first ones."""
    tails = np.r_[graph.tails(), np.full(entries, graph.n)]
    return from_edges(graph.n + 1, tails, np.r_[graph.adjncy, np.arange(entries)])


def with_edge_weights(graph: Graph, weight: Callable[[Array, Array], Array]) -> Graph:
    """`weight` gets the lower and the higher end of every edge."""
    tails, heads = graph.tails(), graph.adjncy
    weights = weight(np.minimum(tails, heads), np.maximum(tails, heads))
    return replace(graph, adjwgt=weights.astype(np.int32))


def one_edge(weight: int) -> Call:
    graph = with_edge_weights(cube(), lambda _, high: np.where(high == 1, weight, 1))
    return graph, Problem(64)


def stretched(weight: int) -> Call:
    along = with_edge_weights(cube(), lambda low, high: np.where(high - low == 1, weight, 100))
    return along, Problem(64)


def denser(more: int) -> Call:
    """A grid of mean degree 8, and so many hundredths more, in edges that skip a vertex."""
    graph = generators.stencil(400, 2, corners=True)
    steps = np.random.default_rng(1).permutation(2 * (graph.n - 800))[: more * graph.n // 200]
    tails, heads = steps // 2, steps // 2 + np.where(steps % 2, 2, 800)
    return from_edges(graph.n, np.r_[graph.tails(), tails], np.r_[graph.adjncy, heads]), Problem(64)


def by_parts(
    graph: Graph, recursive: bool = False, ufactor: int | None = None
) -> Callable[[int], Call]:
    return lambda k: (graph, Problem(k, recursive, ufactor=ufactor))


def by_ufactor(graph: Graph, k: int) -> Callable[[int], Call]:
    return lambda ufactor: (graph, Problem(k, ufactor=ufactor))


def steps() -> Iterator[Step]:
    tetrahedra, triangles = generators.tet_dual(30_000), generators.triangles(70_000)
    for name, graph in (("tetrahedra", tetrahedra), ("box", cube())):
        for k in (32, 127, 128, 1023):
            yield Step(f"{name}, k", by_parts(graph), (k, k + 1))
        for size in (700, 64, 24, 10, 2):
            k = graph.n // size + 1
            # With room for one more vertex on both sides, or rounding would make a cliff.
            yield Step(
                f"{name}, parts of {size}, k",
                by_parts(graph, ufactor=max(30, 1500 // size)),
                (k - 2, k),
            )
        yield Step(f"{name}, recursive, k", by_parts(graph, recursive=True), (16, 17))
        for k in (8, 64):
            yield Step(f"{name}, k = {k}, UFACTOR", by_ufactor(graph, k), (9, 11))
    for n in (2000, 2500, 6250, 50_000, 65_536):
        yield Step("triangles, n", lambda n: (first(triangles, n), Problem(64)), (n - 20, n + 20))
    yield Step("box, layers", lambda z: (generators.box(z, 36, 36), Problem(64)), (130, 132))
    yield Step("box, a row of", lambda size: (with_row(cube(), size), Problem(64)), (2400, 2500))
    yield Step(
        "box, a row of", lambda size: (with_row(cube(), size), Problem(64)), (26_900, 27_100)
    )
    yield Step("box, one edge of", one_edge, (1, 2))
    yield Step("box, edges of 100 and", stretched, (299, 301))
    yield Step("grid, degree above 8 in %", denser, (202, 204))


def report(solver: Solver, seeds: int, words: list[str]) -> None:
    solver.activate()
    cliffs = count = 0
    for step in steps():
        if not all(word in step.name for word in words):
            continue
        calls = [step.call(value) for value in step.values]
        # In turns, so that a machine whose speed drifts slows both alike.
        runs = [[solver.partition(*call, seed) for call in calls] for seed in range(1, seeds + 1)]
        time = statistics.median(after.cost.seconds / before.cost.seconds for before, after in runs)
        before, after = (
            sum(calls[side][0].cut(pair[side].result) for pair in runs) for side in (0, 1)
        )
        cut = after / before
        is_cliff = max(time, 1 / time) > MOST_TIME or max(cut, 1 / cut) > MOST_CUT
        cliffs, count = cliffs + is_cliff, count + 1
        name = f"{step.name} {step.values[0]} to {step.values[1]}"
        print(f"{name:52} time {time - 1:+5.0%}  cut {cut - 1:+6.1%}{' !' * is_cliff}", flush=True)
    print(f"{cliffs} of {count} steps change the time by over 25% or the cut by over 3%")
