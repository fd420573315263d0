"""kmp_partition, for what METIS's functions cannot ask. The structs mirror include/kmpart.h."""

import ctypes
from ctypes import byref, c_double, c_int32, c_int64, c_size_t, c_uint64, c_void_p

import numpy as np

from graph import Array, Graph
from measure import Figures, Run, timed
from solver import Solver

PRESETS = {"default": 0, "fast": 1, "strong": 2}
PHASES = ("checking", "coarsening", "bisecting", "refining")


class KmpGraph(ctypes.Structure):
    _fields_ = (
        ("nvtxs", c_int32),
        ("ncon", c_int32),
        ("xadj", c_void_p),
        ("adjncy", c_void_p),
        ("vwgt", c_void_p),
        ("adjwgt", c_void_p),
        ("vsize", c_void_p),
    )


class KmpOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("ubvec", c_void_p),
        ("tpwgts", c_void_p),
        ("limits", c_void_p),
        ("initial", c_void_p),
        ("progress", c_void_p),
        ("progress_data", c_void_p),
        ("threads", c_size_t),
        ("seed", c_uint64),
        ("imbalance", c_double),
        ("preset", c_int32),
        ("left_at_their_defaults", c_int32 * 7),
    )


class KmpResult(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("threads", c_size_t),
        ("cut", c_int64),
        ("objective", c_int64),
        ("imbalance", c_double),
        ("phase_seconds", c_double * len(PHASES)),
        ("flags", c_int32 * 4),
    )


def improve(solver: Solver, graph: Graph, k: int, seed: int, start: Array) -> Run:
    return partition(solver, graph, k, seed, start)[0]


def phase_seconds(solver: Solver, graph: Graph, k: int) -> Figures:
    return dict(zip(PHASES, partition(solver, graph, k, 1, None)[1].phase_seconds, strict=True))


def partition(
    solver: Solver, graph: Graph, k: int, seed: int, start: Array | None
) -> tuple[Run, KmpResult]:
    library = ctypes.CDLL(solver.library)
    library.kmp_last_error.restype = ctypes.c_char_p

    def require(status: int) -> None:
        if status != 0:
            raise RuntimeError(library.kmp_last_error().decode())

    options = KmpOptions()
    require(library.kmp_options_init(byref(options), c_size_t(ctypes.sizeof(options))))
    options.initial = None if start is None else start.ctypes.data
    options.preset = PRESETS[solver.preset]
    options.threads, options.seed = solver.threads, seed
    arrays = (graph.xadj, graph.adjncy, graph.vwgt, graph.adjwgt)
    view = KmpGraph(graph.n, graph.ncon, *(None if a is None else a.ctypes.data for a in arrays))
    part = np.full(graph.n, -1, np.int32)
    result = KmpResult(ctypes.sizeof(KmpResult))
    arguments = (byref(view), k, byref(options), c_void_p(part.ctypes.data), byref(result))
    status, cost = timed(lambda: library.kmp_partition(*arguments))
    require(status)
    return Run(part, cost), result
