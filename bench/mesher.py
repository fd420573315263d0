"""Meshes as Gmsh writes them, in its own numbering."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from graph import Mesh

# A mesh changes with the last digit of these.
HOLE_CENTRES = [1.2 * tag - 1.6 for tag in (2, 3, 4)]


def bracket(size: float = 0.03) -> Mesh:
    """Tetrahedra in a block with three bores."""
    bores = [("Cylinder", f"{x}, 1, -1, 0, 0, 3, 0.4") for x in HOLE_CENTRES]
    return pierced("Box(1) = {0, 0, 0, 4, 2, 1};\nMesh.Optimize = 0;", bores, 3, size)


def plate(size: float = 0.0045) -> Mesh:
    """Triangles in a rectangle with three holes."""
    holes = [("Disk", f"{x}, 1, 0, 0.3") for x in HOLE_CENTRES]
    return pierced("Rectangle(1) = {0, 0, 0, 4, 2};", holes, 2, size)


def pierced(body: str, holes: list[tuple[str, str]], dim: int, size: float) -> Mesh:
    """Meshes the `body`, whose tag is 1, without the `holes`, each a shape and its numbers."""
    if shutil.which("gmsh") is None:
        raise SystemExit("Gmsh is missing: install gmsh")
    kind, section = ("Volume", "Tetrahedra") if dim == 3 else ("Surface", "Triangles")
    script = [
        'SetFactory("OpenCASCADE");',
        body,
        *(f"{shape}({tag}) = {{{numbers}}};" for tag, (shape, numbers) in enumerate(holes, 2)),
        f"BooleanDifference{{{kind}{{1}}; Delete;}}{{{kind}{{2:{len(holes) + 1}}}; Delete;}}",
        f"Mesh.MeshSizeMax = {size};",
    ]
    with tempfile.TemporaryDirectory() as folder:
        geometry, output = Path(folder, "part.geo"), Path(folder, "part.mesh")
        geometry.write_text("\n".join(script) + "\n")
        subprocess.run(["gmsh", f"-{dim}", "-v", "1", geometry, "-o", output], check=True)
        with output.open() as file:
            # Medit's format: a section's name, its length, then a line of nodes and a tag each.
            next(line for line in file if line.strip() == section)
            count = int(next(file))
            return Mesh(np.loadtxt(file, np.int32, usecols=range(dim + 1), max_rows=count) - 1)
