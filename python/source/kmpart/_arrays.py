"""The caller's numbers as arrays that the library can read, copied only where they must be.

The library trusts the length of every array, so each one is checked here. It checks the contents.
"""

import operator
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
IndexArray: TypeAlias = NDArray[np.signedinteger[Any]]
Arrays: TypeAlias = dict[str, Array]

# The most vertices, elements, nodes or parts, in either width.
MOST = 2**31 - 1


def count(name: str, value: Any, least: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not least <= number <= MOST:
        raise ValueError(f"{name} = {number} must be from {least} to {MOST}")
    return number


def as_array(values: Any) -> Array:
    """A view if possible. A PyTorch tensor may be on another device, or record gradients."""
    if hasattr(values, "as_tensor"):
        # PyTorch Geometric's EdgeIndex and Index only wrap their memory.
        values = values.as_tensor()
    if hasattr(values, "detach") and hasattr(values, "cpu"):
        values = values.detach().cpu()
        if "bfloat16" in str(getattr(values, "dtype", "")):
            values = values.float()
    return np.asarray(values)


def integers(name: str, values: Any) -> Array:
    """`values` as int32 or int64. Floats pass if they are whole, and are never rounded."""
    array = as_array(values)
    if array.dtype in (np.int32, np.int64):
        return array
    if np.can_cast(array.dtype, np.int32) or array.size == 0:
        return array.astype(np.int32)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold integers of at most 64 bits, not {array.dtype}")
    with np.errstate(invalid="ignore"):
        converted = array.astype(np.int64)
    is_changed = (converted != array) | ((converted < 0) != (array < 0))
    if is_changed.any():
        at = int(is_changed.argmax())
        raise ValueError(f"{name}[{at}] = {array.flat[at]} is not a 64-bit integer")
    return converted


def vector(name: str, values: Any, length: int | None = None) -> Array:
    array = integers(name, values)
    if array.ndim != 1 or length not in (None, len(array)):
        wanted = "one dimension" if length is None else f"shape ({length},)"
        raise ValueError(f"{name} must have {wanted}, but has shape {array.shape}")
    return array


def vectors(length: int, **given: Any) -> Arrays:
    """Those of `given` that are not None."""
    return {name: vector(name, it, length) for name, it in given.items() if it is not None}


def rows(names: tuple[str, str], pair: tuple[Any, ...]) -> tuple[Array, Array]:
    """Offsets, and the entries that they point into."""
    if len(pair) != 2:
        raise ValueError(f"a tuple must be ({', '.join(names)}), but this has {len(pair)} items")
    offsets, entries = vector(names[0], pair[0]), vector(names[1], pair[1])
    if len(offsets) == 0 or offsets[0] not in (0, 1):
        raise ValueError(f"{names[0]} must start with 0, or with 1 to count from 1")
    length = int(offsets[-1]) - int(offsets[0])
    if length != len(entries):
        raise ValueError(f"{names[0]} spans {length} entries, but {names[1]} has {len(entries)}")
    return offsets, entries


def offsets_of(lengths: ArrayLike) -> Array:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def table(name: str, array: Array, nparts: int, ncon: int) -> Array:
    """A value for each part and constraint, from that, from one for each part, or from one."""
    if array.shape == (nparts * ncon,):
        array = array.reshape(nparts, ncon)
    elif array.shape == (nparts,):
        array = array[:, np.newaxis]
    elif array.shape not in ((), (nparts, ncon)):
        shapes = f"({nparts},) or ({nparts}, {ncon})"
        raise ValueError(f"{name} must have shape {shapes}, but has shape {array.shape}")
    return np.broadcast_to(array, (nparts, ncon))


def reals(values: Any) -> Array:
    # A value that becomes infinite is the library's to refuse.
    with np.errstate(over="ignore"):
        return as_array(values).astype(np.float32, copy=False)


def packed(array: Array, dtype: Any) -> Array:
    """Contiguous and aligned; `array` itself if it is so already."""
    return np.require(array, dtype, ["C", "A"])


def in_one_width(arrays: Mapping[str, Array], leader: str) -> Arrays:
    """The arrays in the width of `leader`, the largest, unless some value needs 64 bits."""
    is_narrow = arrays[leader].dtype == np.int32 and all(map(fits_32_bits, arrays.values()))
    return {name: packed(it, np.int32 if is_narrow else np.int64) for name, it in arrays.items()}


def fits_32_bits(array: Array) -> bool:
    if array.dtype == np.int32 or array.size == 0:
        return True
    return bool(array.min() >= -MOST - 1 and array.max() <= MOST)
