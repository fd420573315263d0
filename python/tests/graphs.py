"""Small inputs, and figures computed without kmpart."""

import numpy as np
import scipy.sparse as sp


def grid(rows, columns):
    def path(n):
        return sp.diags([np.ones(n - 1)] * 2, [-1, 1])

    matrix = sp.csr_matrix(sp.kronsum(path(columns), path(rows)), dtype=np.int32)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def weighted(matrix):
    upper = sp.triu(matrix, format="csr")
    upper.data[:] = np.random.default_rng(1).integers(1, 20, upper.nnz)
    return (upper + upper.T).tocsr()


def arrays(matrix, dtype=np.int32):
    return matrix.indptr.astype(dtype), matrix.indices.astype(dtype)


def edges(matrix, dtype=np.int64):
    entries = matrix.tocoo()
    return np.array([entries.row, entries.col], dtype)


def cut(matrix, part):
    entries, part = matrix.tocoo(), np.asarray(part)
    return int(entries.data[part[entries.row] != part[entries.col]].sum()) // 2


def volume(matrix, part):
    return len({(u, part[v]) for u, v in edges(matrix).T if part[u] != part[v]})


def factor_nonzeros(matrix, perm):
    """Below the diagonal, by eliminating the vertices one by one."""
    pattern = matrix[perm][:, perm].toarray() != 0
    for v in range(len(pattern)):
        later = v + 1 + np.flatnonzero(pattern[v, v + 1 :])
        pattern[np.ix_(later, later)] = True
    return int(np.tril(pattern, -1).sum())


def quadrilaterals(rows, columns):
    """Their graph through edges is grid(rows, columns)."""
    node = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, columns + 1)
    corners = [node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)
