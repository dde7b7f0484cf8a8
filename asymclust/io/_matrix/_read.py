"""Read a square table."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.io._formats._cells import Grid
from asymclust.io._formats._foreign import MATRICES
from asymclust.io._formats._numbers import NumberParser, check_missing, is_number
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._source import Source
from asymclust.io._formats._words import listed_keys
from asymclust.io._matrix._body import Axis, Line, read_axes, read_values
from asymclust.io._matrix._by_label import find_by_label
from asymclust.io._matrix._by_position import checked_names, find_by_position, refuse_triangle
from asymclust.io._matrix._by_range import find_by_range
from asymclust.io._matrix._margins import find_unmatched
from asymclust.io._matrix._measure import choose_measure
from asymclust.io._matrix._scan import Layout, Scan
from asymclust.io._matrix._stack import choose_table, refuse_other_tables
from asymclust.io._matrix._totals import find_totals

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
    unmatched: Literal["error", "keep", "drop"] = "error",
    na_values: Iterable[str] = (),
    decimal: Literal[".", ","] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Read a square table of flows or dissimilarities from a text file or a workbook.

    The table is the header row and the label column that share the most labels, ignoring case,
    spacing, leading zeros and an affix of one axis, such as ``CPA_``. Labels may have several
    levels, such as region and sector. Titles, notes, totals and margins are dropped. A table with
    one set of labels, or none, is read by position. Where the file leaves a doubt, the error names
    the argument that settles it. Time and memory are linear in the file's size.

    Parameters
    ----------
    path : str, path-like or open file
        Delimited text, an xls or an xlsx workbook, up to 2 GiB once unpacked from gzip, bzip2, xz
        or zip. The content decides the format. Workbooks need the ``excel`` extra.
    sheet : str or int, optional
        The sheet's name, or its position from 0. Needed if several sheets hold a table.
    table : str or int, optional
        Needed where tables of the same nodes lie below one another: the position of one from 0,
        or words from its title or from a column such as the year.
    measure : str, optional
        The heading of the column to read, such as ``"MOE"``, where each node heads several.
        Needed unless all but one are margins of error or flags.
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
        "Total", and nodes whose row and column add up those of others.
    unmatched : {"error", "keep", "drop"}, default="error"
        What to do with a row that has no column, or a column that has no row, unless it is a total
        or a margin. A node that is kept has `missing` for the links that the file lacks.
    na_values : list of str, default=()
        Further text that marks a missing value, such as ``"(D)"``.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number settles whether ``1,200`` is a fraction.
    sep : str, optional
        The separator of a text file: one character, or ``r"\s+"``. Detected by default.
    encoding : str, optional
        The encoding of a text file, by default UTF-8. Excel writes ``"cp1252"`` or ``"utf-16"``.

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
    if unmatched not in ("error", "keep", "drop"):
        raise ValueError(f"unmatched must be 'error', 'keep' or 'drop', not {unmatched!r}.")
    if cells is not None and (table is not None or measure is not None):
        raise ValueError("cells= says where the numbers are. Leave out table= and measure=.")
    parser = NumberParser(decimal, na_values)
    with open_grid(path, sheet, sep, encoding, _holds_matrix, MATRICES) as grid:
        scan = Scan(grid, parser, listed_keys(totals))
        try:
            if cells is None:
                values, names = _find_and_read(scan, labels, table, measure, unmatched)
            else:
                layout = find_by_range(scan, cells, labels)
                values, names = read_values(layout, scan)[0], layout.names
        except ValueError:
            refuse_triangle(scan)
            raise
    values[np.isnan(values)] = missing
    return pd.DataFrame(values, index=names, columns=names, copy=False)


def _holds_matrix(grid: Grid) -> bool:
    """Tell a table from notes: it has two rows that hold two values, or a label and a value."""
    is_text = NumberParser(None, ()).is_text
    rows = [[cell for cell in row[:200] if cell != ""] for row in grid.rows(grid.filled[:200])]
    values = [sum(not is_text(cell) for cell in row) for row in rows]
    headed = any(len(row) > 2 for row in rows) and sum(any(map(is_number, r)) for r in rows) > 1
    return headed or sum(count > 1 for count in values) > 1


@np.errstate(all="ignore")
def _find_and_read(
    scan: Scan, labels: str, table: str | int | None, measure: str | None, unmatched: str
) -> tuple[Array, list[str] | None]:
    layout = _locate(scan, labels)
    if chosen := choose_table(layout, scan, table):
        layout = _locate(scan := scan.only(chosen), labels)
    refuse_other_tables(layout, scan)
    skipped, wanted = choose_measure(layout, scan, measure)
    axes = read_axes(layout, scan, skipped)
    if (names := layout.names) is None:
        return axes[0].table, None
    listed = [node for node, name in enumerate(names) if scan.is_total(name)]
    if totals := find_totals(axes, names) if scan.totals is None else listed:
        axes = _without(axes[0], totals, names), _without(axes[1], totals, names)
        names = np.delete(np.array(names, dtype=object), totals).tolist()
    rows, columns = find_unmatched(axes, unmatched, scan)
    if not (rows or columns) and wanted == layout.columns:
        return axes[0].table, names
    beside, above = (dict(zip(x.positions.tolist(), names, strict=True)) for x in axes)
    beside = dict(sorted([*beside.items(), *((x.position, x.texts[0]) for x in rows)]))
    above |= {line.position: line.texts[0] for line in columns}
    moved = dict(zip(layout.columns, wanted, strict=True))
    wanted = [moved.get(j, j + wanted[0] - layout.columns[0]) for j in above]
    values, _ = read_values(replace(layout, rows=list(beside), columns=wanted), scan)
    frame = pd.DataFrame(values, *(checked_names(list(x.values())) for x in (beside, above)))
    names = list(dict.fromkeys([*frame.index, *frame.columns]))
    return frame.reindex(index=names, columns=names).to_numpy(copy=True), names


def _locate(scan: Scan, labels: str) -> Layout:
    if labels in ("auto", "both") and (layout := find_by_label(scan, certain=labels == "both")):
        return layout
    if labels == "both":
        raise ValueError(
            "labels='both' was passed, but no row and column share two labels. "
            "To read by position, pass labels='rows' or labels='columns'."
        )
    return find_by_position(scan, labels)


def _without(axis: Axis, totals: list[int], names: list[str]) -> Axis:
    """Move the `totals` from the nodes to the other lines."""
    nodes = np.delete(np.arange(len(names)), totals)
    lines = axis.others + [Line(axis.positions[k], [names[k]], axis.table[k], True) for k in totals]
    others = [replace(line, values=line.values[nodes]) for line in lines]
    return Axis(axis.positions[nodes], axis.table[np.ix_(nodes, nodes)], others)
