"""kmp_partition, for what METIS's functions cannot ask. The structs mirror include/kmpart.h."""

import ctypes
from ctypes import byref, c_double, c_int32, c_int64, c_size_t, c_uint64, c_void_p

import numpy as np

from graph import Array, Graph
from measure import Figures, Run, timed
from solver import Solver

PRESETS = {"default": 0, "fast": 1, "strong": 2}
PHASES = ("checking", "coarsening", "bisecting", "refining")
# The arrays of kmp_options that are not of kmp_idx.
ARRAY_TYPES = {"limits": np.int64, "minimums": np.int64, "tpwgts": np.float32}
Progress = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, c_double, c_void_p)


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
        ("objective", c_int32),
        ("attempts", c_int32),
        ("max_rounds", c_int32),
        ("contiguous", c_int32),
        ("minimize_neighbours", c_int32),
        ("symmetrize", c_int32),
        ("reserved", c_int32),
        ("minimums", c_void_p),
        ("fixed", c_void_p),
        ("groups", c_void_p),
        ("previous", c_void_p),
        ("hierarchy", c_void_p),
        ("nlevels", c_size_t),
        ("ratio", c_double),
        ("connected_above_all", c_int32),
        ("reserved2", c_int32),
    )


class KmpResult(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("threads", c_size_t),
        ("cut", c_int64),
        ("objective", c_int64),
        ("imbalance", c_double),
        ("phase_seconds", c_double * len(PHASES)),
        ("balanced", c_int32),
        ("other_flags", c_int32 * 3),
    )


class KmpOrderOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("progress", c_void_p),
        ("progress_data", c_void_p),
        ("threads", c_size_t),
        ("seed", c_uint64),
        ("left_at_their_defaults", c_int32 * 8),
    )


def improve(solver: Solver, graph: Graph, k: int, seed: int, start: Array) -> Run:
    return partition(solver, graph, k, seed, initial=start)[0]


def phase_seconds(solver: Solver, graph: Graph, k: int) -> Figures:
    return dict(zip(PHASES, partition(solver, graph, k, 1)[1].phase_seconds, strict=True))


def partition(
    solver: Solver, graph: Graph, k: int, seed: int, **fields: object
) -> tuple[Run, KmpResult]:
    """With these `fields` of kmp_options: numbers, arrays, or the address of a `Progress`."""
    library, options = ctypes.CDLL(solver.library), KmpOptions()
    require(library, library.kmp_options_init(byref(options), c_size_t(ctypes.sizeof(options))))
    options.preset = PRESETS[solver.preset]
    options.threads, options.seed = solver.threads, seed
    arrays: dict[str, Array] = {}
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            arrays[name] = np.ascontiguousarray(value, ARRAY_TYPES.get(name, np.int32))
            setattr(options, name, arrays[name].ctypes.data)
        else:
            setattr(options, name, value)
    options.nlevels = len(arrays.get("hierarchy", ()))
    part, result = np.full(graph.n, -1, np.int32), KmpResult(ctypes.sizeof(KmpResult))
    arguments = (byref(view(graph)), k, byref(options), c_void_p(part.ctypes.data), byref(result))
    status, cost = timed(lambda: library.kmp_partition(*arguments))
    require(library, status)
    return Run(part, cost), result


def order(solver: Solver, graph: Graph, seed: int, progress: c_void_p | None) -> Run:
    library, options = ctypes.CDLL(solver.library), KmpOrderOptions()
    size = c_size_t(ctypes.sizeof(options))
    require(library, library.kmp_order_options_init(byref(options), size))
    options.threads, options.seed, options.progress = solver.threads, seed, progress
    perm, iperm = np.zeros(graph.n, np.int32), np.zeros(graph.n, np.int32)
    arguments = (byref(view(graph)), byref(options), perm.ctypes, iperm.ctypes)
    status, cost = timed(lambda: library.kmp_order(*arguments))
    require(library, status)
    return Run(perm, cost)


def view(graph: Graph) -> KmpGraph:
    arrays = (graph.xadj, graph.adjncy, graph.vwgt, graph.adjwgt)
    return KmpGraph(graph.n, graph.ncon, *(None if a is None else a.ctypes.data for a in arrays))


def require(library: ctypes.CDLL, status: int) -> None:
    if status != 0:
        library.kmp_last_error.restype = ctypes.c_char_p
        raise RuntimeError(library.kmp_last_error().decode())
