"""A sheet of an Excel workbook as a grid, and the choice of that sheet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import Cell, Grid, label_key, listing
from asymclust.io._formats._excel import open_xls, open_xlsx
from asymclust.io._formats._source import ZIP, Limits, TooLargeError

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


class SheetGrid(Grid):
    """The cells of one sheet, or of its first `most` rows that are not blank."""

    def __init__(self, rows: Iterable[Sequence[Any]], limits: Limits, most: int | None) -> None:
        self.limits, self._width, characters = limits, 0, 0
        self._rows: dict[int, list[Cell]] = {}
        stored = ((index, row) for index, row in enumerate(rows) if row.count(None) < len(row))
        for index, row in islice(stored, most):
            cells = [x if type(x) in (float, int) else _as_text(x) for x in row]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self._rows[index], self._width = cells, max(self._width, len(cells))
            characters += sum(len(x) for x in row if isinstance(x, str))
            limits.check(characters, "characters_in_a_sheet")
            limits.check(len(self._rows) * self._width, "cells_in_a_sheet")
        self.filled = np.array(list(self._rows), dtype=int)

    def __contains__(self, cell: Cell) -> bool:
        return any(cell in row for row in self._rows.values())

    def raw_rows(self, indices: Array) -> Iterator[list[Cell]]:
        return (self._rows[i] + [""] * (self._width - len(self._rows[i])) for i in indices)

    def begin_with(self, characters: str) -> Array:
        marks = tuple(characters)
        return np.array([str(self._rows[i][0]).startswith(marks) for i in self.filled], bool)

    def copies(self, index: int) -> list[int]:
        return [i for i, row in self._rows.items() if i > index and row == self._rows[index]]


def _as_text(value: object) -> str:
    """Spell a date, a duration or a truth value, so that none passes for a number."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip().removesuffix(" 00:00:00")


def read_sheet(
    data: bytes, sheet: str | int | None, holds_table: Callable[[Grid], bool], limits: Limits
) -> Grid:
    """Return the sheet asked for, or else the only one that `holds_table`."""
    names, rows_of = _reporting_damage(open_xlsx if data.startswith(ZIP) else open_xls, data)

    def read(name: str, most: int | None = None) -> Grid:
        return _reporting_damage(lambda: SheetGrid(rows_of(name), limits, most))

    if sheet is not None:
        return read(_sheet_name(names, sheet))
    if len(names) == 1:
        return read(names[0])
    tops = {name: top for name in names if len((top := read(name, 200)).filled)}
    choices = [name for name, top in tops.items() if holds_table(top)] or list(tops)
    if len(choices) > 1:
        raise ValueError(
            f"The workbook has {len(choices)} sheets that may hold the table: "
            f"{listing(list(map(repr, choices)))}. Choose one, as in sheet={choices[-1]!r}."
        )
    return read(choices[0]) if choices else SheetGrid([], limits, None)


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


def _reporting_damage(parse: Callable[..., Any], *arguments: object) -> Any:
    """Turn the many errors of the parsers into one."""
    try:
        return parse(*arguments)
    except (MemoryError, ImportError, TooLargeError):
        raise
    except Exception as error:
        raise ValueError(
            f"The workbook is damaged, protected by a password, or neither xls nor xlsx ({error}). "
            "Download it again, or save it as xlsx or CSV."
        ) from error
