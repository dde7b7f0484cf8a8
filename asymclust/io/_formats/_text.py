"""Delimited text as a grid, whose rows are split only when asked for."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import Grid, extent
from asymclust.io._formats._separator import WHITESPACE, find_separator, split
from asymclust.io._formats._source import check_size

_BLOCK = 2**18
_OUTLINE_BYTES = 32
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n')


class TextGrid(Grid):
    """UTF-8 text whose lines all end with a line feed, and the offsets at which its rows begin."""

    def __init__(self, data: bytes, sep: str | None) -> None:
        if hint := _SEP_LINE.match(data):
            sep, data = sep or hint[1].decode(), data[hint.end() - 1 :]
        self._data = data
        self._bytes = np.frombuffer(data, np.uint8)
        self._starts = self._line_starts()
        self.sep = sep or find_separator(data)
        # Where decimal commas are written, neither commas nor spaces commonly part the cells.
        self.presumes_point = self.sep in (",", " ", WHITESPACE)
        if b'"' in data:
            self._starts = np.delete(self._starts, self._continued_lines())
        self._first_bytes = self._bytes[self._starts[:-1]]
        self.filled = np.flatnonzero(self._has_content())

    def raw_rows(self, indices: Array) -> Iterator[list[str]]:
        return (self._split(self._decode(index), index) for index in indices)

    def outlines(self, width: int) -> Iterator[tuple[list[str], int, int]]:
        """Split only the start of a row, up to its last quote, and count the cells of the rest."""
        sep = " " if self.sep == WHITESPACE else self.sep
        for index in self.filled:
            line = self._decode(index)
            cut = line.find(sep, max(line.rfind('"'), _OUTLINE_BYTES * width))
            cells = self._split(line[:cut], index)
            if cut < 0 or len(cells) < width:
                cells, cut = self._split(line, index), len(line)
            if self.sep == WHITESPACE:
                further = used = len(line[cut:].split())
            else:
                further = line.count(sep, cut)
                used = line[cut:].rstrip(sep + " \t\n").count(sep)
            yield cells[:width], len(cells) + further, len(cells) + used if used else extent(cells)

    def begin_with(self, characters: str) -> Array:
        marks = _byte_set(characters.encode())
        found = marks[self._first_bytes]
        indented = np.flatnonzero(self._first_bytes == ord(" "))
        offsets = self._starts[indented]
        while len(indented):
            offsets += 1
            found[indented] = marks[following := self._bytes[offsets]]
            indented, offsets = indented[following == ord(" ")], offsets[following == ord(" ")]
        return found[self.filled]

    def text(self, indices: Array) -> bytes:
        """Return the text of the rows at the rising `indices`."""
        starts = self._starts[indices[0] : indices[-1] + 2]
        if len(starts) == len(indices) + 1:
            return self._data[starts[0] : starts[-1]]
        wanted = np.zeros(len(starts) - 1, dtype=bool)
        wanted[indices - indices[0]] = True
        return self._bytes[starts[0] : starts[-1]][np.repeat(wanted, np.diff(starts))].tobytes()

    def _split(self, line: str, index: int) -> list[str]:
        try:
            return next(split([line], self.sep))
        except csv.Error as error:
            raise _bad_quote(index, error) from error

    def _decode(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1]].decode()

    def _line_starts(self) -> Array:
        offsets = range(0, len(self._data), _BLOCK)
        count = sum(int(np.count_nonzero(self._bytes[at : at + _BLOCK] == 10)) for at in offsets)
        check_size(count, "lines")
        starts, count = np.zeros(count + 1, dtype=np.intp), 1
        for at in offsets:
            ends = np.flatnonzero(self._bytes[at : at + _BLOCK] == 10)
            starts[count : count + len(ends)] = ends + (at + 1)
            if len(ends):  # Only the first line that ends in a block can be longer than a block.
                check_size(starts[count] - starts[count - 1], "bytes in a line")
            count += len(ends)
        return starts

    def _continued_lines(self) -> list[int]:
        """List the lines that continue a quoted cell. One opens only where quotes do not pair."""
        unpaired = np.logical_xor.reduceat(self._bytes == ord('"'), self._starts[:-1])
        continued: list[int] = []
        for line in np.flatnonzero(unpaired).tolist():
            if (continued and line <= continued[-1]) or self._data[self._starts[line]] in b"#%":
                continue
            following = iter(range(line, len(unpaired)))
            try:
                next(split(map(self._decode, following), self.sep, strict=True))
            except csv.Error as error:
                raise _bad_quote(line, error) from error
            continued += range(line + 1, next(following, len(unpaired)))
        return continued

    def _has_content(self) -> Array:
        blank = b' \t\n"' + (b"" if self.sep == WHITESPACE else self.sep.encode())
        content = ~_byte_set(blank)
        found = content[self._first_bytes]
        doubtful = np.flatnonzero(~found & (self._first_bytes != 10))
        if len(doubtful):
            flags = np.frombuffer(self.text(doubtful).translate(content.tobytes()), dtype=bool)
            lengths = self._starts[doubtful + 1] - self._starts[doubtful]
            found[doubtful] = np.logical_or.reduceat(flags, np.cumsum(lengths) - lengths)
        return found


def _byte_set(members: bytes) -> Array:
    return np.isin(np.arange(256), list(members))


def _bad_quote(line: int, error: csv.Error) -> ValueError:
    return ValueError(
        f"Row {line + 1} cannot be split into cells ({error}). "
        "Close or remove any stray quotation mark in it, or pass the right sep=."
    )
