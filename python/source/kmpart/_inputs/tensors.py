"""The graphs of PyTorch and PyTorch Geometric, as rows or as edges. Neither is imported."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import Array, as_array, integers
from .edges import check_ends
from .weights import per_item


def is_sparse(value: Any) -> bool:
    """Whether it is a sparse tensor of PyTorch, or the `SparseTensor` of torch-sparse."""
    return "sparse" in str(getattr(value, "layout", "")) or hasattr(value, "sparse_sizes")


def shape_of(matrix: Any) -> tuple[int, ...]:
    """Without a last dimension of 1, which a column of edge attributes gives it."""
    shape = tuple(matrix.sparse_sizes() if hasattr(matrix, "sparse_sizes") else matrix.shape)
    return shape[:2] if shape[2:] == (1,) else shape


def compressed(matrix: Any) -> tuple[Any, Any, Any] | None:
    """Offsets, indices and values by row or by column, if the sparse `matrix` is stored so."""
    if hasattr(matrix, "sparse_sizes"):
        offsets, indices, values = matrix.csr()
        return offsets, indices, values
    if str(matrix.layout).endswith("csr"):
        return matrix.crow_indices(), matrix.col_indices(), matrix.values()
    if str(matrix.layout).endswith("csc"):
        return matrix.ccol_indices(), matrix.row_indices(), matrix.values()
    return None


def entries(matrix: Any) -> tuple[Any, Any]:
    """The rows and columns of a sparse `matrix`'s entries as an edge array, and their values."""
    if hasattr(matrix, "sparse_sizes"):
        rows, columns, values = matrix.coo()
        return np.stack([as_array(rows), as_array(columns)]), values
    matrix = matrix.detach().to_sparse_coo().coalesce()
    return matrix.indices(), matrix.values()


def stated_size(edge_index: Any) -> int | None:
    """The number of vertices that an `EdgeIndex` knows of."""
    sizes = edge_index.sparse_size() if hasattr(edge_index, "sparse_size") else ()
    if len(known := {int(size) for size in sizes if size is not None}) > 1:
        raise ValueError(f"the EdgeIndex must be square, but has sparse_size {tuple(sizes)}")
    if known and None in sizes:
        known.add(int(as_array(edge_index).max(initial=-1)) + 1)
    return max(known, default=None)


def connectivity(store: Any) -> Any:
    """The edges of a `Data`, or of one relation."""
    for name in ("edge_index", "adj_t", "adj"):
        if (edges := getattr(store, name, None)) is not None:
            return edges
    raise ValueError("the graph has neither an edge_index nor an adj_t")


def own_edge_weights(store: Any) -> Any:
    """What `adjwgt=True` stands for, unless that is the values of a sparse matrix."""
    weights = getattr(store, "edge_weight", None)
    return getattr(store, "edge_attr", None) if weights is None else weights


def look_up(data: Any, kind: Any, weights: str | Mapping[Any, Any]) -> Any:
    """The values for one node type or relation of a `HeteroData`, or None."""
    return getattr(data[kind], weights, None) if isinstance(weights, str) else weights.get(kind)


def node_values(data: Any, name: str, weights: Any) -> Any:
    """The `weights` of a `HeteroData`, from an attribute's name or a dict by node type."""
    if not isinstance(weights, str | Mapping):
        return weights
    pieces = []
    for kind in data.node_types:
        values = look_up(data, kind, weights)
        if values is None or len(values) != data[kind].num_nodes:
            source = f"the attribute {weights!r}" if isinstance(weights, str) else name
            raise ValueError(f"{source} needs a value for each node of type {kind!r}")
        values = as_array(values)
        pieces.append(values[:, 0] if values.shape[1:] == (1,) else values)
    return np.concatenate(pieces) if pieces else None


def all_edges(data: Any, adjwgt: Any) -> tuple[Array, int, Any]:
    """The edge array, the number of nodes and the weights of a `HeteroData`, whose node types are
    numbered one after the other. A relation without the weights that are asked for weighs 1."""
    sizes = {kind: data[kind].num_nodes for kind in data.node_types}
    if unsized := [kind for kind, size in sizes.items() if size is None]:
        raise ValueError(f"the node type {unsized[0]!r} has no num_nodes")
    firsts = dict(zip(sizes, np.cumsum([0, *sizes.values()]).tolist(), strict=False))
    is_by_relation = adjwgt is True or isinstance(adjwgt, str | Mapping)
    edges, weights, is_weighted = [np.empty((2, 0), np.int64)], [], False
    for relation in data.edge_types:
        store, kinds = data[relation], (relation[0], relation[-1])
        pairs, values = connectivity(store), None
        is_transposed = pairs is getattr(store, "adj_t", None)
        if is_sparse(pairs):
            pairs, values = entries(pairs)
        pairs = integers("edge_index", pairs)[:: -1 if is_transposed else 1]
        for kind, ends in zip(kinds, pairs, strict=True):
            if kind not in sizes:
                raise ValueError(f"the node type {kind!r} has no num_nodes")
            check_ends(f"the {kind!r} of edge {{}} in {relation}", ends, sizes[kind])
        edges.append(pairs + np.array([[firsts[kind]] for kind in kinds]))
        if is_by_relation:
            if adjwgt is not True:
                values = look_up(data, relation, adjwgt)
            elif values is None:
                values = own_edge_weights(store)
            is_weighted |= values is not None
            values = np.ones(pairs.shape[1], np.int32) if values is None else values
            weights.append(per_item(f"adjwgt of {relation}", values, pairs.shape[1]))
    if is_by_relation and not is_weighted:
        raise ValueError(f"no relation of the graph has the weights of adjwgt = {adjwgt!r}")
    adjwgt = np.concatenate(weights) if is_by_relation else adjwgt
    return np.concatenate(edges, axis=1), sum(sizes.values()), adjwgt
