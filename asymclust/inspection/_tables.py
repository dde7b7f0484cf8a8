"""Tables as printed lines, and as the sheets of a workbook in which text stays text."""

from decimal import ROUND_CEILING, Context, Decimal
from io import BytesIO
from math import isfinite
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from asymclust._runtime import Array, import_extra, writable
from asymclust.inspection._names import distinct_writable

Destination: TypeAlias = str | PathLike[str] | IO[bytes]

#: Excel's limits.
_MOST_ROWS, _MOST_LETTERS, _MOST_DIGITS = 1_048_576, 32_767, 15
#: The format of each type of cell. In "@" text stays text, even when it is edited.
_FORMATS = {str: "@", Decimal: "0.0" + "#" * 20}


def text_report(heading: str, table: pd.DataFrame, note: str, last_is_text: bool = False) -> str:
    """A heading, a table of text whose columns are aligned to the right, and a note."""
    rows = [list(table.columns), *table.to_numpy().tolist()] if len(table) else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if rows and last_is_text:
        widths[-1] = 0
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    return "\n".join([heading, *lines, note])


def as_typed(resolutions: pd.DataFrame, heights: Array) -> pd.DataFrame:
    """Resolutions as cells that show what to type, for the same cut of a tree with these `heights`.

    Excel keeps 15 digits, so a resolution is rounded up to those. If that would reach the next
    merge or the next resolution in the table, or takes an exponent, it is text with all its digits.
    """
    levels = np.unique(np.r_[heights, resolutions.to_numpy(float).ravel(), np.inf])
    upwards = Context(_MOST_DIGITS, ROUND_CEILING)

    def cell(value: float) -> Any:
        if not isfinite(value):
            return value
        rounded = upwards.create_decimal(repr(value))
        is_shown = "E" not in str(rounded)  # a cell's format has no exponent
        is_apart = float(rounded) < levels[levels.searchsorted(value, "right")]
        return rounded if is_shown and is_apart else repr(value)

    return resolutions.astype(float).map(cell)


def write_workbook(path: Destination, tables: dict[str, pd.DataFrame]) -> None:
    """Write a sheet for each table, with its index. Nothing is written unless all of it can be."""
    if isinstance(path, str | PathLike) and Path(path).suffix.lower() != ".xlsx":
        raise ValueError(
            f"The workbook is in the xlsx format, but {Path(path).name!r} does not say so. "
            "End the name in .xlsx."
        )
    for name, table in tables.items():
        if len(table) >= _MOST_ROWS:
            raise ValueError(
                f"The sheet {name!r} would have {len(table):,} rows, more than Excel allows. Save "
                "the tables one by one: a DataFrame with to_csv(path), and a sparse one with "
                "scipy.io.mmwrite(path, table)."
            )
    content = BytesIO()
    with import_extra("xlsxwriter", "excel").Workbook(content, {"in_memory": True}) as book:
        for name, table in tables.items():
            _write_sheet(book, name, table)
    if isinstance(path, str | PathLike):
        Path(path).expanduser().write_bytes(content.getvalue())
    else:
        path.write(content.getvalue())


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet, index = book.add_worksheet(name), table.index
    bold = book.add_format({"bold": True})
    styles = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
    levels = [index.get_level_values(k).tolist() for k in range(index.nlevels)]
    if index.name == "node":
        levels = [distinct_writable(levels[0])]
    headings = [*(key or "node" for key in index.names), *table.columns]
    columns = [*levels, *(list(map(_joined, values.tolist())) for _, values in table.items())]
    for j, (heading, values) in enumerate(zip(headings, columns, strict=True)):
        _write_cell(sheet, 0, j, heading, bold)
        for i, value in enumerate(values, 1):
            _write_cell(sheet, i, j, value, styles.get(type(value)))
        width = max((len(str(value)) for value in values if type(value) in styles), default=0)
        sheet.set_column(j, j, min(max(width, 12) + 2, 70))
    sheet.freeze_panes(1, index.nlevels)


def _joined(value: Any) -> Any:
    """A tuple as text. One that no cell can hold ends in a count of its members."""
    if not isinstance(value, tuple):
        return value
    text = writable("; ".join(map(str, value)))
    if len(text) > _MOST_LETTERS:
        text = f"{text[: _MOST_LETTERS - 40].rpartition('; ')[0]}; ... {len(value):,} in all"
    return text


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif _is_number(value):
        sheet.write_number(row, column, float(value), style)
    elif pd.isna(value) is not True:
        _write_text(sheet, row, column, writable(value), style)


def _is_number(value: Any) -> bool:
    """Whether a cell can hold the value as a number. Long ids would lose their last digits."""
    if isinstance(value, Integral):
        return abs(int(value)) < 10**_MOST_DIGITS
    return isinstance(value, Real | Decimal) and isfinite(value)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_LETTERS:
        raise ValueError(
            f"A cell holds {_MOST_LETTERS:,} characters, but {text[:30]!r}... has {len(text):,}. "
            "Shorten the names, or save the table with to_csv(path)."
        )
    if text.startswith("<r>"):  # write_string would take it for markup
        sheet.write_rich_string(row, column, "<", "r", text[2:])
    else:
        sheet.write_string(row, column, text, style)
