"""The README's images: cut against time, and a partitioned mesh."""

import json
from pathlib import Path

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image
from scipy.spatial import Delaunay

import metis_api
from graph import Array, Mesh
from measure import Figures

TOOLS = {
    "kmpart": ("kmpart", "#d1402f", "o"),
    "metis": ("METIS", "#222222", "s"),
    "kaminpar": ("KaMinPar", "#2a72b5", "^"),
    "mtkahypar": ("Mt-KaHyPar", "#2f8f5b", "D"),
}
FAMILIES = {"mesh": "Meshes", "irregular": "Irregular graphs"}
# The plate's width and height, and the centre and radius of each of its holes.
PLATE = (2.4, 1.0)
HOLES = ((0.55, 0.5, 0.22), (1.35, 0.68, 0.12), (1.85, 0.33, 0.16))


def cut_against_time(results: Path, output: Path) -> None:
    """A panel for each family in the file that `compare --json` wrote."""
    record = json.loads(results.read_text())
    base = TOOLS[tool_of(record["solvers"][0])][0]
    families = [family for family in FAMILIES if family in record["summary"]]
    figure = Figure((4.8 * len(families), 3.6), layout="constrained")
    panels = figure.subplots(1, len(families), squeeze=False)[0]
    for axes, family in zip(panels, families, strict=True):
        draw_solvers(axes, record["summary"][family])
        axes.set(title=FAMILIES[family], xlabel=f"time relative to {base}")
    panels[0].set_ylabel(f"cut relative to {base}")
    output.parent.mkdir(parents=True, exist_ok=True)
    # Text stays text, and the same figures give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "kmpart"}):
        figure.savefig(output, metadata={"Date": None})


def tool_of(label: str) -> str:
    return label.partition("@")[0].partition(":")[0]


def draw_solvers(axes: Axes, summary: dict[str, Figures]) -> None:
    for tool, (name, colour, marker) in TOOLS.items():
        points = sorted(
            (1 / figures["speedup"], figures["cost"], label)
            for label, figures in summary.items()
            if tool_of(label) == tool and "cost" in figures
        )
        times, cuts = [point[0] for point in points], [point[1] for point in points]
        axes.plot(times, cuts, color=colour, marker=marker, linewidth=1)
        for time, cut, label in points:
            text = name + label.removeprefix(tool).replace(":", " ")
            axes.annotate(
                text, (time, cut), (5, 5), textcoords="offset points", color=colour, fontsize=8
            )
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(0.2, 0.12)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)


def partitioned_mesh(library: str, k: int, output: Path) -> None:
    points, cells = plate()
    part = metis_api.partition_elements(library, Mesh(cells), 2, k).result
    figure = Figure((9.6, 9.6 * PLATE[1] / PLATE[0]))
    axes = figure.add_axes((0, 0, 1, 1))
    colours = colormaps["tab20"](part % 20)
    corners = list(points[cells])
    axes.add_collection(PolyCollection(corners, fc=colours, ec=(1, 1, 1, 0.5), linewidths=0.25))
    axes.add_collection(LineCollection(list(points[borders(cells, part)]), color="#222", lw=1))
    axes.set(xlim=(-0.01, PLATE[0] + 0.01), ylim=(-0.01, PLATE[1] + 0.01), aspect="equal")
    axes.set_axis_off()
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, dpi=125)
    Image.open(output).convert("RGB").quantize(96).save(output, optimize=True)


def clearance(points: Array) -> Array:
    """The distance to the nearest hole; negative inside one."""
    gaps = [np.hypot(points[:, 0] - x, points[:, 1] - y) - radius for x, y, radius in HOLES]
    return np.asarray(np.min(gaps, axis=0))


def plate() -> tuple[Array, Array]:
    """Points and triangles of a plate with holes, finer towards the holes."""
    width, height = PLATE
    along, across = np.linspace(0, width, 81), np.linspace(0, height, 34)[1:-1]
    outline = [np.column_stack([along, np.full_like(along, y)]) for y in (0, height)]
    outline += [np.column_stack([np.full_like(across, x), across]) for x in (0, width)]
    for x, y, radius in HOLES:
        angles = np.linspace(0, 2 * np.pi, int(radius * 600), endpoint=False)
        outline.append(np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]))
    rng = np.random.default_rng(1)
    inner = 0.01 + rng.random((26_000, 2)) * (width - 0.02, height - 0.02)
    gap = clearance(inner)
    inner = inner[(gap > 0.005) & (rng.random(len(inner)) < 0.11 + np.exp(-14 * gap))]
    points = np.vstack([inner, *outline])

    def triangulate() -> Array:
        cells = Delaunay(points).simplices
        return np.asarray(cells[clearance(points[cells].mean(axis=1)) > 0])

    # Moving each inner point to the mean of its triangles' centres evens out their shapes.
    for _ in range(12):
        cells = triangulate()
        sums = np.zeros_like(points)
        np.add.at(sums, cells, points[cells].mean(axis=1, keepdims=True))
        counts = np.bincount(cells.ravel(), minlength=len(points))[:, None]
        points[: len(inner)] = (sums / np.maximum(counts, 1))[: len(inner)]
    return points, triangulate()


def borders(cells: Array, part: Array) -> Array:
    """The sides that no two triangles of one part share, as pairs of nodes."""
    sides = np.sort(cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    owned = np.column_stack([sides, np.repeat(part, 3)])
    distinct, counts = np.unique(owned, axis=0, return_counts=True)
    return np.asarray(distinct[counts == 1, :2])
