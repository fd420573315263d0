"""KaMinPar and Mt-KaHyPar, through their Python packages."""

import tempfile

import numpy as np

from graph import Graph
from measure import Run, timed
from metis_api import Problem


def kaminpar(preset: str, graph: Graph, problem: Problem, seed: int, threads: int) -> Run:
    import kaminpar as package

    # Its bindings take graphs only from files; this is ParHIP's binary format.
    with tempfile.NamedTemporaryFile() as file:
        version = 0b111000 | (graph.vwgt is None) << 1 | (graph.adjwgt is None)
        header = np.array([version, graph.n, len(graph.adjncy)], np.uint64)
        offsets = graph.xadj.astype(np.uint64) * 4 + 24 + 8 * (graph.n + 1)
        for array in (header, offsets, graph.adjncy, graph.vwgt, graph.adjwgt):
            if array is not None:
                file.write(array.tobytes())
        file.flush()
        loaded = package.load_graph(file.name, package.GraphFileFormat.PARHIP)
    package.reseed(seed)
    solver = package.KaMinPar(threads, package.context_by_name(preset))
    blocks, cost = timed(lambda: solver.compute_partition(loaded, problem.k, problem.imbalance))
    part = np.array(blocks, np.int32)
    # Building the Python list is not the partitioner's work.
    listing = timed(part.tolist)[1].seconds
    seconds = max(cost.seconds - listing, cost.seconds / 2)
    return Run(part, cost._replace(seconds=seconds, mib=cost.mib - 8 * graph.n / 2**20))


def mtkahypar(preset: str, graph: Graph, problem: Problem, seed: int, threads: int) -> Run:
    import mtkahypar as package

    library = package.initialize(threads, False)
    context = library.context_from_preset(getattr(package.PresetType, preset.upper()))
    context.set_partitioning_parameters(problem.k, problem.imbalance, package.Objective.CUT)
    context.logging = False
    package.set_seed(seed)
    tails = graph.tails()
    once = tails < graph.adjncy
    edges = list(zip(tails[once].tolist(), graph.adjncy[once].tolist(), strict=True))
    vwgt = [1] * graph.n if graph.vwgt is None else graph.vwgt.ravel().tolist()
    adjwgt = [1] * len(edges) if graph.adjwgt is None else graph.adjwgt[once].tolist()
    loaded = library.create_graph(context, graph.n, len(edges), edges, vwgt, adjwgt)
    result, cost = timed(lambda: loaded.partition(context))
    return Run(np.array(result.get_partition(), np.int32), cost)


PEERS = {"kaminpar": kaminpar, "mtkahypar": mtkahypar}
