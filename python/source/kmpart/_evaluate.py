"""The facts about any partition."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._arrays import IndexArray, count, in_one_width, vector
from ._inputs.graphs import GraphLike, Weights, read_graph
from ._inputs.weights import unscaled
from ._library import library_for
from ._options import set_targets
from ._watch import watch


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The `cut`, `volume` and `imbalance` of a partition, and figures for each part."""

    cut: int | float
    """The weight of the edges between parts."""
    volume: int | float
    """The sum over the vertices of `vsize` times the number of other parts that they touch."""
    imbalance: float
    """By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%."""
    components: int
    """The number of connected components of the graph itself."""
    weights: NDArray[np.int64] | NDArray[np.float64]
    """Each part's weight: of shape (nparts, ncon) if `vwgt` has two dimensions, else (nparts,)."""
    pieces: IndexArray
    """Each part's number of connected components."""
    neighbours: IndexArray
    """The number of parts that each part touches."""


def evaluate(
    graph: GraphLike,
    part: ArrayLike,
    nparts: int | None = None,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    adjwgt: Weights = None,
    vsize: Weights = None,
    tpwgts: ArrayLike | None = None,
    symmetrize: bool = False,
    threads: int = 0,
) -> Evaluation:
    """Measures a partition, wherever it came from.

    `graph`, the keywords and the errors are those of `partition`.

    Args:
        part: Each vertex's part.
        nparts: The number of parts; by default up to the largest in `part`.
    """
    given = read_graph(graph, nvtxs, vwgt, adjwgt, vsize)
    arrays = in_one_width(given.arrays | {"part": vector("part", part, given.n)}, "adjncy")
    if nparts is None:
        base = int(arrays["xadj"][0])
        nparts = int(arrays["part"].max(initial=base)) + 1 - base
    nparts = count("nparts", nparts, 1)
    library = library_for(arrays["adjncy"])
    options = library.options()
    options.set(symmetrize=bool(symmetrize), threads=threads)
    set_targets(options, tpwgts, nparts, given.ncon)

    facts = _structs.Evaluation(ctypes.sizeof(_structs.Evaluation))
    constraints = arrays["vwgt"].shape[1:] if "vwgt" in arrays else ()
    weights = np.empty((nparts, *constraints), np.int64)
    pieces, neighbours = np.empty(nparts, library.dtype), np.empty(nparts, library.dtype)
    inputs = (library.graph(arrays, given.ncon), nparts, options, arrays["part"])
    outputs = (facts, weights, pieces, neighbours)
    watch(library, "kmp_evaluate", *inputs, *outputs, options=options, progress=None)
    return Evaluation(
        given.cut(facts.cut, arrays["part"], is_symmetric=not symmetrize),
        unscaled(facts.volume, given.vsize_scale),
        facts.imbalance,
        facts.components,
        weights if given.vwgt_scales is None else weights / given.vwgt_scales,
        given.indices(pieces),
        given.indices(neighbours),
    )
