"""Each option reaches the library, in both widths, and each figure comes back."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import kmpart
from graphs import arrays, cut, factor_nonzeros, grid, quadrilaterals, volume

GRID = grid(12, 16)
N = 192
STRIPES = np.arange(N) // 48


@pytest.fixture(params=[np.int32, np.int64])
def graph(request):
    return arrays(GRID, request.param)


def test_figures(graph):
    result = pickle.loads(pickle.dumps(kmpart.partition(graph, 4, imbalance=0, threads=1)))
    assert np.bincount(result.part).tolist() == [48] * 4
    assert result.cut == result.objective == cut(GRID, result.part) < cut(GRID, STRIPES)
    assert (result.imbalance, result.balanced, result.threads) == (0, True, 1)
    assert (result.migration, result.level_cuts, result.symmetrized) == (0, (), False)
    assert sum(result.seconds.values()) > 0


def test_targets_limits_and_minimums(graph):
    def sizes(**keywords):
        return np.bincount(kmpart.partition(graph, 3, **keywords).part, minlength=3).tolist()

    assert sizes(tpwgts=[1, 2, 1], ubvec=1.0) == [48, 96, 48]
    assert sizes(limits=[100, 60, 32]) == [100, 60, 32]
    assert sizes(limits=150, minimums=[120, 1, 1])[0] >= 120
    assert not kmpart.partition(graph, 3, limits=10).balanced


def test_several_weights(graph):
    vwgt = np.array([np.ones(N), STRIPES == 0]).T
    part = kmpart.partition(graph, 2, vwgt=vwgt, tpwgts=[3, 1], ubvec=[1.05, 1.1]).part
    weights = kmpart.evaluate(graph, part, vwgt=vwgt).weights
    assert weights.tolist() == [vwgt[part == p].sum(axis=0).tolist() for p in (0, 1)]
    assert (weights <= np.ceil(np.outer([0.75, 0.25], [N * 1.05, 48 * 1.1]))).all()


def test_volume(graph):
    result = kmpart.partition(graph, 5, objective="volume", vsize=np.full(N, 3))
    assert result.objective == 3 * volume(GRID, result.part)


def test_fixed_vertices_and_groups(graph):
    fixed, groups = np.full((2, N), -1)
    fixed[[0, 1, 2]], groups[[20, 100, N - 1]] = [3, 0, 2], 7
    part = kmpart.partition(graph, 4, fixed=fixed, groups=groups).part
    assert part[:3].tolist() == [3, 0, 2]
    assert part[20] == part[100] == part[N - 1]


def test_hierarchy(graph):
    result = kmpart.partition(graph, 6, hierarchy=(2, 3))
    between_nodes = cut(GRID, result.part // 3)
    assert result.level_cuts == (between_nodes, result.cut - between_nodes)


def test_repartitioning(graph):
    vwgt = 1 + (STRIPES == 0)
    result = kmpart.partition(graph, 4, vwgt=vwgt, previous=STRIPES, ratio=0.5)
    assert result.ratio == 0.5
    assert 0 < result.migration == (result.part != STRIPES).sum() < N / 2


def test_a_given_partition_never_gets_worse(graph):
    best = kmpart.partition(graph, 7, preset="strong", attempts=2)
    assert (
        kmpart.partition(graph, 7, initial=best.part, preset="fast", max_rounds=0).cut <= best.cut
    )


def test_connected_parts():
    star = np.array([[0] * 8, range(1, 9)])
    missed = kmpart.partition(star, 2, contiguous=True, symmetrize=True)
    assert (missed.contiguity_missed, missed.balanced, missed.symmetrized) == (True, True, True)
    connected = kmpart.partition(star, 2, connected_above_all=True, symmetrize=True)
    assert kmpart.evaluate(star, connected.part, symmetrize=True).pieces.max() == 1
    with pytest.raises(ValueError, match="0"):
        kmpart.partition(star, 2)


def test_the_seed_alone_changes_the_result(graph):
    first, again, other = (kmpart.partition(graph, 9, seed=s).part for s in (1, 1, 2**64 - 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_evaluate(graph):
    facts = kmpart.evaluate(graph, STRIPES % 2, 3, tpwgts=[1, 2, 1])
    assert (facts.cut, facts.volume, facts.components) == (48, 96, 1)
    assert facts.imbalance == pytest.approx(1)
    assert facts.weights.tolist() == [96, 96, 0]
    assert facts.pieces.tolist() == [2, 2, 0]
    assert facts.neighbours.tolist() == [1, 1, 0]
    with pytest.raises(ValueError, match=r"parts?\[144\] = 3"):
        kmpart.evaluate(graph, STRIPES, 3)


def test_order(graph):
    ordering = kmpart.order(graph, measure=True)
    assert np.array_equal(ordering.perm[ordering.iperm], np.arange(N))
    natural = kmpart.measure_fill(graph, np.arange(N))
    assert natural.nonzeros == factor_nonzeros(GRID, np.arange(N))
    assert ordering.fill.nonzeros == factor_nonzeros(GRID, ordering.perm) < natural.nonzeros
    assert 0 < ordering.fill.operations < natural.operations


def test_domains_do_not_touch(graph):
    ordering = kmpart.order(graph, ndomains=2, separator_attempts=2, imbalance=0.1, compress=False)
    left, right, separator = ordering.sizes
    assert left + right + separator == N and min(left, right) > 60
    assert GRID[ordering.perm[:left]][:, ordering.perm[left : left + right]].nnz == 0


def test_ordering_a_triangle_needs_symmetrize():
    with pytest.raises(ValueError):
        kmpart.order(sp.triu(GRID))
    assert kmpart.order(sp.triu(GRID), symmetrize=True, measure=True).fill.nonzeros >= GRID.nnz / 2


QUADS = quadrilaterals(12, 16)


@pytest.mark.parametrize(
    "mesh",
    [
        QUADS.astype(np.int32),
        np.asfortranarray(QUADS),
        QUADS.tolist(),
        [QUADS[:50], QUADS[50:]],
        (np.arange(N + 1) * 4, QUADS.ravel()),
    ],
)
def test_every_kind_of_mesh_gives_the_same_partition(mesh):
    result = kmpart.partition_mesh(mesh, 4, ncommon=2)
    assert np.array_equal(
        result.element_part, kmpart.partition_mesh(QUADS, 4, ncommon=2).element_part
    )
    assert result.cut == cut(GRID, result.element_part)
    assert len(result.node_part) == 13 * 17


def test_mesh_options_belong_to_what_is_split():
    by_element = kmpart.partition_mesh(QUADS, 4, fixed=STRIPES, vwgt=np.ones(N))
    assert np.array_equal(by_element.element_part, STRIPES)
    fixed = np.arange(230) % 2
    by_node = kmpart.partition_mesh(QUADS, 2, dual=False, nn=230, fixed=fixed)
    assert np.array_equal(by_node.node_part, fixed)
    with pytest.raises(ValueError, match=r"vwgt must have shape \(221,\)"):
        kmpart.partition_mesh(QUADS, 2, dual=False, vwgt=np.ones(N))


def test_mixed_empty_and_invalid_meshes():
    mixed = kmpart.partition_mesh([[0, 1, 2], [1, 2, 3, 4]], 2, ncommon=2)
    assert (sorted(mixed.element_part), mixed.cut) == ([0, 1], 1)
    assert len(kmpart.partition_mesh([], 2).node_part) == 0
    with pytest.raises(ValueError, match=r"eind\[2\] = 5"):
        kmpart.partition_mesh([[0, 1, 5]], 2, nn=3)
    with pytest.raises(ValueError, match="a row for each element"):
        kmpart.partition_mesh(QUADS.ravel(), 2)


@pytest.mark.parametrize(
    ("imbalance", "meant"),
    [(3, "0.03 for 3%"), (1.03, "0.03 for a factor"), (30, "0.03 for METIS")],
)
def test_an_imbalance_in_other_units_is_named(imbalance, meant):
    path = ([0, 1, 3, 4], [1, 0, 2, 1])
    for call in [
        lambda: kmpart.partition(path, 2, imbalance=imbalance),
        lambda: kmpart.partition_mesh([[0, 1], [1, 2]], 2, imbalance=imbalance),
        lambda: kmpart.order(path, imbalance=imbalance),
    ]:
        with pytest.warns(UserWarning, match=f"imbalance={meant}") as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]
    assert kmpart.partition(path, 2, ubvec=1 + imbalance).balanced
