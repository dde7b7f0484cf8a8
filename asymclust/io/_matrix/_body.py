"""Read the numbers of a matrix, with those of the rows and columns around it."""

from collections.abc import Collection
from dataclasses import dataclass
from statistics import mode

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._body import Body, read_body
from asymclust.io._formats._cells import cell_at, extent, filled, label, quote, quote_row
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._scan import Layout, Scan


@dataclass(eq=False)
class Line:
    """A row or a column that holds numbers, and is not that of a node."""

    position: int
    #: Its label first, and then the other text at its head.
    texts: list[str]
    #: Its numbers for each node, with NaN for anything else.
    values: Array
    adds_up: bool = False


@dataclass
class Axis:
    """The rows, or the columns: those of the nodes, with their numbers, and the others."""

    positions: Array
    table: Array
    others: list[Line]


def read_values(layout: Layout, scan: Scan, further: Collection[int] = ()) -> tuple[Array, Array]:
    """Return the numbers of `layout`, and the text of its rows in the `further` columns."""

    def place(row: int, column: int) -> str:
        beside, above = scan.labels(layout).get(row), cell_at(layout.header, column)
        return (
            f"row {row + 1}{f' ({quote(beside)})' if beside else ''}, "
            f"column {column + 1}{f' ({quote(above)})' if above != '' else ''}"
        )

    _check_lengths(layout, scan)
    width = max(scan.lengths[row] for row in layout.rows)
    body = Body(scan.grid, np.array(layout.rows), layout.columns, [*further], width, place)
    return read_body(body, scan.parser)


def _check_lengths(layout: Layout, scan: Scan) -> None:
    """Refuse a row with a cell too few or too many, since its numbers may have shifted."""
    lengths = [scan.lengths[row] for row in layout.rows]
    needed = max(max(layout.columns) + 1, min(extent(layout.header), mode(lengths)))
    width = max(needed, min(lengths))
    for index, length in zip(layout.rows, lengths, strict=True):
        if length < needed or (
            scan.extents[index] > width and any(map(is_number, scan.row(index)[width:]))
        ):
            raise ValueError(
                f"The table has {width} columns, but {quote_row(index, scan.row(index))} has "
                f"{length}. Fill gaps with a dash, put quotation marks around cells that contain "
                "the separator, or pass the right sep=."
            )


def read_axes(layout: Layout, scan: Scan, skipped: set[int]) -> tuple[Axis, Axis]:
    """Return the rows and the columns, but for the `skipped` columns."""
    start = min(layout.columns)
    label_columns = {layout.label_column, *(column for _, column in layout.levels)}
    left = max((column for column in label_columns if column < start), default=-1)
    width = max(scan.extents[row] for row in layout.rows)
    further = sorted(set(range(left + 1, width)) - {*layout.columns, *label_columns, *skipped})
    values, cells = read_values(layout, scan, further)
    distinct, codes = np.unique(cells, return_inverse=True)
    numbers = np.array(scan.parser.numbers_among(label(x.decode()) for x in distinct))
    above = [row for i, row in scan.top.items() if i < layout.rows[0] and len(filled(row)) > 1]
    columns = [
        Line(j, [label(cell_at(row, j)) for row in (layout.header, *above[::-1])], line)
        for j, line in zip(further, numbers[codes.reshape(cells.shape).T], strict=True)
    ]
    rows = []
    for index in sorted(set(scan.indices) - set(layout.rows)):
        if index > layout.header_row and scan.lengths[index] > max(layout.columns):
            row = scan.row(index)
            texts = [scan.labels(layout).get(index, ""), *map(label, row[:start])]
            own = [row[column] for column in layout.columns]
            if layout.cells_of(row) != layout.cells_of(layout.header):
                rows.append(Line(index, texts, np.array(scan.parser.numbers_among(own))))
    rows, columns = ([x for x in lines if np.isfinite(x.values).any()] for lines in (rows, columns))
    across = Axis(np.array(layout.columns), values.T, columns)
    return Axis(np.array(layout.rows), values, rows), across
