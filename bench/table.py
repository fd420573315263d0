"""Runs solvers side by side, prints a line for each instance, and sums them up by group."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean, median

from measure import Figures, isolated
from solver import Solver

Job = Callable[[Solver, int], Figures]
# For each solver, its figures over all seeds; None if a run failed.
Line = list[Figures | None]
# Each fault, with the mark that it leaves in a cell.
FAULTS = {"overloaded": "!", "empty": "0", "disconnected": "/"}
LABEL_WIDTH, CELL_WIDTH = 48, 50


class Table:
    def __init__(self, solvers: list[Solver], seeds: int, timeout: float) -> None:
        self.solvers, self.seeds, self.timeout = solvers, seeds, timeout
        self.groups: dict[str, list[Line]] = {}
        self.instances: dict[str, Line] = {}
        print_line("", [solver.label for solver in solvers])

    def measure(self, job: Job) -> Line:
        """Seed by seed, so that a change in the machine's speed meets all solvers alike."""

        def activated(solver: Solver, seed: int) -> Figures:
            solver.activate()
            return job(solver, seed)

        runs = [
            [isolated(partial(activated, solver, seed), self.timeout) for solver in self.solvers]
            for seed in range(1, self.seeds + 1)
        ]
        return [over_seeds(list(column)) for column in zip(*runs, strict=True)]

    def add(self, label: str, groups: list[str], job: Job) -> Line:
        line = self.instances[label] = self.measure(job)
        for group in groups:
            self.groups.setdefault(group, []).append(line)
        print_line(label, [cell(figures) for figures in line])
        return line

    def finish(self, output: Path | None) -> None:
        labels = [solver.label for solver in self.solvers]
        summary = {
            group: {label: summarise(lines, column) for column, label in enumerate(labels)}
            for group, lines in self.groups.items()
        }
        for group, rows in summary.items():
            print(f"\n{group}: {len(self.groups[group])} instances, against {labels[0]}")
            for label, figures in rows.items():
                print(f"  {label:24}" + "  ".join(f"{k} {v:.4g}" for k, v in figures.items()))
        if output:
            record = {"solvers": labels, "summary": summary, "instances": self.instances}
            output.write_text(json.dumps(record, indent=1))


def print_line(label: str, cells: list[str]) -> None:
    print(f"{label:{LABEL_WIDTH}}" + "".join(f"{c:>{CELL_WIDTH}}" for c in cells), flush=True)


def cell(figures: Figures | None) -> str:
    if figures is None:
        return "failed"
    marks = "".join(mark for fault, mark in FAULTS.items() if figures.get(fault))
    text = f"[{marks}] " if marks else ""
    text += f"{figures['cost']:.7g}" if "cost" in figures else ""
    text += f" ({figures['neighbours']:.3g})" if "neighbours" in figures else ""
    if "lightest" in figures:
        text += f" {figures['lightest']:.2f} {figures['strays']:+4.0f}"
    text += f" {figures['seconds'] * 1e3:9.2f} ms"
    return text + (f" {figures['mib']:5.0f} MiB" if "mib" in figures else "")


def over_seeds(runs: list[Figures | None]) -> Figures | None:
    done = [run for run in runs if run]
    if len(done) < len(runs):
        return None
    figures = {key: mean(float(run[key]) for run in done) for key in done[0]}
    faults = {fault: float(figures[fault] > 0) for fault in FAULTS if fault in figures}
    if "lightest" in figures:
        figures["lightest"] = min(float(run["lightest"]) for run in done)
    return figures | faults | {"seconds": median(run["seconds"] for run in done)}


def summarise(lines: list[Line], column: int) -> Figures:
    """Geometric means of the ratios to the first solver, and counts of instances with a fault."""
    done = [own for line in lines if (own := line[column])]
    pairs = [(own, base) for line in lines if (own := line[column]) and (base := line[0])]

    def ratios(key: str) -> list[float]:
        return [max(own[key], 1e-9) / max(base[key], 1e-9) for own, base in pairs if key in own]

    summary: Figures = {}
    if costs := ratios("cost"):
        summary |= {"cost": geometric_mean(costs), "worst_cost": max(costs)}
    if times := ratios("seconds"):
        summary |= {"speedup": 1 / geometric_mean(times), "worst_speedup": 1 / max(times)}
    if memory := ratios("mib"):
        summary["memory"] = geometric_mean(memory)
    if neighbours := ratios("neighbours"):
        summary["neighbours"] = geometric_mean(neighbours)
        summary["more_neighbours"] = sum(ratio > 1 for ratio in neighbours)
    if partitions := [own for own in done if "lightest" in own]:
        summary["lightest"] = min(own["lightest"] for own in partitions)
        summary["strays"] = sum(own["strays"] for own in partitions)
    for fault in FAULTS:
        if counts := [own[fault] for own in done if fault in own]:
            summary[fault] = sum(counts)
    if summary.get("overloaded") and column > 0:
        summary["overloaded_alone"] = sum(a["overloaded"] > b["overloaded"] for a, b in pairs)
    return summary | {"failed": len(lines) - len(done)}
