"""Fill-reducing orderings, and what they cost to factorise."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import IndexArray, count, in_one_width, vector
from ._inputs.graphs import GraphLike, Weights, read_graph
from ._inputs.problem import Problem
from ._library import library_for
from ._options import check_imbalance
from ._watch import Progress, watch


@dataclass(frozen=True)
class Fill:
    """What the Cholesky factor of a permuted matrix costs."""

    nonzeros: int
    """The factor's entries below the diagonal."""
    operations: float
    """The sum of c(c - 1) over the counts c of the factor's columns."""


@dataclass(frozen=True, eq=False)
class Ordering:
    """The permutation `perm` and its inverse `iperm`."""

    perm: IndexArray
    """Row i of the permuted matrix is row `perm[i]` of the original: `A[perm][:, perm]`."""
    iperm: IndexArray
    """Row i of the original becomes row `iperm[i]`."""
    sizes: IndexArray
    """2 * ndomains - 1 numbers of vertices: the domains first, and the top separator last."""
    fill: Fill | None
    """The factor's nonzeros and operations, if `measure` was set."""


def order(
    graph: GraphLike,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    ndomains: int = 1,
    measure: bool = False,
    imbalance: float = 0.2,
    compress: bool = True,
    order_components: bool = False,
    prune_factor: int = 0,
    separator_attempts: int = 1,
    seed: int = 0,
    max_rounds: int | None = None,
    symmetrize: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> Ordering:
    """Computes a fill-reducing ordering by nested dissection.

    `graph`, the keywords that are not listed here, and the errors are those of `partition`.

    Args:
        vwgt: Each vertex's number of unknowns; by default 1.
        ndomains: The top separators split the graph into this many domains: see `sizes`.
        measure: Also count the `fill` of the result.
        imbalance: A side of a separator may weigh 1 + imbalance times half of what is being split.
        compress: Order neighbours with the same neighbourhood as one vertex.
        order_components: Order the connected components of the graph and of every side one by one.
        prune_factor: If not 0, vertices with more than a tenth of this times the mean degree come
            last.
        separator_attempts: Keep the best of this many searches for each separator.
    """
    given, ndomains = read_matrix(graph, nvtxs, vwgt), count("ndomains", ndomains, 1)
    check_imbalance(imbalance, stacklevel=2)
    arrays = in_one_width(given.arrays, "adjncy")
    library = library_for(arrays["adjncy"])
    options = library.order_options()
    options.set(
        imbalance=imbalance,
        compress=bool(compress),
        order_components=bool(order_components),
        prune_factor=prune_factor,
        separator_attempts=separator_attempts,
        seed=seed,
        max_rounds=-1 if max_rounds is None else max_rounds,
        symmetrize=bool(symmetrize),
        threads=threads,
    )
    perm, iperm, sizes = (np.empty(n, library.dtype) for n in (given.n, given.n, 2 * ndomains - 1))
    arguments = (library.graph(arrays, given.ncon), ndomains, options, perm, iperm, sizes)
    watch(library, "kmp_order_domains", *arguments, options=options, progress=progress)
    fill = None
    if measure:
        rows, weights = (arrays["xadj"], arrays["adjncy"]), arrays.get("vwgt")
        fill = measure_fill(rows, perm, vwgt=weights, symmetrize=symmetrize, threads=threads)
    return Ordering(given.indices(perm), given.indices(iperm), given.indices(sizes), fill)


def measure_fill(
    graph: GraphLike,
    perm: ArrayLike,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    symmetrize: bool = False,
    threads: int = 0,
) -> Fill:
    """Counts what it costs to factorise `A[perm][:, perm]`, wherever `perm` came from.

    The other arguments are those of `order`.
    """
    given = read_matrix(graph, nvtxs, vwgt)
    arrays = in_one_width(given.arrays | {"perm": vector("perm", perm, given.n)}, "adjncy")
    library = library_for(arrays["adjncy"])
    options = library.order_options()
    options.set(symmetrize=bool(symmetrize), threads=threads)
    nonzeros, operations = np.empty(1, np.int64), np.empty(1, np.float64)
    arguments = (library.graph(arrays, given.ncon), options, arrays["perm"], nonzeros, operations)
    watch(library, "kmp_measure_fill", *arguments, options=options, progress=None)
    return Fill(int(nonzeros[0]), float(operations[0]))


def read_matrix(graph: GraphLike, nvtxs: int | None, vwgt: Weights) -> Problem:
    given = read_graph(graph, nvtxs, vwgt)
    if given.vwgt_scales is not None:
        raise ValueError("vwgt counts the unknowns of each vertex, and so must hold integers")
    return given
