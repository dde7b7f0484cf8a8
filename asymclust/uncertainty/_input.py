"""X as values that can be redrawn, and a second matrix lined up with it."""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import sparse

from asymclust._input import Table, as_container, check_names, listed, positions, read_table
from asymclust._runtime import Array, Links, MatrixLike, Sparse, index_of
from asymclust.uncertainty._models import Meaning


class Data(NamedTuple):
    """X in memory. Never write to `values`, which may be the user's own."""

    #: An array, or a canonical CSR array.
    values: Any
    meaning: Meaning
    names: Array | None
    #: The index and the columns, if X is a dense DataFrame.
    axes: tuple[pd.Index, pd.Index] | None

    def like_X(self, values: Any) -> MatrixLike:
        """Other values with the labels of X, which a user's own transformer may need."""
        return values if self.axes is None else pd.DataFrame(values, *self.axes, copy=False)


def read_data(X: MatrixLike, meaning: Meaning, called: str = "X") -> Data:
    X = as_container(X, np.add if meaning == "flows" else np.minimum)
    table = _in_memory(read_table(X, square=meaning != "features"), called)
    values, axes = table.values, None
    if isinstance(X, pd.DataFrame):
        if meaning == "flows" and sparse.issparse(values):
            values = values.toarray()  # as the transformers read a sparse frame
        if meaning == "features":
            axes = X.index, X.columns
        elif table.names is not None and not sparse.issparse(values):
            axes = (index_of(table.names),) * 2
    return Data(values, meaning, table.names, axes)


def _in_memory(table: Table, called: str) -> Table:
    if table.lazy:
        raise ValueError(
            f"{called} must be in memory, dense or sparse, but it is a Dask array or a large "
            f"memory map. Load it, with {called}.compute() or numpy.array({called}) respectively, "
            "or pass a sparse matrix of its strongest links."
        )
    return table


def read_beside(matrix: MatrixLike, data: Data, called: str, other: str) -> Data:
    """A second matrix in the order of `data`: by name if both have names, and else by position."""
    try:
        second = read_data(matrix, data.meaning, called)
    except ValueError as error:
        raise ValueError(f"{called} cannot be read as a matrix like {other}. {error}") from None
    if second.values.shape != data.values.shape:
        raise ValueError(
            f"{called} has shape {second.values.shape}, but {other} has shape "
            f"{data.values.shape}. Give an entry for each entry of {other}."
        )
    if data.meaning == "features" and data.axes and second.axes:
        rows, columns = (
            None if ours.equals(theirs) else order_of(ours, theirs, called, other)
            for ours, theirs in zip(data.axes, second.axes, strict=True)
        )
    else:
        rows = columns = order_of(data.names, second.names, called, other)
    values = second.values if rows is None else second.values[rows]
    values = values if columns is None else values[:, columns]
    if sparse.issparse(values) and rows is not None:
        values.sort_indices()
    return data._replace(values=values, names=second.names if data.names is None else data.names)


def order_of(wanted: Any, given: Any, called: str, other: str) -> Array | None:
    """Where each of the `wanted` names is among as many `given` ones; None if in its own place."""
    if wanted is None or given is None or list(wanted) == list(given):
        return None
    try:
        return positions(wanted, given, "")
    except ValueError:
        ours, theirs = (check_names(names, len(names)) for names in (wanted, given))
        raise ValueError(
            f"{called} and {other} must have the same labels. Only in {other}: "
            f"{listed(pd.Index(ours).difference(theirs, sort=False))}. Only in {called}: "
            f"{listed(pd.Index(theirs).difference(ours, sort=False))}. Rename them, or pass "
            "arrays to match them by position."
        ) from None


def entries_at(matrix: Array | Sparse, rows: Array, columns: Array, absent: float) -> Array:
    """The entries of a matrix, with `absent` for those that a sparse one omits."""
    if not sparse.issparse(matrix):
        return matrix[rows, columns]
    source, target, value = Links.of(matrix)
    width = np.int64(matrix.shape[1])
    keys, wanted = np.r_[source * width + target, -1], rows * width + columns
    at = np.searchsorted(keys[:-1], wanted)
    return np.where(keys[at] == wanted, np.r_[value, absent][at], absent)


def is_symmetric(matrix: Any) -> bool:
    """Whether each entry off the diagonal equals its mirror image, but for rounding."""
    n = matrix.shape[0]
    if n != matrix.shape[1]:
        return False
    tolerance = {"rtol": np.finfo(matrix.dtype).eps ** 0.7, "atol": 0, "equal_nan": True}
    if sparse.issparse(matrix):
        mirror = matrix.T.tocsr()
        return (
            np.array_equal(matrix.indptr, mirror.indptr)
            and np.array_equal(matrix.indices, mirror.indices)
            and np.allclose(matrix.data, mirror.data, **tolerance)
        )
    return all(np.allclose(matrix[i, :i], matrix[:i, i], **tolerance) for i in range(n))


def call_on_copy(function: Any, X: MatrixLike, called: str, rng: Generator) -> MatrixLike:
    """A user's ``function(X, rng)``, which may change the X that it gets."""
    is_matrix = isinstance(X, pd.DataFrame) or sparse.issparse(X)
    result = function(X.copy() if is_matrix else deepcopy(X), rng)
    if result is None:
        raise TypeError(f"{called}(X, rng) returned None. It must return the new matrix.")
    return result
