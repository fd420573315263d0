"""The kinds of mesh that callers hold, as offsets and nodes."""

import itertools
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, count, integers, offsets_of, rows, vector

MeshLike: TypeAlias = "ArrayLike | tuple[ArrayLike, ArrayLike] | Sequence[ArrayLike]"


def read_mesh(mesh: Any, nn: int | None) -> tuple[Array, Array, int]:
    """eptr, eind, and the number of nodes."""
    if isinstance(mesh, tuple):
        eptr, eind = rows(("eptr", "eind"), mesh)
    elif not isinstance(mesh, list):
        eptr, eind = from_block(mesh)
    elif mesh and as_array(mesh[0]).ndim == 2:
        blocks = [from_block(block) for block in mesh]
        eptr = offsets_of(np.concatenate([np.diff(offsets) for offsets, _ in blocks]))
        eind = np.concatenate([nodes for _, nodes in blocks])
    else:
        eptr = offsets_of([len(element) for element in mesh])
        eind = vector("eind", list(itertools.chain.from_iterable(mesh)))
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
