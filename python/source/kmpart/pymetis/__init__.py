"""The interface of pymetis, served by kmpart. Change one import:

from kmpart import pymetis
"""

from __future__ import annotations

import array
import contextlib
import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._arrays import Array, offsets_of, vector
from .._inputs.graphs import CompressedRows
from .._order import order
from .._partition import partition, partition_mesh
from ._options import (
    DEFAULT,
    CType,
    DebugLevel,
    GType,
    IPType,
    ObjType,
    OptionKey,
    Options,
    OPType,
    PType,
    RType,
    order_keywords,
    partition_keywords,
)

__all__ = [
    "CSRAdjacency",
    "CType",
    "DebugLevel",
    "GType",
    "GraphPartition",
    "IPType",
    "InputError",
    "MeshPartition",
    "OPType",
    "ObjType",
    "OptionKey",
    "Options",
    "PType",
    "RType",
    "nested_dissection",
    "part_graph",
    "part_mesh",
    "verify_nd",
    "version",
    "version_tuple",
    "zero_copy_dtype",
]

# The release of pymetis whose interface this is.
version_tuple = (2025, 2, 2)
version = ".".join(map(str, version_tuple))
# Up to this many parts, pymetis calls METIS's recursive scheme unless told otherwise.
MOST_RECURSIVE_PARTS = 8

IntSequence: TypeAlias = "Sequence[int] | Array"
PythonicGraph: TypeAlias = "Sequence[IntSequence] | Mapping[int, IntSequence]"


class InputError(ValueError, RuntimeError):
    """An invalid argument. It is both of the types that pymetis raises for one."""


@dataclass(frozen=True)
class CSRAdjacency:
    """A graph in which vertex v's neighbours are `adjacent[adj_starts[v]:adj_starts[v + 1]]`."""

    adj_starts: IntSequence
    adjacent: IntSequence


class GraphPartition(NamedTuple):
    """The objective's value, and each vertex's part."""

    edge_cuts: int
    vertex_part: Sequence[int]


class MeshPartition(NamedTuple):
    """The objective's value, each element's part, and each node's."""

    edge_cuts: int
    element_part: Sequence[int]
    vertex_part: Sequence[int]


def part_graph(
    nparts: int,
    adjacency: PythonicGraph | CSRAdjacency | None = None,
    xadj: IntSequence | None = None,
    adjncy: IntSequence | None = None,
    vweights: IntSequence | None = None,
    eweights: IntSequence | None = None,
    tpwgts: Sequence[float] | None = None,
    recursive: bool | None = None,
    contiguous: bool | None = None,
    options: Options | None = None,
    warn_on_copies: bool = False,
) -> GraphPartition:
    """Splits a graph into `nparts` parts.

    Args:
        adjacency: Each vertex's neighbours, in a list or a dict, or a `CSRAdjacency`.
        xadj, adjncy: The arrays of a `CSRAdjacency`, in place of `adjacency`.
        vweights: A weight for each vertex.
        eweights: A weight for each listed neighbour.
        tpwgts: Each part's share of the weight.
        recursive: Whether the default imbalance is 0.1% rather than 3%. By default it is for up to
            8 parts.
        contiguous: The same as `Options(contig=1)`.
        warn_on_copies: Warn of each array that cannot be read in place.
    """
    with _input_errors():
        xadj, adjncy = _lists(adjacency, xadj, adjncy)
        options, rows = _checked(options), _rows(xadj, adjncy)
        if warn_on_copies:
            _warn_of_copies(rows[1].dtype, xadj, adjncy, vweights, eweights)
        if recursive is None:
            recursive = nparts <= MOST_RECURSIVE_PARTS
        keywords = partition_keywords(options, recursive)
        if contiguous:
            if options.contig != DEFAULT:
                raise ValueError("pass either contiguous or options.contig, not both")
            keywords["contiguous"] = True
        result = partition(
            rows,
            nparts,
            vwgt=_weights("vweights", vweights, len(rows[0]) - 1),
            adjwgt=_weights("eweights", eweights, len(rows[1])),
            tpwgts=_unless_empty(tpwgts),
            **keywords,
        )
    return GraphPartition(int(result.objective), _sequence(result.part, nparts))


def part_mesh(
    n_parts: int,
    connectivity: Sequence[IntSequence] | Array,
    options: Options | None = None,
    tpwgts: Sequence[float] | None = None,
    gtype: int | None = None,
    ncommon: int = 1,
) -> MeshPartition:
    """Splits a mesh into `n_parts` parts.

    Args:
        connectivity: Each element's nodes.
        tpwgts: Each part's share of the weight.
        gtype: `GType.NODAL`, the default, splits the nodes, and `GType.DUAL` the elements.
        ncommon: For `GType.DUAL`, how many nodes two elements must share to be neighbours.
    """
    with _input_errors():
        options, n_parts = _checked(options), max(n_parts, 1)
        is_block = isinstance(connectivity, np.ndarray) and connectivity.ndim == 2
        result = partition_mesh(
            connectivity if is_block else list(connectivity),
            n_parts,
            dual=gtype is not None and GType(gtype) == GType.DUAL,
            ncommon=max(ncommon, 1),
            tpwgts=_unless_empty(tpwgts),
            **partition_keywords(options, recursive=options.ptype == PType.RB),
        )
    parts = (_sequence(part, n_parts) for part in (result.element_part, result.node_part))
    return MeshPartition(int(result.objective), *parts)


def nested_dissection(
    adjacency: PythonicGraph | CSRAdjacency | None = None,
    xadj: IntSequence | None = None,
    adjncy: IntSequence | None = None,
    vweights: IntSequence | None = None,
    options: Options | None = None,
) -> tuple[Sequence[int], Sequence[int]]:
    """A fill-reducing ordering and its inverse, `(perm, iperm)`, of a graph as in `part_graph`."""
    with _input_errors():
        rows, keywords = _rows(*_lists(adjacency, xadj, adjncy)), order_keywords(_checked(options))
        ordering = order(rows, vwgt=_weights("vweights", vweights, len(rows[0]) - 1), **keywords)
    return _sequence(ordering.perm), _sequence(ordering.iperm)


def verify_nd(perm: IntSequence, iperm: IntSequence) -> int:
    """0 if `iperm` is the inverse of the permutation `perm`, and else 2."""
    is_permutation = np.array_equal(np.sort(perm), np.arange(len(perm)))
    return 0 if is_permutation and np.array_equal(np.argsort(perm), iperm) else 2


def zero_copy_dtype() -> np.dtype[np.int64]:
    """A type of array that is read in place. So is int32, if all arrays of the call have it."""
    return np.dtype(np.int64)


@contextlib.contextmanager
def _input_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(*error.args) from None


def _checked(options: Options | None) -> Options:
    options = Options() if options is None else options
    if options.numbering not in (DEFAULT, 0):
        raise ValueError(f"options.numbering = {options.numbering} must be 0 or -1")
    return options


def _lists(adjacency: Any, xadj: Any, adjncy: Any) -> tuple[Any, Any]:
    if (xadj is None, adjncy is None) != (adjacency is not None,) * 2:
        raise TypeError("pass either adjacency, or both xadj and adjncy")
    if isinstance(adjacency, CSRAdjacency):
        xadj, adjncy = adjacency.adj_starts, adjacency.adjacent
    elif adjacency is not None:
        lists = [adjacency[vertex] for vertex in range(len(adjacency))]
        xadj = offsets_of([len(neighbours) for neighbours in lists])
        adjncy = list(itertools.chain.from_iterable(lists))
    return xadj, adjncy


def _unless_empty(values: Any) -> Any:
    return None if values is None or len(values) == 0 else values


def _rows(xadj: Any, adjncy: Any) -> CompressedRows:
    """Like pymetis, this ignores neighbours beyond the last offset."""
    offsets, neighbours = vector("xadj", xadj), vector("adjncy", adjncy)
    length = max(int(offsets[-1]) - int(offsets[0]), 0) if len(offsets) else 0
    return CompressedRows(offsets, neighbours[:length])


def _weights(name: str, weights: Any, length: int) -> Array | None:
    """Like pymetis, this ignores weights beyond the last vertex or edge."""
    return None if _unless_empty(weights) is None else vector(name, weights[:length])


def _sequence(values: Array, nparts: int | None = None) -> Sequence[int]:
    """The types that pymetis returns, whose `count`, `index` and `==` differ from NumPy's."""
    if nparts == 1:
        return [0] * len(values)
    return array.array("q", values.astype(np.int64, copy=False).tobytes())


def _warn_of_copies(dtype: np.dtype[Any], *arrays: Any) -> None:
    names = ("xadj", "adjncy", "vweights", "eweights")
    for name, given in zip(names, arrays, strict=True):
        if given is not None:
            view = np.asarray(given)
            if isinstance(given, list | tuple) or view.dtype != dtype or not view.flags.contiguous:
                message = f"{name} is copied, since it is no contiguous array of {dtype}"
                warnings.warn(message, BytesWarning, stacklevel=3)
