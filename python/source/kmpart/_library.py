"""Loads the C library of either index width, and turns its statuses into exceptions."""

import ctypes
import functools
import sys
from pathlib import Path
from typing import Any

from . import _structs
from ._arrays import Array, Arrays

SUFFIX = {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")
# By kmp_status.
EXCEPTIONS = {1: ValueError, 2: MemoryError}


def library_path(index_width: int = 32) -> Path:
    """The shared library in this package whose `idx_t` has `index_width` bits: 32 or 64.

    It has METIS's functions and kmpart's own, and its `real_t` has 32 bits.
    """
    if index_width not in (32, 64):
        raise ValueError(f"index_width = {index_width!r} must be 32 or 64")
    stem = "libkmpart64" if index_width == 64 else "libkmpart"
    return Path(__file__).resolve().parent / "bundle" / (stem + SUFFIX)


class Library:
    """One width of the library. ctypes releases the GIL during each call."""

    def __init__(self, width: int) -> None:
        # Loaded without RTLD_GLOBAL, so that its METIS symbols replace nobody's in this process.
        self.functions = ctypes.CDLL(str(library_path(width)), mode=ctypes.RTLD_LOCAL)
        self.functions.kmp_last_error.restype = ctypes.c_char_p
        self.functions.kmp_version.restype = ctypes.c_char_p
        self.is_wide = width == 64
        self.dtype = f"int{width}"

    def call(self, function: str, *arguments: Any) -> None:
        """Passes a struct or an array by its address, and an int as a kmp_idx."""
        status = getattr(self.functions, function)(*map(self._argument, arguments))
        if status != 0:
            message = self.functions.kmp_last_error().decode(errors="replace")
            if "not symmetric" in message:
                message += ". Pass symmetrize=True to accept such edges"
            raise EXCEPTIONS.get(status, RuntimeError)(message)

    def _argument(self, value: Any) -> Any:
        if isinstance(value, int):
            return ctypes.c_int64(value) if self.is_wide else ctypes.c_int32(value)
        if isinstance(value, _structs.Struct):
            return ctypes.byref(value)
        return getattr(value, "ctypes", value)

    def graph(self, arrays: Arrays, ncon: int) -> _structs.Struct:
        graph = _structs.Graph64() if self.is_wide else _structs.Graph32()
        graph.set(nvtxs=len(arrays["xadj"]) - 1, ncon=ncon)
        graph.point(**select(arrays, "xadj adjncy vwgt adjwgt vsize"))
        return graph

    def mesh(self, arrays: Arrays, nn: int) -> _structs.Struct:
        mesh = _structs.Mesh64() if self.is_wide else _structs.Mesh32()
        mesh.set(ne=len(arrays["eptr"]) - 1, nn=nn)
        mesh.point(**select(arrays, "eptr eind vwgt vsize"))
        return mesh

    def options(self) -> _structs.Options:
        options = _structs.Options()
        self.call("kmp_options_init", options, ctypes.c_size_t(ctypes.sizeof(options)))
        return options

    def order_options(self) -> _structs.OrderOptions:
        options = _structs.OrderOptions()
        self.call("kmp_order_options_init", options, ctypes.c_size_t(ctypes.sizeof(options)))
        return options


def select(arrays: Arrays, names: str) -> dict[str, Array | None]:
    return {name: arrays.get(name) for name in names.split()}


@functools.cache
def load(width: int) -> Library:
    return Library(width)


def library_for(indices: Array) -> Library:
    return load(8 * indices.itemsize)


def version() -> str:
    return str(load(32).functions.kmp_version().decode())
