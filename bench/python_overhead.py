"""The time of `kmpart.partition` over that of the bare `kmp_partition` in the same library.

Run it with a Python that has the kmpart package and bench/requirements.txt.
"""

import argparse
import importlib
from statistics import geometric_mean

import numpy as np

import native_api
from catalogue import GENERATED
from graph import Graph
from main import SUITES
from measure import timed
from solver import Solver

# By name, since the benchmark is checked without the package.
kmpart = importlib.import_module("kmpart")


def best_seconds(graph: Graph, k: int, threads: int, repeats: int) -> tuple[float, float]:
    """Of the C call and of the Python call, which take turns."""
    solver = Solver("C", "kmpart", "default", threads, str(kmpart.library_path()))
    rows, weights = (graph.xadj, graph.adjncy), {"vwgt": graph.vwgt, "adjwgt": graph.adjwgt}
    bare, wrapped = [], []
    for _ in range(repeats):
        run = native_api.partition(solver, graph, k, 0)[0]
        result, cost = timed(lambda: kmpart.partition(rows, k, threads=threads, **weights))
        if not np.array_equal(run.result, result.part):
            raise SystemExit("the two calls gave different partitions")
        bare.append(run.cost.seconds)
        wrapped.append(cost.seconds)
    return min(bare), min(wrapped)


def main() -> None:
    graphs, ks = SUITES["mesher"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", choices=GENERATED, default=graphs, metavar="NAME")
    parser.add_argument("-k", nargs="+", type=int, default=ks)
    parser.add_argument("--threads", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=5, help="the best of these counts")
    args = parser.parse_args()

    print(f"{'graph':<20}{'k':>6}{'C, s':>10}{'Python, s':>12}{'ratio':>8}")
    ratios = []
    for name in args.graphs:
        graph = GENERATED[name].load()
        for k in args.k:
            bare, wrapped = best_seconds(graph, k, args.threads, args.repeats)
            ratios.append(wrapped / bare)
            print(f"{name:<20}{k:>6}{bare:>10.4f}{wrapped:>12.4f}{ratios[-1]:>8.3f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.3f}, worst {max(ratios):.3f}")


if __name__ == "__main__":
    main()
