"""Where one thread's time goes."""

import ctypes
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

import native_api
from catalogue import Source
from graph import Graph
from measure import isolated
from solver import Solver
from table import print_line


def build_edge_pass() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("edge_pass.c"), f"{folder}/edge_pass.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        return ctypes.CDLL(library)


def pass_seconds(library: ctypes.CDLL, graph: Graph) -> float:
    part = np.arange(graph.n, dtype=np.int32) // (graph.n // 8 + 1)
    arrays = [ctypes.c_void_p(array.ctypes.data) for array in (graph.xadj, graph.adjncy, part)]

    def once() -> float:
        start = time.perf_counter()
        library.edge_pass(graph.n, *arrays)
        return time.perf_counter() - start

    return min(once() for _ in range(5))


def phase_seconds(solver: Solver, graph: Graph, k: int, runs: int) -> list[float]:
    """The least time of each phase over some runs."""
    job = partial(native_api.phase_seconds, solver, graph, k)
    done = [result for _ in range(runs) if (result := isolated(job, 600))]
    if len(done) < runs:
        raise SystemExit("kmp_partition failed")
    return [min(result[phase] for result in done) for phase in native_api.PHASES]


def report(library: str, sources: list[Source], ks: list[int], runs: int) -> None:
    solver, edge_pass = Solver("kmpart@1", "kmpart", "default", 1, library), build_edge_pass()
    print("Each phase in passes over the edges")
    print_line("", ["".join(f"{column:>12}" for column in [*native_api.PHASES, "all"])])
    lines: dict[str, list[list[float]]] = {}
    for source in sources:
        graph = source.load()
        one_pass = pass_seconds(edge_pass, graph)
        for k in ks:
            line = [seconds / one_pass for seconds in phase_seconds(solver, graph, k, runs)]
            print_line(f"{source.name} k={k}", [describe(line)])
            for group in (f"{source.family()} k={k}", "all"):
                lines.setdefault(group, []).append(line)
    print()
    for group, own in sorted(lines.items()):
        print_line(group, [describe([mean(phase) for phase in zip(*own, strict=True)])])


def describe(line: list[float]) -> str:
    return "".join(f"{passes:12.1f}" for passes in [*line, sum(line)])
