"""The sheets of an xlsx workbook, read with calamine.

Calamine gives an error cell as a blank, and a formula that was never calculated as a blank or as
zero. Such cells are turned into text before it sees them.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from asymclust._runtime import import_extra, warn
from asymclust.io._formats._cells import RECALCULATE, UNCALCULATED
from asymclust.io._formats._ranges import column_index
from asymclust.io._formats._source import blocks, check_size

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]*>)""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*)>\s*<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)\s*"
    rb"(?P<result><\1v\b[^<>]*(?:/>|>(?P<value>[^<]*)</\1v>))?\s*</\1c>"
)


def open_xlsx(data: bytes) -> tuple[list[str], Callable[[str], list[list[Any]]]]:
    """Return the names of the sheets, and a function that reads one."""
    calamine = import_extra("python_calamine", "excel")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    archive = zipfile.ZipFile(io.BytesIO(data))

    def read_rows(name: str) -> list[list[Any]]:
        member, calculated = _find_sheet(archive, name)
        xml = b"".join(blocks(archive.open(member)))
        # Calamine allocates the whole rectangle, however few of its cells are filled.
        check_size(_filled_area(xml), "workbook cells")
        marked, source = _ERROR_TYPE.sub(b't="str"', _mark_formulas(xml, calculated)), book
        if marked != xml:
            source = calamine.CalamineWorkbook.from_filelike(_replace(archive, member, marked))
        return source.get_sheet_by_name(name).to_python(skip_empty_area=False)

    worksheet = calamine.SheetTypeEnum.WorkSheet
    return [item.name for item in book.sheets_metadata if item.typ == worksheet], read_rows


def _find_sheet(archive: zipfile.ZipFile, name: str) -> tuple[str, bool]:
    """Return the member that holds the sheet, and whether its writer calculated the formulas."""
    members = {member.replace("\\", "/").lower(): member for member in archive.namelist()}
    book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    sheet = next(item for item in book.iterfind(".//{*}sheet") if item.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    member = members[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]
    pending = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iter())
    return member, not pending


def _mark_formulas(xml: bytes, calculated: bool) -> bytes:
    """Write UNCALCULATED for each formula that has no result, or only a stand-in for one.

    A library that cannot calculate asks the spreadsheet to do so on loading, and stores 0 or
    nothing meanwhile, unless its caller supplied the results.
    """
    if not any(tag in xml for tag in (b"f>", b"<f ", b":f ")):
        return xml
    results = set() if calculated else {cell["value"] for cell in _FORMULA.finditer(xml)}
    trusted = calculated or bool(results - {None, b"", b"0"})
    if trusted and b"0" in results:
        warn(
            "Some formulas have the result 0, which may only mean that they were never calculated. "
            + RECALCULATE
        )

    def mark(cell: re.Match[bytes]) -> bytes:
        is_text = _TYPE.findall(cell["attributes"]) == [b"str"]
        if trusted and (cell["value"] or (is_text and cell["result"])):
            return cell[0]
        prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
        parts = prefix, attributes, prefix, UNCALCULATED.encode(), prefix, prefix
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % parts

    return _FORMULA.sub(mark, xml)


def _replace(archive: zipfile.ZipFile, member: str, content: bytes) -> io.BytesIO:
    """Return a copy of the workbook with new content for one sheet, and without the others'."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in set(archive.namelist()) - {member}:
            copy.writestr(name, b"" if "worksheets/" in name else archive.read(name))
        copy.writestr(member, content)
    return io.BytesIO(file.getvalue())


def _filled_area(xml: bytes) -> int:
    """Return the area from A1 to the last cells with content, ignoring those with only a style."""
    rows, columns = {b"0"}, {b"A"}
    for found in _FILLED_CELL.finditer(xml):
        columns.add(found[1])
        rows.add(found[2][:20])
    return max(map(int, rows)) * max(column_index(x[-8:].decode()) + 1 for x in columns)
