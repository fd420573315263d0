"""The kinds of graph that callers hold, as arrays in compressed sparse row form.

SciPy, networkx and PyTorch are recognised by their attributes, and never imported.
"""

from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Arrays, count, integers, offsets_of, rows, vector, vectors


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class NetworkxGraph(Protocol):
    def adjacency(self) -> Any: ...


class GeometricData(Protocol):
    @property
    def edge_index(self) -> Any: ...


GraphLike: TypeAlias = (
    "SparseMatrix | NetworkxGraph | GeometricData | tuple[ArrayLike, ArrayLike] | ArrayLike"
)
# Values, the name of an attribute that holds them, or True for the graph's own edge weights.
Weights: TypeAlias = "ArrayLike | str | bool | None"

KINDS = (
    "a SciPy sparse matrix, a tuple (xadj, adjncy), an edge array of shape (2, m), "
    "or a networkx graph"
)


@dataclass(frozen=True)
class Graph:
    """Arrays under their names in kmp_graph, with the right lengths but in any width."""

    arrays: Arrays
    n: int
    ncon: int


def read_graph(
    graph: Any, nvtxs: int | None, vwgt: Any = None, adjwgt: Any = None, vsize: Any = None
) -> Graph:
    if adjwgt is False:
        adjwgt = None
    if isinstance(graph, tuple):
        arrays = from_rows(graph, adjwgt)
    elif hasattr(graph, "tocsr"):
        arrays = from_matrix(graph, adjwgt)
    elif hasattr(graph, "adjacency"):
        arrays = from_networkx(graph, adjwgt)
        vwgt, vsize = node_attribute(graph, vwgt), node_attribute(graph, vsize)
    elif hasattr(graph, "edge_index"):
        adjwgt = "edge_weight" if adjwgt is True else adjwgt
        vwgt, adjwgt, vsize = (data_attribute(graph, it) for it in (vwgt, adjwgt, vsize))
        arrays = from_edges(graph.edge_index, graph.num_nodes if nvtxs is None else nvtxs, adjwgt)
    elif hasattr(graph, "__array__"):
        arrays = from_edges(graph, nvtxs, adjwgt)
    else:
        # A list could be meant as any of CSR arrays, edges and lists of neighbours.
        raise TypeError(f"the graph must be {KINDS}, not {type(graph).__name__}")

    n, ncon = count("nvtxs", len(arrays["xadj"]) - 1, 0), 1
    if nvtxs is not None and nvtxs != n:
        raise ValueError(f"nvtxs = {nvtxs}, but the graph has {n} vertices")
    if vwgt is not None:
        weights = arrays["vwgt"] = integers("vwgt", vwgt)
        ncon = weights.shape[1] if weights.ndim == 2 else 1
        if ncon == 0 or weights.shape not in ((n,), (n, ncon)):
            shapes = f"({n},) or ({n}, ncon)"
            raise ValueError(f"vwgt must have shape {shapes}, but has shape {weights.shape}")
    return Graph(arrays | vectors(n, vsize=vsize), n, ncon)


def edge_weights(adjwgt: Any, length: int) -> Arrays:
    if adjwgt is True or isinstance(adjwgt, str):
        raise ValueError(f"adjwgt = {adjwgt!r} names nothing in this kind of graph: pass an array")
    return vectors(length, adjwgt=adjwgt)


def from_rows(pair: tuple[Any, ...], adjwgt: Any) -> Arrays:
    xadj, adjncy = rows(("xadj", "adjncy"), pair)
    return {"xadj": xadj, "adjncy": adjncy} | edge_weights(adjwgt, len(adjncy))


def from_matrix(matrix: Any, adjwgt: Any) -> Arrays:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix must be square, but has shape {matrix.shape}")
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


def from_edges(edge_index: Any, nvtxs: int | None, adjwgt: Any) -> Arrays:
    edges = integers("edge_index", edge_index)
    if edges.ndim != 2 or len(edges) != 2:
        advice = "transpose it" if edges.shape[1:] == (2,) else f"the graph must be {KINDS}"
        raise ValueError(f"an edge array must have shape (2, m), not {edges.shape}: {advice}")
    least, most = int(edges.min(initial=0)), int(edges.max(initial=-1))
    n = count("nvtxs", most + 1 if nvtxs is None else nvtxs, 0)
    if least < 0 or most >= n:
        row, column = np.argwhere((edges < 0) | (edges >= n))[0]
        entry = f"edge_index[{row}, {column}] = {edges[row, column]}"
        raise ValueError(f"{entry} is not a vertex from 0 to {n - 1}")

    sources, targets = edges
    arrays = {"adjncy": targets} | edge_weights(adjwgt, len(targets))
    if (sources[1:] < sources[:-1]).any():
        by_source = np.argsort(sources, kind="stable")
        arrays = {name: array[by_source] for name, array in arrays.items()}
    return arrays | {"xadj": offsets_of(np.bincount(sources, minlength=n))}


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
    return arrays | {"adjwgt": vector("adjwgt", weights)}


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
