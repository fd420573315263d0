"""Has DOLFINx distribute a mesh through ParMETIS, and checks the shares of the ranks."""

from dolfinx import graph, mesh
from mpi4py import MPI

SIDE = 12
CELLS = 6 * SIDE**3

world = MPI.COMM_WORLD
partitioner = mesh.create_cell_partitioner(
    graph.partitioner_parmetis(), mesh.GhostMode.shared_facet
)
box = mesh.create_box(world, [[0, 0, 0], [1, 1, 1]], [SIDE] * 3, partitioner=partitioner)
cells = box.topology.index_map(3)
assert world.allreduce(cells.size_local) == CELLS
assert cells.size_local <= 1.05 * CELLS / world.size, cells.size_local
assert 0 < cells.num_ghosts < cells.size_local / 4, cells.num_ghosts
