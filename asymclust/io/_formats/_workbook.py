"""A sheet of an Excel workbook as a grid, and the choice of that sheet."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import Cell, Grid, label_key, listing
from asymclust.io._formats._source import ZIP, TooLargeError
from asymclust.io._formats._xls import open_xls
from asymclust.io._formats._xlsx import open_xlsx

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


class SheetGrid(Grid):
    """The cells of one sheet. Dates and truth values become text, so that none is a number."""

    def __init__(self, rows: list[list[Any]]) -> None:
        self._rows: list[list[Cell]] = [
            [cell if type(cell) in (float, int) else str(cell).strip() for cell in row]
            for row in rows
        ]
        self.filled = np.flatnonzero([row.count("") < len(row) for row in self._rows])

    def __contains__(self, cell: Cell) -> bool:
        return any(cell in row for row in self._rows)

    def raw_rows(self, indices: Array) -> Iterator[list[Cell]]:
        return (self._rows[index] for index in indices)

    def begin_with(self, characters: str) -> Array:
        marks = tuple(characters)
        return np.array([str(row[0]).startswith(marks) for row in self.raw_rows(self.filled)], bool)


def read_sheet(data: bytes, sheet: str | int | None, holds_table: Callable[[Grid], bool]) -> Grid:
    """Return the sheet asked for, or else the only one that `holds_table`."""
    with _reporting_parsers():
        names, read_rows = (open_xlsx if data.startswith(ZIP) else open_xls)(data)
    read_rows = _reporting_parsers()(read_rows)
    if sheet is not None:
        return SheetGrid(read_rows(_sheet_name(names, sheet)))
    grid, tables, others = SheetGrid([]), [], []
    for name in names:
        candidate = SheetGrid(read_rows(name))
        if holds_table(candidate):
            grid = candidate
            tables.append(name)
        elif len(candidate.filled):
            grid = grid if tables else candidate
            others.append(name)
    if len(choices := tables or others) > 1:
        raise ValueError(
            f"The workbook has {len(choices)} sheets that may hold the table: "
            f"{listing(list(map(repr, choices)))}. Choose one, as in sheet={choices[-1]!r}."
        )
    return grid


def _sheet_name(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, Integral) and -len(names) <= int(sheet) < len(names):
        return names[int(sheet)]
    for name in [sheet] if sheet in names else names:
        if label_key(name) == label_key(sheet):
            return str(name)
    raise ValueError(
        f"The workbook has no sheet {sheet!r}. "
        f"Pass as sheet= a position from 0, or one of {listing(list(map(repr, names)))}."
    )


@contextmanager
def _reporting_parsers() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError, ImportError, TooLargeError, Warning):
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        raise ValueError(
            f"The workbook is damaged, protected by a password, or neither xls nor xlsx ({error}). "
            "Download it again, or save it as xlsx or CSV."
        ) from error
