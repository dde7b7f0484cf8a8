"""Sparse matrices as CSR arrays, and as *tables*, which have room for k entries in each row.

A table is an array of `ENTRY`. Its rows are in rising order, after any blanks, whose value is 0.
"""

import numpy as np
from scipy import sparse

from asymclust._runtime import Array, Sparse

#: Read as one little-endian integer, its *key*, an entry sorts by value and then by column.
ENTRY = np.dtype([("column", np.uint32), ("value", np.float32)], align=True)


def as_matrix(table: Array, values: Array, n_columns: int) -> Sparse:
    """The `values`, in place of the entries of a table, in the same order."""
    present = table["value"] > 0
    starts = np.r_[0, np.count_nonzero(present, axis=1).cumsum()]
    indices = table["column"][present].view(np.int32), narrowed(starts)
    return sparse.csr_array((values[present], *indices), (len(table), n_columns))


def narrowed(starts: Array) -> Array:
    """In 32 bits if they fit, or SciPy would widen the columns too."""
    return starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)


def with_values(matrix: Sparse, values: Array) -> Sparse:
    """Other values at the same entries. The indices are shared, so neither may be sorted later."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def by_row(matrix: Sparse, values: Array) -> Array:
    """For each stored entry, the value of its row."""
    return np.repeat(values, np.diff(matrix.indptr))


def scaled(matrix: Sparse) -> Sparse:
    """In float64, with a sum of one."""
    return with_values(matrix, matrix.data / (matrix.data.sum(dtype=np.float64) or np.float64(1)))
