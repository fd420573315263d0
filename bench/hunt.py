"""Runs random calls in both libraries, and lists those on which kmpart is worse or slower."""

import hashlib
import json
import math
import os
import resource
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import catalogue
import fill
import metis_api
from graph import Array, Graph, write_metis
from measure import SHORT_SECONDS, Figures, Run, isolated
from metis_api import Problem
from random_calls import Call
from solver import Solver

WORSE = 1.1
FAR_SLOWER = 3
# Two balances this close count as equal.
BALANCE_SLACK = 0.01
# A time ratio from 1 up to this may be noise, so both libraries are timed again.
DOUBTFUL = 1.3


def partition_quality(graph: Graph, problem: Problem, part: Array) -> Figures:
    columns = np.ones((1, graph.n)) if graph.vwgt is None else graph.vwgt.T.astype(float)
    targets = problem.targets()
    loads = np.array([np.bincount(part, w, problem.k) / (w.sum() * targets) for w in columns])
    figures: Figures = {
        "cost": graph.volume(part) if problem.volume else graph.cut(part),
        "heaviest": loads.max(),
        "lightest": loads.mean(axis=0).min(),
    }
    if problem.contiguous:
        figures["pieces"] = graph.pieces(part)
    if problem.minconn:
        figures["neighbours"] = graph.most_neighbours(part)
    return figures


def attempt(solver: Solver, call: Call, graph: Graph, timeout: int) -> Figures | None:
    """None after an error, a crash or a hang."""

    def run() -> Run:
        if call.problem is None:
            return metis_api.order(solver.library, graph, call.number)
        return solver.partition(graph, call.problem, call.number)

    def job() -> Figures:
        os.dup2(1, 2)  # both libraries warn
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (timeout, timeout))
        solver.activate()
        result, cost = run()
        repeats = [run().cost.cpu_seconds for _ in range(2 * (cost.cpu_seconds < SHORT_SECONDS))]
        figures = {"seconds": min([cost.cpu_seconds, *repeats])}
        if call.problem is None:
            return figures | {"cost": fill.operations(graph, result)}
        return figures | partition_quality(graph, call.problem, result)

    # The limit on CPU time ends a hang; this one only ends a deadlock.
    return isolated(job, 20 * timeout)


def remembered(solver: Solver, call: Call, graph: Graph, timeout: int) -> Figures | None:
    digest = hashlib.sha256(f"{solver.library} {call} {timeout}".encode())
    for array in vars(graph).values():
        digest.update(b"" if array is None else array.tobytes())

    def write(path: Path) -> None:
        path.write_text(json.dumps(attempt(solver, call, graph, timeout)))

    path = catalogue.cached(f"hunt/{call.number}-{digest.hexdigest()[:16]}.json", write)
    figures: Figures | None = json.loads(path.read_text())
    return figures


def is_comparable(problem: Problem | None, own: Figures, base: Figures) -> bool:
    """Whether METIS kept what was asked for as well as kmpart, and did not buy its cut."""
    if problem is None:
        return True
    return (
        base["heaviest"] <= max(own["heaviest"], 1 + problem.imbalance) + BALANCE_SLACK
        and base["lightest"] >= min(own["lightest"], 1 - 3 * problem.imbalance) - BALANCE_SLACK
        and all(base[key] <= WORSE * own[key] for key in ("pieces", "neighbours") if key in own)
    )


def faults(problem: Problem | None, own: Figures | None, base: Figures | None) -> list[str]:
    if own is None or base is None:
        return [] if own else ["FAILED"]
    found = {"TIME": own["seconds"] > base["seconds"]}
    found[f"TIME*{FAR_SLOWER}"] = own["seconds"] > FAR_SLOWER * base["seconds"]
    if is_comparable(problem, own, base):
        for key in ("cost", "pieces", "neighbours"):
            found[key.upper()] = key in own and own[key] > WORSE * base[key]
    if problem:
        allowed = max(base["heaviest"], 1 + problem.imbalance)
        found["BALANCE"] = own["heaviest"] > allowed + BALANCE_SLACK
    return [name for name, is_found in found.items() if is_found]


def side_by_side(own: Figures | None, base: Figures | None) -> str:
    def pair(key: str, form: str, scale: float = 1) -> str:
        return " / ".join(f"{f[key] * scale:{form}}" if f else "failed" for f in (own, base))

    keys = own or base or {}
    forms = {"cost": ".6g", "heaviest": ".3f", "pieces": ".0f", "neighbours": ".0f"}
    cells = [f"{key} {pair(key, form)}" for key, form in forms.items() if key in keys]
    return "  ".join([*cells, f"ms {pair('seconds', '.1f', 1e3)}"])


def report(
    ours: Solver,
    theirs: Solver,
    calls: Iterable[Call],
    timeout: int,
    shows_all: bool,
    folder: Path | None,
) -> None:
    fill.cxsparse()
    counts: Counter[str] = Counter()
    costs, speedups, listed, total = [], [], [], 0
    print("Each pair of figures is kmpart / METIS")
    for call in calls:
        graph = call.graph()
        own, base = attempt(ours, call, graph, timeout), remembered(theirs, call, graph, timeout)
        if own and base and 1 < own["seconds"] / base["seconds"] < DOUBTFUL:
            for solver, figures in ((ours, own), (theirs, base)):
                again = attempt(solver, call, graph, timeout) or {"seconds": math.inf}
                figures["seconds"] = min(figures["seconds"], again["seconds"])
        found = faults(call.problem, own, base)
        counts.update(found + ["METIS failed"] * (base is None))
        total += 1
        if own and base:
            speedups.append(base["seconds"] / own["seconds"])
            if is_comparable(call.problem, own, base):
                costs.append(max(own["cost"], 1) / max(base["cost"], 1))
        if found:
            listed.append(call.number)
        if found or shows_all:
            size = f"n={graph.n}" + (f" ncon={graph.ncon}" if graph.ncon > 1 else "")
            label = f"{call.number:5} {call.describe()} {size}"
            print(f"{label:70} {side_by_side(own, base)} ", *found, flush=True)
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
                write_metis(graph, folder / f"{call.number}.graph")
    print(f"\n{len(listed)} of {total} calls are listed:", *listed)
    print(*(f"{name} {count}" for name, count in sorted(counts.items())), sep="  ")
    if costs:
        print(f"cost {geometric_mean(costs):.3f}  speedup {geometric_mean(speedups):.2f}", end="")
        print(f"  worst_cost {max(costs):.3f}  worst_speedup {min(speedups):.2f}")
