"""Fill-reducing orderings, and what they cost to factorise."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._arrays import IndexArray, count, in_one_width, vector
from ._inputs.graphs import GraphLike, Weights, read_graph
from ._inputs.problem import Problem
from ._library import library_for
from ._options import Preset, check_imbalance, order_options
from ._watch import Progress, watch


@dataclass(frozen=True)
class Fill:
    """What the Cholesky factor of a permuted matrix costs."""

    nonzeros: int
    """The factor's entries below the diagonal."""
    operations: float
    """The sum of c(c - 1) over the counts c of the factor's columns."""
    levels: int = 0
    """The levels of the elimination tree, with a chain counted once."""
    path_operations: float = 0.0
    """The operations on the costliest path from a leaf to a root."""


@dataclass(frozen=True, eq=False)
class SeparatorTree:
    """A forest of ranges of rows. An edge stays within a node, or joins it to an ancestor."""

    parents: IndexArray
    """Each node's parent, which comes after it; for a root -1, or 0 if the graph counts from 1."""
    starts: IndexArray
    """Node i has the rows from `starts[i]` up to `starts[i + 1]` of the permuted matrix."""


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
    """What the factor costs, if `measure` was set."""
    tree: SeparatorTree | None = None
    """The whole separator tree, if `tree` was set."""


def order(
    graph: GraphLike,
    *,
    nvtxs: int | None = None,
    vwgt: Weights = None,
    ndomains: int = 1,
    tree: bool = False,
    measure: bool = False,
    preset: Preset = "default",
    fewest_operations: bool = False,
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
        tree: Also return the whole separator `tree`, with the rows arranged so that each subtree is
            contiguous. It excludes `ndomains`.
        measure: Also count the `fill` of the result.
        preset: How much time to spend on a cheaper factorisation: "fast", "default" or "strong".
        fewest_operations: Seek the fewest operations, however deep the elimination tree gets.
        imbalance: A side of a separator may weigh 1 + imbalance times half of what is being split.
            The strong preset may double it.
        compress: Order neighbours with the same neighbourhood as one vertex.
        order_components: Order the connected components of the graph and of every side one by one.
        prune_factor: If not 0, vertices with more than a tenth of this times the mean degree come
            last.
        separator_attempts: Keep the best of this many searches for each separator.
    """
    given, ndomains = read_matrix(graph, nvtxs, vwgt), count("ndomains", ndomains, 1)
    if tree and ndomains > 1:
        raise ValueError(f"ndomains = {ndomains} must be 1 with tree=True")
    check_imbalance(imbalance, stacklevel=2)
    arrays = in_one_width(given.arrays, "adjncy")
    library = library_for(arrays["adjncy"])
    options = order_options(
        library,
        preset=preset,
        fewest_operations=bool(fewest_operations),
        imbalance=imbalance,
        compress=bool(compress),
        order_components=bool(order_components),
        prune_factor=prune_factor,
        separator_attempts=separator_attempts,
        seed=seed,
        max_rounds=max_rounds,
        symmetrize=symmetrize,
        threads=threads,
    )
    perm, iperm, sizes = (np.empty(n, library.dtype) for n in (given.n, given.n, 2 * ndomains - 1))
    struct, fill, nodes = library.graph(arrays, given.ncon), None, None
    if tree:
        used, parents, starts = (np.empty(n, library.dtype) for n in (1, given.n, given.n + 1))
        arguments = [struct, options, perm, iperm, used, parents, starts]
        watch(library, "kmp_order_tree", *arguments, options=options, progress=progress)
        # Copies, which let go of the room that no node took.
        parents, starts = parents[: used[0]].copy(), starts[: used[0] + 1].copy()
        nodes, sizes[0] = SeparatorTree(given.indices(parents), given.indices(starts)), given.n
    else:
        arguments = [struct, ndomains, options, perm, iperm, sizes]
        watch(library, "kmp_order_domains", *arguments, options=options, progress=progress)
    if measure:
        rows, weights = (arrays["xadj"], arrays["adjncy"]), arrays.get("vwgt")
        fill = measure_fill(rows, perm, vwgt=weights, symmetrize=symmetrize, threads=threads)
    return Ordering(given.indices(perm), given.indices(iperm), given.indices(sizes), fill, nodes)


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
    options = order_options(library, symmetrize=symmetrize, threads=threads)
    fill = _structs.Fill(size=ctypes.sizeof(_structs.Fill))
    arguments = (library.graph(arrays, given.ncon), options, arrays["perm"], fill)
    watch(library, "kmp_evaluate_order", *arguments, options=options, progress=None)
    return Fill(fill.nonzeros, fill.operations, fill.levels, fill.path_operations)


def read_matrix(graph: GraphLike, nvtxs: int | None, vwgt: Weights) -> Problem:
    given = read_graph(graph, nvtxs, vwgt)
    if given.vwgt_scales is not None:
        raise ValueError("vwgt counts the unknowns of each vertex, and so must hold integers")
    return given
