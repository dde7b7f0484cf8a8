"""From a path or an open file to a grid. The content decides the format, not the file's name."""

import codecs
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from asymclust.io._formats._cells import RECALCULATE, UNCALCULATED, Grid
from asymclust.io._formats._foreign import identify
from asymclust.io._formats._source import Limits, Source, load, unpack
from asymclust.io._formats._text import TextGrid
from asymclust.io._formats._workbook import SIGNATURES, SheetGrid, read_sheet

_LIMITS = Limits()


@contextmanager
def open_grid(
    source: Source,
    sheet: str | int | None,
    sep: str | None,
    encoding: str | None,
    holds_table: Callable[[Grid], bool],
    attempt: Collection[str] = (),
    rewrite: Callable[[bytes], bytes] = bytes,
    limits: Limits = _LIMITS,
) -> Iterator[Grid]:
    """Open `source`. `holds_table` tells tables from sheets of notes; `rewrite` edits text.

    Other formats are refused, except those in `attempt`, which may hold a plain table. If reading
    one of those fails, the error names the format.
    """
    loaded = load(source, limits)
    content = loaded if isinstance(loaded, str) else unpack(loaded, limits)
    foreign, refusal = identify(content, packed=content is not loaded)
    if foreign and foreign not in attempt:
        raise ValueError(refusal)
    grid: Grid
    if isinstance(content, bytes) and content.startswith(SIGNATURES):
        grid = read_sheet(content, sheet, holds_table, limits)
    elif sheet is not None:
        raise ValueError(f"The file is text, which has no sheets. Leave out sheet={sheet!r}.")
    else:
        grid = TextGrid(rewrite(_to_utf8(content, encoding)), sep, limits)
    if not len(grid.filled):
        raise ValueError("The file or sheet is empty. Check that it was saved or fetched in full.")
    del loaded, content
    try:
        yield grid
    except ValueError as error:
        if foreign:
            raise ValueError(refusal) from error
        if isinstance(grid, SheetGrid) and UNCALCULATED not in str(error) and UNCALCULATED in grid:
            raise ValueError(f"{error} Some formulas have no result. {RECALCULATE}") from error
        raise


def _to_utf8(content: bytes | str, encoding: str | None) -> bytes:
    """Return `content` as UTF-8 in which every line, the last too, ends with a line feed."""
    remedy = 'Pass its encoding. Excel writes encoding="cp1252", or "utf-16" for Unicode text.'
    try:
        if isinstance(content, bytes) and (encoding or not content.isascii()):
            content = content.decode(encoding or "utf-8")
        data = content.encode() if isinstance(content, str) else content
    except (LookupError, UnicodeError) as error:
        raise ValueError(f"The file is not {encoding or 'UTF-8'} ({error}). {remedy}") from error
    if b"\0" in data:
        raise ValueError(f"The file has NUL characters, so it may be damaged. If not: {remedy}")
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data if data.endswith(b"\n") else data + b"\n"
