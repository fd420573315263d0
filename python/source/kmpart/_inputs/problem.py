"""A graph or a mesh with integer weights, and the way back to the caller's units and types."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array, Arrays
from .weights import numbers, per_item, scaled, scaled_columns, unscaled


@dataclass(frozen=True)
class Problem:
    """Arrays under their names in kmp_graph or kmp_mesh, of the right lengths and any width."""

    arrays: Arrays
    n: int
    ncon: int
    is_wide: bool
    """Whether the caller's indices have 64 bits, even if those in `arrays` do not."""
    vwgt_scales: Array | None
    adjwgt_scale: float | None
    vsize_scale: float | None
    real_adjwgt: Array | None

    def indices(self, result: Array) -> Array:
        return result.astype(np.int64, copy=False) if self.is_wide else result

    def cut(self, reported: int, part: Array, is_symmetric: bool) -> int | float:
        """The weight of the edges between different values of `part`. A cut may consist of edges
        that are too light for the scale, so real weights are added up anew."""
        if self.real_adjwgt is None or not is_symmetric:
            return unscaled(reported, self.adjwgt_scale)
        return float(self.real_adjwgt.sum(where=self.crossing(part), dtype=np.float64)) / 2

    def level_cuts(
        self, reported: list[int], factors: Array, part: Array, is_symmetric: bool
    ) -> tuple[int | float, ...]:
        if self.real_adjwgt is None or not is_symmetric:
            return tuple(unscaled(cut, self.adjwgt_scale) for cut in reported)
        cuts, above, part = [], np.False_, part - self.arrays["xadj"][0]
        for level in range(len(factors)):
            crossing = self.crossing(part // int(factors[level + 1 :].prod()))
            cuts.append(float(self.real_adjwgt.sum(where=crossing & ~above, dtype=np.float64)) / 2)
            above = crossing  # type: ignore[assignment]
        return tuple(cuts)

    def crossing(self, labels: Array) -> Array:
        """For each listed edge, whether the `labels` of its ends differ."""
        xadj, adjncy = self.arrays["xadj"], self.arrays["adjncy"]
        return np.asarray(np.repeat(labels, np.diff(xadj)) != labels[adjncy - xadj[0]])


def weighted(arrays: Arrays, n: int, vwgt: Any, vsize: Any, is_wide: bool = False) -> Problem:
    """`arrays` may hold real edge weights."""
    arrays, ncon = dict(arrays), 1
    vwgt_scales = adjwgt_scale = vsize_scale = real_adjwgt = None
    if vwgt is not None:
        weights = numbers("vwgt", vwgt)
        ncon = weights.shape[1] if weights.ndim == 2 else 1
        if ncon == 0 or weights.shape not in ((n,), (n, ncon)):
            shapes = f"({n},) or ({n}, ncon)"
            raise ValueError(f"vwgt must have shape {shapes}, but has shape {weights.shape}")
        arrays["vwgt"], vwgt_scales = scaled_columns("vwgt", weights)
    if vsize is not None:
        arrays["vsize"], vsize_scale = scaled("vsize", per_item("vsize", vsize, n))
    if "adjwgt" in arrays and arrays["adjwgt"].dtype.kind == "f":
        real_adjwgt = arrays["adjwgt"]
        arrays["adjwgt"], adjwgt_scale = scaled("adjwgt", without_loops(arrays))
    return Problem(arrays, n, ncon, is_wide, vwgt_scales, adjwgt_scale, vsize_scale, real_adjwgt)


def without_loops(arrays: Arrays) -> Array:
    """A matrix's diagonal is ignored, so it must not set the scale."""
    xadj, adjncy, adjwgt = arrays["xadj"], arrays["adjncy"], arrays["adjwgt"]
    if (degrees := np.diff(xadj)).min(initial=0) < 0:
        # The library names the offset.
        return adjwgt
    vertices = np.arange(len(degrees), dtype=adjncy.dtype) + int(xadj[0])
    is_loop = np.repeat(vertices, degrees) == adjncy
    return np.where(is_loop, 0, adjwgt) if is_loop.any() else adjwgt
