"""The speedup over one thread on emulated cores."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import catalogue
import emulator
import experiments
import features
import metis_api
from catalogue import Source
from graph import Graph, Mesh
from measure import Figures, Run
from metis_api import Problem
from solver import Solver
from table import over_seeds

CALLS = ["plain", "order", "repartition", "contig", "constraints", "mesh", "read"]
# The calls that are a case of `bench/run options`.
CASES = {"contig": "contig", "constraints": "smooth3"}
TOOLS = ["kmpart", "base", "kaminpar"]

# One run of a solver, on as many cores as it has threads, with a seed.
Job = Callable[[Solver, int], Figures | None]
# A solver's figures on each number of cores; None if a run failed.
Curve = dict[int, Figures | None]


@dataclass(frozen=True)
class Study:
    solvers: list[Solver]
    core_counts: list[int]  # besides 1
    sources: list[Source]
    ks: list[int]
    nodes: int  # of the mesh
    program: str
    seeds: int
    timeout: float

    def takers(self, call: str) -> list[Solver]:
        """KaMinPar has the plain call alone, and the base build has no program."""
        tools = {"plain": TOOLS, "read": ["kmpart"]}.get(call, ["kmpart", "base"])
        return [solver for solver in self.solvers if solver.tool in tools]

    def instances(self, call: str) -> Iterator[tuple[str, str, Job]]:
        """Each with its group and its name. A graph is loaded when its turn comes."""
        if call == "mesh":
            mesh = catalogue.tetrahedra(self.nodes)
            for name, ncommon in experiments.MESH_GRAPHS.items():
                yield name, f"{mesh.ne} tetrahedra", self.job(partial(mesh_graph, mesh, ncommon))
            return
        for source in self.sources:
            if call == "read":
                yield call, source.name, partial(self.read, source.text_file())
            elif call == "order":
                yield call, source.name, self.job(partial(order, source.load()))
            else:
                for k, outcome in self.partitions(call, source.load()):
                    yield call, f"{source.name} k={k}", self.job(outcome)

    def partitions(self, call: str, graph: Graph) -> Iterator[tuple[int, experiments.Outcome]]:
        if call == "repartition":
            first = features.Libraries(self.takers(call)[0].library, "")
            heavier = features.with_heavy_ball(graph, 1)
            for k in self.ks:
                yield k, partial(repartition, heavier, k, first.ours(graph, k))
            return
        case = experiments.CASES[CASES[call]] if call in CASES else experiments.Case(Problem(0))
        graph = case.prepare(graph)
        for k in self.ks:
            yield k, partial(partition, graph, replace(case.problem, k=k))

    def job(self, outcome: experiments.Outcome) -> Job:
        def figures(solver: Solver, seed: int) -> Figures:
            solver.activate()
            cost = outcome(solver, seed).cost
            return {"seconds": cost.seconds, "mib": cost.mib}

        return lambda solver, seed: emulator.call(
            partial(figures, solver, seed), solver.threads, self.timeout
        )

    def read(self, file: Path, solver: Solver, _seed: int) -> Figures | None:
        file.read_bytes()  # so that the system has cached it
        command = [self.program, "check", str(file), "--threads", str(solver.threads)]
        return emulator.program(command, solver.threads, self.timeout)

    def curve(self, job: Job, solver: Solver) -> Curve:
        """Seed by seed, so that a change in the machine's speed meets all numbers of cores."""
        counts = [1, *self.core_counts]
        runs = [
            [job(replace(solver, threads=cores), seed) for cores in counts]
            for seed in range(1, self.seeds + 1)
        ]
        return {cores: over_seeds([run[at] for run in runs]) for at, cores in enumerate(counts)}


def partition(graph: Graph, problem: Problem, solver: Solver, seed: int) -> Run:
    return solver.partition(graph, problem, seed)


def order(graph: Graph, solver: Solver, seed: int) -> Run:
    return metis_api.order(solver.library, graph, seed)


def repartition(graph: Graph, k: int, previous: Run, solver: Solver, seed: int) -> Run:
    run = features.Libraries(solver.library, "", seed, solver.threads, solver.preset)
    return run.ours(graph, k, previous=previous.result)


def mesh_graph(mesh: Mesh, ncommon: int | None, solver: Solver, _seed: int) -> Run:
    return metis_api.mesh_graph(solver.library, mesh, ncommon)


def report(study: Study, calls: list[str], output: Path | None) -> None:
    if idle := [call for call in calls if not study.takers(call)]:
        raise SystemExit(f"none of these solvers has the call {idle[0]}")
    print("Emulated time, peak memory and speedup over one thread")
    print_row("", ["1 core", *(f"{cores} cores" for cores in study.core_counts)])
    groups: dict[str, dict[str, dict[str, Curve]]] = {}
    for call in calls:
        for group, name, job in study.instances(call):
            for solver in study.takers(call):
                curve = study.curve(job, solver)
                groups.setdefault(group, {}).setdefault(solver.label, {})[name] = curve
                cells = [cell(curve, cores) for cores in curve]
                print_row(f"{group} {name} {solver.label}", cells)
    summary = {
        group: {label: summarise(list(curves.values())) for label, curves in solvers.items()}
        for group, solvers in groups.items()
    }
    for group, rows in summary.items():
        print(f"\n{group}, emulated")
        for label, figures in rows.items():
            print(f"  {label:24}" + "  ".join(f"{k} {v:.3g}" for k, v in figures.items()))
    if output:
        record = {"emulated_cores": study.core_counts, "summary": summary, "instances": groups}
        output.write_text(json.dumps(record, indent=1))


def print_row(label: str, cells: list[str]) -> None:
    print(f"{label:48}" + "".join(f"{each:>32}" for each in cells), flush=True)


def speedup(curve: Curve, cores: int) -> float | None:
    one, many = curve[1], curve[cores]
    return one["seconds"] / many["seconds"] if one and many else None


def cell(curve: Curve, cores: int) -> str:
    figures, factor = curve[cores], speedup(curve, cores)
    if figures is None:
        return "failed"
    memory = f"{figures['mib']:5.0f} MiB" if "mib" in figures else ""
    return f"{figures['seconds'] * 1e3:9.1f} ms {memory:9}" + (f"{factor:6.1f}x" if factor else "")


def summarise(curves: list[Curve]) -> Figures:
    """The geometric mean and the worst of the speedups, over the instances without a failure."""
    done = [curve for curve in curves if all(curve.values())]
    summary: Figures = {}
    for cores in list(curves[0])[1:]:
        if factors := [factor for curve in done if (factor := speedup(curve, cores))]:
            summary |= {f"on{cores}": geometric_mean(factors), f"worst_on{cores}": min(factors)}
    return summary | {"failed": len(curves) - len(done)}
