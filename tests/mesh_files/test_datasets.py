"""VTK's other datasets and cells, as VTK writes them, and the fields of written meshes."""

# ruff: noqa: ANN001, ANN201

import itertools
from pathlib import Path

import meshio
import numpy as np
import pytest
from oracles import face_graph, numbers, point_ids, read_vtk, run_gmsh, top_cells
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkRectilinearGrid
from vtkmodules.vtkFiltersCore import (
    vtkConvertToPolyhedra,
    vtkStaticCleanUnstructuredGrid,
    vtkStripper,
)
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter, vtkXMLUnstructuredGridWriter

HEXAHEDRON, WEDGE, PENTAGONAL_PRISM, HEXAGONAL_PRISM = 12, 13, 15, 16


def output(algorithm, data=None):
    if data is not None:
        algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def image(extent=(-1, 3, 2, 5, 0, 2)):
    grid = vtkImageData()
    grid.SetExtent(extent)
    grid.SetSpacing(0.5, 2, 1)
    grid.SetOrigin(1, 2, 3)
    return grid


def rectilinear():
    grid = vtkRectilinearGrid()
    grid.SetDimensions(4, 3, 3)
    for axis, places in zip("XYZ", [[0.0, 1, 3, 7], [0.0, 2, 3], [1.0, 2, 4]], strict=True):
        getattr(grid, f"Set{axis}Coordinates")(numpy_to_vtk(np.array(places), deep=True))
    return grid


def cells(kind):
    source = vtkCellTypeSource()
    source.SetCellType(kind)
    # Along y, the faces of its five- and six-sided prisms would not match.
    source.SetBlocksDimensions(4, 1, 3)
    return output(vtkStaticCleanUnstructuredGrid(), output(source))


DATASETS = {
    "image": image,
    "slice": lambda: image((0, 4, 1, 1, 0, 3)),
    "rectilinear": rectilinear,
    "structured": lambda: output(vtkImageDataToPointSet(), image()),
    "polygons": lambda: output(vtkSphereSource()),
    "pentagonal": lambda: cells(PENTAGONAL_PRISM),
    "hexagonal": lambda: cells(HEXAGONAL_PRISM),
    "polyhedra": lambda: output(vtkConvertToPolyhedra(), cells(HEXAGONAL_PRISM)),
}


def with_fields(grid):
    for data, count, name, kind, components in [
        (grid.GetPointData(), grid.GetNumberOfPoints(), "wind speed", np.float32, 3),
        (grid.GetCellData(), grid.GetNumberOfCells(), "rock type", np.int16, 1),
    ]:
        values = np.arange(count * components, dtype=kind).reshape(count, -1) - 5
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        array.SetComponentName(components - 1, "last")
        data.SetScalars(array) if components == 1 else data.AddArray(array)
    return grid


def write(grid, form):
    kind, mode = form.split()
    if kind == "xml":
        writer = vtkXMLDataSetWriter()
        getattr(writer, f"SetDataModeTo{mode}")()
    else:
        writer = vtkDataSetWriter()
        writer.SetFileVersion(int(kind))
        getattr(writer, f"SetFileTypeTo{mode}")()
    name = "in.xml" if kind == "xml" else "in.vtk"
    writer.SetInputData(grid)
    writer.SetFileName(name)
    assert writer.Write()
    return name


def arrays(grid):
    everywhere = [grid.GetPointData(), grid.GetCellData()]
    found = (data.GetArray(at) for data in everywhere for at in range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array).tolist() for array in found}


def corner_places(grid):
    return [sorted(map(grid.GetPoint, point_ids(cell))) for cell in top_cells(grid)]


@pytest.mark.parametrize("dataset", DATASETS)
@pytest.mark.parametrize(
    "form", ["42 ASCII", "42 Binary", "51 ASCII", "51 Binary", "xml Ascii", "xml Appended"]
)
def test_a_dataset_gives_its_graph_and_keeps_its_cells_and_fields(kmpart, dataset, form):
    name = write(with_fields(DATASETS[dataset]()), form)
    original = read_vtk(name)
    assert kmpart("mesh-graph", name, "-", "--no-join") == face_graph(original)
    kmpart(name, 3, "-o", "out.vtu", "--no-join")
    written, parts = read_vtk("out.vtu"), numbers(kmpart(name, 3, "-o", "-", "--no-join"))
    assert face_graph(written) == face_graph(original)
    assert np.allclose(corner_places(written), corner_places(original))
    assert arrays(written) == arrays(original) | {"part": parts}


def test_strips_are_neighbours_through_the_sides_of_their_triangles(kmpart):
    strips = output(vtkStripper(), output(vtkSphereSource()))
    sides = [
        {frozenset(pair) for gap in (1, 2) for pair in zip(ids, ids[gap:], strict=False)}
        for ids in map(point_ids, top_cells(strips))
    ]
    expected = [
        [other + 1 for other, theirs in enumerate(sides) if other != one and mine & theirs]
        for one, mine in enumerate(sides)
    ]
    for form in ["42 Binary", "xml Binary"]:
        rows = kmpart("mesh-graph", write(strips, form), "-").splitlines()[1:]
        assert list(map(numbers, rows)) == expected


@pytest.mark.parametrize("form", ["42 ASCII", "51 Binary", "xml Appended"])
def test_fields_go_to_gmsh_and_back_and_strings_are_named(kmpart, form):
    grid, words = with_fields(cells(HEXAHEDRON)), vtkStringArray()
    words.SetName("source")
    words.InsertNextValue("a long story " * 9)
    grid.GetFieldData().AddArray(words)
    kmpart(write(grid, form), 2, "-o", "out.msh", warning='out.msh lacks the field "source"\n')
    mesh, fields = meshio.read("out.msh"), arrays(grid)
    assert mesh.point_data["wind speed"].tolist() == fields["wind speed"]
    assert mesh.cell_data["rock type"][0].tolist() == fields["rock type"]
    views = run_gmsh('Merge "out.msh";\nPrintf("views %g", PostProcessing.NbViews);')
    assert f"views {len(fields) + 1}" in views
    kmpart("out.msh", 2, "-o", "out.vtu")
    written = arrays(read_vtk("out.vtu"))
    assert all(written[name] == fields[name] for name in ["wind speed", "rock type"])


@pytest.mark.parametrize("is_encoded", [False, True])
def test_a_vtu_with_earlier_parts_is_written_in_place(kmpart, is_encoded):
    grid = with_fields(cells(HEXAHEDRON))
    earlier = numpy_to_vtk(np.full(grid.GetNumberOfCells(), 9), deep=True)
    earlier.SetName("part")
    grid.GetCellData().AddArray(earlier)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetEncodeAppendedData(is_encoded)
    writer.SetFileName("m.vtu")
    assert writer.Write()
    parts = numbers(kmpart("m.vtu", 3, "-o", "-"))
    kmpart("m.vtu", 3, "-o", "m.vtu")
    assert (arrays(grid) | {"part": parts}).items() <= arrays(read_vtk("m.vtu")).items()
    assert meshio.read("m.vtu").cell_data["part"][0].tolist() == parts


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [0, 2, 1, 3, 5, 4]])
def test_prisms_of_either_orientation_have_a_positive_volume_in_gmsh(kmpart, order):
    mesh = meshio.read(write(cells(WEDGE), "42 ASCII"))
    meshio.Mesh(mesh.points, {"wedge": mesh.cells[0].data[:, order]}).write("in.vtu")
    kmpart("in.vtu", 2, "-o", "out.msh")
    written = meshio.read("out.msh")
    corners = written.points[written.cells_dict["wedge"]]
    assert np.linalg.det(corners[:, 1:4] - corners[:, :1]).min() > 0


def links(path):
    found = meshio.read(path).gmsh_periodic
    return sorted((link[0], tuple(link[1]), sorted(link[3].tolist())) for link in found)


@pytest.mark.parametrize("is_binary", [False, True])
def test_periodic_links_survive_for_meshio_and_gmsh(kmpart, is_binary):
    # Debian's Gmsh cannot make periodic meshes, but it reads and writes their links.
    shift = [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    tags = [np.array(block) for block in ([4, 2], [1, 1])]
    square = meshio.Mesh(
        [[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]],
        [("line", [[0, 2], [1, 3]]), ("triangle", [[0, 1, 2], [1, 3, 2]])],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        gmsh_periodic=[[1, (2, 4), shift, [[1, 0], [3, 2]]], [0, (2, 1), None, [[1, 0]]]],
    )
    square.write("in.msh", file_format="gmsh22", binary=is_binary)
    kmpart("in.msh", 2, "-o", "out.msh")
    assert links("out.msh") == links("in.msh")
    run_gmsh('Merge "out.msh";\nSave "again.msh";')
    assert links("in.msh")[1] in links("again.msh")


@pytest.mark.parametrize(("version", "names"), [("2", '7 "plate"'), ("2.2", '2 7 "plate"')])
def test_names_and_elements_without_a_group_open(kmpart, version, names):
    Path("in.msh").write_text(
        f"$MeshFormat\n{version} 0 8\n$EndMeshFormat\n"
        f"$PhysicalNames\n1\n{names}\n$EndPhysicalNames\n"
        "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n$EndNodes\n"
        "$Elements\n3\n1 1 2 0 1 1 2\n2 2 2 7 1 1 2 3\n3 2 2 0 2 2 4 3\n$EndElements\n"
    )
    kmpart("in.msh", 2, "-o", "out.msh")
    groups = meshio.read("out.msh").cell_data["gmsh:physical"]
    assert list(itertools.chain(*groups)) == [0, 7, 0]
    script = 'Merge "out.msh";\nall[] = Physical Surface{7};\nPrintf("has %g", #all[]);'
    assert "has 1" in run_gmsh(script)


@pytest.mark.parametrize("is_binary", [False, True])
def test_msh_40_of_meshio_is_read_and_extended(kmpart, gmsh, is_binary):
    mesh = meshio.read(gmsh("block"))
    tetrahedra = meshio.Mesh(mesh.points, {"tetra": mesh.cells_dict["tetra"]})
    meshio.gmsh.write("in.msh", tetrahedra, fmt_version="4.0", binary=is_binary)
    tetrahedra.write("in.vtu")
    assert kmpart("mesh-graph", "in.msh", "-") == face_graph(read_vtk("in.vtu"))
    kmpart("in.msh", 2, "-o", "out.msh", warning="tags" if is_binary else None)
    assert set(meshio.read("out.msh").cell_data["part"][0]) == {0, 1}
