"""Delimited text as a grid, whose rows are split only when asked for."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import Cell, Grid
from asymclust.io._formats._separator import WHITESPACE, check_separator, find_separator, split
from asymclust.io._formats._source import Limits

_BLOCK = 2**18
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n')


class TextGrid(Grid):
    """UTF-8 text whose lines all end with a line feed, and the offsets at which its rows begin."""

    def __init__(self, data: bytes, sep: str | None, limits: Limits) -> None:
        check_separator(sep)
        if hint := _SEP_LINE.match(data):
            sep, data = sep or hint[1].decode(), data[hint.end() - 1 :]
        self.limits, self._data = limits, _without_padding(data)
        self._bytes = np.frombuffer(self._data, np.uint8)
        self._starts = self._line_starts()
        self.sep = sep or find_separator(self._data)
        # Where decimal commas are written, neither commas nor spaces commonly part the cells.
        self.presumes_point = self.sep in (",", " ", WHITESPACE)
        if b'"' in data:
            self._starts = np.delete(self._starts, self._continued_lines())
        blank = b' \t"' + (b"" if self.sep == WHITESPACE else self.sep.encode())
        self.filled = np.flatnonzero(self._first_bytes(blank) != ord("\n"))

    def raw_rows(self, indices: Array) -> Iterator[list[str]]:
        for index in indices:
            try:
                row = next(split([line := self._decode(index)], self.sep))
            except csv.Error as error:
                raise _bad_quote(index, error) from error
            if len(row) > self.limits.columns:
                row = next(split([line.rstrip(self.sep + "\n")], self.sep))
                self.limits.check(len(row), "columns")
            yield row

    def outline(self, index: int, width: int) -> tuple[Sequence[Cell], int, int]:
        """Split only the start of a long row, and count the cells of the rest."""
        line = self._decode(index)
        cut = line.find(self.sep, max(line.rfind('"'), 32 * width))
        further = line.count(self.sep, cut) if cut > 0 else 0
        used = line[cut:].rstrip(self.sep + " \t\n").count(self.sep)
        if used and further < self.limits.columns:
            with suppress(csv.Error):
                if len(cells := next(split([line[:cut]], self.sep))) >= width:
                    return cells, len(cells) + further, len(cells) + used
        return super().outline(index, width)

    def begin_with(self, characters: str) -> Array:
        return _byte_set(characters.encode())[self._first_bytes(b" ")][self.filled]

    def copies(self, index: int) -> list[int]:
        line = self._data[self._starts[index] : self._starts[index + 1]]
        at, offsets = self._starts[index], []
        while (at := self._data.find(b"\n" + line, at) + 1) > 0:
            offsets.append(at)
        return np.flatnonzero(np.isin(self._starts, offsets)).tolist() if offsets else []

    def text(self, indices: Array) -> bytes:
        """Return the text of the rows at the rising `indices`."""
        starts = self._starts[indices[0] : indices[-1] + 2]
        if len(starts) == len(indices) + 1:
            return self._data[starts[0] : starts[-1]]
        wanted = np.zeros(len(starts) - 1, dtype=bool)
        wanted[indices - indices[0]] = True
        return self._bytes[starts[0] : starts[-1]][np.repeat(wanted, np.diff(starts))].tobytes()

    def _decode(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1]].decode()

    def _line_starts(self) -> Array:
        blocks = [self._bytes[at : at + _BLOCK] for at in range(0, len(self._bytes), _BLOCK)]
        self.limits.check(count := int(sum(np.count_nonzero(x == 10) for x in blocks)), "lines")
        starts, count = np.zeros(count + 1, dtype=np.intp), 1
        for position, block in enumerate(blocks):
            ends = np.flatnonzero(block == 10)
            starts[count : count + len(ends)] = ends + (position * _BLOCK + 1)
            if len(ends):  # Only the first line that ends in a block can be longer than a block.
                self.limits.check(starts[count] - starts[count - 1], "bytes_in_a_line")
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

    def _first_bytes(self, skipped: bytes) -> Array:
        """Return the first byte of each row that is not one of `skipped`."""
        first = self._bytes[self._starts[:-1]]
        if len(rows := np.flatnonzero(_byte_set(skipped)[first])):
            kept = np.frombuffer(self.text(rows).translate(None, skipped), np.uint8)
            lines = np.append(0, np.flatnonzero(kept == 10)[:-1] + 1)
            if len(lines) == len(rows):
                first[rows] = kept[lines]
            else:  # Some quoted cell has several lines.
                first[rows] = [self.text(i).translate(None, skipped)[0] for i in rows[:, None]]
        return first


def _without_padding(data: bytes) -> bytes:
    """Drop the hundreds of empty columns that a stray format makes a spreadsheet write."""
    lines = data[: 2**22].split(b"\n", 200)[:-1]
    padding = min((line[len(line.rstrip(b",;\t")) :] for line in lines), key=len, default=b"")
    return data.replace(padding + b"\n", b"\n") if len(padding) > 100 else data


def _byte_set(members: bytes) -> Array:
    return np.isin(np.arange(256), list(members))


def _bad_quote(line: int, error: csv.Error) -> ValueError:
    return ValueError(
        f"Row {line + 1} cannot be split into cells ({error}). "
        "Close or remove any stray quotation mark in it, or pass the right sep=."
    )
