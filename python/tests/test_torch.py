"""The graphs of the real PyTorch and PyTorch Geometric, and the latter's ClusterData."""

import warnings

import numpy as np
import pytest

import kmpart
from graphs import cut, edges, grid, weighted

# Both warn of their own deprecations, and that sparse tensors are in beta.
pytestmark = pytest.mark.filterwarnings("ignore")
with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    torch = pytest.importorskip("torch")
    pyg = pytest.importorskip("torch_geometric")

MATRIX, N = weighted(grid(10, 12)), 120
EDGES, WEIGHTS = torch.tensor(edges(MATRIX)), torch.tensor(MATRIX.data, dtype=torch.float32)


def coo(weights=WEIGHTS):
    return torch.sparse_coo_tensor(EDGES, weights, (N, N))


def data(**attributes):
    return pyg.data.Data(num_nodes=N, **attributes)


KINDS = {
    "coo": coo,
    "coo with gradients": lambda: coo(WEIGHTS.clone().requires_grad_()),
    "bfloat16": lambda: coo(WEIGHTS.bfloat16()),
    "csr": lambda: coo().to_sparse_csr(),
    "csc": lambda: coo().to_sparse_csc(),
    "bsr": lambda: coo().to_sparse_bsr((1, 1)),
    "edge_weight": lambda: data(edge_index=EDGES, edge_weight=WEIGHTS),
    "edge_attr": lambda: data(edge_index=EDGES, edge_attr=WEIGHTS[:, None]),
    "EdgeIndex": lambda: data(edge_index=pyg.EdgeIndex(EDGES), edge_weight=WEIGHTS),
    "adj_t": lambda: pyg.transforms.ToSparseTensor()(data(edge_index=EDGES, edge_weight=WEIGHTS)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_partition_of_the_matrix(kind):
    for adjwgt in (None, True):
        result = kmpart.partition(KINDS[kind](), 4, adjwgt=adjwgt)
        assert np.array_equal(result.part, kmpart.partition(MATRIX, 4, adjwgt=adjwgt).part)


def test_rows_of_tensors_and_a_column_of_weights():
    result = kmpart.partition(tuple(EDGES), 4, adjwgt=WEIGHTS[:, None] / 8)
    assert result.cut == cut(MATRIX, result.part) / 8


@pytest.mark.parametrize("size", [(125, 125), (125, None), (None, 125)])
def test_an_edge_index_knows_its_isolated_vertices(size):
    assert len(kmpart.partition(pyg.EdgeIndex(EDGES, sparse_size=size), 2).part) == 125


def test_what_is_not_square_is_refused():
    wide = torch.sparse_coo_tensor(EDGES, WEIGHTS, (N, 125))
    for graph in (wide, pyg.EdgeIndex(EDGES, sparse_size=(N, 125))):
        with pytest.raises(ValueError, match="must be square"):
            kmpart.partition(graph, 2)


def test_heterogeneous_nodes_are_numbered_as_by_to_homogeneous():
    graph = pyg.data.HeteroData()
    graph["paper"].x, graph["paper"].load = torch.zeros(N, 1), torch.ones(N)
    graph["author"].x, graph["author"].load = torch.zeros(35, 1), torch.full((35,), 2.5)
    graph["paper", "cites", "paper"].edge_index = EDGES
    graph["paper", "cites", "paper"].edge_weight = WEIGHTS
    graph["author", "writes", "paper"].edge_index = torch.stack(
        [torch.arange(N) // 4, torch.arange(N)]
    )
    graph["author", "writes", "paper"].edge_weight = torch.ones(N)
    with pytest.raises(ValueError, match="symmetrize=True"):
        kmpart.partition(graph, 4)
    keywords = {"vwgt": "load", "adjwgt": True, "symmetrize": True}
    expected = kmpart.partition(graph.to_homogeneous(), 4, **keywords).part
    assert np.array_equal(kmpart.partition(graph, 4, **keywords).part, expected)
    by_type = keywords | {"vwgt": graph.load_dict, "adjwgt": graph.edge_weight_dict}
    assert np.array_equal(kmpart.partition(graph, 4, **by_type).part, expected)
    transposed = pyg.transforms.ToSparseTensor()(graph)
    assert np.array_equal(kmpart.partition(transposed, 4, **keywords).part, expected)


@pytest.mark.parametrize("sparse_format", ["csr", "csc"])
@pytest.mark.parametrize("recursive", [False, True])
def test_cluster_data_partitions_with_kmpart(sparse_format, recursive):
    kmpart.patch_pyg(seed=5)
    directed = EDGES[:, EDGES[0] < EDGES[1]]
    graph = pyg.data.Data(x=torch.arange(N + 4), edge_index=directed)
    clusters = pyg.loader.ClusterData(graph, 4, recursive, log=False, sparse_format=sparse_format)
    expected = kmpart.partition(
        graph, 4, seed=5, symmetrize=True, imbalance=0.001 if recursive else 0.03
    )
    batches = list(pyg.loader.ClusterLoader(clusters, batch_size=1))
    assert [sorted(batch.x.tolist()) for batch in batches] == [
        np.flatnonzero(expected.part == part).tolist() for part in range(4)
    ]
    assert sum(batch.num_edges for batch in batches) == directed.shape[1] - expected.cut


def test_a_wrong_option_is_named_at_once():
    with pytest.raises(TypeError, match="sead"):
        kmpart.patch_pyg(sead=5)
