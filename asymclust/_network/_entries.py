"""Arithmetic on the entries of a matrix, alike for arrays, CSR arrays and Dask arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from asymclust._runtime import Array, Links, is_dask_array, require_memory, spans

#: An array, a canonical CSR array or a Dask array. Results come in the same form.
Matrix: TypeAlias = Any
#: ``formula(entries, row_values, column_values)``, on arguments that broadcast together.
Formula: TypeAlias = Callable[[Array, Array, Array], Array]

#: Entries in a stripe of a dense matrix, few enough for its temporary arrays to stay in cache.
_STRIPE = 1 << 15


def map_entries(
    formula: Formula, matrix: Matrix, by_row: Array, by_column: Array, dtype: DTypeLike
) -> Matrix:
    """A new matrix of ``formula(matrix[i, j], by_row[i], by_column[j])``, for stored entries."""
    if sparse.issparse(matrix):
        source, target, value = Links.of(matrix)
        value = formula(value, by_row[source], by_column[target]).astype(dtype, copy=False)
        return sparse.csr_array((value, target.copy(), matrix.indptr.copy()), shape=matrix.shape)
    if is_dask_array(matrix):
        return _map_chunks(formula, matrix, by_row, by_column, dtype)
    require_memory(
        matrix.size * np.dtype(dtype).itemsize,
        f"A dense result for {matrix.shape[1]:,} nodes",
        "Pass the flows as a sparse matrix or a Dask array.",
    )
    return _map_stripes(formula, matrix, by_row, by_column, dtype)


def clear_diagonal(matrix: Matrix) -> Matrix:
    """The matrix with a zero diagonal, absent if sparse. A dense array is overwritten."""
    if sparse.issparse(matrix):
        links = Links.of(matrix)
        return keep_entries(matrix, links.source != links.target)
    if is_dask_array(matrix):
        nodes = np.arange(matrix.shape[0])
        return map_entries(off_diagonal, matrix, nodes, nodes, matrix.dtype)
    np.fill_diagonal(matrix, 0)
    return matrix


def off_diagonal(entries: Array, row: Array, column: Array) -> Array:
    return np.where(row == column, 0, entries)


def keep_entries(matrix: Matrix, kept: Array) -> Matrix:
    """A CSR array of the stored entries where `kept` is true, zeros included."""
    if kept.all():
        return matrix
    indptr = np.r_[0, kept.cumsum()][matrix.indptr].astype(matrix.indptr.dtype)
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], indptr), shape=matrix.shape)


def _map_stripes(
    formula: Formula, matrix: Array, by_row: Array, by_column: Array, dtype: DTypeLike
) -> Array:
    result = np.empty_like(matrix, dtype, subok=False)
    arrays = [result, *np.broadcast_arrays(matrix, by_row[:, None], by_column)]
    if not result.flags.c_contiguous:  # walk in the order of memory
        arrays = [array.T for array in arrays]
    out, *arguments = arrays
    for stripe in spans(len(out), _STRIPE // max(out.shape[1], 1)):
        out[stripe] = formula(*(argument[stripe] for argument in arguments))
    return result


def _map_chunks(
    formula: Formula, matrix: Matrix, by_row: Array, by_column: Array, dtype: DTypeLike
) -> Matrix:
    import dask.array as da

    rows = da.from_array(by_row, chunks=(matrix.chunks[0],))
    columns = da.from_array(by_column, chunks=(matrix.chunks[1],))
    return da.blockwise(
        partial(_map_stripes, formula, dtype=dtype),
        *("ij", matrix, "ij", rows, "i", columns, "j"),
        meta=np.empty((0, 0), dtype),
        align_arrays=False,
    )
