"""A second X beside the fitted network: the same nodes again, or links from further nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from asymclust._input._names import counts_from_zero, label_text, listed, only_naming_axis
from asymclust._input._table import Table, read_table
from asymclust._runtime import Array


def read_against_fit(X: Any) -> tuple[Table, bool]:
    """The table of a container with a column for each fitted node, and whether it is a network.

    If it is not, its rows are further nodes, and its names are those of its columns.
    """
    whole = X.ndim == 2 and _is_whole_network(X)
    table = read_table(X, square=whole)
    if not whole and isinstance(X, pd.DataFrame):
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
    if not isinstance(labels, pd.Series):
        return
    nodes = range(len(labels)) if names is None else names
    given, wanted = (list(map(label_text, each)) for each in (labels.index, nodes))
    if given != wanted and set(given) == set(wanted):
        raise ValueError(
            f"The index of {called} names the nodes in another order than the rows of X. "
            f"Put it in their order, as with {called}.loc[nodes], where nodes lists those of X."
        )


def _is_whole_network(X: Any) -> bool:
    """Whether X is square, and its labels do not say that its rows are other nodes."""
    rows, columns = X.shape
    if rows != columns or not isinstance(X, pd.DataFrame):
        return rows == columns
    if set(map(label_text, X.index)) == set(map(label_text, X.columns)):
        return True
    named = only_naming_axis(X)
    return named is not None and not pd.api.types.is_numeric_dtype(named)


def positions(fitted: Array | None, given: Any, remedy: str) -> Array | None:
    """Where each fitted node is among the given ones; None if there is nothing to rearrange.

    Nodes that were fitted without names go by position. Numbers from 0 that match no fitted name
    are positions too.
    """
    if given is None:
        return None
    found = list(map(label_text, given))
    wanted = list(map(label_text, range(len(found)) if fitted is None else fitted))
    if wanted == found:
        return None
    place = {label: position for position, label in enumerate(found)}
    if not (missing := [label for label in wanted if label not in place]):
        return np.array([place[label] for label in wanted])
    if fitted is None:
        return None
    if len(missing) == len(wanted) and (counts_from_zero(given) or counts_from_zero(fitted)):
        return None
    raise ValueError(
        f"X must have a column for each node seen in fit, but lacks {listed(missing)}. {remedy}"
    )


def in_fitted_order(X: Any, fitted: Array | None) -> Any:
    """The values of a container that has the fitted nodes in another order; otherwise None."""
    given = X.index if isinstance(X, pd.DataFrame) else getattr(X, "names", None)
    if given is None or (fitted is not None and list(given) == list(fitted)):
        return None
    table = read_table(X)
    try:
        order = positions(fitted, table.names, "")
    except ValueError:  # other names, as after a fit with names=
        return None
    if order is None or len(order) != X.shape[0]:
        return None
    return table.values[np.ix_(order, order)]


def fitted_rows(X: Any, fitted: Array | None) -> Array:
    """For each row of a container, the fitted node that its label names, or -1."""
    given = X.index if isinstance(X, pd.DataFrame) else getattr(X, "names", None)
    if fitted is None or given is None:
        return np.full(X.shape[0], -1)
    place = {label_text(name): node for node, name in enumerate(fitted)}
    return np.array([place.get(label_text(label), -1) for label in given], np.intp)
