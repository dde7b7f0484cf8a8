"""The public operations: reading the operands, and choosing between memory and Dask."""

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from asymclust import _solvers
from asymclust._input import check_no_nan, read_network, read_table
from asymclust._network import as_floats, fill_with_inf
from asymclust._runtime import (
    Array,
    Interval,
    MatrixLike,
    Workers,
    is_dask_array,
    require_memory,
    validate_params,
)
from asymclust.dioid import _lazy
from asymclust.hierarchy import Ultrametric

_N_JOBS = {"n_jobs": [Integral, None]}
_USE_DASK = "Pass a Dask array, or fit an estimator, which needs no such matrix."


@validate_params(_N_JOBS, prefer_skip_nested_validation=True)
def product(A: MatrixLike, B: MatrixLike, *, n_jobs: int | None = None) -> Any:
    r"""Multiply two matrices in the (min, max) algebra.

    .. math:: (A \otimes B)_{ij} = \min_k \max(A_{ik}, B_{kj})

    The time is O(mkn) at worst; terms that cannot lower the result are skipped.

    Parameters
    ----------
    A : array-like, sparse or Dask array of shape (m, k)
        Taken by position, diagonal included. An entry that a sparse matrix omits is ``inf``.
    B : array-like, sparse or Dask array of shape (k, n)
        Likewise.
    n_jobs : int, default=None
        The number of threads. Dask arrays use their scheduler's.

    Returns
    -------
    ndarray or Dask array of shape (m, n)
        Lazy if A or B is a Dask array, and float32 if both are float32.

    Examples
    --------
    >>> from asymclust import dioid
    >>> dioid.product([[1, 5]], [[4], [2]])
    array([[4.]])
    """
    left, right = _operand(A, "A", square=False), _operand(B, "B", square=False)
    if left.shape[1] != right.shape[0]:
        raise ValueError(
            f"A has shape {left.shape} and B has shape {right.shape}. "
            "A needs one column for each row of B."
        )
    dtype = np.result_type(left.dtype, right.dtype)
    left, right = left.astype(dtype, copy=False), right.astype(dtype, copy=False)
    if is_dask_array(left) or is_dask_array(right):
        return _lazy.multiply(left, right)
    require_memory(len(left) * right.shape[1] * dtype.itemsize, "The product", _USE_DASK)
    return _solvers.multiply(left, right, Workers(n_jobs))


@validate_params(
    {"h": [Interval(Integral, 1, None, closed="left")], **_N_JOBS},
    prefer_skip_nested_validation=True,
)
def power(A: MatrixLike, h: int, *, n_jobs: int | None = None) -> Any:
    """Multiply a matrix by itself in the (min, max) algebra.

    With a zero diagonal, this is the cost of the best chain of at most `h` links. It takes up to
    2 log2(h) products.

    Parameters
    ----------
    A : array-like, DataFrame, sparse or Dask array of shape (n, n)
        The diagonal is taken as given. An entry that a sparse matrix omits is ``inf``.
    h : int
        The number of factors, at least 1.
    n_jobs : int, default=None
        The number of threads. Dask arrays use their scheduler's.

    Returns
    -------
    ndarray or Dask array of shape (n, n)
        Lazy if A is a Dask array.

    Examples
    --------
    >>> from asymclust import dioid
    >>> dioid.power([[0, 1, 5], [5, 0, 2], [3, 5, 0]], 2)
    array([[0., 1., 2.],
           [3., 0., 2.],
           [3., 3., 0.]])
    """
    matrix, workers = _operand(A, "A", square=True), Workers(n_jobs)
    if is_dask_array(matrix):
        return _by_squaring(matrix, h, _lazy.multiply)
    require_memory(3 * matrix.nbytes, f"The power of {len(matrix):,} nodes", _USE_DASK)
    if not matrix.diagonal().any() and matrix.min() == 0:
        return _solvers.chains(matrix, min(h, len(matrix)), workers)
    return _by_squaring(matrix.copy(), h, partial(_solvers.multiply, workers=workers))


@validate_params(_N_JOBS, prefer_skip_nested_validation=True)
def closure(A: MatrixLike, *, n_jobs: int | None = None) -> Array:
    """Find the cost of the best chain, of any length, from each node to each other.

    This is ``power(A, n - 1)`` with a zero diagonal, for about the work of one product.

    Parameters
    ----------
    A : array-like, DataFrame or sparse array of shape (n, n)
        Dissimilarities, as an estimator's ``fit`` takes them. The diagonal is ignored.
    n_jobs : int, default=None
        The number of threads.

    Returns
    -------
    ndarray of shape (n, n)

    Examples
    --------
    >>> from asymclust import dioid
    >>> dioid.closure([[0, 1, 9], [4, 0, 2], [9, 9, 0]])
    array([[0., 1., 2.],
           [4., 0., 2.],
           [9., 9., 0.]])
    """
    return _solvers.close_network(
        read_network(A, workers=Workers(n_jobs), assume_dissimilarities=True)
    )


def is_ultrametric(u: MatrixLike) -> bool:
    """Say whether a matrix is an ultrametric, exactly, in O(n²) time.

    It must be symmetric, with a zero diagonal and no entry that is negative or NaN, and
    ``u[i, j] <= max(u[i, k], u[k, j])`` must always hold. Distinct nodes may be at zero or at
    infinity, as they may in a fitted ``ultrametric_``.

    Parameters
    ----------
    u : array-like or DataFrame of shape (n, n)
        The matrix to test.

    Returns
    -------
    bool

    Examples
    --------
    >>> from asymclust import dioid
    >>> dioid.is_ultrametric([[0, 1, 3], [1, 0, 3], [3, 3, 0]])
    True
    >>> dioid.is_ultrametric([[0, 1, 3], [1, 0, 2], [3, 2, 0]])
    False
    """
    table = read_table(u)
    n = table.values.shape[0]
    require_memory(17 * n * n, f"Testing a matrix of {n:,} nodes", "Test a part of it.")
    if sparse.issparse(table.values):  # the diagonal is zero unless it is stored
        matrix = fill_with_inf(table.values)
        np.fill_diagonal(matrix, table.values.diagonal())
    else:
        matrix = as_floats(table.values, table.dtype)
    if not matrix.min() >= 0:
        return False
    return np.array_equal(matrix, Ultrametric.from_rows(n, matrix.__getitem__).matrix())


def _operand(X: MatrixLike, name: str, square: bool) -> Any:
    """An array, or a lazy Dask array, of floats with no NaN."""
    table = read_table(X, square=square)
    values = table.values
    if is_dask_array(values):
        return _lazy.checked(values, table.dtype, name)
    if sparse.issparse(values) or values.dtype != table.dtype:
        size = values.shape[0] * values.shape[1] * table.dtype.itemsize
        require_memory(size, f"{name}, as an array of floats,", _USE_DASK)
    values = fill_with_inf(values) if sparse.issparse(values) else as_floats(values, table.dtype)
    check_no_nan(values, name)
    return values


def _by_squaring(matrix: Any, h: int, multiply: Callable[[Any, Any], Any]) -> Any:
    result = matrix
    for bit in f"{h:b}"[1:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, matrix)
    return result
