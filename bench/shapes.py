"""Every option on many shapes: how time and memory grow, and how often it reports."""

import ctypes
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import generators
import measure
import metis_api
import native_api
from experiments import CONSTRAINTS, Outcome
from graph import Array, Graph, Mesh
from measure import Figures, steadied
from metis_api import Problem
from solver import Solver
from table import Table, print_line

Fields = dict[str, Any]
PARTS = ["16", "n/100", "n/4"]
WEIGHTS = ["unit", "weighted"]
# What ten times the input may take.
MOST_GROWTH = {"seconds": 14, "mib": 11}
# Less than this at the smaller size is mostly noise, and counts as this much.
LEAST = {"seconds": 0.002, "mib": 1}
SCATTERED_PINS, GROUP_SIZE = 128, 3


def total_weight(graph: Graph) -> int:
    return graph.n if graph.vwgt is None else int(graph.vwgt.sum())


def in_runs(graph: Graph, k: int) -> Array:
    """Consecutive vertices together: on most shapes a fair partition."""
    return np.arange(graph.n) * k // graph.n


def in_turn(graph: Graph, k: int) -> Array:
    return np.arange(graph.n) % k


def pins(graph: Graph, k: int) -> Array:
    """Scattered vertices, two to a part as far as the parts suffice."""
    fixed, count = np.full(graph.n, -1), min(SCATTERED_PINS, graph.n // 100)
    light = np.arange(graph.n) if graph.vwgt is None else np.flatnonzero(graph.vwgt < 10)
    fixed[np.random.default_rng(1).choice(light, count, replace=False)] = np.arange(count) // 2 % k
    return fixed


def groups(graph: Graph) -> Array:
    """A tenth of the lightest vertices, in small groups."""
    light = np.arange(graph.n) if graph.vwgt is None else np.flatnonzero(graph.vwgt < 5)
    members, numbers = light[::10], np.full(graph.n, -1)
    numbers[members] = np.arange(len(members)) // GROUP_SIZE
    return numbers


def bounds(graph: Graph, k: int) -> Fields:
    """Limits and minimums as near to the mean as they can be."""
    least = total_weight(graph) // k
    return {"minimums": np.full(k, least), "limits": np.full(k, least + 1)}


# What METIS's functions can ask, so that METIS can take part.
PROBLEMS = {
    "plain": Problem(0),
    "recursive": Problem(0, recursive=True),
    "vol": Problem(0, volume=True),
    "minconn": Problem(0, minconn=True),
    "contig": Problem(0, contiguous=True),
    "smooth3": Problem(0),
    "onehot3": Problem(0),
}
# The fields of kmp_options for the rest.
FEATURES: dict[str, Callable[[Graph, int], Fields]] = {
    "fast": lambda *_: {"preset": native_api.PRESETS["fast"]},
    "strong": lambda *_: {"preset": native_api.PRESETS["strong"]},
    "attempts": lambda *_: {"attempts": 2},
    "tpwgts": lambda _, k: {"tpwgts": 1.0 + np.arange(k) % 3},
    "minimums": bounds,
    "initial": lambda graph, k: {"initial": in_runs(graph, k)},
    "initial-scattered": lambda graph, k: {"initial": in_turn(graph, k)},
    "previous": lambda graph, k: {"previous": in_runs(graph, k)},
    "previous-scattered": lambda graph, k: {"previous": in_turn(graph, k)},
    "previous-halved": lambda graph, k: {"previous": in_runs(graph, k // 2)},
    "fixed": lambda graph, k: {"fixed": pins(graph, k)},
    "groups": lambda graph, _: {"groups": groups(graph)},
    "hierarchy": lambda _, k: {"hierarchy": np.array([k // 4, 2, 2])},
    "connected": lambda *_: {"connected_above_all": 1},
    "connected-fixed": lambda graph, k: {"connected_above_all": 1, "fixed": pins(graph, k)},
}
# Fixed vertices on a path wall each other in.
REFUSED = {("path", "connected-fixed")}
NAMES = [*PROBLEMS, *FEATURES, "order", "mesh"]


@dataclass(frozen=True)
class Call:
    name: str
    graph: Graph
    k: int

    def run(self, solver: Solver, seed: int) -> measure.Run:
        if self.name == "order":
            return metis_api.order(solver.library, self.graph, seed)
        if self.name in PROBLEMS:
            return solver.partition(self.graph, replace(PROBLEMS[self.name], k=self.k), seed)
        return self.native(solver, seed, None)

    def native(self, solver: Solver, seed: int, progress: ctypes.c_void_p | None) -> measure.Run:
        if self.name == "order":
            return native_api.order(solver, self.graph, seed, progress)
        if problem := PROBLEMS.get(self.name):
            fields: Fields = {
                "imbalance": problem.imbalance,
                "objective": int(problem.volume),
                "contiguous": problem.contiguous,
                "minimize_neighbours": problem.minconn,
            }
        else:
            fields = FEATURES[self.name](self.graph, self.k)
        return native_api.partition(solver, self.graph, self.k, seed, progress=progress, **fields)[
            0
        ]


@dataclass(frozen=True)
class Study:
    shapes: list[str]
    calls: list[str]
    weights: list[str]
    parts: list[str]
    counts_cpu_time: bool

    def instances(self, sizes: list[int]) -> Iterator[tuple[str, list[Call]]]:
        """Each label, with its call for each of the `sizes`."""
        names = [name for name in self.calls if name != "mesh"]
        for shape in self.shapes if names else []:
            plain = [generators.SHAPES[shape](size) for size in sizes]
            for name in (name for name in names if (shape, name) not in REFUSED):
                has_own_weights = name == "order" or name[:-1] in CONSTRAINTS
                for weights in self.weights[:1] if has_own_weights else self.weights:
                    graphs = [prepared(graph, name, weights) for graph in plain]
                    label = f"{shape} {name}" + ("" if has_own_weights else f" {weights}")
                    for k in self.parts[:1] if name == "order" else self.parts:
                        calls = [Call(name, graph, part_count(k, graph.n)) for graph in graphs]
                        yield label + ("" if name == "order" else f" k={k}"), calls

    def clock(self) -> Callable[[], float]:
        return measure.cpu_clock if self.counts_cpu_time else time.perf_counter

    def growth(self, table: Table, n: int) -> None:
        """Time and memory at `n` vertices and at ten times as many, and their ratios."""
        measure.clock = self.clock()
        factors: dict[str, list[Figures | None]] = {}

        def compare(label: str, outcomes: list[Outcome]) -> None:
            small, large = (table.measure(partial(cost, outcome)) for outcome in outcomes)
            table.instances |= {f"{label} n={n}": small, f"{label} n={10 * n}": large}
            pairs = [(a, b) if a and b else None for a, b in zip(small, large, strict=True)]
            factors[label] = [ratios(*pair) if pair else None for pair in pairs]
            print_line(label, [growth_cell(*pair) if pair else "failed" for pair in pairs])

        for label, calls in self.instances([n, 10 * n]):
            compare(label, [call.run for call in calls])
        if "mesh" in self.calls:
            fans = [generators.fan(size) for size in (n, 10 * n)]
            small, large = (fan_outcomes(fan, part_count(self.parts[0], fan.ne)) for fan in fans)
            for label in small:
                compare(f"fan {label}", [small[label], large[label]])
        for column, solver in enumerate(table.solvers):
            done = {label: own for label, line in factors.items() if (own := line[column])}
            print(f"\n{solver.label}: {len(done)} of {len(factors)} calls ended")
            for key, most in MOST_GROWTH.items() if done else ():
                factor, label = max((own[key], label) for label, own in done.items())
                beyond = sum(own[key] > most for own in done.values())
                print(f"  {key}: {beyond} grow over {most} times; at most {factor:.1f} ({label})")

    def progress(self, table: Table, n: int) -> None:
        """The longest time without a report, and the longest within one hundredth of `fraction`."""

        def job(call: Call, solver: Solver, seed: int) -> Figures:
            clock, reports = self.clock(), []

            def note(_phase: int, fraction: float, _data: int) -> int:
                reports.append((clock(), fraction))
                return 0

            callback = native_api.Progress(note)
            call.native(solver, seed, ctypes.cast(callback, ctypes.c_void_p))
            times, fractions = np.array(reports).T
            steps = np.flatnonzero(np.diff(np.floor(100 * fractions), prepend=-1, append=101)[:-1])
            return {
                "seconds": times[-1] - times[0],
                "silence": np.diff(times).max(),
                "standstill": np.diff(times[[*steps, -1]]).max(),
            }

        for label, [call] in self.instances([n]):
            line = table.instances[label] = table.measure(partial(job, call))
            print_line(label, [progress_cell(figures) if figures else "failed" for figures in line])


def prepared(graph: Graph, call: str, weights: str) -> Graph:
    if call[:-1] in CONSTRAINTS:
        return CONSTRAINTS[call[:-1]](graph, int(call[-1]))
    if weights == "unit" or call == "order":
        return graph
    vwgt = np.random.default_rng(1).integers(1, 10, (graph.n, 1), np.int32)
    return replace(graph, vwgt=vwgt if graph.vwgt is None else vwgt * graph.vwgt)


def part_count(text: str, n: int) -> int:
    """A multiple of four if it follows n, so that a hierarchy can divide it."""
    return max(n // int(text[2:]) // 4, 1) * 4 if text.startswith("n/") else int(text)


def cost(outcome: Outcome, solver: Solver, seed: int) -> Figures:
    return steadied(lambda: outcome(solver, seed))[1]


def ratios(small: Figures, large: Figures) -> Figures:
    return {key: large[key] / max(small[key], least) for key, least in LEAST.items()}


def growth_cell(small: Figures, large: Figures) -> str:
    factors = ratios(small, large)
    seconds, mib = (
        f"{factors[key]:5.1f}x{'!' if factors[key] > most else ' '}"
        for key, most in MOST_GROWTH.items()
    )
    return f"{large['seconds'] * 1e3:9.1f} ms {seconds} {large['mib']:5.0f} MiB {mib}"


def progress_cell(figures: Figures) -> str:
    silence, standstill = (figures[key] / figures["seconds"] for key in ("silence", "standstill"))
    return f"{figures['seconds'] * 1e3:9.1f} ms, silent {silence:4.0%}, still {standstill:4.0%}"


def fan_outcomes(mesh: Mesh, k: int) -> dict[str, Outcome]:
    outcomes: dict[str, Outcome] = {
        "dual": lambda solver, _: metis_api.mesh_graph(solver.library, mesh, 2),
        "nodal": lambda solver, _: metis_api.mesh_graph(solver.library, mesh, None),
        "partition": lambda solver, _: metis_api.partition_elements(solver.library, mesh, 2, k),
    }
    if mesh.ne * (mesh.ne - 1) >= 2**31:
        outcomes["dual ncommon=1, refused"] = lambda solver, _: metis_api.mesh_graph(
            solver.library, mesh, 1, metis_api.ERROR_MEMORY
        )
    return outcomes
