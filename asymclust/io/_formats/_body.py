"""Read the body of a table, once it is known which cells are numbers and which are labels.

The body is read in chunks of rows. pandas parses a chunk of plain text at C speed. Any other
chunk is read cell by cell, which accepts more spellings of a number and can say what is wrong.
"""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.io._formats._cells import Cell, Grid, cell_at, extent, label, quote_row
from asymclust.io._formats._numbers import NumberParser, is_number
from asymclust.io._formats._text import TextGrid

_CHUNK_ROWS, _CHUNK_CELLS, _SAMPLE_CELLS = 2**17, 2**22, 2**11
_LABEL_BYTES = (8, 16, 24, 32, 48, 64)
_NO_MARK = "\x01"
# Before version 3.1, the default parser of pandas can be wrong in the last digit.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT = {} if _PANDAS >= (3, 1) else {"float_precision": "round_trip"}


@dataclass
class Body:
    """Where a table's cells lie in a grid."""

    grid: Grid
    rows: Array
    number_columns: Sequence[int]
    label_columns: Sequence[int]
    #: No row may have content beyond this many cells.
    width: int
    #: Describes the cell at a row and a column of the grid, for errors.
    place: Callable[[int, int], str]


def read_body(body: Body, parser: NumberParser) -> tuple[Array, Array]:
    """Return the numbers, with NaN for missing ones, and the labels as UTF-8, row by row."""
    body.grid.limits.check(len(body.rows) * body.width, "cells")
    parser.presumes_point = body.grid.presumes_point
    numbers = np.empty((len(body.rows), len(body.number_columns)))
    labels, step = [], max(1, min(_CHUNK_ROWS, _CHUNK_CELLS // body.width))
    for start in range(0, len(body.rows), step):
        rows = body.rows[span := slice(start, start + step)]
        values, texts = _read_plain(body, rows, parser) or _read_cells(body, rows, parser)
        numbers[span] = values.reshape(len(rows), len(body.number_columns))
        labels.append(texts.reshape(len(rows), len(body.label_columns)))
    return numbers, np.concatenate(labels)


def _read_cells(body: Body, indices: Array, parser: NumberParser) -> tuple[Array, Array]:
    cells: list[Cell] = []
    labels: list[bytes] = []
    for index, row in zip(indices, body.grid.raw_rows(indices), strict=True):
        if len(row) > body.width and extent(row) > body.width:
            raise ValueError(
                f"The table has {body.width} columns, but {quote_row(index, row)} has more. "
                "Put quotation marks around cells that contain the separator, such as a space or "
                "a comma, give every column a heading, or pass the right sep=."
            )
        row = [*row, *[""] * (body.width - len(row))]
        cells += [row[column] for column in body.number_columns]
        labels += [label(row[column]).encode() for column in body.label_columns]

    def place(position: int) -> str:
        row, column = divmod(position, len(body.number_columns))
        return body.place(indices[row], body.number_columns[column])

    size = _label_size(max(map(len, labels), default=0))
    packed = np.array(labels, dtype=f"S{size}" if size else object)
    return parser.parse(np.array(cells, dtype=object), place), packed


def _read_plain(body: Body, indices: Array, parser: NumberParser) -> tuple[Array, Array] | None:
    """Parse a chunk with pandas, or return None if it holds anything but plain numbers and gaps."""
    grid = body.grid
    # pandas compares numeric na_values by value, where the parser compares their text.
    if not isinstance(grid, TextGrid) or any(map(is_number, parser.na_values)):
        return None
    sample = list(grid.rows(indices[: max(1, _SAMPLE_CELLS // max(body.width, 16))]))
    cells = dict.fromkeys(cell_at(row, column) for row in sample for column in body.number_columns)
    parser.learn(cells)
    if len(sample) == len(indices) or parser.decimal == grid.sep:
        return None
    gaps = ["", "-", "NA", "N/A", *parser.na_values, *filter(parser.is_missing, cells)]
    lengths = [len(label(cell_at(row, j)).encode()) for row in sample for j in body.label_columns]
    size = _label_size(max(lengths, default=0))
    while size:
        try:
            frame = pd.read_csv(
                io.BytesIO(grid.text(indices)),
                sep=grid.sep,
                header=None,
                dtype=dict.fromkeys(body.label_columns, f"S{size}") or None,
                skipinitialspace=grid.sep != " ",
                decimal=parser.decimal or _NO_MARK,
                na_values=gaps,
                keep_default_na=False,
                low_memory=False,
                engine="c",
                **_EXACT,
            )
            # Selecting the columns from a wide frame would take longer.
            columns = [column.to_numpy() for _, column in frame.items()]
            numbers = [columns[j] for j in body.number_columns]
            labels = np.array([columns[j] for j in body.label_columns], f"S{size}").T.ravel()
        except (ValueError, OverflowError, IndexError):
            return None
        is_plain = len(frame) == len(indices) and all(x.dtype.kind in "if" for x in numbers)
        if not (is_plain and all(pd.isna(x).all() for x in columns[body.width :])):
            return None
        if not labels.view(np.uint8)[size - 1 :: size].any():
            return np.array(numbers, dtype=float).T, labels
        size = _label_size(size)  # A label fills its field, and may have been cut.
    return None


def _label_size(length: int) -> int | None:
    """Return a field size, in whole 64-bit words, that is longer than `length` bytes."""
    return next((size for size in _LABEL_BYTES if size > length), None)
