"""Graphs and matrices of about n vertices, whose proportions are drawn at random."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.spatial import cKDTree

import generators as make
from graph import Array, Graph, from_edges

Shape = Callable[[Generator, int], Graph]


def log_uniform(rng: Generator, low: float, high: float) -> int:
    return round(float(np.exp(rng.uniform(np.log(low), np.log(high)))))


def grid(rng: Generator, n: int, dim: int) -> Graph:
    stretch = np.exp(rng.uniform(-1, 1, dim))
    sides = stretch * (n / stretch.prod()) ** (1 / dim)
    return make.box(*(max(round(side), 2) for side in sides))


def mesh(rng: Generator, n: int) -> Graph:
    return make.triangles(n) if rng.random() < 0.3 else grid(rng, n, int(rng.integers(2, 4)))


def with_edges(graph: Graph, n: int, u: Array, v: Array) -> Graph:
    return from_edges(n, np.r_[graph.tails(), u], np.r_[graph.adjncy, v])


def elasticity(rng: Generator, n: int) -> Graph:
    each = int(rng.integers(2, 5))
    return make.unknowns(mesh(rng, n // each), each)


def roads(rng: Generator, n: int) -> Graph:
    """A plane triangulation that has lost most of its edges."""
    full = make.triangles(n)
    u, v = full.tails(), full.adjncy
    kept = (u < v) & (rng.random(len(u)) < rng.uniform(0.42, 0.6))
    return from_edges(n, u[kept], v[kept]).largest_component()


def nearest_neighbours(rng: Generator, n: int) -> Graph:
    dim, count = int(rng.integers(2, 5)), int(rng.integers(4, 12))
    centres = 3 * rng.normal(size=(log_uniform(rng, 1, 50), dim))
    cloud = rng.choice(centres, n) + rng.normal(size=(n, dim))
    nearest = cKDTree(cloud).query(cloud, count + 1)[1]
    return from_edges(n, np.arange(n).repeat(count + 1), nearest.ravel())


def bodies(rng: Generator, n: int) -> Graph:
    """Blocks of uneven sizes that do not touch."""
    sizes = rng.lognormal(0, rng.uniform(0.2, 1.5), log_uniform(rng, 2, 300))
    blocks = [grid(rng, int(size), 3).matrix() for size in sizes * n / sizes.sum() + 8]
    whole = sp.block_diag(blocks)
    return from_edges(whole.shape[0], *whole.nonzero())


def tree(rng: Generator, n: int) -> Graph:
    """A supply network: a random tree, with a few more edges that close loops."""
    children = np.arange(1, n)
    reach = np.minimum(children, log_uniform(rng, 10, n))
    u = np.r_[children, rng.integers(1, n, log_uniform(rng, 1, n / 10))]
    return from_edges(n, u, u - 1 - rng.integers(0, reach[u - 1]))


def circuit(rng: Generator, n: int) -> Graph:
    """Wires whose lengths follow a power law, and a few nets that reach many cells."""
    u = rng.integers(0, n, int(n * rng.uniform(2, 4)))
    v = (u + 1 + np.minimum(5 * rng.pareto(rng.uniform(0.6, 1.2), len(u)), n).astype(int)) % n
    drivers = rng.integers(0, n, log_uniform(rng, 1, 50))
    loads = rng.integers(0, n, n // 5)
    return from_edges(n, np.r_[u, rng.choice(drivers, len(loads))], np.r_[v, loads])


def dense_rows(rng: Generator, n: int) -> Graph:
    """A mesh, and a few constraints that each tie many of its unknowns together."""
    return bordered(rng, mesh(rng, n), log_uniform(rng, 1, 60))


def arrow(rng: Generator, n: int) -> Graph:
    """A diagonal, a band or small blocks, with a dense border."""
    body = [make.isolated(n), make.path(n), band(rng, n), block_diagonal(rng, n)][rng.integers(4)]
    return bordered(rng, body, log_uniform(rng, 1, 200))


def bordered(rng: Generator, body: Graph, rows: int) -> Graph:
    length = log_uniform(rng, body.n / 100, body.n * min(1, 8 / rows))
    u = body.n + np.arange(rows).repeat(length)
    return with_edges(body, body.n + rows, u, rng.integers(0, body.n, len(u)))


def band(rng: Generator, n: int) -> Graph:
    u = np.arange(n)[:, None].repeat(log_uniform(rng, 1, 8), 1)
    v = u + 1 + np.arange(u.shape[1])
    return from_edges(n, u[v < n], v[v < n])


def block_diagonal(rng: Generator, n: int) -> Graph:
    size = log_uniform(rng, 1, 16)
    return make.unknowns(make.isolated(n // size), size)


def saddle_point(hessian: Graph, rows: Array, columns: Array) -> Graph:
    """The KKT matrix of a problem whose constraints have entries at these rows and columns."""
    return with_edges(hessian, hessian.n + int(rows.max()) + 1, hessian.n + rows, columns)


def control_kkt(rng: Generator, n: int) -> Graph:
    """Optimal control: the constraints are a differential equation on a mesh."""
    state = mesh(rng, n // 3)
    jacobian = sp.hstack([state.matrix() + sp.identity(state.n), sp.identity(state.n)])
    return saddle_point(make.isolated(2 * state.n), *jacobian.nonzero())


def transport_lp(rng: Generator, n: int) -> Graph:
    """A variable for each cell of a table of two or three dimensions, a sum along each line."""
    dim = int(rng.integers(2, 4))
    sides = [round(n ** (1 / dim) * rng.uniform(0.7, 1.3)) for _ in range(dim)]
    cells = np.arange(np.prod(sides)).reshape(sides)
    lines = [line for a in range(dim) for line in np.moveaxis(cells, a, -1).reshape(-1, sides[a])]
    rows = np.arange(len(lines)).repeat([len(line) for line in lines])
    return saddle_point(make.isolated(cells.size), rows, np.concatenate(lines))


def flow_lp(rng: Generator, n: int) -> Graph:
    """Several goods flow through one network, and share each arc's capacity."""
    goods = log_uniform(rng, 2, 30)
    network = make.triangles(max(n // (4 * goods), 10))
    forward = network.tails() < network.adjncy
    tails, heads = network.tails()[forward], network.adjncy[forward]
    good, arc = np.divmod(np.arange(goods * len(tails)), len(tails))
    nodes = good * network.n
    rows = np.r_[nodes + tails[arc], nodes + heads[arc], goods * network.n + arc]
    return saddle_point(make.isolated(len(arc)), rows, np.tile(np.arange(len(arc)), 3))


def staged_lp(rng: Generator, n: int) -> Graph:
    """Blocks of random constraints, tied to the next block or to a first block that all share."""
    width = log_uniform(rng, 30, 1000)
    columns = max(2 * n // 3 // width, 2) * width
    rows = np.arange(columns // 2).repeat(rng.integers(3, 8))
    block, linking = 2 * rows // width, rng.random(len(rows)) < rng.uniform(0.02, 0.2)
    other = np.maximum(block - 1, 0) if rng.random() < 0.5 else 0
    entries = np.where(linking, other, block) * width + rng.integers(0, width, len(rows))
    return saddle_point(make.isolated(columns), rows, entries)


GRAPHS: dict[str, Shape] = {
    "grid2d": lambda rng, n: grid(rng, n, 2),
    "grid3d": lambda rng, n: grid(rng, n, 3),
    "hex27": lambda _, n: make.stencil(round(n ** (1 / 3)), 3, corners=True),
    "triangles": lambda _, n: make.triangles(n),
    "tetdual": lambda _, n: make.tet_dual(n * 3 // 20),
    "tetnodal": lambda _, n: make.nodal(make.tetrahedra(min(n, 30_000))),
    "elasticity": elasticity,
    "geometric": lambda _, n: make.geometric(n),
    "roads": roads,
    "knn": nearest_neighbours,
    "bodies": bodies,
    "tree": tree,
    "circuit": circuit,
    "social": lambda rng, n: make.communities(n, n * int(rng.integers(3, 9))),
    "rmat": lambda rng, n: make.rmat(max(round(np.log2(n * 0.9)), 12), n * int(rng.integers(3, 9))),
    "dense-rows": dense_rows,
}
MATRICES: dict[str, Shape] = {
    "arrow": arrow,
    "band": band,
    "block-diagonal": block_diagonal,
    "control-kkt": control_kkt,
    "transport-lp": transport_lp,
    "flow-lp": flow_lp,
    "staged-lp": staged_lp,
}
