"""The names of the nodes, on their way into a transformer and out of it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._network import Matrix, listed
from asymclust._runtime import Array, MatrixLike


def is_whole_network(X: MatrixLike) -> bool:
    """Whether X is square, and its labels do not say that its rows are other nodes."""
    rows, columns = X.shape
    if rows != columns or not isinstance(X, pd.DataFrame) or not all(map(is_labelled, X.axes)):
        return rows == columns
    return not set(_texts(X.index)).isdisjoint(_texts(X.columns))


def is_labelled(axis: pd.Index) -> bool:
    return not axis.equals(pd.RangeIndex(len(axis)))


def positions(fitted: Array | None, given: Iterable[Any] | None) -> Array | None:
    """Where each fitted node is among the given ones; None if there is nothing to rearrange."""
    if fitted is None or given is None:
        return None
    wanted, found = _texts(fitted), _texts(given)
    if wanted == found:
        return None
    place = {label: position for position, label in enumerate(found)}
    if missing := [label for label in wanted if label not in place]:
        raise ValueError(
            f"X must have a column for each node seen in fit, but lacks {listed(missing)}. "
            "For another network, call fit_transform."
        )
    return np.array([place[label] for label in wanted])


def like_input(result: Matrix, X: MatrixLike, names: Array | None, whole: bool) -> MatrixLike:
    """The result in X's kind of container, with `names` on the axes that hold those nodes."""
    if sparse.isspmatrix(X):
        return sparse.csr_matrix(result)
    if not isinstance(X, pd.DataFrame):
        return result
    columns = None if names is None else pd.Index(list(names))
    if names is not None and X.index.equals(columns):
        columns = X.index  # with its own name and type
    return pd.DataFrame(result, columns if whole else X.index, columns, copy=False)


def _texts(labels: Iterable[Any]) -> list[str]:
    return [str(label).strip() for label in labels]
