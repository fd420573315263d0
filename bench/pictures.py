"""The plot of cut against time."""

import json
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from measure import Figures

TOOLS = {
    "kmpart": ("kmpart", "#d1402f", "o"),
    "metis": ("METIS", "#222222", "s"),
    "kaminpar": ("KaMinPar", "#2a72b5", "^"),
    "mtkahypar": ("Mt-KaHyPar", "#2f8f5b", "D"),
}
FAMILIES = {"mesh": "Meshes", "irregular": "Irregular graphs"}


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
