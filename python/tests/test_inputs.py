"""Every kind of graph gives the same partition, without copies; bad ones give messages."""

import tracemalloc
from types import SimpleNamespace

import meshio
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import kmpart
from graphs import arrays, cut, edges, grid, quadrilaterals, weighted

GRID = grid(10, 12)
WEIGHTED = weighted(GRID)
PATH = ([0, 1, 3, 4], [1, 0, 2, 1])


class Tensor:
    """Like PyTorch's on a GPU, it becomes an array only through `cpu`."""

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        raise TypeError("not on the CPU")

    def detach(self):
        return self

    def cpu(self):
        return self.values


def networkx_graph(matrix, kind=nx.Graph):
    return nx.relabel_nodes(
        nx.from_scipy_sparse_array(matrix, create_using=kind), lambda v: f"n{v}"
    )


def read_only(array):
    array.flags.writeable = False
    return array


KINDS = {
    "csr_array": sp.csr_array(GRID),
    "csc": GRID.tocsc(),
    "coo": GRID.tocoo(),
    "lil": GRID.tolil(),
    "laplacian": (sp.identity(120) * 4.5 - GRID * 0.7).tocsr(),
    "int32": arrays(GRID),
    "int64": arrays(GRID, np.int64),
    "uint16": arrays(GRID, np.uint16),
    "uint64": arrays(GRID, np.uint64),
    "big-endian": arrays(GRID, ">i4"),
    "mixed widths": (GRID.indptr.astype(np.int64), GRID.indices),
    "lists": (GRID.indptr.tolist(), GRID.indices.tolist()),
    "strided": tuple(np.repeat(array, 2)[::2] for array in arrays(GRID)),
    "unaligned": tuple(np.frombuffer(b"x" + a.tobytes(), np.int32, offset=1) for a in arrays(GRID)),
    "read-only": tuple(map(read_only, arrays(GRID))),
    "edges": edges(GRID),
    "edges by target": edges(GRID, np.int32)[::-1],
    "edges in columns": np.asfortranarray(edges(GRID)),
    "src and dst": tuple(edges(GRID)),
    "src and dst in lists": tuple(edges(GRID)[::-1].tolist()),
    "tensor": Tensor(edges(GRID)),
    "data": SimpleNamespace(edge_index=Tensor(edges(GRID)), num_nodes=120),
    "networkx": networkx_graph(GRID),
    "networkx, directed": networkx_graph(GRID, nx.DiGraph),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_graph_gives_the_same_partition(kind):
    result = kmpart.partition(KINDS[kind], 4)
    assert result.cut == cut(GRID, result.part)
    assert result.balanced
    if kind != "laplacian":
        assert np.array_equal(result.part, kmpart.partition(GRID, 4).part)


@pytest.mark.parametrize(
    ("graph", "adjwgt"),
    [
        (WEIGHTED, True),
        (WEIGHTED.astype(float).tocoo(), True),
        (GRID, WEIGHTED.data),
        (arrays(WEIGHTED), WEIGHTED.data.tolist()),
        (edges(WEIGHTED)[::-1], WEIGHTED.data),
        (SimpleNamespace(edge_index=edges(GRID), edge_weight=WEIGHTED.data, num_nodes=120), True),
        (networkx_graph(WEIGHTED), True),
        (networkx_graph(WEIGHTED, nx.MultiGraph), "weight"),
    ],
)
def test_edge_weights_stay_with_their_edges(graph, adjwgt):
    result = kmpart.partition(graph, 4, adjwgt=adjwgt)
    assert result.cut == cut(WEIGHTED, result.part)


def test_networkx_attributes_and_parallel_edges():
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    nx.set_node_attributes(graph, {"a": 5, "b": 2, "c": 3}, "load")
    result = kmpart.partition(graph, 2, vwgt="load")
    assert result.part[0] != result.part[1] == result.part[2]
    assert result.cut == 2
    with pytest.raises(ValueError, match="node 'a' has no attribute 'mass'"):
        kmpart.partition(graph, 2, vwgt="mass")


def test_isolated_vertices_and_empty_graphs():
    assert len(kmpart.partition(edges(GRID), 2, nvtxs=125).part) == 125
    for empty in [([0], []), np.empty((2, 0)), nx.Graph(), sp.csr_matrix((0, 0))]:
        assert len(kmpart.partition(empty, 2).part) == 0
        assert len(kmpart.order(empty).perm) == 0
        assert kmpart.evaluate(empty, []).cut == 0


def test_rows_with_as_many_offsets_as_neighbours_are_not_taken_for_edges():
    assert len(kmpart.partition(([0, 1, 3, 4], [1, 0, 2, 1]), 2).part) == 3
    assert len(kmpart.partition(([0, 1, 1, 4], [1, 0, 4, 1]), 2).part) == 5


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_unsorted_edges_take_little_more_than_their_rows(dtype):
    matrix = weighted(sp.kron(grid(60, 60), np.ones((6, 6), np.int32), "csr"))
    order = np.random.default_rng(1).permutation(matrix.nnz)
    shuffled, weights = edges(matrix, dtype)[:, order], matrix.data[order]
    part = np.arange(matrix.shape[0]) % 3
    assert kmpart.evaluate(shuffled, part, adjwgt=weights).cut == cut(matrix, part)
    tracemalloc.start()
    result = kmpart.partition(shuffled, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.part.dtype == dtype
    assert peak < 8 * matrix.nnz


def test_a_meshio_mesh_gives_its_cells_of_the_highest_dimension():
    quads = quadrilaterals(6, 5)
    triangles = quads[-1][[[0, 1, 2], [0, 2, 3]]]
    cells = [("line", quads[:4, :2]), ("quad", quads[:-1]), ("triangle", triangles)]
    result = kmpart.partition_mesh(meshio.Mesh(np.zeros((45, 2)), cells), 3, ncommon=2)
    expected = kmpart.partition_mesh([quads[:-1], triangles], 3, ncommon=2, nn=45)
    assert np.array_equal(result.element_part, expected.element_part)
    assert np.array_equal(result.node_part, expected.node_part)

    faces = np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
    chain = meshio.Mesh(np.zeros((7, 3)), [("polyhedron4", [list(faces + i) for i in range(4)])])
    assert kmpart.partition_mesh(chain, 2, ncommon=3).cut == 1


def test_counting_from_one():
    graph = tuple(array + 1 for array in arrays(GRID))
    result = kmpart.partition(graph, 4)
    assert np.array_equal(result.part, kmpart.partition(GRID, 4).part + 1)
    assert len(kmpart.evaluate(graph, result.part).weights) == 4


def test_the_width_follows_the_neighbours_unless_a_value_needs_more():
    ones = np.ones(120, np.int64)
    assert kmpart.partition(arrays(GRID, np.int64), 2).part.dtype == np.int64
    assert kmpart.partition(GRID, 2, vwgt=ones).part.dtype == np.int32
    assert kmpart.evaluate(GRID, ones - 1, vwgt=ones << 40).weights.tolist() == [120 << 40]


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize("kind", ["arrays", "matrix", "mesh"])
def test_contiguous_arrays_are_not_copied(kind, dtype):
    matrix = sp.csr_array(np.ones((200, 200), dtype))
    matrix.indptr, matrix.indices = arrays(matrix, dtype)
    call = {
        "arrays": lambda: kmpart.partition((matrix.indptr, matrix.indices), 1, adjwgt=matrix.data),
        "matrix": lambda: kmpart.partition(matrix, 1, adjwgt=True),
        "mesh": lambda: kmpart.partition_mesh(np.reshape(elements, (200, 200)), 1),
    }[kind]
    elements = np.repeat(np.arange(200, dtype=dtype), 200)
    call()
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nnz * 2


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (([0, 1, 2], [1, 7]), {}, r"adjncy\[1\] = 7 is not a vertex"),
        (([0, 1, 9], [1, 0]), {}, "xadj spans 9 entries, but adjncy has 2"),
        (([0, 99, 2], [1, 0]), {}, "xadj"),
        (([], [0]), {}, "xadj must start with 0"),
        (([0], [1]), {}, "not symmetric.* symmetrize=True"),
        (([5, 6, 7], [1, 0]), {}, "xadj must start with 0"),
        ((*PATH, [1] * 4), {}, "a tuple must be"),
        (sp.csr_matrix((2, 3)), {}, "must be square"),
        (edges(GRID).T, {}, "transpose it"),
        (np.array([[0, 1], [1, -1]]), {}, r"edge_index\[1, 1\] = -1"),
        (np.array([[0, 2], [2, 0]]), {"nvtxs": 2}, r"edge_index\[0, 1\] = 2"),
        (np.array([[0], [2**40]]), {}, "nvtxs"),
        (GRID.tocoo(), {"adjwgt": GRID.data}, "adjwgt must be True"),
        (GRID * -0.5, {"adjwgt": True}, r"adjwgt\[0\] = -0.5"),
        (PATH, {"fixed": [0, 0.5, 1]}, r"fixed\[1\] = 0.5"),
        (PATH, {"adjwgt": True}, "pass an array"),
        (PATH, {"adjwgt": [1]}, r"adjwgt must have shape \(4,\)"),
        (PATH, {"nvtxs": 4}, "the graph has 3"),
        (PATH, {"vwgt": [1, 1]}, "vwgt must have shape"),
        (PATH, {"vwgt": np.empty((3, 0))}, "vwgt must have shape"),
        (PATH, {"vwgt": [1, np.nan, 1]}, r"vwgt\[1\] = nan"),
        (PATH, {"vwgt": np.full(3, 2**63, np.uint64)}, r"vwgt\[0\]"),
        (PATH, {"vwgt": [1, -1, 1]}, r"vwgt\[1\] = -1"),
        *(
            (PATH, {name: [0]}, name)
            for name in ["vsize", "fixed", "groups", "initial", "previous"]
        ),
        *((PATH, {name: [1] * 3}, name) for name in ["tpwgts", "limits", "minimums", "ubvec"]),
        (PATH, {"hierarchy": [3]}, "hierarchy"),
        (PATH, {"hierarchy": []}, "nlevels"),
        (PATH, {"imbalance": -1}, "imbalance"),
        (PATH, {"preset": "best"}, "must be one of default, fast, strong"),
        (PATH, {"seed": -1}, "seed = -1 is out of range"),
        (PATH, {"attempts": 2**32}, "attempts"),
        (PATH, {"nparts": 0}, "nparts = 0"),
        (PATH, {"nparts": 2**32 + 2}, "nparts"),
    ],
)
def test_invalid_input_is_named(graph, keywords, message):
    with pytest.raises(ValueError, match=message):
        kmpart.partition(graph, **{"nparts": 2} | keywords)


@pytest.mark.parametrize(
    "keywords",
    [{"graph": [[1], [0]]}, {"nparts": 2.0}, {"seed": 1.5}, {"imbalance": "1"}, {"progress": 1}],
)
def test_wrong_types_are_named(keywords):
    with pytest.raises(TypeError, match=next(iter(keywords))):
        kmpart.partition(**{"graph": PATH, "nparts": 2} | keywords)
