"""The structs of kmpart.h. A test compares them with the header."""

import ctypes
import operator
from ctypes import c_double, c_int32, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from typing import Any

from ._arrays import Array

MOST_LEVELS = 8


def members(kind: type, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Struct(ctypes.Structure):
    """A struct that refuses numbers that do not fit, and keeps the arrays it points to alive."""

    def set(self, **numbers: Any) -> None:
        for name, value in numbers.items():
            try:
                is_real = isinstance(getattr(self, name), float)
                number = value if is_real else operator.index(value)
                setattr(self, name, number)
            except TypeError:
                wanted = "a number" if is_real else "an integer"
                raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}") from None
            # ctypes drops the bits that it has no room for.
            if not is_real and getattr(self, name) != number:
                raise ValueError(f"{name} = {number} is out of range")

    def point(self, **arrays: Array | None) -> None:
        for name, array in arrays.items():
            if array is not None:
                setattr(self, name, array.ctypes.data)
                vars(self)[f"_array_{name}"] = array


class Graph32(Struct):
    _fields_ = members(c_int32, "nvtxs ncon") + members(c_void_p, "xadj adjncy vwgt adjwgt vsize")


class Graph64(Struct):
    _fields_ = members(c_int64, "nvtxs ncon") + members(c_void_p, "xadj adjncy vwgt adjwgt vsize")


class Mesh32(Struct):
    _fields_ = members(c_int32, "ne nn") + members(c_void_p, "eptr eind vwgt vsize")


class Mesh64(Struct):
    _fields_ = members(c_int64, "ne nn") + members(c_void_p, "eptr eind vwgt vsize")


class Options(Struct):
    _fields_ = (
        ("size", c_size_t),
        *members(c_void_p, "ubvec tpwgts limits initial progress progress_data"),
        ("threads", c_size_t),
        ("seed", c_uint64),
        ("imbalance", c_double),
        *members(c_int32, "preset objective"),
        ("attempts", c_uint32),
        *members(c_int32, "max_rounds contiguous minimize_neighbours symmetrize reserved"),
        *members(c_void_p, "minimums fixed groups previous hierarchy"),
        ("nlevels", c_size_t),
        ("ratio", c_double),
        *members(c_int32, "connected_above_all reserved2"),
    )


class OrderOptions(Struct):
    _fields_ = (
        ("size", c_size_t),
        *members(c_void_p, "progress progress_data"),
        ("threads", c_size_t),
        ("seed", c_uint64),
        ("imbalance", c_double),
        *members(c_int32, "compress order_components"),
        *members(c_uint32, "prune_factor separator_attempts"),
        *members(c_int32, "max_rounds symmetrize preset fewest_operations"),
    )


class Result(Struct):
    _fields_ = (
        *members(c_size_t, "size threads"),
        *members(c_int64, "cut objective"),
        *members(c_double, "imbalance checking_seconds coarsening_seconds"),
        *members(c_double, "bisecting_seconds refining_seconds"),
        *members(c_int32, "balanced contiguity_missed symmetrized reserved"),
        ("migration", c_int64),
        ("ratio", c_double),
        ("level_cuts", c_int64 * MOST_LEVELS),
    )


class Evaluation(Struct):
    _fields_ = (
        *members(c_size_t, "size components"),
        *members(c_int64, "cut volume"),
        ("imbalance", c_double),
    )


class Fill(Struct):
    _fields_ = (
        ("size", c_size_t),
        ("nonzeros", c_int64),
        ("operations", c_double),
        ("levels", c_int64),
        ("path_operations", c_double),
    )
