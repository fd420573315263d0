"""Checks that two builds of kmpart give the same results, bit for bit."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

import features
import metis_api
from graph import Array
from random_calls import Call
from solver import Solver

PRESETS = ("default", "default", "fast", "strong")
FIXED_STRIDE = 500


def results(solver: Solver, call: Call) -> Iterator[Array]:
    """Of the call itself and, if it has no weights, of the native features on its graph."""
    graph = call.graph()
    replace(solver, preset=PRESETS[call.number % len(PRESETS)]).activate()
    if call.problem is None:
        yield metis_api.order(solver.library, graph, call.number)[0]
        return
    part = solver.partition(graph, call.problem, call.number)[0]
    yield part
    if graph.vwgt is not None:
        return
    ids, native = np.arange(graph.n), features.Libraries(solver.library, "", call.number)
    yield native.ours(graph, 6, previous=part % 7)[0]
    yield native.ours(graph, 6, fixed=np.where(ids % FIXED_STRIDE, -1, ids % 6))[0]
    yield native.ours(graph, 6, groups=np.where(ids % 40 < 4, ids // 40, -1))[0]
    yield native.ours(graph, 6, hierarchy=np.array([3, 2]))[0]


def report(ours: Solver, base: Solver, calls: Iterable[Call]) -> None:
    compared = differing = 0
    for call in calls:
        pairs = zip(list(results(ours, call)), list(results(base, call)), strict=True)
        verdicts = [np.array_equal(*pair) for pair in pairs]
        compared, differing = compared + len(verdicts), differing + verdicts.count(False)
        if not all(verdicts):
            print(f"differs: {call.describe()}", flush=True)
    print(f"{differing} of {compared} results differ")
    if differing:
        raise SystemExit(1)
