"""Parse an xls workbook in a process of its own, and find its error cells, which calamine omits.

Calamine trusts the sizes that an xls file states. Where they are damaged, it loops or aborts
the whole process, which no exception handler could prevent.
"""

import pickle
import struct
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from asymclust.io._formats._source import LIMITS

_BEGIN, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_COLUMNS = 256
_RECORD = struct.Struct("<HH")
_SECONDS, _SECONDS_PER_BYTE = 20, 2e-6
_PROGRAM = """
import io, pickle, sys
sys.path[:], data, limit = pickle.load(sys.stdin.buffer)
from python_calamine import CalamineWorkbook
import struct
from collections.abc import Sequence

try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (2**29 + 100 * len(data),) * 2)
except (ImportError, OSError, ValueError):
    pass
book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
for name in book.sheet_names:
    sheet = book.get_sheet_by_name(name)
    if (sheet.total_height + 1) * (sheet.total_width + 1) > limit:
        sys.exit("a sheet is too large")
    sheets[name] = sheet.to_python(skip_empty_area=False)
pickle.dump(sheets, sys.stdout.buffer)
"""
_ENTRY_BYTES, _MINI_SECTOR_BYTES, _MINI_STREAM_BYTES = 128, 64, 4096


def read_xls(data: bytes) -> dict[str, list[list[Any]]]:
    """Return the rows of every sheet, by its name."""
    try:
        child = subprocess.run(
            [sys.executable, "-I", "-c", _PROGRAM],
            input=pickle.dumps((sys.path, data, LIMITS["workbook cells"])),
            capture_output=True,
            timeout=_SECONDS + _SECONDS_PER_BYTE * len(data),
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise ValueError(
            "The workbook is damaged, too large or protected by a password. "
            "Download it again, or save it as xlsx or CSV."
        ) from error
    return pickle.loads(child.stdout)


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


def read_stream(data: bytes, names: Sequence[str]) -> bytes:
    """Return the first of the named streams. Damage raises LookupError or struct.error."""
    size = 4096 if data[30] == 12 else 512
    sectors = _cut(data[size:], size)
    directory, mini_table = struct.unpack_from("<i8xi", data, 48)
    table = _allocation_table(data, sectors)
    listed = _follow(directory, table, sectors)
    entries = {_name(entry): entry for entry in reversed(_cut(listed, _ENTRY_BYTES))}
    entry = entries[next(filter(entries.__contains__, names), names[0])]
    start, length = struct.unpack_from("<iI", entry, 116)
    if length < _MINI_STREAM_BYTES:  # Short streams share the stream of the first entry.
        shared = _follow(struct.unpack_from("<i", listed, 116)[0], table, sectors)
        table = _integers(_follow(mini_table, table, sectors))
        sectors = _cut(shared, _MINI_SECTOR_BYTES)
    return _follow(start, table, sectors)[:length]


def _allocation_table(data: bytes, sectors: list[bytes]) -> list[int]:
    """Return the successor of each sector. The header lists where the first 109 parts lie."""
    count, following = struct.unpack_from("<i20xi", data, 44)
    count = min(count, len(sectors))
    parts = _integers(data[76:512])
    while len(parts) < count:
        *more, following = _integers(sectors[following].ljust(512, b"\xff"))
        parts += more
    return _integers(b"".join(sectors[part] for part in parts[:count] if part >= 0))


def _follow(sector: int, table: list[int], sectors: list[bytes]) -> bytes:
    """Join a chain of sectors, up to its end or to the first that comes round again."""
    chain = {}
    while sector >= 0 and sector not in chain:
        chain[sector] = sectors[sector]
        sector = table[sector]
    return b"".join(chain.values())


def _name(entry: bytes) -> str:
    return entry[:64].decode("utf-16-le", errors="replace").partition("\0")[0].lower()


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _integers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}i", data))
