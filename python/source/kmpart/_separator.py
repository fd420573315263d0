"""Finding and improving one vertex separator."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, IndexArray, in_one_width, vector, vectors
from ._inputs.graphs import GraphLike, Weights
from ._inputs.problem import Problem
from ._library import library_for
from ._options import Preset, check_imbalance, order_options
from ._order import read_matrix
from ._watch import Progress, watch


@dataclass(frozen=True, eq=False)
class Separator:
    """A set of vertices without which no path joins the two sides."""

    sides: IndexArray
    """For each vertex its side, 0 or 1, or 2 if it is in the separator."""
    weights: tuple[int, int, int]
    """The weights of side 0, side 1 and the separator."""


def vertex_separator(
    graph: GraphLike,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    preset: Preset = "default",
    imbalance: float = 0.2,
    separator_attempts: int = 1,
    seed: int = 0,
    max_rounds: int | None = None,
    symmetrize: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> Separator:
    """Finds a light set of vertices that splits the graph into two sides of about equal weight.

    The arguments are those of `order`.
    """
    given = read_matrix(graph, nvtxs, vwgt)
    check_imbalance(imbalance, stacklevel=2)
    arrays = in_one_width(given.arrays, "adjncy")
    library = library_for(arrays["adjncy"])
    options = order_options(
        library,
        preset=preset,
        imbalance=imbalance,
        separator_attempts=separator_attempts,
        seed=seed,
        max_rounds=max_rounds,
        symmetrize=symmetrize,
        threads=threads,
    )
    sides, weights = np.empty(given.n, library.dtype), np.empty(3, np.int64)
    arguments = (library.graph(arrays, given.ncon), options, sides, weights)
    watch(library, "kmp_vertex_separator", *arguments, options=options, progress=progress)
    return result(given, sides, weights)


def refine_separator(
    graph: GraphLike,
    sides: ArrayLike,
    *,
    markers: ArrayLike | None = None,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    imbalance: float = 0.2,
    max_rounds: int | None = None,
    symmetrize: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> Separator:
    """Returns an improved copy of a separator, which is never heavier.

    The arguments that are not listed here are those of `order`.

    Args:
        sides: 0, 1 or 2 for each vertex, as in a `Separator`. No edge may join 0 and 1.
        markers: A vertex leaves the separator for side s only if its marker is -1 or s.
        imbalance: No side grows beyond 1 + imbalance times the heavier side's weight.
    """
    given = read_matrix(graph, nvtxs, vwgt)
    check_imbalance(imbalance, stacklevel=2)
    labels = {"sides": vector("sides", sides, given.n)} | vectors(given.n, markers=markers)
    arrays = in_one_width(given.arrays | labels, "adjncy")
    library = library_for(arrays["adjncy"])
    options = order_options(
        library, imbalance=imbalance, max_rounds=max_rounds, symmetrize=symmetrize, threads=threads
    )
    # The library refines in place.
    refined, weights = arrays["sides"].copy(), np.empty(3, np.int64)
    struct = library.graph(arrays, given.ncon)
    arguments = (struct, arrays.get("markers"), options, refined, weights)
    watch(library, "kmp_refine_separator", *arguments, options=options, progress=progress)
    return result(given, refined, weights)


def result(given: Problem, sides: Array, weights: Array) -> Separator:
    left, right, separator = map(int, weights)
    return Separator(given.indices(sides), (left, right, separator))
