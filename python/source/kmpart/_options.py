"""The keywords of the calls, as a kmp_options or a kmp_order_options."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from ._arrays import Arrays, packed, reals, table, vector, vectors
from ._inputs.problem import Problem
from ._inputs.weights import numbers, scaled_bounds
from ._library import Library, select
from ._structs import Options, OrderOptions

Preset: TypeAlias = Literal["default", "fast", "strong"]
Objective: TypeAlias = Literal["cut", "volume"]

# In the order of the header's enums.
CHOICES = {"preset": ("default", "fast", "strong"), "objective": ("cut", "volume")}
NUMBERS = ("imbalance", "seed", "attempts", "threads")
FLAGS = ("contiguous", "connected_above_all", "minimize_neighbours", "symmetrize")
# Those where None leaves the choice to the library.
OPTIONAL_NUMBERS = ("max_rounds", "ratio")
VERTEX_ARRAYS = ("initial", "previous", "fixed", "groups")


class Deliberate(float):
    """An imbalance that was given in units that leave no doubt."""


def check_imbalance(imbalance: Any, stacklevel: int) -> None:
    """Warns of one that looks like a factor, a percentage or METIS's UFACTOR."""
    if not isinstance(imbalance, Real) or isinstance(imbalance, Deliberate):
        return
    if 1 <= (value := float(imbalance)) < np.inf:
        meanings = [(value - 1, f"a factor of {value:g}")] if value < 2 else []
        meanings += [(value / 100, f"{value:g}%")] if value.is_integer() or value >= 1.5 else []
        meanings += [(value / 1000, f"METIS's UFACTOR {value:g}")] if value >= 10 else []
        advice = ", or ".join(f"imbalance={share:.6g} for {name}" for share, name in meanings)
        message = f"imbalance={value:g} allows {100 * value:g}% too much weight: pass {advice}"
        warnings.warn(message, stacklevel=stacklevel + 1)


def choice(name: str, value: Any) -> int:
    """The enum constant that `value` names."""
    if value not in CHOICES[name]:
        raise ValueError(f"{name} = {value!r} must be one of {', '.join(CHOICES[name])}")
    return CHOICES[name].index(value)


def objective_scale(keywords: Mapping[str, Any], given: Problem) -> float | None:
    return given.vsize_scale if keywords["objective"] == "volume" else given.adjwgt_scale


def ratio_scale(keywords: Mapping[str, Any], given: Problem) -> float:
    """The library's ratio over the caller's."""
    return (given.vsize_scale or 1.0) / (objective_scale(keywords, given) or 1.0)


def index_arrays(keywords: Mapping[str, Any], n: int) -> Arrays:
    """The options that are arrays of kmp_idx, and so have a say in the width."""
    arrays = vectors(n, **{name: keywords[name] for name in VERTEX_ARRAYS})
    if keywords["hierarchy"] is not None:
        arrays["hierarchy"] = vector("hierarchy", keywords["hierarchy"])
    return arrays


def partition_options(
    library: Library, keywords: Mapping[str, Any], arrays: Arrays, nparts: int, given: Problem
) -> Options:
    """`arrays` holds those of `index_arrays`, in the library's width."""
    options, ncon = library.options(), given.ncon
    if keywords["ubvec"] is None and keywords["limits"] is None:
        check_imbalance(keywords["imbalance"], stacklevel=3)
    options.set(**{name: keywords[name] for name in NUMBERS})
    options.set(**{name: bool(keywords[name]) for name in FLAGS})
    options.set(**{name: keywords[name] for name in OPTIONAL_NUMBERS if keywords[name] is not None})
    options.ratio *= ratio_scale(keywords, given)
    options.set(**{name: choice(name, keywords[name]) for name in CHOICES})

    options.point(**select(arrays, "initial previous fixed groups hierarchy"))
    options.set(nlevels=len(arrays.get("hierarchy", ())))
    set_targets(options, keywords["tpwgts"], nparts, ncon)
    for name in ("limits", "minimums"):
        if keywords[name] is not None:
            weights = table(name, numbers(name, keywords[name]), nparts, ncon)
            weights = scaled_bounds(name, weights, given.vwgt_scales)
            options.point(**{name: packed(weights, np.int64)})
    if keywords["ubvec"] is not None:
        ubvec = reals(keywords["ubvec"])
        if ubvec.shape not in ((), (ncon,)):
            raise ValueError(f"ubvec must have shape ({ncon},), but has shape {ubvec.shape}")
        options.point(ubvec=packed(np.broadcast_to(ubvec, ncon), np.float32))
    return options


def order_options(
    library: Library,
    *,
    symmetrize: bool,
    preset: Preset = "default",
    max_rounds: int | None = None,
    **fields: float,
) -> OrderOptions:
    options = library.order_options()
    options.set(
        symmetrize=bool(symmetrize),
        preset=choice("preset", preset),
        max_rounds=-1 if max_rounds is None else max_rounds,
        **fields,
    )
    return options


def set_targets(options: Options, tpwgts: Any, nparts: int, ncon: int) -> None:
    if tpwgts is not None:
        options.point(tpwgts=packed(table("tpwgts", reals(tpwgts), nparts, ncon), np.float32))
