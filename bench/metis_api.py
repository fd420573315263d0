"""Calls of METIS's functions, in METIS or in kmpart. Both have 32-bit indices."""

import ctypes
from dataclasses import dataclass

import numpy as np

from graph import Array, Graph, Mesh
from measure import Cost, Run, timed

OK, ERROR_MEMORY = 1, -3
OBJTYPE, NCUTS, SEED, MINCONN, CONTIG, UFACTOR = (
    1,
    7,
    8,
    10,
    11,
    16,
)  # slots of options[] in METIS 5.1


@dataclass(frozen=True)
class Problem:
    k: int
    recursive: bool = False
    volume: bool = False
    contiguous: bool = False
    minconn: bool = False
    ufactor: int | None = None
    ncuts: int | None = None
    shares: tuple[int, ...] | None = None  # the parts' relative sizes

    @property
    def imbalance(self) -> float:
        """What is asked for, or else METIS's default for the entry point."""
        if self.ufactor is not None:
            return self.ufactor / 1000
        return 0.001 if self.recursive else 0.03

    def targets(self) -> Array:
        """Each part's share of the whole."""
        shares = np.ones(self.k) if self.shares is None else np.array(self.shares)
        return np.asarray(shares / shares.sum())


def options(problem: Problem, seed: int) -> Array:
    slots = np.full(40, -1, np.int32)
    slots[SEED] = seed
    flags = {OBJTYPE: problem.volume, MINCONN: problem.minconn, CONTIG: problem.contiguous}
    slots[[slot for slot, is_set in flags.items() if is_set]] = 1
    for slot, value in ((UFACTOR, problem.ufactor), (NCUTS, problem.ncuts)):
        slots[slot] = -1 if value is None else value
    return slots


def call(library: str, name: str, *values: Array | int | None, expected: int = OK) -> Cost:
    """Passes every value by reference, and None as NULL."""
    arrays = [np.array([v], np.int32) if isinstance(v, int) else v for v in values]
    pointers = [None if a is None else a.ctypes.data_as(ctypes.c_void_p) for a in arrays]
    function = ctypes.CDLL(library)[name]
    status, cost = timed(lambda: function(*pointers))
    if status != expected:
        raise RuntimeError(f"{name} returned {status}")
    return cost


def partition(library: str, graph: Graph, problem: Problem, seed: int) -> Run:
    part, objval = np.full(graph.n, -1, np.int32), np.zeros(1, np.int32)
    name = "METIS_PartGraphRecursive" if problem.recursive else "METIS_PartGraphKway"
    arrays = (graph.xadj, graph.adjncy, graph.vwgt, None, graph.adjwgt)
    tpwgts = np.repeat(problem.targets(), graph.ncon).astype(np.float32) if problem.shares else None
    settings = (problem.k, tpwgts, None, options(problem, seed))
    cost = call(library, name, graph.n, graph.ncon, *arrays, *settings, objval, part)
    if not problem.volume and objval[0] != min(graph.cut(part), 2**31 - 1):
        raise RuntimeError(f"objval is {objval[0]}, but the cut is {graph.cut(part)}")
    return Run(part, cost)


def order(library: str, graph: Graph, seed: int) -> Run:
    perm, iperm = np.full(graph.n, -1, np.int32), np.full(graph.n, -1, np.int32)
    arrays = (graph.xadj, graph.adjncy, None, options(Problem(1), seed), perm, iperm)
    cost = call(library, "METIS_NodeND", graph.n, *arrays)
    if not np.array_equal(perm[iperm], np.arange(graph.n)):
        raise RuntimeError("perm and iperm are not inverses")
    return Run(perm, cost)


def mesh_graph(library: str, mesh: Mesh, ncommon: int | None, expected: int = OK) -> Run:
    """The dual graph, or without `ncommon` the nodal one. The result is each vertex's degree."""
    xadj, adjncy = np.zeros(1, np.uintp), np.zeros(1, np.uintp)
    name, rule = ("METIS_MeshToNodal", []) if ncommon is None else ("METIS_MeshToDual", [ncommon])
    inputs: list[Array | int] = [mesh.ne, mesh.nn, *mesh.arrays(), *rule, 0]
    cost = call(library, name, *inputs, xadj, adjncy, expected=expected)
    if expected != OK:
        return Run(np.zeros(0, np.int32), cost)
    n = mesh.nn if ncommon is None else mesh.ne
    degrees = np.diff(np.frombuffer(ctypes.string_at(int(xadj[0]), 4 * (n + 1)), np.int32))
    for array in (xadj, adjncy):
        ctypes.CDLL(library).METIS_Free(ctypes.c_void_p(int(array[0])))
    return Run(degrees, cost)


def partition_elements(library: str, mesh: Mesh, ncommon: int, k: int) -> Run:
    elements, nodes = np.zeros(mesh.ne, np.int32), np.zeros(mesh.nn, np.int32)
    inputs = (mesh.ne, mesh.nn, *mesh.arrays(), None, None, ncommon, k, None, None)
    outputs = (np.zeros(1, np.int32), elements, nodes)
    return Run(elements, call(library, "METIS_PartMeshDual", *inputs, *outputs))
