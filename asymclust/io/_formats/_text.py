"""Delimited text as a grid, whose rows are split only when asked for, and its separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import Cell, Grid
from asymclust.io._formats._numbers import is_number
from asymclust.io._formats._source import Limits

_BLOCK = 2**18
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n')
#: Any run of spaces and tabs, spelt as in pandas.
WHITESPACE = r"\s+"
# Rarer in labels and numbers comes first, and wins a tie.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_BYTES, _SAMPLE_LINES, _SAMPLE_COLUMNS = 2**19, 200, 200
_QUOTED = re.compile(r'"[^"]*"')
_SPACING = re.compile(r"[ \t;|]+")


class TextGrid(Grid):
    """UTF-8 text whose lines all end with a line feed, and the offsets at which its rows begin."""

    def __init__(self, data: bytes, sep: str | None, limits: Limits) -> None:
        _check_separator(sep)
        if hint := _SEP_LINE.match(data):
            sep, data = sep or hint[1].decode(), data[hint.end() - 1 :]
        self.limits, self._data = limits, _without_padding(data)
        self._bytes = np.frombuffer(self._data, np.uint8)
        self._starts = self._line_starts()
        self.sep = sep or _find_separator(self._data)
        # Where decimal commas are written, neither commas nor spaces commonly part the cells.
        self.presumes_point = self.sep in (",", " ", WHITESPACE)
        if b'"' in data:
            self._starts = np.delete(self._starts, self._continued_lines())
        blank = b' \t"' + (b"" if self.sep == WHITESPACE else self.sep.encode())
        self.filled = np.flatnonzero(self._first_bytes(blank) != ord("\n"))

    def raw_rows(self, indices: Array) -> Iterator[list[str]]:
        for index in indices:
            try:
                row = next(_split([line := self._decode(index)], self.sep))
            except csv.Error as error:
                raise _bad_quote(index, error) from error
            if len(row) > self.limits.columns:
                row = next(_split([line.rstrip(self.sep + "\n")], self.sep))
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
                if len(cells := next(_split([line[:cut]], self.sep))) >= width:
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
                next(_split(map(self._decode, following), self.sep, strict=True))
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


def _split(lines: Iterable[str], sep: str, *, strict: bool = False) -> Iterator[list[str]]:
    """Split lines into cells, by the quoting rules of CSV."""
    if sep == WHITESPACE:
        lines = (line.replace("\t", " ").rstrip(" \n") + "\n" for line in lines)
        return csv.reader(lines, delimiter=" ", skipinitialspace=True, strict=strict)
    return csv.reader(lines, delimiter=sep, skipinitialspace=sep != " ", strict=strict)


def _check_separator(sep: object) -> None:
    """Refuse a separator that is neither one character nor a run of whitespace."""
    if sep not in (None, WHITESPACE) and not (
        isinstance(sep, str) and len(sep) == 1 and sep.isascii() and sep not in '"\r\n\0'
    ):
        raise ValueError(f"sep must be one ASCII character, r'\\s+' or None, not {sep!r}.")


def _find_separator(data: bytes) -> str:
    """Return the separator that splits the first lines most regularly."""
    lines = _sample(data)
    scores = {sep: _regularity(lines, sep) for sep in _DELIMITERS}
    scores[","] = _regularity([line for line in lines if not _commas_in_numbers(line)], ",")
    best = max(scores, key=scores.__getitem__)
    if best == "\t" and scores[best] and _tabs_only_align(lines):
        return WHITESPACE
    # Spaces inside delimited cells are part of labels, so only the other lines vote for spaces.
    spaced = [line for line in lines if best not in line or _commas_in_numbers(line, best)]
    if _regularity(spaced, WHITESPACE) <= scores[best]:
        return best if scores[best] else ","
    # If all lines have as many spaces but not as many words, two spaces enclose a blank cell.
    spaces, words = {x.count(" ") for x in spaced}, {len(x.split()) for x in spaced[1:]}
    return " " if len(spaces) == 1 < len(words) else WHITESPACE


def _sample(data: bytes) -> list[str]:
    """Return the first lines that are neither blank nor comments, with quoted cells masked."""
    start = end = len(data) - len(data.lstrip())
    for _ in range(5):
        end = data.find(b"\n", end) + 1 or len(data)
    end = data.find(b"\n", max(end - 1, start + _SAMPLE_BYTES)) + 1 or len(data)
    head = data[data.rfind(b"\n", 0, start) + 1 : end].decode()
    masked = _QUOTED.sub(lambda cell: "1" if is_number(cell[0][1:-1]) else "x", head)
    lines = (line[0].replace('"', "x") for line in re.finditer(r"(?m)^[ \t,;|]*+.+", masked))
    plain = (line for line in lines if line.lstrip()[:1] not in "#%")
    return list(islice(plain, _SAMPLE_LINES)) or masked.split("\n")[:_SAMPLE_LINES]


def _cells(line: str, sep: str) -> list[str]:
    return re.findall(r"[^ \t]+", line) if sep == WHITESPACE else line.split(sep)


def _regularity(lines: list[str], sep: str) -> int:
    """Count the lines that `sep` splits to one length. Those that yield numbers count more."""
    votes: Counter[int] = Counter()
    for line in lines:
        cells = _cells(line, sep)
        if len(cells) > 1:
            numbers = filter(is_number, map(str.strip, cells[:_SAMPLE_COLUMNS]))
            votes[len(cells)] += 1 + 2 * len(list(islice(numbers, 5)))
    return max(votes.values(), default=0)


def _commas_in_numbers(line: str, sep: str = ",") -> bool:
    """Tell whether `sep` is a comma, and occurs only inside numbers that something else parts."""
    words = _SPACING.split(line.strip(), _SAMPLE_COLUMNS)[:_SAMPLE_COLUMNS] if sep == "," else []
    if len(words) < 2 or re.fullmatch(r"[^\d\s;|]+ \d+,\d+", line):  # As in "Zone 1,2".
        return False
    return all(is_number(word) for word in words if "," in word)


def _tabs_only_align(lines: list[str]) -> bool:
    """Tell whether tabs are mixed with spaces, or repeated, between the cells of a table."""
    lines = lines[next(index for index, line in enumerate(lines) if "\t" in line) :]
    cells = [cell.strip() for line in lines for cell in line.split("\t", _SAMPLE_COLUMNS)[:-1]]
    if any(" " in cell and not is_number(cell) for cell in cells) and all(
        is_number(word) for cell in cells for word in cell.split()
    ):
        return True
    lengths = {len(_cells(line, WHITESPACE)) for line in lines}
    return (
        len(lengths) == 1
        and len({line.strip().count("\t") for line in lines}) > 1
        and (len({line.count("\t") for line in lines}) > 1)
    )
