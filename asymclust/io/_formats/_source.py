"""From a path or an open file to its uncompressed content, within limits of size."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, TypeAlias

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

#: How much a file may expand to, so that a small file cannot exhaust memory.
LIMITS = {
    "bytes": 2**31,
    "bytes in a line": 2**22,
    "lines": 100_000_000,
    "cells": 400_000_000,
    "workbook cells": 50_000_000,
    "rows in a matrix": 200_000,
}
#: Compressed data may expand to this many bytes, or by this ratio if that is more.
EXPANSION = {"bytes": 2**29, "ratio": 50}
ZIP = b"PK\x03\x04"
_BLOCK = 2**24
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


class TooLargeError(ValueError):
    """A file is beyond one of the limits."""


def load(source: Source) -> bytes | str:
    """Return the content of `source`: text if it was opened as text, else bytes."""
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(size, "bytes")
            return file.read() if size else b"".join(blocks(file))
    if not hasattr(source, "read"):
        raise ValueError(f"path must be a path or an open file, not {type(source).__name__}.")
    try:
        parts = list(blocks(source))
    except UnicodeError as error:
        raise ValueError(
            f"The open file cannot be decoded ({error}). Pass its path, or open it with mode 'rb'."
        ) from error
    return "".join(parts) if parts and isinstance(parts[0], str) else b"".join(parts)


def blocks(file: IO[Any], packed: int | None = None) -> Iterator[Any]:
    """Read `file` piece by piece, up to the size limit. `packed` is its compressed size."""
    size = 0
    while block := file.read(_BLOCK):
        size += len(block)
        check_expansion(size, packed or size)
        yield block


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Turn the many errors of the standard decompressors into one."""
    try:
        yield
    except (
        *(EOFError, OSError, OverflowError, RuntimeError),
        *(lzma.LZMAError, zipfile.BadZipFile, zlib.error),
    ) as error:
        raise ValueError(
            f"The file is damaged, cut short or encrypted ({error}). Download or save it again."
        ) from error


def unpack(data: bytes) -> bytes:
    """Return the content of a compressed file, or else `data` itself."""
    with _reporting_damage():
        if data.startswith(ZIP):
            return _unzip(data)
        for signature, decompress in _DECOMPRESSORS.items():
            if re.match(signature, data):
                return b"".join(blocks(decompress(io.BytesIO(data)), len(data)))
    return data


def _unzip(data: bytes) -> bytes:
    """Return the only file of an archive. Workbooks and npz files stay as they are."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_expansion(sum(member.file_size for member in archive.infolist()), len(data))
        names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX/", name)]
        is_workbook = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"} & set(names)
        if is_workbook or (names and all(name.endswith(".npy") for name in names)):
            return data
        if len(names) != 1:
            largest = max(names, key=lambda name: archive.getinfo(name).file_size, default="")
            raise ValueError(
                f"The archive holds {len(names)} files, such as {names[:10]}. "
                f"Pass one of them, as in zipfile.ZipFile(path).open({largest!r})."
            )
        with archive.open(names[0]) as member:
            return b"".join(blocks(member))


def check_expansion(size: int, packed: int) -> None:
    """Refuse to unpack `size` bytes from `packed` bytes, if no real table is that repetitive."""
    check_size(size, "bytes")
    if size > max(EXPANSION["bytes"], EXPANSION["ratio"] * packed):
        raise TooLargeError(
            f"The file is too large: it expands to more than the limit of {EXPANSION['bytes']:,} "
            f"bytes, and to more than {EXPANSION['ratio']} times its size. "
            "If you trust it, unpack it first, or save it as plain text."
        )


def check_size(size: int, unit: str) -> None:
    """Refuse a `size` above the limit for its `unit`."""
    if size > LIMITS[unit]:
        raise TooLargeError(
            f"The file is too large: it expands to more than the limit of {LIMITS[unit]:,} {unit}. "
            "Remove what is not part of the table, or load it with pandas and pass the DataFrame "
            "to from_edgelist or straight to an estimator."
        )
