"""X as values that can be redrawn, and a second matrix lined up with it."""

from contextlib import suppress
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._input import as_container, label_text, listed, positions, read_table, with_names
from asymclust._runtime import Array, Links, MatrixLike, Sparse, index_of

Meaning: TypeAlias = Literal["flows", "dissimilarities", "features"]


class Data(NamedTuple):
    """X in memory. Never write to `values`, which may be the user's own."""

    #: An array, or a canonical CSR array.
    values: Any
    meaning: Meaning
    names: Array | None
    #: The index and the columns, if X is a DataFrame of features.
    axes: list[pd.Index] | None

    def like_X(self, values: Any) -> MatrixLike:
        """Other values with the labels of X, which the model may need."""
        if self.axes is None or sparse.issparse(values):
            return named(values, self.names)
        return pd.DataFrame(values, *self.axes, copy=False)


def named(X: MatrixLike, names: Array | None) -> MatrixLike:
    """X with these names for its nodes, if it is an array of that size with none of its own."""
    if names is None or getattr(X, "shape", None) != (len(names),) * 2:
        return X
    if isinstance(X, np.ndarray):
        return pd.DataFrame(X, index_of(names), index_of(names), copy=False)
    return with_names(X, names) if sparse.issparse(X) and getattr(X, "names", None) is None else X


def read_data(X: MatrixLike, meaning: Meaning, called: str = "X") -> Data:
    X = as_container(X, np.add if meaning == "flows" else np.minimum)
    values, names, _, lazy = read_table(X, square=meaning != "features")
    if lazy:
        raise ValueError(
            f"{called} must be in memory, dense or sparse, but it is a Dask array or a large "
            f"memory map. Load it, with {called}.compute() or numpy.array({called}) respectively, "
            "or pass a sparse matrix of its strongest links."
        )
    is_frame = isinstance(X, pd.DataFrame)
    if is_frame and meaning == "flows" and sparse.issparse(values):
        values = values.toarray()  # as the transformers read a sparse frame
    return Data(values, meaning, names, X.axes if is_frame and meaning == "features" else None)


def read_beside(matrix: MatrixLike, data: Data, called: str, other: str) -> Data:
    """A second matrix in the order of `data`: by name if both have names, and else by position."""
    try:
        second = read_data(matrix, data.meaning, called)
    except ValueError as error:
        raise ValueError(f"{called} cannot be read as a matrix like {other}. {error}") from None
    if data.axes and second.axes:
        rows, columns = (
            order_of(*both, called, other) for both in zip(data.axes, second.axes, strict=True)
        )
    else:
        rows = columns = order_of(data.names, second.names, called, other)
    if second.values.shape != data.values.shape:
        raise ValueError(
            f"{called} has shape {second.values.shape}, but {other} has shape "
            f"{data.values.shape}. Give an entry for each entry of {other}."
        )
    values = second.values if rows is None else second.values[rows]
    values = values if columns is None else values[:, columns]
    if sparse.issparse(values) and rows is not None:
        values.sort_indices()
    names = second.names if data.names is None and rows is None else data.names
    return data._replace(values=values, names=names)


def order_of(wanted: Any, given: Any, called: str, other: str) -> Array | None:
    """Where each of the `wanted` names is among the `given` ones; None if in its own place."""
    if given is None or (wanted is not None and list(wanted) == list(given)):
        return None
    with suppress(ValueError):
        if wanted is None or len(wanted) == len(given):
            return positions(wanted, given, "")
    ours, theirs = ({label_text(name): name for name in names} for names in (wanted, given))
    raise ValueError(
        f"{called} and {other} must have the same labels. "
        f"Only in {other}: {listed(ours[key] for key in ours if key not in theirs) or 'none'}. "
        f"Only in {called}: {listed(theirs[key] for key in theirs if key not in ours) or 'none'}. "
        "Rename or drop them, or pass arrays to match them by position."
    )


def entries_at(matrix: Array | Sparse, rows: Array, columns: Array, absent: float) -> Array:
    """The entries of a matrix, with `absent` for those that a sparse one omits."""
    if not sparse.issparse(matrix):
        return matrix[rows, columns]
    source, target, value = Links.of(matrix)
    width = np.int64(matrix.shape[1])
    keys, wanted = np.r_[source * width + target, -1], rows * width + columns
    at = np.searchsorted(keys[:-1], wanted)
    return np.where(keys[at] == wanted, np.r_[value, absent][at], absent)
