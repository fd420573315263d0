"""The cost of the Cholesky factorisation that an ordering gives, counted by CXSparse."""

import ctypes
import ctypes.util
from functools import cache

import numpy as np
import scipy.sparse as sp

from graph import Array, Graph


class Csc(ctypes.Structure):
    _fields_ = (
        ("nzmax", ctypes.c_int),
        ("m", ctypes.c_int),
        ("n", ctypes.c_int),
        ("p", ctypes.c_void_p),
        ("i", ctypes.c_void_p),
        ("x", ctypes.c_void_p),
        ("nz", ctypes.c_int),
    )


@cache
def cxsparse() -> ctypes.CDLL:
    name = ctypes.util.find_library("cxsparse")
    if name is None:
        raise SystemExit("CXSparse is missing: install libsuitesparse-dev")
    library = ctypes.CDLL(name)
    for function in (library.cs_di_etree, library.cs_di_post, library.cs_di_counts):
        function.restype = ctypes.POINTER(ctypes.c_int)
    return library


def operations(graph: Graph, perm: Array) -> float:
    """The sum of the squares of the factor's column counts."""
    n, library = graph.n, cxsparse()
    pattern = graph.matrix().astype(bool)[perm][:, perm] + sp.eye(n, dtype=bool)
    upper = sp.triu(pattern, format="csc")
    starts, rows = upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
    matrix = ctypes.byref(Csc(len(rows), n, n, starts.ctypes.data, rows.ctypes.data, None, -1))
    parent = library.cs_di_etree(matrix, 0)
    counts = library.cs_di_counts(matrix, parent, library.cs_di_post(parent, n), 0)
    return float((np.ctypeslib.as_array(counts, (n,)).astype(np.float64) ** 2).sum())
