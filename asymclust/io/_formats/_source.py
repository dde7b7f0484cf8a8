"""From a path or an open file to its uncompressed content, within limits of size."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any, TypeAlias

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

ZIP = b"PK\x03\x04"
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = EOFError, OSError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error


class TooLargeError(ValueError):
    """A file is beyond one of the limits."""


@dataclass(frozen=True)
class Limits:
    """How much a file may hold, so that a small one cannot exhaust memory."""

    bytes: int = 2**31
    #: A packed file may expand to this many bytes, or to 50 times its size if that is more.
    unpacked_bytes: int = 2**29
    lines: int = 100_000_000
    bytes_in_a_line: int = 2**22
    columns: int = 100_000
    cells: int = 400_000_000
    rows_of_a_matrix: int = 200_000
    cells_in_a_sheet: int = 50_000_000
    characters_in_a_sheet: int = 2**28

    def check(self, size: int, unit: str, at_least: int = 0) -> None:
        """Refuse a `size` above the limit for its `unit`."""
        if size > (limit := max(getattr(self, unit), at_least)):
            raise TooLargeError(
                f"The file is too large: it has more than the limit of {limit:,} "
                f"{unit.replace('_', ' ')}. Remove what is not part of the table, or load it with "
                "pandas and pass the DataFrame to from_edgelist or straight to an estimator."
            )


def load(source: Source, limits: Limits) -> bytes | str:
    """Return the content of `source`: text if it was opened as text, else bytes."""
    if isinstance(source, str | os.PathLike):
        limits.check(size := os.path.getsize(path := os.path.expanduser(source)), "bytes")
        with open(path, "rb") as file:
            return file.read() if size else _read(file, limits, limits.bytes)  # A pipe has none.
    if not hasattr(source, "read"):
        raise ValueError(f"path must be a path or an open file, not {type(source).__name__}.")
    try:
        return _read(source, limits, limits.bytes)
    except UnicodeError as error:
        raise ValueError(
            f"The open file cannot be decoded ({error}). Open it with the right encoding=."
        ) from error


def _read(file: IO[Any], limits: Limits, packed: int) -> Any:
    """Read `file` piece by piece, up to the limits. `packed` is its compressed size."""
    pieces, size = [], 0
    while piece := file.read(2**24):
        limits.check(size := size + len(piece), "bytes")
        limits.check(size, "unpacked_bytes", 50 * packed)
        pieces.append(piece)
    return piece.join(pieces)


def unpack(data: bytes, limits: Limits) -> bytes:
    """Return the content of a compressed file, or else `data` itself."""
    try:
        for signature, decompress in _DECOMPRESSORS.items():
            if re.match(signature, data):
                return _read(decompress(io.BytesIO(data)), limits, len(data))
        return _unzip(data, limits) if data.startswith(ZIP) else data
    except _DAMAGE as error:
        raise ValueError(
            f"The file is damaged, cut short or encrypted ({error}). Download or save it again."
        ) from error


def _unzip(data: bytes, limits: Limits) -> bytes:
    """Return the only file of an archive. Workbooks and npz files stay as they are."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    sizes = {member.filename: member.file_size for member in archive.infolist()}
    limits.check(sum(sizes.values()), "bytes")
    limits.check(sum(sizes.values()), "unpacked_bytes", 50 * len(data))
    names = [name for name in sizes if not re.search("/$|^__MACOSX/", name)]
    if {"[Content_Types].xml", "mimetype"} & set(names) or all(x.endswith(".npy") for x in names):
        return data
    if len(names) > 1:
        raise ValueError(
            f"The archive holds {len(names)} files, such as {names[:10]}. Pass one of them, "
            f"as in zipfile.ZipFile(path).open({max(names, key=sizes.__getitem__)!r})."
        )
    return _read(archive.open(names[0]), limits, len(data))
