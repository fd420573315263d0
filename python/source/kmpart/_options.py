"""The keywords of the partitioning calls, as a kmp_options."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from ._arrays import Arrays, integers, packed, reals, table, vector, vectors
from ._library import Library, select
from ._structs import Options

Preset: TypeAlias = Literal["default", "fast", "strong"]
Objective: TypeAlias = Literal["cut", "volume"]

# In the order of the header's enums.
CHOICES = {"preset": ("default", "fast", "strong"), "objective": ("cut", "volume")}
NUMBERS = ("imbalance", "seed", "attempts", "threads")
FLAGS = ("contiguous", "connected_above_all", "minimize_neighbours", "symmetrize")
# Those where None leaves the choice to the library.
OPTIONAL_NUMBERS = ("max_rounds", "ratio")
VERTEX_ARRAYS = ("initial", "previous", "fixed", "groups")


def index_arrays(keywords: Mapping[str, Any], n: int) -> Arrays:
    """The options that are arrays of kmp_idx, and so have a say in the width."""
    arrays = vectors(n, **{name: keywords[name] for name in VERTEX_ARRAYS})
    if keywords["hierarchy"] is not None:
        arrays["hierarchy"] = vector("hierarchy", keywords["hierarchy"])
    return arrays


def partition_options(
    library: Library, keywords: Mapping[str, Any], arrays: Arrays, nparts: int, ncon: int
) -> Options:
    """`arrays` holds those of `index_arrays`, in the library's width."""
    options = library.options()
    options.set(**{name: keywords[name] for name in NUMBERS})
    options.set(**{name: bool(keywords[name]) for name in FLAGS})
    options.set(**{name: keywords[name] for name in OPTIONAL_NUMBERS if keywords[name] is not None})
    for name, choices in CHOICES.items():
        if keywords[name] not in choices:
            raise ValueError(f"{name} = {keywords[name]!r} must be one of {', '.join(choices)}")
        options.set(**{name: choices.index(keywords[name])})

    options.point(**select(arrays, "initial previous fixed groups hierarchy"))
    options.set(nlevels=len(arrays.get("hierarchy", ())))
    set_targets(options, keywords["tpwgts"], nparts, ncon)
    for name in ("limits", "minimums"):
        if keywords[name] is not None:
            weights = table(name, integers(name, keywords[name]), nparts, ncon)
            options.point(**{name: packed(weights, np.int64)})
    if keywords["ubvec"] is not None:
        ubvec = reals(keywords["ubvec"])
        if ubvec.shape not in ((), (ncon,)):
            raise ValueError(f"ubvec must have shape ({ncon},), but has shape {ubvec.shape}")
        options.point(ubvec=packed(np.broadcast_to(ubvec, ncon), np.float32))
    return options


def set_targets(options: Options, tpwgts: Any, nparts: int, ncon: int) -> None:
    if tpwgts is not None:
        options.point(tpwgts=packed(table("tpwgts", reals(tpwgts), nparts, ncon), np.float32))
