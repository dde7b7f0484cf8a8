"""Take a stream out of a compound file, the container that holds an xls workbook."""

import struct
from collections.abc import Sequence

_ENTRY_BYTES, _MINI_SECTOR_BYTES, _MINI_STREAM_BYTES = 128, 64, 4096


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
