"""Repartitioning, fixed vertices, groups and hierarchies, each against what it replaces."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import breadth_first_order

import metis_api
import native_api
from catalogue import Source
from graph import Array, Graph
from measure import Figures, Run
from metis_api import Problem
from solver import Solver

RATIOS = [0.01, 0.1, 1, 3, 10, 30, 100, 1e3, 1e6]
HEAVY_SHARE, HEAVY_WEIGHT = 0.15, 3
GLUE = 30_000  # the edge weight with which METIS's users keep a well together


@dataclass(frozen=True)
class Libraries:
    kmpart: str
    metis: str
    seed: int = 1
    threads: int = 0
    preset: str = "default"

    def ours(self, graph: Graph, k: int, ratio: float = 0, **arrays: Array) -> Run:
        """kmp_partition with these arrays of kmp_options. Fails unless the result is balanced."""
        solver = Solver("kmpart", "kmpart", self.preset, self.threads, self.kmpart)
        run, result = native_api.partition(solver, graph, k, self.seed, ratio=ratio, **arrays)
        if not result.balanced:
            raise RuntimeError("the result is not balanced")
        return run

    def theirs(self, graph: Graph, k: int) -> Run:
        return metis_api.partition(self.metis, graph, Problem(k), self.seed)


def with_heavy_ball(graph: Graph, seed: int) -> Graph:
    centre = np.random.default_rng(seed).integers(graph.n)
    order = breadth_first_order(graph.matrix(), centre, return_predecessors=False)
    weights = np.ones((graph.n, 1), np.int32)
    weights[order[: int(HEAVY_SHARE * graph.n)]] = HEAVY_WEIGHT
    return replace(graph, vwgt=weights)


def least_moved(previous: Array, part: Array, k: int) -> float:
    """The share of the vertices that move, under the best numbering of the new parts."""
    overlap = np.bincount(previous * k + part, minlength=k * k).reshape(k, k)
    return float(1 - overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(part))


def adaptations(run: Libraries, graph: Graph, k: int, ratios: list[float]) -> Iterator[Figures]:
    """METIS's partition, adapted to a heavy ball, over METIS's from scratch."""
    previous, graph = run.theirs(graph, k).result, with_heavy_ball(graph, run.seed)
    scratch = run.theirs(graph, k)
    cut, moved = graph.cut(scratch.result), least_moved(previous, scratch.result, k)
    for ratio in ratios:
        part, cost = run.ours(graph, k, ratio, previous=previous)
        yield {
            "cut": graph.cut(part) / cut,
            "migration": float((part != previous).mean()) / moved,
            "speedup": scratch.cost.seconds / cost.seconds,
        }


def repartition(run: Libraries, graph: Graph, k: int) -> Figures:
    return next(adaptations(run, graph, k, [0]))


def nudge(run: Libraries, graph: Graph, k: int) -> Figures:
    """kmpart's own partition, after a thousandth of the vertices have doubled their weight."""
    previous = run.ours(graph, k).result
    doubled = np.random.default_rng(run.seed).random((graph.n, 1)) < 0.001
    part = run.ours(replace(graph, vwgt=1 + doubled.astype(np.int32)), k, previous=previous).result
    moved = max(int((part != previous).sum()), 1)
    return {"cut": graph.cut(part) / graph.cut(previous), "percent_moved": 100 * moved / graph.n}


def pinned(run: Libraries, graph: Graph, k: int) -> tuple[Array, Array]:
    """A good partition under shuffled numbers, and 1% of its vertices."""
    random = np.random.default_rng(run.seed)
    good = random.permutation(k)[replace(run, seed=run.seed + 1000).ours(graph, k).result]
    return good, np.where(random.random(graph.n) < 0.01, good, -1)


def fixed(run: Libraries, graph: Graph, k: int) -> Figures:
    good, pins = pinned(run, graph, k)
    return {"cut": graph.cut(run.ours(graph, k, fixed=pins).result) / graph.cut(good)}


def fixed_against_mtkahypar(run: Libraries, graph: Graph, k: int) -> Figures:
    import mtkahypar

    pins = pinned(run, graph, k)[1]
    library = mtkahypar.initialize(2, False)
    context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(k, 0.03, mtkahypar.Objective.CUT)
    context.logging = False
    mtkahypar.set_seed(run.seed)
    edges = np.c_[graph.tails(), graph.adjncy][graph.tails() < graph.adjncy].tolist()
    loaded = library.create_graph(context, graph.n, len(edges), edges)
    loaded.add_fixed_vertices(pins.tolist(), k)
    theirs = np.array(loaded.partition(context).get_partition())
    return {"cut": graph.cut(run.ours(graph, k, fixed=pins).result) / graph.cut(theirs)}


def hierarchy(run: Libraries, graph: Graph, k: int) -> Figures:
    """Sixteen nodes, over plain calls for the nodes and for all parts."""
    part, cost = run.ours(graph, k, hierarchy=np.array([16, k // 16]))
    nodes, flat = run.ours(graph, 16), run.ours(graph, k)
    return {
        "node_cut": graph.cut(part // (k // 16)) / graph.cut(nodes.result),
        "cut": graph.cut(part) / graph.cut(flat.result),
        "time": cost.seconds / flat.cost.seconds,
    }


def reservoir() -> tuple[Graph, Graph, Array]:
    """A grid with 40 wells of 30 cells: plain, with each well glued together, and the wells."""
    random, cells = np.random.default_rng(1), np.arange(60_000).reshape(50, 60, 20)
    heels = random.choice(1200, (40, 1), replace=False) + 1200 * random.integers(0, 20, (40, 1))
    wells = np.full(cells.size, -1)
    wells[heels + 1200 * np.arange(30)] = np.arange(40)[:, None]
    u, v = (
        np.concatenate([np.delete(cells, end, axis).ravel() for axis in range(3)])
        for end in (-1, 0)
    )
    a, b = (np.ravel(heels + 1200 * cell) for cell in np.triu_indices(30, 1))
    weights = np.r_[np.ones(len(u), np.int32), np.full(len(a), GLUE, np.int32)]
    half = sp.csr_matrix((weights, (np.r_[u, a], np.r_[v, b])), (cells.size, cells.size))
    glued = (half + half.T).tocsr()
    plain = glued.copy()
    plain.data %= GLUE
    plain.eliminate_zeros()
    return (
        Graph(plain.indptr, plain.indices),
        Graph(glued.indptr, glued.indices, None, glued.data),
        wells,
    )


def groups(run: Libraries) -> Figures:
    plain, glued, wells = reservoir()
    ours, theirs = run.ours(plain, 64, groups=wells), run.theirs(glued, 64)
    return {
        "cut": glued.cut(ours.result) / glued.cut(theirs.result),
        "speedup": theirs.cost.seconds / ours.cost.seconds,
    }


# Each experiment on a graph, with its usual numbers of parts.
EXPERIMENTS: dict[str, tuple[Callable[[Libraries, Graph, int], Figures], list[int]]] = {
    "repartition": (repartition, [8, 64]),
    "nudge": (nudge, [8, 64]),
    "fixed": (fixed, [8, 64]),
    "mtkahypar": (fixed_against_mtkahypar, [8, 64]),
    "hierarchy": (hierarchy, [1024]),
}
NAMES = [*EXPERIMENTS, "groups", "ratios"]


def mean_of(rows: list[Figures]) -> Figures:
    return {key: geometric_mean(row[key] for row in rows) for key in rows[0]}


def show(label: str, rows: list[Figures]) -> Figures:
    figures = mean_of(rows)
    print(
        f"{label:36}" + "".join(f"  {key} {value:.3f}" for key, value in figures.items()),
        flush=True,
    )
    return figures


def report(
    name: str, runs: list[Libraries], sources: list[Source], ks: list[int] | None, plot: Path
) -> None:
    """Prints the geometric means of an experiment, which has one of the `runs` for each seed."""
    if name == "groups":
        show("wells", [groups(run) for run in runs])
    elif name == "ratios":
        cases = (
            (source.load(), k, run) for source in sources for k in ks or [8, 64] for run in runs
        )
        curves = [list(adaptations(run, graph, k, RATIOS)) for graph, k, run in cases]
        points = zip(RATIOS, zip(*curves, strict=True), strict=True)
        draw([show(f"ratio {ratio:g}", list(rows)) for ratio, rows in points], plot)
    else:
        (experiment, usual), means = EXPERIMENTS[name], []
        for source in sources:
            graph = source.load()
            for k in ks or usual:
                means.append(
                    show(f"{source.name} k={k}", [experiment(run, graph, k) for run in runs])
                )
        show("mean", means)


def draw(points: list[Figures], output: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    for key, colour, marker in (("cut", "#d1402f", "o"), ("migration", "#2a72b5", "s")):
        axes.plot(RATIOS, [point[key] for point in points], color=colour, marker=marker, label=key)
    axes.axhline(1, color="#222222", linewidth=0.6)
    axes.set(xscale="log", xlabel="ratio", ylabel="relative to METIS from scratch")
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "kmpart"}):
        figure.savefig(output, metadata={"Date": None})
