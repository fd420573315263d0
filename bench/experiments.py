"""What is measured: each function fills a table."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

import catalogue
import fill
import generators
import metis_api
import native_api
from catalogue import Source
from graph import Graph
from measure import Figures, Run, steadied
from metis_api import Problem
from solver import Solver, order_figures, partition_figures, quality
from table import Table

Outcome = Callable[[Solver, int], Run]


@dataclass(frozen=True)
class Case:
    """A way to call the partitioner: its options, and what is done to the graph first."""

    problem: Problem
    prepare: Callable[[Graph], Graph] = lambda graph: graph
    ks: tuple[int, ...] = (8, 64)


CONSTRAINTS = {"smooth": generators.smooth_constraints, "onehot": generators.one_hot_constraints}
CASES = {
    **{
        f"{kind}{ncon}": Case(Problem(0), partial(weigh, ncon=ncon))
        for kind, weigh in CONSTRAINTS.items()
        for ncon in range(2, 6)
    },
    "vol": Case(Problem(0, volume=True)),
    # METIS refuses CONTIG on a graph in pieces.
    "contig": Case(Problem(0, contiguous=True), Graph.largest_component, (8, 64, 1024)),
    "minconn": Case(Problem(0, minconn=True)),
}
# The graphs of a mesh of tetrahedra, each with its ncommon.
MESH_GRAPHS = {"dual ncommon=3": 3, "dual ncommon=1": 1, "nodal": None}


def partitions(table: Table, sources: list[Source], problems: list[Problem]) -> None:
    for source in sources:
        graph, groups = source.load(), ["all", source.family()]
        for problem in problems:
            job = partial(partition_figures, graph, problem)
            table.add(f"{source.name} k={problem.k}", groups, job)


def orderings(table: Table, sources: list[Source]) -> None:
    fill.cxsparse()
    for source in sources:
        table.add(source.name, ["all", source.family()], partial(order_figures, source.load()))


def options(table: Table, sources: list[Source], cases: list[str], ks: list[int] | None) -> None:
    for name in cases:
        case = CASES[name]
        for source in sources:
            graph = case.prepare(source.load())
            groups = [name, "constraints"] if graph.ncon > 1 else [name]
            for k in ks or case.ks:
                job = partial(partition_figures, graph, replace(case.problem, k=k))
                table.add(f"{name} {source.name} k={k}", groups, job)


def mesh_graphs(table: Table, nodes: int) -> None:
    """The cost is the number of edges, on which all solvers must agree."""
    mesh = catalogue.tetrahedra(nodes)

    def job(ncommon: int | None, solver: Solver, _seed: int) -> Figures:
        degrees, figures = steadied(lambda: metis_api.mesh_graph(solver.library, mesh, ncommon))
        return figures | {"cost": int(degrees.sum()) // 2}

    for name, ncommon in MESH_GRAPHS.items():
        table.add(f"{name}, {mesh.ne} tetrahedra", [name], partial(job, ncommon))


def improvements(table: Table, sources: list[Source], ks: list[int], metis: str) -> None:
    """kmpart starts from METIS's partition for the same seed; its time is the improvement's."""

    def job(graph: Graph, problem: Problem, solver: Solver, seed: int) -> Figures:
        if solver.tool != "kmpart":
            return partition_figures(graph, problem, solver, seed)
        start = metis_api.partition(metis, graph, problem, seed).result
        part, figures = steadied(lambda: native_api.improve(solver, graph, problem.k, seed, start))
        return figures | quality(graph, problem, part)

    for source in sources:
        graph, groups = source.load(), ["all", source.family()]
        for k in ks:
            table.add(f"{source.name} k={k}", groups, partial(job, graph, Problem(k)))


def programs(table: Table, sources: list[Source], ks: list[int], commands: dict[str, str]) -> None:
    """From start to exit, on a text file that the system has cached."""

    def job(graph: Graph, text: Path, k: int, solver: Solver, seed: int) -> Figures:
        with tempfile.TemporaryDirectory() as folder:
            link = Path(folder) / "input.graph"
            link.symlink_to(text.resolve())
            text.read_bytes()
            start = time.perf_counter()
            subprocess.run([commands[solver.tool], f"-seed={seed}", link, str(k)], check=True)
            seconds = time.perf_counter() - start
            part = np.loadtxt(f"{link}.part.{k}", np.int32)
        return {"seconds": seconds} | quality(graph, Problem(k), part)

    for source in sources:
        graph, text, groups = source.load(), source.text_file(), ["all", source.family()]
        for k in ks:
            table.add(f"{source.name} k={k}", groups, partial(job, graph, text, k))
