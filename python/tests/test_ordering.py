"""The presets of an ordering, its separator tree, and single separators."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.io

import kmpart
from graphs import arrays, edges, grid

GRID = grid(21, 20)
N = 420
# A separator three rows thick.
THICK = np.repeat([0, 2, 1], [180, 60, 180])


@pytest.fixture(params=[np.int32, np.int64])
def graph(request):
    return arrays(GRID, request.param)


def weigh(sides, vwgt=None):
    assert not (sides[edges(GRID)].sum(axis=0) == 1).any()
    return tuple(np.bincount(sides, vwgt, 3))


@pytest.mark.parametrize("preset", ["fast", "default", "strong"])
@pytest.mark.parametrize("fewest", [False, True])
def test_the_settings_arrive_as_they_do_from_the_program(
    graph, preset, fewest, tmp_path, monkeypatch, capfd
):
    scipy.io.mmwrite(tmp_path / "grid.mtx", GRID.sign())
    command = [sys.executable, "-m", "kmpart", "order", tmp_path / "grid.mtx", "-o", "-"]
    command += ["--preset", preset] + fewest * ["--fewest-operations"]
    expected = subprocess.run(command, capture_output=True, check=True).stdout.split()
    monkeypatch.setenv("KMPART_LOG", "1")
    ordering = kmpart.order(graph, preset=preset, fewest_operations=fewest)
    assert ordering.iperm.tolist() == list(map(int, expected))
    assert f" preset={preset} {fewest * 'fewest_operations=1 '}threads=" in capfd.readouterr().err
    kmpart.vertex_separator(graph, preset=preset)
    assert f" preset={preset} " in capfd.readouterr().err


def test_the_tree_tiles_the_rows_and_holds_every_edge(graph):
    ordering = kmpart.order(graph, tree=True, measure=True)
    assert ordering.fill == kmpart.order(graph, measure=True).fill
    assert ordering.sizes.tolist() == [N]
    parents, starts = ordering.tree.parents, ordering.tree.starts
    assert parents.dtype == starts.dtype == graph[1].dtype
    assert (starts[0], starts[-1]) == (0, N) and np.diff(starts).min() > 0
    paths = {-1: []}
    for node in reversed(range(len(parents))):
        paths[node] = [node, *paths[parents[node]]]
    assert max(map(len, paths.values())) == ordering.fill.levels
    nodes = np.repeat(np.arange(len(parents)), np.diff(starts))[ordering.iperm]
    assert all(max(ends) in paths[min(ends)] for ends in nodes[edges(GRID)].T)


def test_nothing_has_an_empty_tree():
    tree = kmpart.order(([0], []), tree=True).tree
    assert (tree.parents.tolist(), tree.starts.tolist()) == ([], [0])


def test_levels_and_path():
    # Two triangles that share the last vertex. Each has a column of two entries.
    bow = np.array([[0, 0, 1, 2, 2, 3], [1, 4, 4, 3, 4, 4]])
    fill = kmpart.measure_fill(bow, np.arange(5), symmetrize=True)
    assert fill == kmpart.Fill(nonzeros=6, operations=4, levels=2, path_operations=2)


def test_a_separator_avoids_heavy_vertices(graph):
    vwgt = np.where(THICK == 2, 1, 4)
    separator = kmpart.vertex_separator(graph, vwgt=vwgt)
    assert separator.weights == weigh(separator.sides, vwgt)
    assert separator.weights[2] == 20


@pytest.mark.parametrize("side", [0, 1])
def test_refinement_follows_the_markers_and_leaves_its_input(graph, side):
    sides = THICK.astype(graph[1].dtype)
    separator = kmpart.refine_separator(graph, sides, markers=np.full(N, side), imbalance=0.3)
    assert np.array_equal(sides, THICK)
    assert separator.weights == weigh(separator.sides)
    assert separator.weights[2] == 20 and separator.weights[1 - side] <= 180
    assert kmpart.refine_separator(graph, sides).weights[2] == 20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kmpart.order(GRID, preset="best"), "fast, strong"),
        (lambda: kmpart.vertex_separator(GRID, preset=1), "fast, strong"),
        (lambda: kmpart.order(GRID, tree=True, ndomains=2), "must be 1"),
        (lambda: kmpart.refine_separator(GRID, np.arange(N) % 2), "an edge joins"),
        (lambda: kmpart.refine_separator(GRID, THICK[1:]), "sides must have shape"),
        (lambda: kmpart.refine_separator(GRID, THICK, markers=[0]), "markers must have shape"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
