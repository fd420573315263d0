"""The plots of cut against time, and of speedup against cores."""

from itertools import cycle
from pathlib import Path
from typing import Any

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
CALLS = {
    "plain": "Partitioning",
    "order": "Ordering",
    "repartition": "Repartitioning",
    "contig": "Connected parts",
    "constraints": "Three constraints",
    "dual ncommon=3": "Dual graph, ncommon 3",
    "dual ncommon=1": "Dual graph, ncommon 1",
    "nodal": "Nodal graph",
    "read": "Reading a file",
}
PANELS_IN_A_ROW = 3


def cut_against_time(record: dict[str, Any], output: Path) -> None:
    """A panel for each family in the file that `compare --json` wrote."""
    base = TOOLS[tool_of(record["solvers"][0])][0]
    families = [family for family in FAMILIES if family in record["summary"]]
    figure = Figure((4.8 * len(families), 3.6), layout="constrained")
    panels = figure.subplots(1, len(families), squeeze=False)[0]
    for axes, family in zip(panels, families, strict=True):
        draw_solvers(axes, record["summary"][family])
        axes.set(title=FAMILIES[family], xlabel=f"time relative to {base}")
    panels[0].set_ylabel(f"cut relative to {base}")
    save(figure, output)


def speedup_against_cores(record: dict[str, Any], output: Path) -> None:
    """A panel for each call in the file that `cores --json` wrote."""
    calls, counts = record["summary"], record["emulated_cores"]
    columns = min(len(calls), PANELS_IN_A_ROW)
    rows = -(-len(calls) // columns)
    figure = Figure((4.8 * columns, 3.6 * rows), layout="constrained")
    for number, (call, summary) in enumerate(calls.items()):
        axes = figure.add_subplot(rows, columns, number + 1)
        draw_speedups(axes, summary, counts)
        axes.set(title=f"{CALLS.get(call, call)} (emulated)", xlabel="emulated cores")
        axes.set_ylabel("speedup over one thread")
    save(figure, output)


def save(figure: Figure, output: Path) -> None:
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


def draw_speedups(axes: Axes, summary: dict[str, Figures], counts: list[int]) -> None:
    ticks = [1, *counts]
    axes.plot(ticks, ticks, color="#999999", linestyle=":", linewidth=1, label="ideal")
    styles = {tool: cycle(["-", "--", "-."]) for tool in map(tool_of, summary)}
    for label, figures in summary.items():
        tool = tool_of(label)
        name, colour, marker = TOOLS.get(tool, (tool, "#777777", "v"))
        measured = [cores for cores in counts if f"on{cores}" in figures]
        axes.plot(
            [1, *measured],
            [1, *(figures[f"on{cores}"] for cores in measured)],
            color=colour,
            marker=marker,
            linestyle=next(styles[tool]),
            linewidth=1,
            label=name + label.removeprefix(tool).replace(":", " "),
        )
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    axes.set_xticks(ticks)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.legend(frameon=False, fontsize=8)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
