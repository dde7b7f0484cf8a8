"""The cells of an xls workbook that hold an error such as #DIV/0!. Calamine gives them as blank."""

import struct
from collections.abc import Iterator

from asymclust.io._compound import read_stream

_BEGIN, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_COLUMNS = 256
_RECORD = struct.Struct("<HH")


def find_errors(data: bytes, position: int) -> dict[tuple[int, int], str]:
    """Return the text of each error on the sheet at `position`, by row and column."""
    try:
        stream = read_stream(data, ["workbook", "book"])
        sheets = [content for kind, content in _records(stream, 0) if kind == _SHEET]
        (start,) = struct.unpack_from("<I", sheets[position])
        return {cell: text for cell, text in _errors(stream, start) if cell[1] < _COLUMNS}
    except (LookupError, struct.error) as error:
        raise ValueError(
            "The workbook is damaged. Download it again, or save it as xlsx or CSV."
        ) from error


def _errors(stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, content in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and content[7]:
            code = content[6]
        elif kind == _FORMULA and content[6] == 2 and content[12:14] == b"\xff\xff":
            code = content[8]
        else:
            continue
        yield struct.unpack_from("<HH", content), _ERRORS.get(code, "#N/A")


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the section at `offset`, without those of the charts inside it."""
    depth = 0
    while offset + _RECORD.size <= len(stream):
        kind, length = _RECORD.unpack_from(stream, offset)
        offset += _RECORD.size + length
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[offset - length : offset]
