"""The product of Dask arrays, as a Dask array."""

from typing import Any

import numpy as np

from asymclust import _solvers
from asymclust._input import check_no_nan
from asymclust._network import as_floats
from asymclust._runtime import Array, Workers


def checked(array: Any, dtype: np.dtype, name: str) -> Any:
    """`array` as floats, which raises on a NaN when it is computed."""
    meta = np.empty((0, 0), dtype)
    return array.map_blocks(_check_chunk, np.dtype(dtype), name, dtype=dtype, meta=meta)


def _check_chunk(chunk: Array, dtype: np.dtype, name: str, block_info: Any = None) -> Array:
    values = as_floats(chunk, dtype)
    (row, _), (column, _) = block_info[0]["array-location"]
    check_no_nan(values, name, row, column)
    return values


def multiply(left: Any, right: Any) -> Any:
    """One task for each pair of chunks, so that none needs a whole row or column of them."""
    import dask.array as da

    left, right = da.asarray(left), da.asarray(right)
    meta = np.empty((0, 0, 0), left.dtype)
    terms = da.blockwise(
        _multiply_chunks, "ikj", left, "ik", right, "kj", adjust_chunks={"k": 1}, meta=meta
    )
    return da.reduction(terms, _least, _least, axis=1, dtype=left.dtype, split_every=4)


def _multiply_chunks(left: Array, right: Array) -> Array:
    if not (left.size and right.size):
        return np.full((len(left), 1, right.shape[1]), np.inf, left.dtype)
    return _solvers.multiply(left, right, Workers())[:, None]


def _least(terms: Array, axis: tuple[int, ...], keepdims: bool) -> Array:
    return terms.min(axis=axis, keepdims=keepdims, initial=np.inf)
