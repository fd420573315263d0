"""The kinds of mesh that callers hold, as offsets and nodes."""

import itertools
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_array, count, integers, offsets_of, rows, vector


class MeshioMesh(Protocol):
    @property
    def cells(self) -> Any: ...


MeshLike: TypeAlias = "MeshioMesh | ArrayLike | tuple[ArrayLike, ArrayLike] | Sequence[ArrayLike]"


def read_mesh(mesh: Any, nn: int | None) -> tuple[Array, Array, int]:
    """eptr, eind, and the number of nodes."""
    if isinstance(mesh, tuple):
        eptr, eind = rows(("eptr", "eind"), mesh)
    elif hasattr(mesh, "cells") and hasattr(mesh, "points"):
        dimension = max((block.dim for block in mesh.cells if len(block.data)), default=0)
        eptr, eind = joined([from_cells(block) for block in mesh.cells if block.dim == dimension])
        nn = len(mesh.points) if nn is None else nn
    elif not isinstance(mesh, list):
        eptr, eind = from_block(mesh)
    elif mesh and as_array(mesh[0]).ndim == 2:
        eptr, eind = joined([from_block(block) for block in mesh])
    else:
        eptr, eind = from_elements(mesh)
    if nn is None:
        base = int(eptr[0])
        nn = int(eind.max(initial=base - 1)) + 1 - base
    return eptr, eind, count("nn", nn, 0)


def from_block(block: Any) -> tuple[Array, Array]:
    """Elements with equally many nodes, one in each row."""
    elements = integers("the mesh", block)
    if elements.ndim != 2:
        raise ValueError(f"the mesh must have a row for each element, not shape {elements.shape}")
    ne, nodes_each = elements.shape
    return np.arange(ne + 1, dtype=np.int64) * nodes_each, elements.ravel()


def from_elements(elements: Sequence[Any]) -> tuple[Array, Array]:
    eptr = offsets_of([len(element) for element in elements])
    return eptr, vector("eind", list(itertools.chain.from_iterable(elements)))


def from_cells(block: Any) -> tuple[Array, Array]:
    """One of meshio's blocks, in which a polyhedron is a list of faces."""
    if block.type.startswith("polyhedron"):
        return from_elements([np.unique(np.concatenate(faces)) for faces in block.data])
    is_table = isinstance(block.data, np.ndarray) and block.data.ndim == 2
    return from_block(block.data) if is_table else from_elements(block.data)


def joined(blocks: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    if len(blocks) <= 1:
        return blocks[0] if blocks else from_elements([])
    eptr = offsets_of(np.concatenate([np.diff(offsets) for offsets, _ in blocks]))
    return eptr, np.concatenate([nodes for _, nodes in blocks])
