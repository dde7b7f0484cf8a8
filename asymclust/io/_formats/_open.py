"""From a path or an open file to a grid. The content decides the format, not the file's name."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from asymclust.io._formats._cells import RECALCULATE, UNCALCULATED, Grid
from asymclust.io._formats._encoding import to_utf8
from asymclust.io._formats._foreign import identify
from asymclust.io._formats._separator import check_separator
from asymclust.io._formats._source import Source, load, unpack
from asymclust.io._formats._text import TextGrid
from asymclust.io._formats._workbook import SIGNATURES, SheetGrid, read_sheet


@contextmanager
def open_grid(
    source: Source,
    *,
    sheet: str | int | None,
    sep: str | None,
    encoding: str | None,
    holds_table: Callable[[Grid], bool],
    rewrite: Callable[[bytes], bytes] = bytes,
    attempt: Collection[str] = (),
) -> Iterator[Grid]:
    """Open `source`. `holds_table` tells tables from sheets of notes; `rewrite` edits text.

    Other formats are refused, except those in `attempt`, which may hold a plain table. If reading
    one of those fails, the error names the format.
    """
    check_separator(sep)
    content, packed = _unpacked(load(source))
    foreign, refusal = identify(content, packed)
    if foreign and foreign not in attempt:
        raise ValueError(refusal)
    grid: Grid
    if isinstance(content, bytes) and content.startswith(SIGNATURES):
        grid = read_sheet(content, sheet, holds_table)
    elif sheet is not None:
        raise ValueError(f"The file is text, which has no sheets. Leave out sheet={sheet!r}.")
    else:
        grid = TextGrid(rewrite(to_utf8(content, encoding)), sep)
    if not len(grid.filled):
        raise ValueError("The file or sheet is empty. Check that it was saved or fetched in full.")
    del content
    try:
        yield grid
    except ValueError as error:
        if foreign:
            raise ValueError(refusal) from error
        if isinstance(grid, SheetGrid) and UNCALCULATED not in str(error) and UNCALCULATED in grid:
            raise ValueError(f"{error} Some formulas have no result. {RECALCULATE}") from error
        raise


def _unpacked(content: bytes | str) -> tuple[bytes | str, bool]:
    plain = content if isinstance(content, str) else unpack(content)
    return plain, plain is not content
