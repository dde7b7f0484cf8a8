"""Read a list of links from a DataFrame."""

from collections.abc import Callable, Hashable
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from asymclust._input import NamedCSR
from asymclust._runtime import Array, is_a
from asymclust.io._edgelist._columns import Chosen, Columns
from asymclust.io._edgelist._links import Duplicates, check_duplicates, fill_gaps, link_matrix
from asymclust.io._edgelist._nodes import merge_equal, merge_spellings, number_objects
from asymclust.io._formats._cells import Cell, label
from asymclust.io._formats._numbers import NumberParser, check_missing

_SAMPLE_ROWS = 200


def from_edgelist(
    frame: pd.DataFrame,
    *,
    source: Hashable = None,
    target: Hashable = None,
    weight: Hashable = None,
    directed: bool = True,
    duplicates: Duplicates = "error",
    missing: float | None = None,
    exact_labels: bool = False,
    decimal: Literal[".", ","] | None = None,
) -> tuple[NamedCSR, Array]:
    """Build a directed network from a DataFrame that has one link in each row.

    Time and memory are about linear in the number of links. `frame` is not changed.

    Parameters
    ----------
    frame : pandas or polars DataFrame
        The links.
    source, target : column label or int, optional
        The columns where links begin and end, by label or else by position from 0. By default,
        those with usual labels such as "from" and "to", or else the first two.
    weight : column label, int or False, optional
        The column of weights. By default, the one labelled "weight", or else the only further
        column of numbers. With none, or False, links weigh 1.
    directed : bool, default=True
        With False, each link also runs from target to source.
    duplicates : {"error", "sum", "min", "max", "mean"}, default="error"
        How to combine the weights of a link that is listed more than once.
    missing : float, optional
        The weight of a link that has none. By default, such a link is an error.
    exact_labels : bool, default=False
        Whether labels that differ only in case, inner spacing or a final ``.`` or ``.0`` are
        different nodes. By default they are one, with a warning. Outer spaces never count.
    decimal : {".", ","}, optional
        The decimal mark of weights that are text. Needed if none settles it.

    Returns
    -------
    matrix : NamedCSR of shape (n_nodes, n_nodes)
        ``matrix[i, j]`` is the weight of the link from node i to node j. Zero weights are stored.
        It carries the names, so estimators and tools need no ``names=``.
    names : ndarray of shape (n_nodes,)
        The labels in the order in which they first appear. If any is text, all are.

    Raises
    ------
    ValueError
        If the columns are ambiguous, or a link is incomplete or repeated.

    See Also
    --------
    read_edgelist : The same for a file.

    Examples
    --------
    >>> import pandas as pd
    >>> from asymclust.io import from_edgelist
    >>> calls = pd.DataFrame({"from": [10, 10, 30], "to": [30, 30, 10]})
    >>> matrix, names = from_edgelist(calls, duplicates="sum")
    >>> names.tolist()
    [10, 30]
    >>> matrix.toarray()
    array([[0., 2.],
           [1., 0.]])
    """
    check_duplicates(duplicates)
    check_missing(0 if missing is None else missing)
    if is_a(frame, "polars", "DataFrame"):  # Its own to_pandas would need pyarrow.
        frame = pd.DataFrame({name: frame[name].to_numpy() for name in frame.columns})
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        found = "an empty one" if isinstance(frame, pd.DataFrame) else type(frame).__name__
        raise ValueError(f"frame must be a pandas or polars DataFrame of links, not {found}.")
    parser = NumberParser(decimal, ())
    parser.presumes_point = True
    sample = [list(_cells(column)) for _, column in frame.head(_SAMPLE_ROWS).items()]
    columns = Columns(list(frame.columns), sample, parser)
    source_column, target_column, weight_column = columns.assign(Chosen(source, target, weight))
    end_columns = [source_column, target_column]

    def row(link: int) -> str:
        return f"the row with index {frame.index[link : link + 1].tolist()[0]!r}"

    def place(column: int) -> Callable[[int], str]:
        return lambda link: f"{row(link)}, {columns.describe(column)}"

    ends, names = _number_nodes(frame.iloc[:, end_columns], exact_labels)
    if (ends < 0).any():
        link, end = np.argwhere(ends < 0)[0]
        raise ValueError(
            f"The label in {place(end_columns[end])(link)} is missing. Fill it in or drop the row. "
            "If it was text such as NA, read the file with read_edgelist, which keeps it."
        )
    weights = np.ones(len(frame))
    if weight_column is not None:
        weights = _numbers(frame.iloc[:, weight_column], parser, place(weight_column))
        weights = fill_gaps(weights, missing, place(weight_column))
    return link_matrix(ends, weights, names, duplicates, directed, row), names


def _cells(column: pd.Series) -> Array:
    """Return a column's values as a file would hold them: numbers, or else text."""

    def cell(value: object) -> Cell:
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
        return str(value).strip()

    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return np.array(["" if gap else cell(value) for value, gap in values], dtype=object)


def _numbers(column: pd.Series, parser: NumberParser, place: Callable[[int], str]) -> Array:
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=float, na_value=np.nan)
    return parser.parse(_cells(column), place)


def _number_nodes(pairs: pd.DataFrame, exact: bool) -> tuple[Array, Array]:
    """Number the labels of two columns by first appearance, with -1 for a missing label."""
    alike = pairs.dtypes.iloc[0] == pairs.dtypes.iloc[1] and pairs.dtypes.iloc[0].kind in "iuf"
    try:
        labels = (pairs if alike else pairs.astype(object)).to_numpy().ravel()
        codes, names = pd.factorize(labels) if alike else number_objects(labels)
        codes[pd.isna(labels)] = -1
    except TypeError as error:
        raise ValueError(f"Labels must be text, numbers or tuples ({error}).") from error
    if (codes >= 0).all() and any(isinstance(name, str) for name in names.tolist()):
        texts = [name if isinstance(name, str) else label(name) for name in names]
        codes, texts = merge_spellings(*merge_equal(codes, texts), exact=exact)
        names = np.array(texts, dtype=object)
        if "" in texts:
            codes[codes == texts.index("")] = -1
    return codes.reshape(-1, 2), names.astype(object)
