"""The kinds of graph that callers hold, as arrays in compressed sparse row form.

SciPy, networkx and PyTorch are recognised by their attributes, and never imported.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Arrays, count, integers, offsets_of, rows, vector
from . import tensors
from .edges import to_rows
from .problem import Problem, weighted
from .weights import per_item


class CompressedRows(NamedTuple):
    """A pair that is never taken for `(src, dst)`, so that a fault is named as one of rows."""

    xadj: Array
    adjncy: Array


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class NetworkxGraph(Protocol):
    def adjacency(self) -> Any: ...


class GeometricData(Protocol):
    @property
    def edge_index(self) -> Any: ...


class HeterogeneousData(Protocol):
    @property
    def edge_types(self) -> Any: ...


GraphLike: TypeAlias = (
    "SparseMatrix | NetworkxGraph | GeometricData | HeterogeneousData "
    "| tuple[ArrayLike, ArrayLike] | ArrayLike"
)
# Values, the name of an attribute that holds them, True for the graph's own edge weights, or the
# values for each type of a HeteroData.
Weights: TypeAlias = "ArrayLike | str | bool | Mapping[Any, ArrayLike] | None"
# The arrays of a graph, and whether the caller's indices have 64 bits.
Rows: TypeAlias = tuple[Arrays, bool]

KINDS = (
    "a sparse matrix or tensor, a tuple (xadj, adjncy) or (src, dst), an edge array of shape "
    "(2, m), a Data or HeteroData, or a networkx graph"
)


def read_graph(
    graph: Any, nvtxs: int | None, vwgt: Any = None, adjwgt: Any = None, vsize: Any = None
) -> Problem:
    if adjwgt is False:
        adjwgt = None
    if hasattr(graph, "edge_types") and hasattr(graph, "node_types"):
        edges, nodes, adjwgt = tensors.all_edges(graph, adjwgt)
        arrays, is_wide = from_edge_array(edges, nodes, adjwgt)
        vwgt = tensors.node_values(graph, "vwgt", vwgt)
        vsize = tensors.node_values(graph, "vsize", vsize)
    elif hasattr(graph, "edge_index") or hasattr(graph, "adj_t"):
        arrays, is_wide = from_data(graph, nvtxs, adjwgt)
        vwgt, vsize = data_attribute(graph, vwgt), data_attribute(graph, vsize)
    elif hasattr(graph, "adjacency"):
        arrays, is_wide = from_networkx(graph, adjwgt), False
        vwgt, vsize = node_attribute(graph, vwgt), node_attribute(graph, vsize)
    else:
        arrays, is_wide = from_arrays(graph, nvtxs, adjwgt)

    n = count("nvtxs", len(arrays["xadj"]) - 1, 0)
    if nvtxs is not None and nvtxs != n:
        raise ValueError(f"nvtxs = {nvtxs}, but the graph has {n} vertices")
    return weighted(arrays, n, vwgt, vsize, is_wide)


def from_arrays(graph: Any, nvtxs: int | None, adjwgt: Any) -> Rows:
    if isinstance(graph, CompressedRows):
        return from_rows(graph, adjwgt)
    if isinstance(graph, tuple):
        return from_pair(graph, nvtxs, adjwgt)
    if hasattr(graph, "tocsr"):
        return from_matrix(graph, adjwgt)
    if tensors.is_sparse(graph):
        return from_sparse_tensor(graph, adjwgt)
    if hasattr(graph, "__array__"):
        return from_edge_array(graph, nvtxs, adjwgt)
    # A list could be meant as any of CSR arrays, edges and lists of neighbours.
    raise TypeError(f"the graph must be {KINDS}, not {type(graph).__name__}")


def edge_weights(adjwgt: Any, length: int) -> Arrays:
    if adjwgt is True or isinstance(adjwgt, str):
        raise ValueError(f"adjwgt = {adjwgt!r} names nothing in this kind of graph: pass an array")
    return {} if adjwgt is None else {"adjwgt": per_item("adjwgt", adjwgt, length)}


def from_pair(pair: tuple[Any, ...], nvtxs: int | None, adjwgt: Any) -> Rows:
    if len(pair) != 2:
        kinds = "(xadj, adjncy) or (src, dst)"
        raise ValueError(f"a tuple must be {kinds}, but this has {len(pair)} items")
    first, second = vector("xadj or src", pair[0]), vector("adjncy or dst", pair[1])
    if len(first) == len(second) and not are_rows(first, second):
        return from_edges(first, second, nvtxs, adjwgt)
    return from_rows((first, second), adjwgt)


def are_rows(xadj: Array, adjncy: Array) -> bool:
    """Whether two arrays of one length are offsets and neighbours, and not edges.

    Valid rows are never edges that are listed at both ends: the last offset is no neighbour.
    """
    if len(xadj) == 0 or xadj[0] not in (0, 1) or xadj[-1] - xadj[0] != len(adjncy):
        return False
    return bool((xadj[:-1] <= xadj[1:]).all()) and not np.array_equal(xadj, np.sort(adjncy))


def from_rows(pair: tuple[Any, ...], adjwgt: Any) -> Rows:
    xadj, adjncy = rows(("xadj", "adjncy"), pair)
    arrays = {"xadj": xadj, "adjncy": adjncy} | edge_weights(adjwgt, len(adjncy))
    return arrays, adjncy.dtype == np.int64


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but has shape {shape}")


def from_matrix(matrix: Any, adjwgt: Any) -> Rows:
    check_square(matrix.shape)
    # An undirected graph's columns are its rows.
    if getattr(matrix, "format", None) not in ("csr", "csc"):
        if adjwgt is not None and adjwgt is not True:
            raise ValueError(
                "adjwgt must be True, for the matrix's values, unless it is CSR or CSC"
            )
        matrix = matrix.tocsr()
    stored = matrix.indptr[-1]
    weights = matrix.data[:stored] if adjwgt is True else adjwgt
    return from_rows((matrix.indptr, matrix.indices[:stored]), weights)


def from_sparse_tensor(matrix: Any, adjwgt: Any) -> Rows:
    check_square(shape := tensors.shape_of(matrix))
    if stored := tensors.compressed(matrix):
        return from_rows(stored[:2], stored[2] if adjwgt is True else adjwgt)
    is_in_order = str(matrix.layout).endswith("coo") and matrix.is_coalesced()
    if adjwgt is not None and adjwgt is not True and not is_in_order:
        raise ValueError("adjwgt must be True, for the tensor's values, unless it is coalesced")
    edges, values = tensors.entries(matrix)
    return from_edge_array(edges, shape[0], values if adjwgt is True else adjwgt)


def from_edge_array(edge_index: Any, nvtxs: int | None, adjwgt: Any) -> Rows:
    edges = integers("edge_index", edge_index)
    if edges.ndim != 2 or len(edges) != 2:
        advice = "transpose it" if edges.shape[1:] == (2,) else f"the graph must be {KINDS}"
        raise ValueError(f"an edge array must have shape (2, m), not {edges.shape}: {advice}")
    nvtxs = tensors.stated_size(edge_index) if nvtxs is None else nvtxs
    return from_edges(edges[0], edges[1], nvtxs, adjwgt)


def from_edges(sources: Array, targets: Array, nvtxs: int | None, adjwgt: Any) -> Rows:
    weights = edge_weights(adjwgt, len(targets))
    return to_rows(sources, targets, nvtxs, weights), targets.dtype == np.int64


def from_data(data: Any, nvtxs: int | None, adjwgt: Any) -> Rows:
    edges, adjwgt = tensors.connectivity(data), data_attribute(data, adjwgt)
    if tensors.is_sparse(edges):
        return from_sparse_tensor(edges, adjwgt)
    if adjwgt is True and (adjwgt := tensors.own_edge_weights(data)) is None:
        raise ValueError("the graph has no attribute 'edge_weight' or 'edge_attr'")
    return from_arrays(edges, data.num_nodes if nvtxs is None else nvtxs, adjwgt)


def from_networkx(graph: Any, adjwgt: Any) -> Arrays:
    """Vertex i is the i-th node. An edge without the attribute weighs 1, as in networkx."""
    if not (adjwgt is None or adjwgt is True or isinstance(adjwgt, str)):
        raise ValueError("adjwgt must be True or an edge attribute's name for a networkx graph")
    attribute = "weight" if adjwgt is True else adjwgt
    position = {node: i for i, node in enumerate(graph)}
    adjacency, is_multigraph = dict(graph.adjacency()), graph.is_multigraph()
    lists = [adjacency[node] for node in position]
    adjncy = np.array([position[node] for row in lists for node in row], np.int32)
    arrays = {"xadj": offsets_of([len(row) for row in lists]), "adjncy": adjncy}
    if attribute is None and not is_multigraph:
        return arrays

    def weight(data: Any) -> Any:
        parallel_edges = data.values() if is_multigraph else [data]
        return sum(1 if attribute is None else edge.get(attribute, 1) for edge in parallel_edges)

    weights = [weight(data) for row in lists for data in row.values()]
    return arrays | {"adjwgt": per_item("adjwgt", weights, len(adjncy))}


def node_attribute(graph: Any, weights: Any) -> Any:
    if not isinstance(weights, str):
        return weights
    try:
        return [graph.nodes[node][weights] for node in graph]
    except KeyError:
        node = next(node for node in graph if weights not in graph.nodes[node])
        raise ValueError(f"node {node!r} has no attribute {weights!r}") from None


def data_attribute(data: Any, weights: Any) -> Any:
    if not isinstance(weights, str):
        return weights
    if (values := getattr(data, weights, None)) is None:
        raise ValueError(f"the graph has no attribute {weights!r}")
    return values
