"""The sheets of an xls workbook, read with xlrd, which unlike calamine reports error cells."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np

from asymclust._runtime import import_extra
from asymclust.io._formats._cells import UNCALCULATED

#: The record that names the last user, as xlwt writes it.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00" + b"None".ljust(0x70)


def open_xls(data: bytes) -> tuple[list[str], Callable[[str], list[list[Any]]]]:
    """Return the names of the sheets, and a function that reads one."""
    xlrd = import_extra("xlrd", "excel")
    _refuse_cycles(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()).SSAT)
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True)
    # xlwt gives every formula, and nothing else, the value "".
    empty_text = UNCALCULATED if _XLWT_SIGNATURE in data else ""
    spell = {
        xlrd.XL_CELL_TEXT: lambda text: text or empty_text,
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.__getitem__,
        xlrd.XL_CELL_DATE: lambda days: _date(xlrd, days, book.datemode),
    }

    def read_rows(name: str) -> list[list[Any]]:
        sheet = book.sheet_by_name(name)
        rows = (
            zip(sheet.row_types(i), sheet.row_values(i), strict=True) for i in range(sheet.nrows)
        )
        return [[spell[kind](x) if kind in spell else x for kind, x in row] for row in rows]

    return book.sheet_names(), read_rows


def _date(xlrd: Any, days: float, mode: int) -> str:
    try:
        moment = xlrd.xldate_as_datetime(days, mode)
    except (OverflowError, ValueError):
        return "#VALUE!"
    return str(moment.time()) if 0 <= days < 1 else str(moment).removesuffix(" 00:00:00")


def _refuse_cycles(successors: list[int]) -> None:
    """Refuse a chain of short sectors that never ends, which xlrd would follow for ever."""
    ahead = np.array([*successors, -1])
    ahead[(ahead < 0) | (ahead >= len(successors))] = -1
    for _ in range(len(ahead).bit_length()):
        ahead = ahead[ahead]
    if (ahead >= 0).any():
        raise ValueError("its sectors form a cycle")
