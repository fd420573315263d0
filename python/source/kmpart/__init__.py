"""Fast, deterministic, parallel graph partitioning and ordering.

>>> import numpy as np, kmpart
>>> edge_index = np.array([[0, 1, 2], [1, 2, 3]])
>>> kmpart.partition(edge_index, 2, symmetrize=True).cut
1

`kmpart.pymetis` has the interface of pymetis.
"""

from ._evaluate import Evaluation, evaluate
from ._library import library_path, version
from ._order import Fill, Ordering, SeparatorTree, measure_fill, order
from ._partition import MeshPartition, Partition, partition, partition_mesh
from ._pyg import patch_pyg
from ._separator import Separator, refine_separator, vertex_separator

__version__: str = version()

__all__ = [
    "Evaluation",
    "Fill",
    "MeshPartition",
    "Ordering",
    "Partition",
    "Separator",
    "SeparatorTree",
    "evaluate",
    "library_path",
    "measure_fill",
    "order",
    "partition",
    "partition_mesh",
    "patch_pyg",
    "refine_separator",
    "vertex_separator",
]
