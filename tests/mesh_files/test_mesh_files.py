"""Gmsh, meshio and VTK write the inputs and read the outputs. VTK says which cells share a face."""

# ruff: noqa: ANN001, ANN201, ANN202

import functools
import itertools
import json
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from oracles import face_graph, numbers, point_ids, read_vtk, run_gmsh, top_cells
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeneral import vtkShrinkFilter
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

SHAPES = ["plate", "block"]
SERENDIPITY = "-order 2;Mesh.SecondOrderIncomplete = 1;"


@pytest.fixture(scope="session")
def graph(gmsh):
    """The graph of faces of a shape. MSH 2 has the elements in another order."""

    @functools.cache
    def make(shape, is_msh2=False):
        if not is_msh2:
            return face_graph(read_vtk(gmsh(shape, suffix="vtk")))
        path = gmsh(shape, "-format msh22")
        meshio.read(path).write(path.with_suffix(".vtu"))
        return face_graph(read_vtk(path.with_suffix(".vtu")))

    return make


def test_the_block_has_every_shape(gmsh):
    types = set(meshio.read(gmsh("block")).cells_dict)
    assert types == {"line", "triangle", "quad", "tetra", "pyramid", "wedge", "hexahedron"}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("flags", "suffix"),
    [
        ("", "msh"),
        ("-bin", "msh"),
        ("-format msh22", "msh"),
        ("-format msh22 -bin", "msh"),
        ("-format msh40", "msh"),
        ("-format msh40 -save_parametric", "msh"),
        ("-format msh1", "msh"),
        ("-order 2", "msh"),
        ("-order 2 -format msh22 -bin", "msh"),
        (SERENDIPITY, "msh"),
        ("-order 3 -bin", "msh"),
        ("-order 4;Mesh.SecondOrderIncomplete = 1;", "msh"),
        ("-save_all -save_parametric -bin", "msh"),
        ("-save_parametric -format msh22", "msh"),
        ("", "vtk"),
        ("-bin", "vtk"),
        (SERENDIPITY, "vtk"),
    ],
)
def test_gmsh_files_give_the_graph_of_faces(kmpart, gmsh, graph, shape, flags, suffix):
    is_old = "msh22" in flags or "msh1" in flags
    assert kmpart("mesh-graph", gmsh(shape, flags, suffix), "-") == graph(shape, is_old)


def test_an_element_in_two_physical_groups_counts_once(kmpart, gmsh, graph):
    path = gmsh("plate", '-format msh22;Physical Surface("left") = {1};')
    assert kmpart("mesh-graph", path, "-", warning="repeat") == graph("plate", True)
    kmpart(path, 2, "-o", "out.msh", warning="repeat")
    groups = meshio.read("out.msh").cell_sets_dict
    assert (set(groups["left"]), set(groups["plate"])) == ({"triangle"}, {"triangle", "quad"})


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("vtu", {"binary": False}),
        ("vtu", {"compression": None}),
        ("vtu", {"compression": "zlib"}),
        ("vtu", {"compression": "lzma", "header_type": "UInt64"}),
        *itertools.product(["vtk", "vtk42", "gmsh22"], [{"binary": False}, {"binary": True}]),
    ],
)
def test_meshio_files_give_the_graph_of_faces(kmpart, gmsh, graph, kind, options):
    mesh = meshio.read(gmsh("block"))
    meshio.Mesh(mesh.points, mesh.cells).write("copy", file_format=kind, **options)
    assert kmpart("mesh-graph", "copy", "-") == graph("block")


@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "Raw"])
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize("header", ["UInt32 LittleEndian", "UInt64 BigEndian"])
def test_vtu_files_give_the_graph_of_faces(kmpart, gmsh, graph, mode, compressor, header):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(read_vtk(gmsh("block", suffix="vtk")))
    writer.SetFileName("copy.vtu")
    writer.SetBlockSize(1024)
    writer.SetEncodeAppendedData(mode != "Raw")
    names = ["DataMode", "CompressorType", "HeaderType", "ByteOrder"]
    values = [mode.replace("Raw", "Appended"), compressor, *header.split()]
    for name, value in zip(names, values, strict=True):
        getattr(writer, f"Set{name}To{value}")()
    assert writer.Write()
    assert kmpart("mesh-graph", "copy.vtu", "-") == graph("block")


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("encoding", ["ASCII", "Binary"])
def test_legacy_files_with_metadata_give_the_graph_of_faces(kmpart, gmsh, graph, version, encoding):
    grid = read_vtk(gmsh("block", suffix="vtk"))
    grid.GetPoints().GetData().SetComponentName(0, "east")
    writer = vtkUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName("copy.vtk")
    writer.SetFileVersion(version)
    getattr(writer, f"SetFileTypeTo{encoding}")()
    assert writer.Write()
    assert kmpart("mesh-graph", "copy.vtk", "-") == graph("block")


def test_cells_with_points_of_their_own_are_joined(kmpart, gmsh, graph):
    split = vtkShrinkFilter()
    split.SetShrinkFactor(1)
    split.SetInputData(read_vtk(gmsh("block", suffix="vtk")))
    split.Update()
    grid = split.GetOutput()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    points[:] = points.round(4)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName("split.vtu")
    assert writer.Write()
    assert kmpart("mesh-graph", "split.vtu", "-", warning="share no points") == graph("block")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("flags", ["", "-order 2", SERENDIPITY, "-order 3"])
def test_vtk_reads_the_parts_on_cells_of_the_right_shape(kmpart, gmsh, shape, flags):
    facts = json.loads(kmpart(gmsh(shape, flags), 5, "-o", "out", "--json"))
    kmpart(gmsh(shape, flags), 5, "-o", "out.vtu", warning="lacks")
    grid = read_vtk("out.vtu")
    parts = vtk_to_numpy(grid.GetCellData().GetArray("part"))
    assert list(parts) == numbers(Path("out.epart.5").read_text())
    rows = enumerate(face_graph(grid).splitlines()[1:])
    cut = sum(parts[cell] != parts[other - 1] for cell, row in rows for other in numbers(row))
    assert (cut, facts["balanced"]) == (2 * facts["cut"], True)

    # All sides are straight, so a node in the wrong place is not in the middle of its side.
    points = vtk_to_numpy(grid.GetPoints().GetData())
    for cell in top_cells(grid):
        for side in map(point_ids, map(cell.GetEdge, range(cell.GetNumberOfEdges()))):
            assert np.allclose(points[side].mean(axis=0), points[side[:2]].mean(axis=0))
        for face in map(cell.GetFace, range(cell.GetNumberOfFaces())):
            if len(ids := point_ids(face)) == 9:
                assert np.allclose(points[ids[8]], points[ids[:4]].mean(axis=0))
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    name, total = ("Area", 2) if shape == "plate" else ("Volume", 1.4)
    measured = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name))
    assert flags or (measured.min() > 0 and measured.sum() == pytest.approx(total))


def test_every_node_is_in_a_part_of_one_of_its_elements(kmpart, gmsh):
    kmpart(gmsh("plate", "-order 2"), 4, "-o", "out")
    kmpart(gmsh("plate", "-order 2"), 4, "-o", "out.vtu", warning="lacks")
    mesh, allowed = meshio.read("out.vtu"), defaultdict(set)
    for block, parts in zip(mesh.cells, mesh.cell_data["part"], strict=True):
        for nodes, part in zip(block.data, parts, strict=True):
            for node in nodes:
                allowed[node].add(part)
    node_parts = numbers(Path("out.npart.4").read_text())
    assert all(part in allowed[node] for node, part in enumerate(node_parts))


@pytest.mark.parametrize(
    ("shape", "flags", "suffix"),
    [
        ("block", "", "msh"),
        ("block", "-bin", "msh"),
        ("block", "-format msh22", "msh"),
        ("block", "-format msh22 -bin", "msh"),
        ("block", "-format msh1", "msh"),
        ("block", "-order 2", "msh"),
        ("block", "", "vtk"),
        ("plate", "-order 2 -format msh22", "msh"),
    ],
)
def test_meshio_and_gmsh_read_the_parts(kmpart, gmsh, shape, flags, suffix):
    path = gmsh(shape, flags, suffix)
    parts = numbers(kmpart(path, 5, "-o", "-"))
    for name in ["out.vtu", "out.msh"]:
        kmpart(path, 5, "-o", name, warning=None if name.endswith(suffix) else "lower dimension")
        mesh = meshio.read(name)
        top = max(block.dim for block in mesh.cells)
        fields = zip(mesh.cells, mesh.cell_data["part"], strict=True)
        assert [part for block, field in fields if block.dim == top for part in field] == parts
        assert set(np.concatenate(mesh.cell_data["part"])) == set(range(5))
    assert suffix == "vtk" or "msh1" in flags or shape in mesh.field_data
    assert "range 0 4" in run_gmsh(
        'Merge "out.msh";\nPrintf("range %g %g", View[0].Min, View[0].Max);'
    )


def test_second_order_nodes_return_to_gmsh_order(kmpart, gmsh):
    original = gmsh("block", "-order 2 -format msh22")
    kmpart(original, 2, "-o", "first.vtu", warning="lacks")
    for path in [original, "first.vtu"]:
        kmpart(path, 2, "-o", "second.msh")
        kmpart("second.msh", 2, "-o", "third.vtu", warning="lacks" if path == original else None)
        first, third = (Path(name).read_text() for name in ["first.vtu", "third.vtu"])
        assert first.partition("<CellData")[0] == third.partition("<CellData")[0]


def test_parts_that_touch_have_different_colours(kmpart, gmsh):
    kmpart(gmsh("plate"), 30, "-o", "out.vtu", "--picture", "out.svg", warning="lacks")
    kmpart(gmsh("plate"), 30, "--nooutput", "--picture", "out.png")
    paths = ElementTree.parse("out.svg").getroot()
    fills = {path.get("class"): path.get("fill") for path in paths}
    image, grid = Image.open("out.png"), read_vtk("out.vtu")
    points = vtk_to_numpy(grid.GetPoints().GetData())
    parts, around = vtk_to_numpy(grid.GetCellData().GetArray("part")), defaultdict(set)
    margin = 12
    for cell, part in zip(top_cells(grid), parts, strict=True):
        x, y, _ = points[point_ids(cell)].mean(axis=0) * (image.width - 2 * margin) / 2
        pixel = image.getpixel((margin + int(x), image.height - margin - int(y)))
        assert f"#{bytes(pixel).hex()}" == fills[f"part-{part}"]
        for node in point_ids(cell):
            around[node].add(part)
    for meeting in around.values():
        assert len({fills[f"part-{part}"] for part in meeting}) == len(meeting)


def test_a_volume_shows_only_the_front_of_its_surface(kmpart, gmsh):
    kmpart(gmsh("block"), 1, "--nooutput", "--picture", "out.svg")
    paths = [path for path in ElementTree.parse("out.svg").getroot() if path.get("class")]
    # One part, lit from above, the front and the right.
    assert len({path.get("fill") for path in paths}) == 3
