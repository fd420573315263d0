"""Where one thread's time goes, and what would be left of it on more cores."""

import ctypes
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np

import native_api
from catalogue import Source
from graph import Graph
from measure import Figures, isolated
from solver import Solver
from table import print_line

# So many cores that only the critical path is left.
UNLIMITED = 1_000_000
# Stands for loops that take no time, which leaves what runs on one thread alone.
SERIAL = 0
PROJECTED = (16, 64)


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


def simulate(solver: Solver, graph: Graph, k: int, cores: int, runs: int) -> Figures:
    """The least seconds of each phase over some runs, on one thread that simulates `cores`."""

    def job() -> Figures:
        os.environ["KMPART_SIMULATED_CORES"] = str(cores)
        return native_api.phase_seconds(solver, graph, k)

    results = [isolated(job, 600) for _ in range(runs)]
    done = [result for result in results if result]
    if len(done) < runs:
        raise SystemExit("kmp_partition failed")
    return {phase: min(result[phase] for result in done) for phase in native_api.PHASES}


def report(library: str, sources: list[Source], ks: list[int], runs: int) -> None:
    solver, edge_pass = Solver("kmpart@1", "kmpart", "default", 1, library), build_edge_pass()
    columns = [*native_api.PHASES, "all", *(f"{cores} cores" for cores in PROJECTED)]
    print("Each phase in passes over the edges; then, as shares of the whole call,")
    print("what runs on one thread alone, and the critical path")
    print_line("", ["".join(f"{column:>21}" for column in columns)])
    lines: dict[str, list[list[float]]] = {}
    for source in sources:
        graph = source.load()
        one_pass = pass_seconds(edge_pass, graph)
        for k in ks:
            on = partial(simulate, solver, graph, k, runs=runs)
            phases = [on(cores).values() for cores in (1, SERIAL, UNLIMITED)]
            single, serial, path = ([*each, sum(each)] for each in phases)
            line = [seconds / one_pass for seconds in single]
            line += [seconds / single[-1] for seconds in serial + path]
            line += [single[-1] / sum(on(cores).values()) for cores in PROJECTED]
            print_line(f"{source.name} k={k}", [describe(line)])
            for group in (f"{source.family()} k={k}", "all"):
                lines.setdefault(group, []).append(line)
    print()
    for group, own in sorted(lines.items()):
        figures = list(zip(*own, strict=True))
        means = [mean(each) for each in figures[: -len(PROJECTED)]]
        means += [geometric_mean(each) for each in figures[-len(PROJECTED) :]]
        print_line(group, [describe(means)])


def describe(line: list[float]) -> str:
    count = len(native_api.PHASES) + 1
    phases = zip(*(line[at * count : (at + 1) * count] for at in range(3)), strict=True)
    cells = [f"{passes:7.1f} {serial:6.1%} {path:6.1%}" for passes, serial, path in phases]
    return "".join(cells) + "".join(f"{speedup:20.1f}x" for speedup in line[3 * count :])
