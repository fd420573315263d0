"""Real weights: they steer the partition at any magnitude, and figures come in their units."""

import numpy as np
import pytest
import scipy.sparse as sp

import kmpart
from graphs import arrays, edges, grid, quadrilaterals, weighted

GRID = grid(12, 20)
N = 240
SOURCES, TARGETS = edges(GRID)
RANDOM = np.random.default_rng(1).random(N)
# The same at both ends of an edge.
NOISE = 1 + RANDOM[SOURCES] * RANDOM[TARGETS]


def real_cut(weights, part):
    return weights[part[SOURCES] != part[TARGETS]].sum(dtype=float) / 2


@pytest.mark.parametrize("unit", [1e-290, 1e-9, 1, 1e25, 1e300])
@pytest.mark.parametrize("weakness", [0.1, 1e-15])
def test_the_cut_follows_a_weak_seam_at_any_magnitude(unit, weakness):
    # The seam is the longer way across.
    is_seam = (SOURCES < N // 2) != (TARGETS < N // 2)
    weights = unit * NOISE * np.where(is_seam, weakness, 1)
    result = kmpart.partition(GRID, 2, adjwgt=weights)
    assert result.cut == result.objective == pytest.approx(weights[is_seam].sum() / 2, 1e-12, 0)
    assert kmpart.evaluate(GRID, result.part, adjwgt=weights).cut == result.cut


def test_a_huge_edge_or_diagonal_leaves_the_others_their_differences():
    is_seam = (SOURCES < N // 2) != (TARGETS < N // 2)
    weights = NOISE * np.where(is_seam, 0.1, 1) * np.where(SOURCES + TARGETS == 1, 1e10, 1)
    matrix = sp.csr_array((weights, (SOURCES, TARGETS))) + 1e30 * sp.identity(N)
    result = kmpart.partition(matrix, 2, adjwgt=True)
    assert result.cut == pytest.approx(weights[is_seam].sum() / 2)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_decimals_give_the_partition_of_their_integers(dtype):
    matrix = weighted(GRID)
    exact = kmpart.partition(matrix, 5, adjwgt=True)
    result = kmpart.partition(matrix, 5, adjwgt=(matrix.data / 100).astype(dtype))
    assert np.array_equal(result.part, exact.part)
    assert result.cut == pytest.approx(exact.cut / 100)
    assert type(exact.cut) is type(kmpart.partition(matrix * 1.0, 5, adjwgt=True).cut) is int


def test_each_constraint_has_its_own_scale():
    vwgt = np.c_[1e-12 * (1 + RANDOM), 1e7 * (2 - RANDOM), np.ones(N)]
    result = kmpart.partition(GRID, 3, vwgt=vwgt)
    loads = np.array([vwgt[result.part == part].sum(axis=0) for part in range(3)])
    assert result.balanced
    assert (loads.max(axis=0) <= 1.03001 * loads.mean(axis=0)).all()
    assert kmpart.evaluate(GRID, result.part, vwgt=vwgt).weights == pytest.approx(loads, 1e-5, 0)


def test_limits_and_minimums_are_in_the_units_of_the_weights():
    sizes = [2.3, 9.7, 12]
    result = kmpart.partition(GRID, 3, vwgt=np.full(N, 0.1), limits=sizes, minimums=sizes)
    assert np.bincount(result.part).tolist() == [23, 97, 120]
    assert np.bincount(kmpart.partition(GRID, 2, limits=120.9).part).tolist() == [120, 120]


def test_sizes_ratio_and_levels_are_in_the_units_of_the_weights():
    previous, vsize = np.arange(N) // 80, 1 + np.arange(N) % 3
    adjwgt = weighted(GRID).data
    keywords = {"previous": previous, "hierarchy": [2, 2]}
    exact = kmpart.partition(GRID, 4, adjwgt=adjwgt, vsize=vsize, ratio=2, **keywords)
    result = kmpart.partition(GRID, 4, adjwgt=adjwgt / 100, vsize=vsize / 10, ratio=20, **keywords)
    assert np.array_equal(result.part, exact.part)
    assert (result.ratio, result.migration) == pytest.approx((20, exact.migration / 10))
    assert result.level_cuts == pytest.approx([cut / 100 for cut in exact.level_cuts])

    by_volume = kmpart.partition(GRID, 4, vsize=vsize / 10, objective="volume")
    volume = kmpart.evaluate(GRID, by_volume.part, vsize=vsize).volume
    assert by_volume.objective == pytest.approx(volume / 10)


def test_counting_from_one_one_sided_edges_and_meshes():
    from_one = kmpart.partition(tuple(it + 1 for it in arrays(GRID)), 4, adjwgt=NOISE)
    assert from_one.cut == pytest.approx(real_cut(NOISE, from_one.part))
    upper = sp.triu(sp.csr_array((NOISE, (SOURCES, TARGETS))))
    one_sided = kmpart.partition(upper, 4, adjwgt=True, symmetrize=True)
    assert one_sided.cut == pytest.approx(real_cut(NOISE, one_sided.part), 1e-5)
    vwgt = 1e-4 * RANDOM
    part = kmpart.partition_mesh(quadrilaterals(12, 20), 4, vwgt=vwgt).element_part
    assert np.bincount(part, vwgt).max() <= 1.03001 * vwgt.sum() / 4


def test_unknowns_are_counted():
    with pytest.raises(ValueError, match="must hold integers"):
        kmpart.order(GRID, vwgt=RANDOM)
