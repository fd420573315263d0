"""kmpart in the place of METIS inside PyTorch Geometric."""

import importlib
import inspect
from typing import Any

from ._partition import partition

# What METIS allows in its recursive scheme.
RECURSIVE_IMBALANCE = 0.001


def patch_pyg(**options: Any) -> None:
    """Makes PyTorch Geometric's `ClusterData` partition with kmpart, for the rest of this process.

    It then needs neither pyg-lib nor torch-sparse, and accepts directed graphs.

    Args:
        options: Keywords of `partition` for every such call, such as `preset` or `seed`.
    """
    inspect.signature(partition).bind(None, 1, **options)
    torch = importlib.import_module("torch")
    cluster_data = importlib.import_module("torch_geometric.loader").ClusterData
    original = getattr(cluster_data, "_metis", None)
    if original is None or "num_nodes" not in inspect.signature(original).parameters:
        raise ImportError("kmpart does not know the ClusterData of this PyTorch Geometric")

    def _metis(self: Any, edge_index: Any, num_nodes: int) -> Any:
        keywords: dict[str, Any] = {"nvtxs": num_nodes, "symmetrize": True}
        if self.recursive:
            keywords["imbalance"] = RECURSIVE_IMBALANCE
        part = partition(edge_index, self.num_parts, **keywords | options).part
        return torch.from_numpy(part).to(edge_index.device, torch.long)

    cluster_data._metis = _metis
