"""A partitioner with its settings, and the figures of its results, all recomputed here."""

import math
import os
import re
from dataclasses import dataclass

import numpy as np

import fill
import metis_api
from graph import Array, Graph
from measure import Figures, Run, steadied
from metis_api import Problem
from peers import PEERS


@dataclass(frozen=True)
class Solver:
    label: str
    tool: str
    preset: str
    threads: int
    library: str  # of METIS's functions; empty for a peer

    @staticmethod
    def parse(label: str, libraries: dict[str, str]) -> "Solver":
        match = re.fullmatch(r"(\w+)(?::([\w-]+))?(?:@(\d+))?", label)
        if not match or match[1] not in [*libraries, *PEERS]:
            tools = ", ".join([*libraries, *PEERS])
            raise SystemExit(f"solver {label} is not TOOL[:PRESET][@THREADS] with one of {tools}")
        threads = int(match[3] or len(os.sched_getaffinity(0)))
        return Solver(label, match[1], match[2] or "default", threads, libraries.get(match[1], ""))

    def activate(self) -> None:
        """Hands the settings to kmpart, for the rest of this process."""
        os.environ.update(KMPART_THREADS=str(self.threads), KMPART_PRESET=self.preset)
        # With both libraries in one process, kmpart need not guess whose options it is given.
        os.environ["KMPART_METIS_ABI"] = "5.1"

    def partition(self, graph: Graph, problem: Problem, seed: int) -> Run:
        if self.tool in PEERS:
            return PEERS[self.tool](self.preset, graph, problem, seed, self.threads)
        return metis_api.partition(self.library, graph, problem, seed)


def partition_figures(graph: Graph, problem: Problem, solver: Solver, seed: int) -> Figures:
    part, figures = steadied(lambda: solver.partition(graph, problem, seed))
    return figures | quality(graph, problem, part, rounds_up=solver.tool in PEERS)


def order_figures(graph: Graph, solver: Solver, seed: int) -> Figures:
    perm, figures = steadied(lambda: metis_api.order(solver.library, graph, seed))
    return figures | {"cost": fill.operations(graph, perm)}


def quality(graph: Graph, problem: Problem, part: Array, rounds_up: bool = False) -> Figures:
    if part.min() < 0 or part.max() >= problem.k:
        raise RuntimeError("a part is out of range")
    used, pieces = len(np.unique(part)), graph.pieces(part)
    components = graph.pieces(np.zeros(graph.n, np.int8)) if pieces > used else 1
    columns = np.ones((1, graph.n)) if graph.vwgt is None else graph.vwgt.T
    loads = [np.bincount(part, weights, problem.k) for weights in columns]
    figures: Figures = {
        "cost": max(graph.volume(part) if problem.volume else graph.cut(part), 1),
        "overloaded": is_overloaded(graph, problem, part, rounds_up),
        "empty": used < min(problem.k, graph.n),
        "lightest": min(load.min() / max(load.mean(), 1e-9) for load in loads),
        "strays": max(pieces - used - (components - 1), 0),
    }
    if problem.contiguous:
        figures["disconnected"] = components == 1 and pieces > used
    if problem.minconn:
        figures["neighbours"] = graph.most_neighbours(part)
    return figures


def is_overloaded(graph: Graph, problem: Problem, part: Array, rounds_up: bool) -> bool:
    """Whether a part is heavier than promised. The peers' promise starts from a rounded mean."""
    for weights in np.ones((1, graph.n)) if graph.vwgt is None else graph.vwgt.T:
        mean = weights.sum(dtype=np.int64) / problem.k
        allowed = (1 + problem.imbalance) * (math.ceil(mean) if rounds_up else mean) * (1 + 1e-6)
        has_one_weight = graph.vwgt is not None and graph.ncon == 1
        unavoidable = mean + weights.max() if has_one_weight else math.ceil(mean)
        if np.bincount(part, weights).max() > max(allowed, unavoidable):
            return True
    return False
