"""Read a list of links from a DataFrame."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from asymclust._input import NamedCSR
from asymclust._runtime import Array, is_a
from asymclust.io._edgelist._columns import UNDIRECTED, Chosen, Column, Roles, sample_of
from asymclust.io._edgelist._links import Duplicates, Rules, link_matrix
from asymclust.io._edgelist._nodes import merge_spellings, number_objects
from asymclust.io._formats._cells import Cell, label
from asymclust.io._formats._numbers import NumberParser
from asymclust.io._formats._words import listed_keys


def from_edgelist(
    frame: pd.DataFrame,
    *,
    source: Hashable = None,
    target: Hashable = None,
    weight: Hashable = None,
    directed: bool | None = None,
    duplicates: Duplicates = "error",
    missing: float | None = None,
    exact_labels: bool | None = None,
    totals: Iterable[str] | None = None,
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
        column of numbers, other than codes and dates. With none, or False, links weigh 1.
    directed : bool, optional
        With False, each link also runs from target to source. By default, only those do that a
        column calls "Undirected".
    duplicates : {"error", "sum", "min", "max", "mean"}, default="error"
        How to combine the weights of a link that is listed more than once.
    missing : float, optional
        The weight of a link that has none. By default, such a link is an error.
    exact_labels : bool, optional
        Whether labels that differ only in case or a final stop are different nodes. Needed if
        there are such. Unless True, inner spacing and a final ``.0`` do not count. Outer spaces
        never count.
    totals : list of str, optional
        The labels whose rows are totals, and are dropped; ``[]`` if there are none. By default,
        words such as "Total", if their weights add up the others.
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
    rules = Rules(directed, duplicates, missing, listed_keys(totals), weight is False)
    if is_a(frame, "polars", "DataFrame"):  # Its own to_pandas would need pyarrow.
        frame = pd.DataFrame({name: frame[name].to_numpy() for name in frame.columns})
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        found = "an empty one" if isinstance(frame, pd.DataFrame) else type(frame).__name__
        raise ValueError(f"frame must be a pandas or polars DataFrame of links, not {found}.")
    parser = NumberParser(decimal, ())
    parser.presumes_point = True
    sample = enumerate(frame.iloc[sample_of(len(frame))].items())
    columns = [Column(j, name, list(_cells(cells)), parser) for j, (name, cells) in sample]
    roles = Roles(columns, Chosen(source, target, weight))

    def row(link: int) -> str:
        return f"the row with index {frame.index[link : link + 1].tolist()[0]!r}"

    ends, names = _number_nodes(frame.iloc[:, [end.index for end in roles.ends]], exact_labels)
    if (ends < 0).any():
        link, end = np.argwhere(ends < 0)[0]
        raise ValueError(
            f"The label in {row(link)}, {roles.ends[end]} is missing. Fill "
            "it in or drop the row. If it was text such as NA, read the file with read_edgelist."
        )
    weights, undirected = None, False
    if roles.weight and (column := frame.iloc[:, roles.weight.index]).dtype.kind in "biuf":
        weights = column.to_numpy(dtype=float, na_value=np.nan)
    elif roles.weight:
        weights = parser.parse(_cells(column), lambda link: f"{row(link)}, {roles.weight}")
    if roles.kind:
        kinds = frame.iloc[:, roles.kind.index].astype(str).str.strip().str.lower()
        undirected = kinds.isin(UNDIRECTED).to_numpy()
    return link_matrix(ends, weights, names, undirected, rules, row)


def _cells(column: pd.Series) -> Array:
    """Return a column's values as a file would hold them: numbers, or else text."""

    def cell(value: object) -> Cell:
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
        return str(value).strip()

    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return np.array(["" if gap else cell(value) for value, gap in values], dtype=object)


def _number_nodes(pairs: pd.DataFrame, exact: bool | None) -> tuple[Array, Array]:
    """Number the labels of two columns by first appearance, with -1 for a missing label."""
    alike = pairs.dtypes.iloc[0] == pairs.dtypes.iloc[1] and pairs.dtypes.iloc[0].kind in "iuf"
    try:
        labels = (pairs if alike else pairs.astype(object)).to_numpy().ravel()
        codes, names = pd.factorize(labels) if alike else number_objects(labels)
        codes[pd.isna(labels)] = -1
    except TypeError as error:
        raise ValueError(f"Labels must be text, numbers or tuples ({error}).") from error
    if (codes >= 0).all() and any(isinstance(name, str) for name in names.tolist()):
        merged, texts = number_objects([x if isinstance(x, str) else label(x) for x in names])
        codes, names = merge_spellings(merged[codes], texts.tolist(), exact)
        codes[(names == "")[codes]] = -1
    return codes.reshape(-1, 2), names.astype(object)
