"""Solves a Poisson problem with scikit-sparse, and prints the entries of the factor."""

import numpy as np
import scipy.sparse as sp
from sksparse.cholmod import cho_factor

path = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
matrix = sp.csc_array(sp.kronsum(sp.kronsum(path, path), path))
factor = cho_factor(matrix, order="metis")
ones = np.ones(matrix.shape[0])
assert np.abs(matrix @ factor.solve(ones) - ones).max() < 1e-10
print(factor.nnz)
