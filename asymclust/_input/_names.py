"""Names of nodes: from a DataFrame's axes or from an argument, and in messages."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array, MatrixLike, index_of

#: What to do with the two usual kinds of table that are not square.
OTHER_SHAPES = (
    "For rows of features, give an estimator a metric. For a list of links, pass them to "
    "asymclust.io.from_edgelist in a pandas DataFrame."
)


def listed(labels: Iterable[Any], limit: int = 10) -> str:
    """Labels for a message."""
    labels = list(labels)
    more = f" and {len(labels) - limit:,} more" if len(labels) > limit else ""
    return ", ".join(map(repr, labels[:limit])) + more


def describe_cell(row: int, column: int, names: Array | None) -> str:
    """A cell for a message, by name where there are names."""
    if names is None:
        return f"X[{row}, {column}] (row {row}, column {column})"
    return f"the cell in row {names[row]!r}, column {names[column]!r}"


def check_names(names: Iterable[Any], n_nodes: int) -> Array:
    """One distinct name for each node, as a new array of Python objects."""
    if isinstance(names, str | bytes | set | frozenset) or not isinstance(names, Iterable):
        raise ValueError(f"names must be a sequence with one name for each node; got {names!r}.")
    labels = names.tolist() if isinstance(names, np.ndarray | pd.Index | pd.Series) else list(names)
    if len(labels) != n_nodes:
        raise ValueError(f"Got {len(labels)} names for {n_nodes} nodes. Give one name for each.")
    try:
        distinct = len(set(labels)) == n_nodes
    except TypeError as error:
        raise ValueError(f"Names must be hashable, such as text or numbers: {error}.") from None
    if not distinct:
        raise ValueError(f"These names are repeated: {_repeats(labels)}. Give each node its own.")
    return np.fromiter(labels, object, n_nodes)


def row_names(frame: pd.DataFrame) -> Array | None:
    """The index of a table of features, where it can name the nodes."""
    index = frame.index
    return check_names(index, len(index)) if index.is_unique else None


def column_labels(X: MatrixLike) -> list[Any]:
    return list(X.column_names if hasattr(X, "column_names") else getattr(X, "columns", ()))


def feature_names(X: MatrixLike) -> dict[str, Array]:
    """scikit-learn's ``feature_names_in_``, which exists if all the columns are named by text."""
    columns = column_labels(X)
    is_named = columns and all(isinstance(column, str) for column in columns)
    return {"feature_names_in_": np.array(columns, object)} if is_named else {}


def align(frame: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """A square frame with its columns in the order of its rows, and the names of the nodes."""
    rows, columns = ([label_text(label) for label in axis.tolist()] for axis in frame.axes)
    for axis, labels in [("row", rows), ("column", columns)]:
        if repeats := _repeats(labels):
            raise ValueError(
                f"These {axis} labels of X are repeated: {repeats}. "
                "Give each node one row and one column, and a label of its own."
            )
    named = frame.index if set(rows) == set(columns) else only_naming_axis(frame)
    if named is None:
        raise ValueError(_mismatch(frame, rows, columns))
    if rows != columns and set(rows) == set(columns):
        _refuse_if_only_numbered(frame)
        position = {label: j for j, label in enumerate(columns)}
        frame = frame.iloc[:, [position[label] for label in rows]]
    return frame, check_names(named, len(named))


def label_text(label: Any) -> Hashable:
    """What a label is matched by, so that 7, 7.0 and "7 " name the same node."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return tuple(map(label_text, label)) if isinstance(label, tuple) else str(label).strip()


def counts_from_zero(labels: Any) -> bool:
    axis = labels if isinstance(labels, pd.Index) else index_of(labels, tupleize_cols=False)
    return pd.api.types.is_integer_dtype(axis) and axis.equals(pd.RangeIndex(len(axis)))


def _refuse_if_only_numbered(frame: pd.DataFrame) -> None:
    """Ids as text on one axis may match pandas' default numbers on the other by accident."""
    if is_unset(frame.index) and isinstance(frame.columns[0], str):
        raise ValueError(
            f"The columns of X ({listed(frame.columns, 4)}) are its row numbers in another order. "
            "If its rows are in the order of its columns, pass X.set_axis(X.columns) in pandas. "
            "If the row numbers do name the nodes, X.rename(index=str) says so."
        )
    if is_unset(frame.columns) and isinstance(frame.index[0], str):
        raise ValueError(
            f"The rows of X ({listed(frame.index, 4)}) are its column numbers in another order. "
            "If its columns are in the order of its rows, pass X.set_axis(X.index, axis=1) in "
            "pandas. If the column numbers do name the nodes, X.rename(columns=str) says so."
        )


def is_unset(axis: pd.Index) -> bool:
    """Whether an axis is what pandas makes where it is given none."""
    return isinstance(axis, pd.RangeIndex) and counts_from_zero(axis) and axis.name is None


def only_naming_axis(frame: pd.DataFrame) -> pd.Index | None:
    """The axis that names the nodes of a square frame, if the other merely numbers its lines.

    Ids from 0 beside other ids, as in a crosstab that lacks a node, are labels.
    """
    for numbered, other in [frame.axes, frame.axes[::-1]]:
        if len(numbered) == len(other) and counts_from_zero(numbered):
            is_text = not pd.api.types.is_numeric_dtype(other)
            apart = set(map(label_text, numbered)).isdisjoint(map(label_text, other))
            if (is_text and apart) or (is_unset(numbered) and (is_text or apart)):
                return other
    return None


def _repeats(labels: list[Any]) -> str:
    return listed(label for label, count in Counter(labels).items() if count > 1)


def _mismatch(frame: pd.DataFrame, rows: list[Hashable], columns: list[Hashable]) -> str:
    if len(rows) == len(columns):
        message = "The rows and columns of X must name the same nodes."
        remedy = (
            "If some nodes only send or only receive, give them both labels: with nodes = "
            "X.index.union(X.columns), flows are X.reindex(index=nodes, columns=nodes, "
            "fill_value=0). Or X.set_axis(X.index, axis=1) matches rows and columns by position."
        )
    else:
        message = f"X must be square, with a row and a column for each node; got {frame.shape}."
        remedy = (
            "Drop totals, and make a column of names the index, with X.set_index(...) in pandas "
            f"or X.to_pandas().set_index(...) in polars. {OTHER_SHAPES}"
        )
    if len(rows) == len(columns) or not any(map(is_unset, frame.axes)):
        for axis, own, other in [("rows", rows, set(columns)), ("columns", columns, set(rows))]:
            if alone := listed(label for label in own if label not in other):
                message += f" Only in the {axis}: {alone}."
    return f"{message} {remedy}"
