"""The same calls on kmpart.pymetis and on the real one."""

import inspect
import warnings

import numpy as np
import pymetis as real
import pytest
from scipy.sparse import csr_array

from graphs import arrays, cut, factor_nonzeros, grid, quadrilaterals, volume, weighted
from kmpart import pymetis as ours

GRID = grid(16, 20)
WEIGHTED = weighted(GRID)
N = 320
LISTS = GRID.tolil().rows.tolist()
XADJ, ADJNCY = arrays(GRID, np.int64)
VWEIGHTS = (1 + np.arange(N) % 3).tolist()
QUADS = quadrilaterals(16, 20)
SHARING = {(one, other) for quad in QUADS for one in quad for other in quad if one != other}
NODAL = csr_array((np.ones(len(SHARING), int), np.transpose(sorted(SHARING))))
# One call on so small a graph is mostly luck, so quality is compared as a mean over seeds.
SEEDS = range(1, 25)
MEAN_SLACK = 1.05
# Enough to tell a single partition or ordering from a mangled one.
SLACK = 2


def assert_as_good(cost):
    means = [np.mean([cost(m, m.Options(seed=seed)) for seed in SEEDS]) for m in (ours, real)]
    assert means[0] <= MEAN_SLACK * means[1]


def on_both(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        expected = call(real)
    result = call(ours)
    assert type(result).__name__ == type(expected).__name__
    assert getattr(result, "_fields", None) == getattr(expected, "_fields", None)
    for item, other in zip(result, expected, strict=True):
        assert type(item) is type(other)
        assert np.shape(item) == np.shape(other)
        assert np.asarray(item).dtype == np.asarray(other).dtype
    return result, expected


@pytest.mark.parametrize(
    "call",
    [
        lambda m: m.part_graph(1, LISTS),
        lambda m: m.part_graph(2, LISTS),
        lambda m: m.part_graph(4, adjacency=dict(enumerate(map(set, LISTS)))),
        lambda m: m.part_graph(4, [np.array(row) for row in LISTS], recursive=False),
        lambda m: m.part_graph(10, xadj=XADJ.tolist(), adjncy=ADJNCY.tolist()),
        lambda m: m.part_graph(4, m.CSRAdjacency(XADJ, ADJNCY), warn_on_copies=True),
        lambda m: m.part_graph(4, m.CSRAdjacency(*arrays(GRID)), vweights=[], eweights=[]),
        lambda m: m.part_graph(10, LISTS, contiguous=True),
        lambda m: m.part_graph(10, LISTS, options=m.Options(seed=-5, ncuts=2, niter=5, minconn=1)),
    ],
)
def test_part_graph(call):
    result, expected = on_both(call)
    assert result.edge_cuts == cut(GRID, result.vertex_part) <= SLACK * expected.edge_cuts
    assert set(result.vertex_part) == set(expected.vertex_part)
    assert np.bincount(result.vertex_part).max() <= np.ceil(1.03 * N / len(set(result[1])))


def test_weights_and_targets():
    shares = [0.5, 0.3, 0.2]
    keywords = {"vweights": VWEIGHTS, "eweights": WEIGHTED.data, "tpwgts": shares}
    results = on_both(lambda m: m.part_graph(3, m.CSRAdjacency(XADJ, ADJNCY), **keywords))
    for edge_cuts, part in results:
        assert edge_cuts == cut(WEIGHTED, part) <= SLACK * results[1].edge_cuts
        assert np.bincount(part, VWEIGHTS) / sum(VWEIGHTS) == pytest.approx(shares, abs=0.01)


@pytest.mark.parametrize("k", [2, 4, 10])
def test_cuts_are_as_small(k):
    assert_as_good(lambda m, options: m.part_graph(k, LISTS, options=options).edge_cuts)
    assert_as_good(lambda m, options: cut(NODAL, m.part_mesh(k, QUADS, options).vertex_part))

    def dual_cut(module, options):
        result = module.part_mesh(k, QUADS, options, None, module.GType.DUAL, 2)
        return cut(GRID, result.element_part)

    assert_as_good(dual_cut)


def test_weighted_cuts_are_as_small():
    def cost(module, options):
        graph = module.CSRAdjacency(XADJ, ADJNCY)
        weights = {"vweights": VWEIGHTS, "eweights": WEIGHTED.data, "tpwgts": [0.5, 0.3, 0.2]}
        return module.part_graph(3, graph, options=options, recursive=False, **weights).edge_cuts

    assert_as_good(cost)


def test_orderings_fill_as_little():
    def fill(module, options):
        return factor_nonzeros(GRID, module.nested_dissection(LISTS, options=options)[0])

    assert_as_good(fill)


def test_the_volume_objective():
    for edge_cuts, part in on_both(
        lambda m: m.part_graph(10, LISTS, options=m.Options(objtype=m.ObjType.VOL))
    ):
        assert edge_cuts == volume(GRID, part)


@pytest.mark.parametrize(
    "call",
    [
        lambda m: m.part_mesh(1, QUADS.tolist()),
        lambda m: m.part_mesh(4, QUADS.tolist()),
        lambda m: m.part_mesh(2, tuple(map(tuple, QUADS.tolist())), None, [3, 1], m.GType.NODAL),
        lambda m: m.part_mesh(4, QUADS, m.Options(contig=1), gtype=m.GType.DUAL, ncommon=2),
    ],
)
def test_part_mesh(call):
    result, expected = on_both(call)
    # A nodal call derives the elements' parts and does not minimise their cut, so this is loose.
    assert cut(GRID, result.element_part) <= SLACK * cut(GRID, expected.element_part)
    # pymetis's own edge_cuts is always 0 for a mesh.
    assert (result.edge_cuts > 0) == (max(result.element_part) > 0)
    for part, other in zip(result[1:], expected[1:], strict=True):
        assert np.bincount(part) == pytest.approx(np.bincount(other), rel=0.3)


@pytest.mark.parametrize(
    "call",
    [
        lambda m: m.nested_dissection(LISTS),
        lambda m: m.nested_dissection(xadj=XADJ, adjncy=ADJNCY, vweights=VWEIGHTS),
        lambda m: m.nested_dissection(LISTS, options=m.Options(nseps=2, ccorder=1, pfactor=60)),
    ],
)
def test_nested_dissection(call):
    (perm, iperm), expected = on_both(call)
    assert real.verify_nd(perm, iperm) == ours.verify_nd(perm, iperm) == 0
    assert ours.verify_nd(perm, perm) != 0
    assert factor_nonzeros(GRID, perm) <= SLACK * factor_nonzeros(GRID, expected[0])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("module", [real, ours])
@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda m: m.part_graph(2), TypeError),
        (lambda m: m.part_graph(2, LISTS, xadj=XADJ), TypeError),
        (lambda m: m.part_graph(0, LISTS), RuntimeError),
        (lambda m: m.part_graph(2, LISTS, tpwgts=[1.0]), RuntimeError),
        (lambda m: m.part_graph(2, LISTS, tpwgts=[2.0, -1.0]), ValueError),
        (lambda m: m.part_graph(2, LISTS, options=m.Options(numbering=1)), ValueError),
        (lambda m: m.part_graph(2, LISTS, options=m.Options(ufactor=-2)), RuntimeError),
        (
            lambda m: m.part_graph(2, LISTS, contiguous=True, options=m.Options(contig=1)),
            RuntimeError,
        ),
        (lambda m: m.part_mesh(2, QUADS, gtype=5), RuntimeError),
        (lambda m: m.Options(colour=1), AttributeError),
        (lambda m: m.Options(seed=1.0), TypeError),
    ],
)
def test_the_same_errors(module, call, error):
    with pytest.raises(error):
        call(module)


@pytest.mark.parametrize("module", [real, ours])
def test_options_and_warnings(module):
    options = module.Options(seed=3)
    options.contig = True
    assert (options.seed, options.contig, options.ufactor) == (3, 1, -1)
    options.set_defaults()
    assert options.seed == -1
    with pytest.warns(BytesWarning):
        module.part_graph(2, module.CSRAdjacency(list(XADJ), ADJNCY), warn_on_copies=True)


def test_the_same_names_parameters_and_constants():
    assert set(real.__all__) <= set(ours.__all__)
    assert real.zero_copy_dtype() == ours.zero_copy_dtype()
    for name in real.__all__:
        theirs, own = getattr(real, name), getattr(ours, name)
        if inspect.isfunction(theirs):
            assert list(inspect.signature(own).parameters) == list(
                inspect.signature(theirs).parameters
            )
        for constant in filter(str.isupper, dir(theirs)):
            assert getattr(own, constant) == getattr(theirs, constant)


def test_arrays_may_be_longer_than_needed():
    def call(module, extra):
        adjncy, vweights, eweights = (
            np.r_[it, extra].astype(np.int64) for it in (ADJNCY, VWEIGHTS, WEIGHTED.data)
        )
        graph = module.CSRAdjacency(XADJ, adjncy)
        return module.part_graph(4, graph, vweights=vweights, eweights=eweights)

    assert on_both(lambda module: call(module, [-7, 10**6]))[0] == call(ours, [])
    padded = ours.CSRAdjacency(XADJ, np.r_[ADJNCY, -7])
    assert ours.nested_dissection(padded) == ours.nested_dissection(LISTS)


def test_a_large_ufactor_is_meant():
    assert len(ours.part_graph(2, LISTS, options=ours.Options(ufactor=3000)).vertex_part) == N
