"""The names of a workbook's sheets and a function that yields a sheet's rows, for each format."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from itertools import islice
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np

from asymclust._runtime import import_extra
from asymclust.io._formats._cells import UNCALCULATED

Book: TypeAlias = tuple[list[str], Callable[[str], Iterator[Sequence[Any]]]]
#: The record that names the last user, as xlwt writes it.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00" + b"None".ljust(0x70)
_EXCEL_ROWS = 2**20


def open_xlsx(data: bytes) -> Book:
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


def open_xls(data: bytes) -> Book:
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
