"""Partitions of graphs and meshes."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Arrays, IndexArray, count, in_one_width
from ._inputs.graphs import GraphLike, Weights, read_graph
from ._inputs.meshes import MeshLike, read_mesh
from ._inputs.problem import Problem, weighted
from ._inputs.weights import per_item, unscaled
from ._library import library_for
from ._options import (
    Objective,
    Preset,
    index_arrays,
    objective_scale,
    partition_options,
    ratio_scale,
)
from ._structs import Result
from ._watch import Progress, watch

TIMED_PHASES = ("checking", "coarsening", "bisecting", "refining")


@dataclass(frozen=True, eq=False)
class Figures:
    """What the library says about a partition that it made.

    A sum of weights is an int if all of them are whole, and otherwise a float.
    """

    cut: int | float
    """The weight of the edges between parts; their number under the volume objective."""
    objective: int | float
    """The value of the objective: the cut, or the volume."""
    imbalance: float
    """By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%."""
    balanced: bool
    """Whether every part is within its limits, and reaches its minimums."""
    contiguity_missed: bool
    """Whether a part of a connected graph is in pieces despite `contiguous`."""
    symmetrized: bool
    """Whether `symmetrize` had to act."""
    migration: int | float
    """The `vsize` of the vertices that have left their `previous` part."""
    ratio: float
    """The `ratio` that was used; 0 without `previous`."""
    level_cuts: tuple[int | float, ...]
    """For each level of `hierarchy`, the weight of the edges whose ends first differ there."""
    threads: int
    """The number of threads that did the work."""
    seconds: dict[str, float]
    """The time spent checking, coarsening, bisecting and refining."""


@dataclass(frozen=True, eq=False)
class Partition(Figures):
    """Each vertex's `part`, with the `cut`, the `imbalance` and other figures."""

    part: IndexArray
    """Each vertex's part."""


@dataclass(frozen=True, eq=False)
class MeshPartition(Figures):
    """`element_part` and `node_part`, with the figures of the graph that was partitioned."""

    element_part: IndexArray
    """Each element's part."""
    node_part: IndexArray
    """Each node's part."""


def partition(
    graph: GraphLike,
    nparts: int,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    adjwgt: Weights = None,
    vsize: Weights = None,
    imbalance: float = 0.03,
    ubvec: ArrayLike | None = None,
    tpwgts: ArrayLike | None = None,
    limits: ArrayLike | None = None,
    minimums: ArrayLike | None = None,
    objective: Objective = "cut",
    contiguous: bool = False,
    connected_above_all: bool = False,
    minimize_neighbours: bool = False,
    fixed: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    hierarchy: ArrayLike | None = None,
    initial: ArrayLike | None = None,
    previous: ArrayLike | None = None,
    ratio: float | None = None,
    preset: Preset = "default",
    seed: int = 0,
    attempts: int = 1,
    max_rounds: int | None = None,
    symmetrize: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> Partition:
    """Splits a graph into `nparts` balanced parts with few edges between them.

    The result depends on the arguments alone, and never on the number of threads. Limits that
    cannot be met are no error: see `balanced` in the result.

    Args:
        graph: A square sparse matrix of SciPy or PyTorch, a tuple `(xadj, adjncy)` of CSR arrays or
            `(src, dst)` of edges, an edge array of shape (2, m), a PyTorch Geometric `Data` or
            `HeteroData`, or a networkx graph, whose vertices are numbered as in `list(graph)`.
            Each edge is listed at both ends. Self loops are ignored.
        nparts: The number of parts.
        nvtxs: The number of vertices of a list of edges; by default its largest entry plus 1.
        vwgt: Weights of shape (n,), or (n, ncon) to balance several at once, or the name of a node
            attribute. By default all are 1. Like all weights, they may be integers or reals.
        adjwgt: A weight for each listed edge, or the name of an edge attribute, or True for the
            graph's own: a matrix's values, "weight", "edge_weight" or "edge_attr". By default all
            are 1.
        vsize: What each vertex costs to send, for the volume objective and for `previous`.
        imbalance: A part may weigh 1 + imbalance times its target: 0.03 is 3%. From 1 on there
            is a warning, which `ubvec` avoids.
        ubvec: That factor for each constraint, such as 1.03. Overrides `imbalance`.
        tpwgts: Each part's share of the weight, of shape (nparts,) or (nparts, ncon).
        limits: The most that each part may weigh, shaped likewise or one number for all.
            Overrides `imbalance` and `ubvec`.
        minimums: The least that each part must weigh, likewise.
        objective: "cut", or "volume" for the communication volume.
        contiguous: Make every part connected, as far as the graph and the balance allow.
        connected_above_all: Make every part connected even if that misses the balance.
        minimize_neighbours: Keep low the largest number of parts that any part touches.
        fixed: The part that each vertex must be in; -1 for a free vertex.
        groups: A number for each vertex; -1 for none. Vertices with one number share a part.
        hierarchy: Factors of `nparts`, such as nodes, sockets and cores. The cut between nodes
            comes first, and the parts of each node are consecutive.
        initial: A partition to improve.
        previous: The part that each vertex was in; -1 for none. The call then lowers `ratio` times
            the objective plus the `vsize` of the vertices that move.
        ratio: How much migration one unit of the objective is worth.
        preset: "fast", "default" or "strong": how much time to spend on a smaller cut.
        seed: Another seed gives another partition of the same quality.
        attempts: Keep the best of this many partitions.
        max_rounds: The most refinement rounds on each level; by default the preset's.
        symmetrize: Accept edges that are listed at one end only, or with two weights.
        threads: The most threads to use; 0 picks the cores that belong to this process.
        progress: Called as `progress(phase, fraction)` on the caller's thread, with a fraction that
            rises from 0 to 1. An exception from it cancels the call, and reaches the caller.

    Raises:
        ValueError: An argument is invalid. The message names it.
        MemoryError: Memory ran out.
    """
    keywords = dict(locals())
    given, nparts = read_graph(graph, nvtxs, vwgt, adjwgt, vsize), count("nparts", nparts, 1)
    arrays = in_one_width(given.arrays | index_arrays(keywords, given.n), "adjncy")
    library = library_for(arrays["adjncy"])
    options = partition_options(library, keywords, arrays, nparts, given)
    part, result = np.empty(given.n, library.dtype), Result(ctypes.sizeof(Result))
    arguments = (library.graph(arrays, given.ncon), nparts, options, part, result)
    watch(library, "kmp_partition", *arguments, options=options, progress=progress)
    return Partition(part=given.indices(part), **figures(result, keywords, given, arrays, part))


def partition_mesh(
    mesh: MeshLike,
    nparts: int,
    *,
    dual: bool = True,
    ncommon: int = 1,
    nn: int | None = None,
    vwgt: ArrayLike | None = None,
    vsize: ArrayLike | None = None,
    imbalance: float = 0.03,
    ubvec: ArrayLike | None = None,
    tpwgts: ArrayLike | None = None,
    limits: ArrayLike | None = None,
    minimums: ArrayLike | None = None,
    objective: Objective = "cut",
    contiguous: bool = False,
    connected_above_all: bool = False,
    minimize_neighbours: bool = False,
    fixed: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    hierarchy: ArrayLike | None = None,
    initial: ArrayLike | None = None,
    previous: ArrayLike | None = None,
    ratio: float | None = None,
    preset: Preset = "default",
    seed: int = 0,
    attempts: int = 1,
    max_rounds: int | None = None,
    symmetrize: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> MeshPartition:
    """Splits a mesh's elements and nodes into `nparts` balanced parts.

    The keywords that are not listed here, and the errors, are those of `partition`. An array with
    an entry for each vertex has one for each element if `dual` is set, and else for each node.

    Args:
        mesh: An array with a row of nodes for each element, a list of such arrays, a list of
            elements of any sizes, a tuple `(eptr, eind)` of offsets and nodes, or a meshio `Mesh`,
            whose elements are the cells of the highest dimension.
        nparts: The number of parts.
        dual: Split the elements, and give each node the part of most of its elements. With False,
            split the nodes, and give each element the part of most of its nodes.
        ncommon: For `dual`, how many nodes two elements must share to be neighbours. For faces
            that is 2 in 2D, 3 for tetrahedra and 4 for hexahedra.
        nn: The number of nodes; by default up to the largest that an element lists.
    """
    keywords = dict(locals())
    (eptr, eind, nn), nparts = read_mesh(mesh, nn), count("nparts", nparts, 1)
    ne = count("ne", len(eptr) - 1, 0)
    n = ne if dual else nn
    vwgt = None if vwgt is None else per_item("vwgt", vwgt, n)
    given = weighted({"eptr": eptr, "eind": eind}, n, vwgt, vsize)
    arrays = in_one_width(given.arrays | index_arrays(keywords, n), "eind")
    library = library_for(arrays["eind"])
    options = partition_options(library, keywords, arrays, nparts, given)
    epart, npart = np.empty(ne, library.dtype), np.empty(nn, library.dtype)
    result = Result(ctypes.sizeof(Result))
    function = "kmp_partition_mesh_dual" if dual else "kmp_partition_mesh_nodal"
    counts = (count("ncommon", ncommon, 1), nparts) if dual else (nparts,)
    arguments = (library.mesh(arrays, nn), *counts, options, epart, npart, result)
    watch(library, function, *arguments, options=options, progress=progress)
    facts = figures(result, keywords, given, arrays, epart if dual else npart)
    return MeshPartition(element_part=epart, node_part=npart, **facts)


def figures(
    result: Result, keywords: dict[str, Any], given: Problem, arrays: Arrays, part: Array
) -> dict[str, Any]:
    """In the caller's units."""
    factors, is_symmetric = arrays.get("hierarchy", part[:0]), not result.symmetrized
    cut, level_cuts = result.cut, result.level_cuts[: len(factors)]
    if keywords["objective"] == "volume":
        objective = unscaled(result.objective, objective_scale(keywords, given))
    else:
        objective = cut = given.cut(cut, part, is_symmetric)
        level_cuts = given.level_cuts(level_cuts, factors, part, is_symmetric)
    flags = ("balanced", "contiguity_missed", "symmetrized")
    return {
        "cut": cut,
        "objective": objective,
        "level_cuts": tuple(level_cuts),
        "migration": unscaled(result.migration, given.vsize_scale),
        "ratio": result.ratio / ratio_scale(keywords, given),
        "imbalance": result.imbalance,
        "threads": result.threads,
        **{name: bool(getattr(result, name)) for name in flags},
        "seconds": {phase: getattr(result, f"{phase}_seconds") for phase in TIMED_PHASES},
    }
