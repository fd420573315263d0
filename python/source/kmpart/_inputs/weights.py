"""Real weights as the integers of the library, and its figures back in the caller's units."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Array, as_array, fits_32_bits, integers

# Weights with up to so many decimals become exact integers.
MOST_DECIMALS = 6
# Of other weights, the median gets this many bits. To keep the largest within 32 bits it makes do
# with fewer, down to the second number. Beyond that the call takes the 64-bit library.
MEDIAN_BITS, FEWEST_MEDIAN_BITS = 20, 8
LARGEST_BITS, TOTAL_BITS = 30, 52
# So many weights stand for all, where a look at all would cost a copy.
SAMPLE_SIZE = 4096


class Scaled(NamedTuple):
    """Integers, and how many of them make one of the caller's units: None for its own integers."""

    values: Array
    scale: float | None


def numbers(name: str, values: Any) -> Array:
    """Integers if all `values` are whole and of moderate size, and otherwise floats."""
    array = as_array(values)
    if array.dtype.kind != "f":
        return integers(name, array)
    with np.errstate(invalid="ignore"):
        is_whole = all((np.rint(it) == it).all() for it in (sample(array), array))
        return integers(name, array) if is_whole and (abs(array) < 2.0**60).all() else array


def per_item(name: str, values: Any, length: int) -> Array:
    """`length` numbers, which may come as a column."""
    array = numbers(name, values)
    if array.shape not in ((length,), (length, 1)):
        raise ValueError(f"{name} must have shape ({length},), but has shape {array.shape}")
    return array.reshape(length)


def sample(array: Array) -> Array:
    return array[:: len(array) // SAMPLE_SIZE + 1] if array.ndim else array


def scaled(name: str, weights: Array) -> Scaled:
    """A positive weight stays positive."""
    if weights.dtype.kind != "f":
        return Scaled(weights, None)
    if not (is_valid := (weights >= 0) & (weights < np.inf)).all():
        at = int(is_valid.argmin())
        raise ValueError(f"{name}[{at}] = {weights[at]} is not a finite number of 0 or more")
    is_positive = weights > 0
    scale = scale_for(weights[is_positive]) if is_positive.any() else 1.0
    with np.errstate(under="ignore"):
        values = np.multiply(weights, scale, dtype=np.float64)
    np.maximum(np.rint(values, out=values), is_positive, out=values)
    return Scaled(values.astype(np.int32 if fits_32_bits(values) else np.int64), scale)


def scale_for(positive: Array) -> float:
    largest, tolerance = float(positive.max()), 2 * float(np.finfo(positive.dtype).eps)

    def are_whole(weights: Array, scale: float) -> bool:
        values = np.multiply(weights, scale, dtype=np.float64)
        return bool((abs(np.rint(values) - values) <= min(tolerance, 1e-6) * values).all())

    with np.errstate(under="ignore"):
        for scale in (10.0**decimals for decimals in range(MOST_DECIMALS + 1)):
            fits = largest * scale <= min(2**LARGEST_BITS, 2**TOTAL_BITS / len(positive))
            if fits and are_whole(sample(positive), scale) and are_whole(positive, scale):
                return scale
        total_bits = math.log2(largest) + math.log2((positive / largest).sum(dtype=np.float64))
    median = float(np.quantile(sample(positive), 0.5, method="lower"))
    narrow = max(LARGEST_BITS - math.log2(largest), FEWEST_MEDIAN_BITS - math.log2(median))
    bits = min(MEDIAN_BITS - math.log2(median), narrow, TOTAL_BITS - total_bits)
    return math.ldexp(1.0, min(math.floor(bits), np.finfo(np.float64).maxexp - 1))


def scaled_columns(name: str, weights: Array) -> tuple[Array, Array | None]:
    """Each constraint by a scale of its own."""
    if weights.dtype.kind != "f":
        return weights, None
    columns = [scaled(name, column) for column in weights.reshape(len(weights), -1).T]
    values = np.stack([column.values for column in columns], axis=1)
    return values.reshape(weights.shape), np.array([column.scale for column in columns])


def scaled_bounds(name: str, bounds: Array, scales: Array | None) -> Array:
    """`limits` rounded down, or `minimums` up, to the integers of the vertex weights."""
    if scales is None and bounds.dtype.kind != "f":
        return bounds
    if np.isnan(bounds).any():
        raise ValueError(f"{name} must not hold NaN")
    with np.errstate(over="ignore"):
        values = np.multiply(bounds, 1.0 if scales is None else scales, dtype=np.float64)
    values = values.clip(-1, 2.0**60)
    # A bound of 0.3 holds three weights of 0.1, however either was rounded.
    tolerance = 2 * np.finfo(np.float32 if bounds.dtype == np.float32 else np.float64).eps
    is_whole = abs(np.rint(values) - values) <= tolerance * values
    inward = np.floor(values) if name == "limits" else np.ceil(values)
    return np.where(is_whole, np.rint(values), inward).astype(np.int64)


def unscaled(value: int, scale: float | None) -> int | float:
    return value if scale is None else value / scale
