"""Generated graphs and meshes. Each is the same on every run."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra, reverse_cuthill_mckee
from scipy.spatial import Delaunay, cKDTree

from graph import Array, Graph, Mesh, from_edges


def points(n: int, dim: int) -> Array:
    """Random points, numbered with the locality that a mesher's output has."""
    cloud = np.random.default_rng(1).random((n, dim))
    return np.asarray(cloud[cKDTree(cloud).indices])


def triangles(n: int) -> Graph:
    xadj, adjncy = Delaunay(points(n, 2)).vertex_neighbor_vertices
    return Graph(xadj.astype(np.int32), adjncy.astype(np.int32))


def tetrahedra(nodes: int) -> Mesh:
    """About 6.7 elements for each node, in the mesher's own order."""
    return Mesh(Delaunay(points(nodes, 3)).simplices)


def tet_dual(nodes: int) -> Graph:
    """One vertex for each tetrahedron: what finite-volume codes pass."""
    neighbours = Delaunay(points(nodes, 3)).neighbors
    u, v = np.repeat(np.arange(len(neighbours)), 4), neighbours.ravel()
    return from_edges(len(neighbours), u[v >= 0], v[v >= 0])


def dual(mesh: Mesh) -> Graph:
    """Joins the simplices that share a face."""
    corners = mesh.cells.shape[1]
    ordered = np.sort(mesh.cells, axis=1)
    faces = ordered[:, list(combinations(range(corners), corners - 1))].reshape(-1, corners - 1)
    ranked = np.lexsort(faces.T)
    twins = np.flatnonzero((faces[ranked[1:]] == faces[ranked[:-1]]).all(axis=1))
    return from_edges(mesh.ne, ranked[twins] // corners, ranked[twins + 1] // corners)


def nodal(mesh: Mesh) -> Graph:
    u, v = np.triu_indices(mesh.cells.shape[1], 1)
    return from_edges(mesh.nn, mesh.cells[:, u].ravel(), mesh.cells[:, v].ravel())


def box(*sides: int) -> Graph:
    """Cells that share a face, in rows and layers; the last side runs fastest."""
    ids = np.arange(np.prod(sides)).reshape(sides)
    lines = [np.moveaxis(ids, axis, 0) for axis in range(len(sides))]
    u = np.concatenate([line[:-1].ravel() for line in lines])
    return from_edges(ids.size, u, np.concatenate([line[1:].ravel() for line in lines]))


def unknowns(graph: Graph, each: int) -> Graph:
    """The matrix of a problem with several unknowns at each node, such as elasticity."""
    blocks = sp.kron(graph.matrix() + sp.identity(graph.n), np.ones((each, each)))
    return from_edges(graph.n * each, *blocks.nonzero())


def stencil(side: int, dim: int, corners: bool = False) -> Graph:
    line = sp.diags([1.0, float(corners), 1.0], [-1, 0, 1], (side, side))
    grid = line
    for _ in range(dim - 1):
        grid = sp.kron(grid, line) if corners else sp.kronsum(grid, line)
    return from_edges(grid.shape[0], *grid.nonzero())


def geometric(n: int) -> Graph:
    radius = 0.55 * (np.log(n) / n) ** 0.5
    pairs = cKDTree(points(n, 2)).query_pairs(radius, output_type="ndarray")
    return from_edges(n, pairs[:, 0], pairs[:, 1])


def communities(n: int, m: int) -> Graph:
    """Power-law degrees, most edges inside communities of skewed sizes, ids shuffled."""
    rng = np.random.default_rng(1)
    ends = np.r_[0, np.cumsum(np.minimum(30 * (1 + rng.pareto(1.1, n // 30)), n / 50))].astype(int)
    ends = np.r_[ends[ends < n], n]
    mass = np.r_[0, np.cumsum(np.minimum(1 + rng.pareto(1.3, n), 5000))]
    u = np.searchsorted(mass, rng.random(m) * mass[-1]) - 1
    home, local = np.searchsorted(ends, u, "right") - 1, rng.random(m) < 0.85
    low = np.where(local, mass[ends[home]], 0)
    high = np.where(local, mass[ends[home + 1]], mass[-1])
    v = np.searchsorted(mass, low + rng.random(m) * (high - low)) - 1
    ids = rng.permutation(n)
    return from_edges(n, ids[u], ids[v])


def rmat(scale: int, m: int) -> Graph:
    rng = np.random.default_rng(1)
    u: Array = np.zeros(m, np.int32)
    v: Array = np.zeros(m, np.int32)
    for _ in range(scale):
        quadrant = np.searchsorted([0.57, 0.76, 0.95], rng.random(m)).astype(np.int32)
        u, v = 2 * u + quadrant // 2, 2 * v + quadrant % 2
    return from_edges(1 << scale, u, v)


def weighted(graph: Graph) -> Graph:
    """A fifth of the mesh is 8 times as costly, as after local refinement; edges weigh 1 to 19."""
    rng = np.random.default_rng(1)
    vwgt = rng.integers(1, 4, graph.n) * np.where(np.arange(graph.n) < graph.n // 5, 8, 1)
    share = rng.integers(0, 10, graph.n)
    adjwgt = 1 + share[graph.tails()] + share[graph.adjncy]
    return replace(graph, vwgt=vwgt.astype(np.int32)[:, None], adjwgt=adjwgt.astype(np.int32))


def shuffled(graph: Graph) -> Graph:
    return renumbered(graph, np.random.default_rng(1).permutation(graph.n))


def banded(graph: Graph) -> Graph:
    """In reverse Cuthill-McKee order, which finite-volume codes apply before they decompose."""
    return renumbered(graph, np.argsort(reverse_cuthill_mckee(graph.matrix(), symmetric_mode=True)))


def renumbered(graph: Graph, ids: Array) -> Graph:
    return from_edges(graph.n, ids[graph.tails()], ids[graph.adjncy])


def distances(graph: Graph, count: int) -> Array:
    """A column for each of `count` random vertices: the hops from it, scaled to at most 1."""
    sources = np.random.default_rng(1).integers(0, graph.n, count)
    hops = np.nan_to_num(dijkstra(graph.matrix(), indices=sources, unweighted=True).T, posinf=0)
    return np.asarray(hops / np.maximum(hops.max(axis=0), 1))


def smooth_constraints(graph: Graph, ncon: int) -> Graph:
    """Each weight runs from 1 to 9 in a wave that spreads from a point of its own."""
    vwgt = np.rint(5 + 4 * np.cos(3 * np.pi * distances(graph, ncon)))
    return replace(graph, vwgt=np.ascontiguousarray(vwgt, np.int32))


def one_hot_constraints(graph: Graph, ncon: int) -> Graph:
    """Layers of equal size, each weighing in one constraint, like the materials of a model."""
    rank = np.argsort(np.argsort(distances(graph, 1).ravel(), kind="stable"))
    return replace(graph, vwgt=np.eye(ncon, dtype=np.int32)[rank * ncon // graph.n])


def star(n: int) -> Graph:
    return from_edges(n, np.zeros(n - 1, int), np.arange(1, n))


def path(n: int) -> Graph:
    return from_edges(n, np.arange(n - 1), np.arange(1, n))


def isolated(n: int) -> Graph:
    return from_edges(n, np.zeros(0, int), np.zeros(0, int))


def tiny_components(n: int) -> Graph:
    """Paths of four vertices."""
    u = np.flatnonzero(np.arange(n - 1) % 4 != 3)
    return from_edges(n, u, u + 1)


def hubs(n: int) -> Graph:
    """Every other vertex hangs on two of five hubs."""
    leaves = np.tile(np.arange(5, n), 2)
    return from_edges(n, leaves, np.random.default_rng(1).integers(0, 5, len(leaves)))


def heavy_vertex(n: int) -> Graph:
    """A grid in which one vertex weighs as much as all the others."""
    grid = stencil(round(n**0.5), 2)
    vwgt = np.ones((grid.n, 1), np.int32)
    vwgt[grid.n // 3] = grid.n
    return replace(grid, vwgt=vwgt)


def dense_row(n: int) -> Graph:
    """A grid, and one more vertex that is adjacent to all of it."""
    grid = stencil(round(n**0.5), 2)
    u = np.r_[grid.tails(), np.arange(grid.n)]
    return from_edges(grid.n + 1, u, np.r_[grid.adjncy, np.full(grid.n, grid.n)])


def fan(n: int) -> Mesh:
    """Triangles that all touch node 0."""
    rim = np.arange(1, n + 1)
    return Mesh(np.column_stack([np.zeros(n, int), rim, rim + 1]))


SHAPES: dict[str, Callable[[int], Graph]] = {
    "triangles": triangles,
    "box": lambda n: stencil(round(n ** (1 / 3)), 3),
    "star": star,
    "path": path,
    "isolated": isolated,
    "components": tiny_components,
    "hubs": hubs,
    "heavy-vertex": heavy_vertex,
    "dense-row": dense_row,
}
