"""Read a square table."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.io._formats._body import Body, read_body
from asymclust.io._formats._cells import Grid, cell_at, quote
from asymclust.io._formats._foreign import MATRICES
from asymclust.io._formats._numbers import NumberParser, check_missing, is_number
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._source import Source
from asymclust.io._matrix._by_label import find_by_label
from asymclust.io._matrix._by_position import find_by_position
from asymclust.io._matrix._by_range import find_by_range
from asymclust.io._matrix._dropped import Dropped, check_lengths
from asymclust.io._matrix._measure import measure_columns
from asymclust.io._matrix._report import refuse_fragment, refuse_unknown_level, warn_of_dropped
from asymclust.io._matrix._scan import Layout, Scan
from asymclust.io._matrix._stack import choose_table, find_tables
from asymclust.io._matrix._sums import find_sums
from asymclust.io._matrix._totals import Totals

_LABELS = ("auto", "both", "rows", "columns", "none")


def read_matrix(
    path: Source,
    *,
    sheet: str | int | None = None,
    table: str | int | None = None,
    measure: str | None = None,
    cells: str | None = None,
    missing: float = np.nan,
    labels: Literal["auto", "both", "rows", "columns", "none"] = "auto",
    totals: Iterable[str] | None = None,
    na_values: Iterable[str] = (),
    decimal: Literal[".", ","] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Read a square table of flows or dissimilarities from a text file or a workbook.

    The table is the header row and the label column that share the most labels, ignoring case,
    spacing, leading zeros and an affix of one axis, such as ``CPA_``. Labels may have several
    levels, such as region and sector. Titles, notes, totals and subtotals are dropped, and a
    warning lists the dropped rows and columns that hold numbers. A table with one set of labels,
    or none, is read by position. Time and memory are linear in the file's size.

    Parameters
    ----------
    path : str, path-like or open file
        Delimited text, an xls or an xlsx workbook, up to 2 GiB once unpacked from gzip, bzip2, xz
        or zip. The content decides the format. Workbooks need the ``excel`` extra.
    sheet : str or int, optional
        The sheet's name, or its position from 0. Needed if several sheets hold a table.
    table : str or int, optional
        Where tables of the same nodes lie below one another: the position of one from 0, or words
        from its title or from a column such as the year. By default the first, with a warning.
    measure : str, optional
        The heading of the column to read, such as ``"MOE"``, where each node heads several.
        By default, the first of them.
    cells : str, optional
        The range of the numbers, as in a spreadsheet: ``"C5:H10"``. It is read by position, and
        named by the labels to its left, or else above it. By default, the table is searched for.
    missing : float, default=nan
        The value of blanks, dashes, dots and ``N/A``: 0 for flows, ``inf`` for dissimilarities.
    labels : {"auto", "both", "rows", "columns", "none"}, default="auto"
        Where the names are. ``"both"`` matches rows with columns by their labels, even if those
        look like values. The last three read by position, and name the nodes after the rows,
        after the columns, or not at all.
    totals : list of str, optional
        The labels of the totals; ``[]`` if there are none. By default, they are words such as
        "Total", and nodes whose row and column add up those of their neighbours.
    na_values : list of str, default=()
        Further text that marks a missing value, such as ``"(D)"``.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number settles whether ``1,200`` is a fraction.
    sep : str, optional
        The separator of a text file: one character, or ``r"\s+"``. Detected by default.
    encoding : str, optional
        The encoding of a text file. UTF-8, UTF-16, UTF-32 and Windows-1252 are detected.

    Returns
    -------
    DataFrame of shape (n_nodes, n_nodes)
        Floats, with the labels of the rows, as text and in the file's order, on both axes.
        Levels are joined, as in ``"AUS / c1"``.
        Rows stay rows: transpose the result if the file's links run from columns to rows.

    Raises
    ------
    ValueError
        If the file is damaged, too large or ambiguous, or a cell of the table is other text.

    See Also
    --------
    read_edgelist : Read a file that has one link in each row.

    Examples
    --------
    >>> from io import StringIO
    >>> from asymclust.io import read_matrix
    >>> file = StringIO('''Commuters, thousands
    ...
    ... from/to;Ulm;Bonn
    ... Bonn;1.200,5;-
    ... Ulm;-;7
    ... Source: survey''')
    >>> read_matrix(file, missing=0)
          Bonn     Ulm
    Bonn   0.0  1200.5
    Ulm    7.0     0.0
    """
    check_missing(missing)
    if labels not in _LABELS:
        raise ValueError(f"labels must be one of {_LABELS}, not {labels!r}.")
    parser, known_totals = NumberParser(decimal, na_values), Totals(totals)
    with open_grid(
        path, sheet=sheet, sep=sep, encoding=encoding, holds_table=_holds_matrix, attempt=MATRICES
    ) as grid:
        scan = Scan(grid, parser)
        if cells is None:
            layout, values = _find_and_read(scan, known_totals, labels, table, measure)
        elif table is None and measure is None:
            layout = find_by_range(scan, cells, labels)
            check_lengths(layout, scan)
            values = _read_values(layout, scan)
        else:
            raise ValueError("cells= says where the numbers are. Leave out table= and measure=.")
    values[np.isnan(values)] = missing
    return pd.DataFrame(values, index=layout.names, columns=layout.names, copy=False)


def _holds_matrix(grid: Grid) -> bool:
    """Tell a table from notes: it has two rows that hold two values, or a label and a value."""
    is_text = NumberParser(None, ()).is_text
    rows = [[cell for cell in row[:200] if cell != ""] for row in grid.rows(grid.filled[:200])]
    values = [sum(not is_text(cell) for cell in row) for row in rows]
    headed = any(len(row) > 2 for row in rows) and sum(any(map(is_number, r)) for r in rows) > 1
    return headed or sum(count > 1 for count in values) > 1


def _find_and_read(
    scan: Scan, totals: Totals, labels: str, table: str | int | None, measure: str | None
) -> tuple[Layout, Array]:
    layout = _locate(scan, totals, labels)
    if (tables := find_tables(layout, scan)) or table is not None:
        if table is None and measure is None:
            refuse_unknown_level(layout, scan, len(tables))
        scan = scan.only(choose_table(tables, table, layout).rows)
        layout = _locate(scan, totals, labels)
    if measure is not None:
        layout.columns = measure_columns(layout, scan, measure)
    check_lengths(layout, scan)
    dropped = Dropped.around(layout, scan)
    refuse_fragment(layout, dropped, totals)
    values = _read_values(layout, scan)
    if totals.are_listed:
        sums = [node for node, name in enumerate(layout.names or []) if name in totals]
    else:
        sums = find_sums(values, layout, dropped)
    if sums:
        dropped.add_sums(layout, sums)
        values = np.delete(np.delete(values, sums, axis=0), sums, axis=1)
    warn_of_dropped(layout, dropped, scan, totals, measure)
    return layout, values


def _locate(scan: Scan, totals: Totals, labels: str) -> Layout:
    if labels in ("auto", "both"):
        if layout := find_by_label(scan, totals, certain=labels == "both"):
            return layout
        if labels == "both":
            raise ValueError(
                "labels='both' was passed, but no row and column share two labels. "
                "To read by position, pass labels='rows' or labels='columns'."
            )
    return find_by_position(scan, totals, labels)


def _read_values(layout: Layout, scan: Scan) -> Array:
    def place(row: int, column: int) -> str:
        beside = scan.labels(layout).get(row)
        above = cell_at(layout.header, column)
        return (
            f"row {row + 1}{f' ({quote(beside)})' if beside else ''}, "
            f"column {column + 1}{f' ({quote(above)})' if above != '' else ''}"
        )

    width = max(scan.lengths[row] for row in layout.rows)
    body = Body(scan.grid, np.array(layout.rows), layout.columns, (), width, place)
    return read_body(body, scan.parser)[0]
