"""Measure kmpart beside METIS and other partitioners. See README.md in this folder."""

import ctypes
import ctypes.util
import json
import os
import shutil
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

import catalogue
import cliffs
import cores
import emulator
import experiments
import features
import hunt
import phases
import random_calls
import same
import shapes
from catalogue import Source
from generators import SHAPES
from metis_api import Problem
from peers import PEERS
from solver import Solver
from table import Table

ROOT = Path(__file__).resolve().parent.parent
MEDIUM = ["tri2d-20k", "hex27-27k", "hex7-125k", "tetdual-200k", "social-50k", "rmat-16k"]
LARGE = ["tri2d-1M", "tetdual-2M", "hex7-2M", "hex27-512k", "rgg2d-1M", "social-1M", "rmat-256k"]
AWKWARD = ["tri2d-1M-weighted", "tetdual-2M-weighted", "tri2d-1M-shuffled", "hex7-2M-shuffled"]
BRACKETS = ["bracket-dual", "bracket-nodal", "bracket-3dof", "bracket-dual-rcm"]
MESHER = [*BRACKETS, "plate-dual", "plate-nodal", "box-1M", "box-1M-rcm"]
ORDER = ["hex7-125k", "quad-500k", "tetdual-200k", "tri2d-1M"]
SUITES: dict[str, tuple[list[str], list[int]]] = {
    "tiny": (["tri2d-200", "tri2d-2k"], [2, 8]),
    "medium": (MEDIUM, [2, 8, 64]),
    "real": ([], [2, 8, 64]),
    "mesher": (MESHER, [16, 256]),
    "large": (LARGE, [8, 64]),
    "awkward": (AWKWARD, [8, 64]),
    "largek": (["tri2d-1M", "tetdual-2M", "rgg2d-1M"], [2**11, 2**14, 2**17]),
    "growth": (["hex7-2M", "hex7-20M"], [64]),
    "huge": (["hex7-20M", "tetdual-13M"], [64, 2048]),
}


def parser() -> ArgumentParser:
    library = ArgumentParser(add_help=False)
    library.add_argument("--lib", default=ROOT / "target/release/libkmpart.so", help="kmpart")
    library.add_argument("--base", help="another build of kmpart, for the solver `base`")
    both = ArgumentParser(add_help=False, parents=[library])
    both.add_argument("--metis", default=ctypes.util.find_library("metis"), help="METIS 5.1")
    timing = ArgumentParser(add_help=False, parents=[both])
    timing.add_argument("--seeds", type=int, default=3, help="runs of each instance")
    timing.add_argument("--timeout", type=float, default=600, help="seconds for one run")
    timing.add_argument("--json", type=Path, help="write all figures to this file")
    graphs = ArgumentParser(add_help=False, parents=[timing])
    graphs.add_argument("--folder", type=Path, action="append", default=[], help="your graphs")
    graphs.add_argument("--examples", action="store_true", help="add two graphs of libmetis-doc")
    graphs.add_argument("--graphs", nargs="+", help="only these names or files")
    graphs.add_argument("--family", choices=["mesh", "irregular"], help="only this family")
    parts = ArgumentParser(add_help=False, parents=[graphs])
    parts.add_argument("-k", nargs="+", type=int, help="instead of the usual numbers of parts")

    top = ArgumentParser(prog="bench/run", description=__doc__)
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, parent: ArgumentParser, summary: str) -> ArgumentParser:
        return commands.add_parser(name, parents=[parent], help=summary, description=summary)

    compare = command("compare", parts, "cut, time and memory on a suite")
    compare.add_argument("suite", choices=SUITES)
    compare.add_argument("--recursive", action="store_true", help="the recursive call, at 0.1%%")
    compare.add_argument("--contig", action="store_true", help="ask for connected parts")
    order = command("order", graphs, "fill-reducing orderings")
    options = command("options", parts, "several constraints, VOL, CONTIG and MINCONN")
    cases = list(experiments.CASES)
    options.add_argument("--cases", nargs="+", choices=cases, default=cases)
    mesh = command("mesh", timing, "the dual and nodal graphs of 2 million tetrahedra")
    mesh.add_argument("--nodes", type=int, default=300_000, help="of the mesh")
    improve = command("improve", parts, "kmp_partition, starting from METIS's partition")
    program = command("program", parts, "the program against gpmetis, from start to exit")
    program.add_argument("--program", default=ROOT / "target/release/kmpart")
    program.add_argument("--gpmetis", default="gpmetis")
    growth = command("shapes", timing, "how time and memory grow, with every option")
    reports = command("progress", timing, "the longest wait for a progress report")
    for each in (growth, reports):
        each.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
        each.add_argument("--calls", nargs="+", choices=shapes.NAMES, default=shapes.NAMES)
        each.add_argument("--weights", nargs="+", choices=shapes.WEIGHTS, default=shapes.WEIGHTS)
        each.add_argument("-n", type=int, default=100_000, help="vertices of the (smaller) graph")
        each.add_argument("-k", nargs="+", default=shapes.PARTS, help="such as 16 or n/4")
        each.add_argument("--cpu-time", action="store_true", help="for a machine that is not idle")
    for each in (compare, order, options, mesh, improve, program, growth, reports):
        each.add_argument("solvers", nargs="*", help="TOOL[:PRESET][@THREADS]")

    search = command("hunt", both, "random calls on which kmpart is worse or slower than METIS")
    search.add_argument("numbers", nargs="*", type=int, help="only these calls, all shown")
    search.add_argument("--calls", type=int, default=300, help="how many")
    search.add_argument("--first", type=int, default=0, help="the number to start from")
    search.add_argument("--only", nargs="+", default=[], help="words that a call's line must have")
    search.add_argument("--without", nargs="+", default=[], help="words that it must not have")
    search.add_argument("--max-n", type=int, help="skip the calls with more vertices")
    search.add_argument("--all", action="store_true", help="also show the calls that hold")
    search.add_argument("--timeout", type=int, default=30, help="CPU seconds for one run")
    search.add_argument("--save", type=Path, help="write the shown calls' graphs to this folder")

    equal = command("same", library, "random calls on which --lib and --base differ at all")
    equal.add_argument("--calls", type=int, default=100, help="how many")

    jumps = command("cliffs", library, "the jump in time and cut at each threshold of the policy")
    jumps.add_argument("words", nargs="*", help="only the steps with these in their names")
    jumps.add_argument("--seeds", type=int, default=9, help="runs on each side")

    by_phase = command("phases", parts, "each phase of one thread, in passes over the edges")
    by_phase.add_argument("suite", nargs="?", choices=SUITES, default="large")
    many = command("cores", parts, "the speedup over one thread on emulated cores")
    many.add_argument("suite", choices=SUITES)
    many.add_argument("solvers", nargs="*", help="TOOL[:PRESET]")
    many.add_argument("--calls", nargs="+", choices=cores.CALLS, default=["plain"])
    many.add_argument("--nodes", type=int, default=300_000, help="for the call `mesh`")
    many.add_argument("--program", default=ROOT / "target/release/kmpart", help="for `read`")
    known = command("emulator", ArgumentParser(add_help=False), "the emulator against Amdahl's law")
    for each in (many, known):
        each.add_argument("--cores", nargs="+", type=core_count, default=[16, 64])
    beyond = command("features", parts, "repartitioning, fixed vertices, groups and hierarchies")
    beyond.add_argument("experiment", choices=features.NAMES)
    beyond.add_argument("--output", type=Path, default=ROOT / "docs/images/repartitioning.svg")
    plot = command("plot", ArgumentParser(add_help=False), "draw the figures of a JSON file")
    plot.add_argument("results", type=Path, help="from compare --json or cores --json")
    plot.add_argument("--output", type=Path, help="instead of the file in docs/images")
    return top


def core_count(text: str) -> int:
    if not 2 <= int(text) <= 1024:
        raise ArgumentTypeError(f"{text} is not from 2 to 1024")
    return int(text)


def kmpart_library(args: Namespace) -> str:
    if not Path(args.lib).is_file():
        raise SystemExit(f"{args.lib} is missing: build it, or name another with --lib")
    return os.path.abspath(str(args.lib))


def base_library(args: Namespace) -> str:
    if args.base is None:
        raise SystemExit("name the build to compare with by --base")
    return kmpart_library(Namespace(lib=args.base))


def metis_library(args: Namespace) -> str:
    if args.metis is None:
        raise SystemExit("METIS is missing: install libmetis5, or name it with --metis")
    if hasattr(ctypes.CDLL(args.metis), "kmp_partition"):
        raise SystemExit(f"{args.metis} is kmpart under METIS's name: name METIS with --metis")
    return str(args.metis)


def executable(name: str | Path) -> str:
    path = shutil.which(name)
    if path is None:
        raise SystemExit(f"the program {name} is missing")
    return os.path.abspath(path)


def usual_solvers(args: Namespace) -> list[str]:
    if args.command in ("shapes", "progress"):
        return ["kmpart"]
    is_mesher = args.command == "compare" and args.suite == "mesher"
    return ["metis", "kmpart", "kmpart@1"] if is_mesher else ["metis", "kmpart"]


def choose_solvers(args: Namespace) -> list[Solver]:
    labels = args.solvers or usual_solvers(args)
    finders = {"kmpart": kmpart_library, "base": base_library, "metis": metis_library}
    libraries = {
        tool: find(args) if args.command != "program" and tool in " ".join(labels) else ""
        for tool, find in finders.items()
    }
    solvers = [Solver.parse(label, libraries) for label in labels]
    if args.command != "compare" and any(solver.tool in PEERS for solver in solvers):
        raise SystemExit(f"{' and '.join(PEERS)} take no part in {args.command}")
    return solvers


def choose_graphs(args: Namespace, usual: list[str]) -> list[Source]:
    own = [source for folder in args.folder for source in catalogue.from_folder(folder)]
    sources = own or [catalogue.GENERATED[name] for name in usual]
    sources += catalogue.metis_examples() if args.examples else []
    if args.graphs:
        known = catalogue.GENERATED | {source.name: source for source in sources}
        if missing := [n for n in args.graphs if n not in known and not Path(n).is_file()]:
            raise SystemExit(f"{missing[0]} is neither a file nor one of {', '.join(known)}")
        sources = [known.get(name) or catalogue.from_file(Path(name)) for name in args.graphs]
    sources = [source for source in sources if args.family in (None, source.family())]
    if not sources:
        raise SystemExit("no graphs are chosen: see --folder, --graphs and --family")
    return sources


def search(args: Namespace) -> None:
    libraries = {"kmpart": kmpart_library(args), "metis": metis_library(args)}
    ours, theirs = (Solver.parse(f"{tool}@1", libraries) for tool in libraries)
    calls = [random_calls.draw(number) for number in args.numbers] or random_calls.matching(
        args.first, args.calls, args.only, args.without, args.max_n
    )
    hunt.report(ours, theirs, calls, args.timeout, args.all or bool(args.numbers), args.save)


def compare_builds(args: Namespace) -> None:
    libraries = {"kmpart": kmpart_library(args), "base": base_library(args)}
    ours, base = (Solver.parse(tool, libraries) for tool in libraries)
    same.report(ours, base, random_calls.matching(0, args.calls, [], [], None))


def find_cliffs(args: Namespace) -> None:
    solver = Solver.parse("kmpart@1", {"kmpart": kmpart_library(args)})
    cliffs.report(solver, args.seeds, args.words)


def emulate(args: Namespace) -> None:
    emulator.preload()
    labels = args.solvers or ["kmpart", "kaminpar"]
    tools = [label.partition(":")[0] for label in labels]
    if any(tool not in cores.TOOLS for tool in tools) or "@" in "".join(labels):
        raise SystemExit(f"a solver of cores is TOOL[:PRESET] with one of {', '.join(cores.TOOLS)}")
    finders = {"kmpart": kmpart_library, "base": base_library}
    needed = set(args.calls) != {"read"}
    libraries = {t: find(args) if needed and t in tools else "" for t, find in finders.items()}
    usual, ks = SUITES[args.suite]
    study = cores.Study(
        solvers=[Solver.parse(label, libraries) for label in labels],
        core_counts=sorted(set(args.cores)),
        sources=choose_graphs(args, usual),
        ks=args.k or ks,
        nodes=args.nodes,
        program=executable(args.program) if "read" in args.calls else "",
        seeds=args.seeds,
        timeout=args.timeout,
    )
    cores.report(study, args.calls, args.json)


def check_emulator(args: Namespace) -> None:
    emulator.check(args.cores)


def measure(args: Namespace) -> None:
    if args.command == "features":
        libraries = kmpart_library(args), metis_library(args)
        runs = [features.Libraries(*libraries, seed + 1) for seed in range(args.seeds)]
        features.report(args.experiment, runs, choose_graphs(args, MESHER), args.k, args.output)
        return
    if args.command == "phases":
        usual, ks = SUITES[args.suite]
        sources, ks = choose_graphs(args, usual), [2, *ks] if args.suite == "large" else ks
        phases.report(kmpart_library(args), sources, args.k or ks, args.seeds)
        return
    table = Table(choose_solvers(args), args.seeds, args.timeout)
    match args.command:
        case "compare":
            usual, ks = SUITES[args.suite]
            problems = [Problem(k, args.recursive, contiguous=args.contig) for k in args.k or ks]
            experiments.partitions(table, choose_graphs(args, usual), problems)
        case "order":
            experiments.orderings(table, choose_graphs(args, ORDER))
        case "options":
            args.family = args.family or (None if args.graphs else "mesh")
            experiments.options(table, choose_graphs(args, MEDIUM), args.cases, args.k)
        case "mesh":
            experiments.mesh_graphs(table, args.nodes)
        case "improve":
            sources = choose_graphs(args, MEDIUM)
            experiments.improvements(table, sources, args.k or [2, 8, 64], metis_library(args))
        case "program":
            paths = {"metis": args.gpmetis, "kmpart": args.program}
            commands = {solver.tool: executable(paths[solver.tool]) for solver in table.solvers}
            experiments.programs(table, choose_graphs(args, LARGE), args.k or [8, 64], commands)
        case "shapes" | "progress":
            study = shapes.Study(args.shapes, args.calls, args.weights, args.k, args.cpu_time)
            (study.growth if args.command == "shapes" else study.progress)(table, args.n)
    table.finish(args.json)


def draw(args: Namespace) -> None:
    # Imported here, so that the measured processes do not carry matplotlib.
    import pictures

    record = json.loads(args.results.read_text())
    if "emulated_cores" in record:
        plot, name = pictures.speedup_against_cores, "cores.svg"
    else:
        plot, name = pictures.cut_against_time, "cut-time.svg"
    output = args.output or ROOT / "docs/images" / name
    plot(record, output)
    print(output)


if __name__ == "__main__":
    arguments = parser().parse_args()
    others = {"plot": draw, "hunt": search, "same": compare_builds, "cliffs": find_cliffs}
    others |= {"cores": emulate, "emulator": check_emulator}
    others.get(arguments.command, measure)(arguments)
