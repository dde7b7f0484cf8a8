"""What calamine does not tell about an xlsx sheet: its size, and its cells without a value."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from asymclust.io._formats._source import blocks, check_size, reporting_damage

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["']""")
_ERROR = re.compile(rb"""t=["']e["'][^>]*(?<!/)>.*?<(?:\w+:)?v>([^<]*)""", re.DOTALL)
_UNCALCULATED = re.compile(
    rb"<(?:/(?:\w+:)?f|f [^>]*/)>\s*(?:<(?:\w+:)?v\s*/>|<v></v>)?\s*</(?:\w+:)?c>"
)


def inspect_sheet(data: bytes, name: str) -> dict[tuple[int, int], str]:
    """Check the sheet's size, and return text for the cells that calamine would give as blank.

    Those hold an error such as #DIV/0!, or a formula that was never calculated.
    """
    with (
        reporting_damage(),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
        archive.open(_part(archive, name)) as part,
    ):
        xml = b"".join(blocks(part))
    # Calamine allocates the whole rectangle, however few of its cells are filled.
    check_size(_filled_area(xml), "workbook cells")
    faults = [(found.start(), found[1].decode(errors="replace")) for found in _ERROR.finditer(xml)]
    faults += [(found.start(), "=uncalculated formula") for found in _UNCALCULATED.finditer(xml)]
    return {cell: text for offset, text in faults if (cell := _cell_around(xml, offset))}


def _part(archive: zipfile.ZipFile, name: str) -> str:
    """Return the member of the archive that holds the sheet."""
    members = {member.replace("\\", "/").lower(): member for member in archive.namelist()}
    try:
        book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
        links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
        sheet = next(item for item in book.iterfind(".//{*}sheet") if item.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return members[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]
    except (ElementTree.ParseError, LookupError, StopIteration) as error:
        raise ValueError(
            "The workbook is damaged, or is neither xls nor xlsx. Save it again as xlsx or CSV."
        ) from error


def _filled_area(xml: bytes) -> int:
    """Return the area from A1 to the last cells with content, ignoring those with only a style."""
    rows, columns = {b"0"}, {b"A"}
    for found in _FILLED_CELL.finditer(xml):
        columns.add(found[1])
        rows.add(found[2][:20])
    return max(map(int, rows)) * max(map(_column_number, columns))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[:-9:-1]))


def _cell_around(xml: bytes, offset: int) -> tuple[int, int] | None:
    """Return the row and column of the cell whose XML includes `offset`, unless it holds text."""
    start = max(xml.rfind(tag, max(offset - 2**14, 0), offset + 1) for tag in (b"<c ", b":c "))
    start = xml.rfind(b"<", 0, start + 1)
    found = _CELL.match(xml, max(start, 0))
    if not found or re.search(rb"""\st=["']str["']""", xml[start:offset]):
        return None
    return int(found[2]) - 1, _column_number(found[1]) - 1
