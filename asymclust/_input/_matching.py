"""A second X beside the fitted network: the same nodes again, or links from further nodes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from asymclust._input._names import label_text, listed
from asymclust._input._table import Table, read_table
from asymclust._runtime import Array


def read_against_fit(X: Any) -> tuple[Table, bool]:
    """The table of a container with a column for each fitted node, and whether it is a network.

    If it is not, its rows are further nodes, and its names are those of its columns.
    """
    whole = X.ndim == 2 and _is_whole_network(X)
    table = read_table(X, square=whole)
    if not whole and isinstance(X, pd.DataFrame) and _is_labelled(X.columns):
        table = table._replace(names=X.columns)
    return table, whole


def check_width(n_columns: int, n_fitted: int, owner: object, remedy: str) -> None:
    if n_columns != n_fitted:
        raise ValueError(
            f"X has {n_columns} features, but {type(owner).__name__} is expecting {n_fitted} "
            f"features as input, as in fit. {remedy}"
        )


def check_order(labels: Any, names: Array | None, called: str) -> None:
    """Refuse labels of nodes that say that they are in another order than the rows of X."""
    if isinstance(labels, Mapping):
        raise ValueError(
            f"{called} must be in the order of the nodes, but it is a mapping. "
            f"Pass [{called}[node] for node in nodes], where nodes lists those of X in order."
        )
    if names is None or not isinstance(labels, pd.Series) or not _is_labelled(labels.index):
        return
    given, wanted = (list(map(label_text, nodes)) for nodes in (labels.index, names))
    if given != wanted and set(given) == set(wanted):
        raise ValueError(
            f"The index of {called} names the nodes in another order than the rows of X. "
            f"Put it in their order, as with {called}.loc[nodes], where nodes lists those of X."
        )


def _is_whole_network(X: Any) -> bool:
    """Whether X is square, and its labels do not say that its rows are other nodes."""
    rows, columns = X.shape
    if rows != columns or not isinstance(X, pd.DataFrame) or not all(map(_is_labelled, X.axes)):
        return rows == columns
    return not set(map(label_text, X.index)).isdisjoint(map(label_text, X.columns))


def _is_labelled(axis: pd.Index) -> bool:
    return not axis.equals(pd.RangeIndex(len(axis)))


def positions(fitted: Array | None, given: Iterable[Any] | None, remedy: str) -> Array | None:
    """Where each fitted node is among the given ones; None if there is nothing to rearrange."""
    if fitted is None or given is None:
        return None
    wanted, found = list(map(label_text, fitted)), list(map(label_text, given))
    if wanted == found:
        return None
    place = {label: position for position, label in enumerate(found)}
    if missing := [label for label in wanted if label not in place]:
        raise ValueError(
            f"X must have a column for each node seen in fit, but lacks {listed(missing)}. {remedy}"
        )
    return np.array([place[label] for label in wanted])
