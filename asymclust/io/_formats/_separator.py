"""Which character separates the cells of a text file."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from asymclust.io._formats._numbers import is_number

#: Any run of spaces and tabs, spelt as in pandas.
WHITESPACE = r"\s+"
# Rarer in labels and numbers comes first, and wins a tie.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_BYTES, _SAMPLE_LINES, _SAMPLE_COLUMNS = 2**19, 200, 200
_QUOTED = re.compile(r'"[^"]*"')
_SPACING = re.compile(r"[ \t;|]+")


def split(lines: Iterable[str], sep: str, *, strict: bool = False) -> Iterator[list[str]]:
    """Split lines into cells, by the quoting rules of CSV."""
    if sep == WHITESPACE:
        lines = (line.replace("\t", " ").rstrip(" \n") + "\n" for line in lines)
        return csv.reader(lines, delimiter=" ", skipinitialspace=True, strict=strict)
    return csv.reader(lines, delimiter=sep, skipinitialspace=sep != " ", strict=strict)


def check_separator(sep: object) -> None:
    """Refuse a separator that is neither one character nor a run of whitespace."""
    if sep not in (None, WHITESPACE) and not (
        isinstance(sep, str) and len(sep) == 1 and sep.isascii() and sep not in '"\r\n\0'
    ):
        raise ValueError(f"sep must be one ASCII character, r'\\s+' or None, not {sep!r}.")


def find_separator(data: bytes) -> str:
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
    return " " if _single_spaces_mark_gaps(spaced) else WHITESPACE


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


def _single_spaces_mark_gaps(lines: list[str]) -> bool:
    """Tell whether each space is a separator, so that two in a row enclose a blank cell."""
    return (
        len({line.count(" ") for line in lines}) == 1
        and len({len(_cells(line, WHITESPACE)) for line in lines[1:]}) > 1
    )
