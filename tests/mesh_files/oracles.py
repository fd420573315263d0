"""What VTK and Gmsh say of a file."""

# ruff: noqa: ANN001, ANN201

import subprocess
from collections import defaultdict
from pathlib import Path

from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def run_gmsh(script):
    """What Gmsh prints for a script, which must cause no error."""
    Path("look.geo").write_text(script + "\n")
    done = subprocess.run(["gmsh", "look.geo", "-"], check=True, capture_output=True, text=True)
    assert "Error" not in done.stdout + done.stderr
    return done.stdout


def read_vtk(path):
    reader = vtkDataSetReader() if str(path).endswith("vtk") else vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def top_cells(grid):
    """Each cell of the highest dimension, which VTK overwrites with the next."""
    ids = range(grid.GetNumberOfCells())
    top = max(grid.GetCell(at).GetCellDimension() for at in ids)
    return (grid.GetCell(at) for at in ids if grid.GetCell(at).GetCellDimension() == top)


def point_ids(cell):
    return [cell.GetPointId(at) for at in range(cell.GetNumberOfPoints())]


def face_graph(grid):
    """The cells that share a face, as a METIS graph."""
    owners, rows = defaultdict(list), []
    for number, cell in enumerate(top_cells(grid)):
        rows.append([])
        if cell.GetCellDimension() == 3:
            faces = map(cell.GetFace, range(cell.GetNumberOfFaces()))
        else:
            faces = map(cell.GetEdge, range(cell.GetNumberOfEdges()))
        for face in faces:
            # By corners, since a pyramid's base lacks the middle node that a hexahedron's face has.
            corners = point_ids(face)[: max(face.GetNumberOfEdges(), 2)]
            owners[frozenset(corners)].append(number)
    for one, other in (pair for pair in owners.values() if len(pair) == 2):
        rows[one].append(other + 1)
        rows[other].append(one + 1)
    lines = [" ".join(map(str, sorted(row))) for row in rows]
    return "\n".join([f"{len(rows)} {sum(map(len, rows)) // 2}", *lines, ""])


def numbers(text):
    return [int(word) for word in text.split()]
