"""A sheet of an Excel workbook as a grid, and the choice of that sheet."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice
from numbers import Integral
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np

from asymclust._runtime import Array, import_extra
from asymclust.io._formats._cells import UNCALCULATED, Cell, Grid, label_key, listing
from asymclust.io._formats._source import ZIP, Limits, TooLargeError

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
_Book: TypeAlias = tuple[list[str], Callable[[str], Iterator[Sequence[Any]]]]
#: The record that names the last user, as xlwt writes it.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00" + b"None".ljust(0x70)
_EXCEL_ROWS = 2**20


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
    if isinstance(value, datetime) and value.year == 1900:  # A time of more than 24 hours.
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip().removesuffix(" 00:00:00")


def read_sheet(
    data: bytes, sheet: str | int | None, holds_table: Callable[[Grid], bool], limits: Limits
) -> Grid:
    """Return the sheet asked for, or else the only one that `holds_table`."""
    names, rows_of = _reporting_damage(_open_xlsx if data.startswith(ZIP) else _open_xls, data)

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


def _open_xlsx(data: bytes) -> _Book:
    """Stream the rows with openpyxl, so that a sheet takes no memory before it is checked."""
    load = import_extra("openpyxl", "excel").load_workbook
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # They concern styles.
        book = load(io.BytesIO(data), read_only=True, keep_links=False)
    # A library that cannot calculate asks the spreadsheet to, and stores 0 or nothing meanwhile.
    settings = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml"))
    pending = any(item.get("fullCalcOnLoad") in ("1", "true") for item in settings)

    def rows(book: Any, name: str) -> Iterator[Any]:
        book[name].reset_dimensions()  # Some programs state a wrong extent.
        return islice(book[name].iter_rows(), _EXCEL_ROWS)

    def results(name: str) -> Iterator[tuple[int, Any]]:
        yield from enumerate(rows(load(io.BytesIO(data), read_only=True, data_only=True), name))

    def result(cell: Any) -> Any:
        absent = not cell.value if pending else cell.value is None and cell.data_type != "str"
        return UNCALCULATED if absent else cell.value

    def values(name: str) -> Iterator[list[Any]]:
        stored = results(name)  # Read only as far as there are formulas.
        for index, row in enumerate(rows(book, name)):
            own = [cell.value for cell in row]
            if formulas := [j for j, cell in enumerate(row) if cell.data_type == "f"]:
                calculated = next(cells for position, cells in stored if position == index)
                for j in formulas:
                    own[j] = result(calculated[j])
            yield own

    return [sheet.title for sheet in book.worksheets], values


def _open_xls(data: bytes) -> _Book:
    """Read the rows with xlrd."""
    xlrd = import_extra("xlrd", "excel")
    _refuse_cycles(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()).SSAT)
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )
    # xlwt gives every formula, and nothing else, the value "".
    empty_text = UNCALCULATED if _XLWT_SIGNATURE in data else ""
    spell = {
        xlrd.XL_CELL_TEXT: lambda text: text or empty_text,
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.__getitem__,
        # xlrd does not tell durations from dates. Those of the first three years are durations.
        xlrd.XL_CELL_DATE: lambda days: (
            timedelta(days) if days < 1000 else xlrd.xldate_as_datetime(days, book.datemode)
        ),
    }

    def values(name: str) -> Iterator[list[Any]]:
        for row in book.sheet_by_name(name).get_rows():
            yield [spell[x.ctype](x.value) if x.ctype in spell else x.value for x in row]

    return book.sheet_names(), values


def _refuse_cycles(successors: list[int]) -> None:
    """Refuse a chain of short sectors that never ends, which xlrd would follow for ever."""
    ahead = np.array([*successors, -1])
    ahead[(ahead < 0) | (ahead >= len(successors))] = -1
    for _ in range(len(ahead).bit_length()):
        ahead = ahead[ahead]
    if (ahead >= 0).any():
        raise ValueError("its sectors form a cycle")
