"""Tables as the sheets of a workbook, in which text stays text."""

from io import BytesIO
from math import isinf, isnan
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from asymclust._runtime import import_extra, writable

#: Excel's limits.
_MOST_ROWS, _MOST_LETTERS, _MOST_DIGITS = 1_048_576, 32_767, 15


def write_workbook(path: str | PathLike[str] | IO[bytes], tables: dict[str, pd.DataFrame]) -> None:
    """Write a sheet for each table, with its index. Nothing is written unless all of it can be."""
    if isinstance(path, str | PathLike) and Path(path).suffix.lower() != ".xlsx":
        raise ValueError(
            f"The workbook is in the xlsx format, but {Path(path).name!r} does not say so. "
            "End the name in .xlsx."
        )
    for name, table in tables.items():
        if len(table) >= _MOST_ROWS:
            raise ValueError(
                f"The sheet {name!r} would have {len(table):,} rows, more than Excel allows. Use "
                "summary.nodes.to_csv(path) and summary.clusters.to_csv(path), and for a sparse "
                "table scipy.io.mmwrite(path, summary.between)."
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
    # In the format "@" a cell stays text even when it is edited.
    bold, plain = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    columns = [(key or "node", index.get_level_values(k)) for k, key in enumerate(index.names)]
    for j, (heading, values) in enumerate([*columns, *table.items()]):
        _write_cell(sheet, 0, j, heading, bold)
        width = 12
        for i, value in enumerate(values.tolist(), 1):
            _write_cell(sheet, i, j, value, plain if isinstance(value, str) else None)
            width = max(width, len(value)) if isinstance(value, str) else width
        sheet.set_column(j, j, min(width + 2, 70))
    sheet.freeze_panes(1, len(columns))


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif not _is_number(value):
        _write_text(sheet, row, column, writable(value), style)
    elif not isnan(value):
        sheet.write_number(row, column, float(value), style)


def _is_number(value: Any) -> bool:
    """Whether a cell can hold the value as a number. Long ids would lose their last digits."""
    if isinstance(value, Integral):
        return abs(int(value)) < 10**_MOST_DIGITS
    return isinstance(value, Real) and not isinf(value)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_LETTERS:
        raise ValueError(
            f"A cell holds {_MOST_LETTERS:,} characters, but {text[:30]!r}... has {len(text):,}. "
            "Shorten the names, or use summary.nodes.to_csv(path)."
        )
    if text.startswith("<r>"):  # write_string would take it for markup
        sheet.write_rich_string(row, column, "<", "r", text[2:])
    else:
        sheet.write_string(row, column, text, style)
