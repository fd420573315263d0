"""kmp_partition, for what METIS's functions cannot ask. The structs mirror include/kmpart.h."""

import ctypes
from ctypes import byref, c_double, c_int32, c_size_t, c_uint64, c_void_p

import numpy as np

from graph import Array, Graph
from measure import Run, timed
from solver import Solver

PRESETS = {"default": 0, "fast": 1, "strong": 2}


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


def improve(solver: Solver, graph: Graph, k: int, seed: int, start: Array) -> Run:
    library = ctypes.CDLL(solver.library)
    library.kmp_last_error.restype = ctypes.c_char_p

    def require(status: int) -> None:
        if status != 0:
            raise RuntimeError(library.kmp_last_error().decode())

    options = KmpOptions()
    require(library.kmp_options_init(byref(options), c_size_t(ctypes.sizeof(options))))
    options.initial, options.preset = start.ctypes.data, PRESETS[solver.preset]
    options.threads, options.seed = solver.threads, seed
    arrays = (graph.xadj, graph.adjncy, graph.vwgt, graph.adjwgt)
    view = KmpGraph(graph.n, graph.ncon, *(None if a is None else a.ctypes.data for a in arrays))
    part = np.full(graph.n, -1, np.int32)
    arguments = (byref(view), k, byref(options), c_void_p(part.ctypes.data), None)
    status, cost = timed(lambda: library.kmp_partition(*arguments))
    require(status)
    return Run(part, cost)
