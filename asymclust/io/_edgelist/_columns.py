"""Which columns of an edge list are the source, the target and the weight."""

import re
from collections.abc import Hashable, Sequence
from itertools import combinations
from numbers import Integral
from typing import NamedTuple

from asymclust.io._formats._cells import Cell, counts_up, filled, label, label_key, quote
from asymclust.io._formats._numbers import NumberParser, is_number
from asymclust.io._formats._words import COMPANION

_TARGETS = "target destination dest dst tgt trg sink destinazione destino"
#: Words for the source, each with the words for the target that go with it.
_END_WORDS = {
    **dict.fromkeys(["source", "src", "origin", "orig", "origine", "origen", "origem"], _TARGETS),
    **dict.fromkeys(["von", "van", "quelle", "herkunft"], "nach naar zu ziel"),
    "from": "to",
    "start": "end",
    "sender": "receiver recipient",
    "exporter": "importer",
    "supplier": "user buyer customer",
    "parent": "child",
    "citing": "cited",
    "pre": "post",
    "node1": "node2",
}
_SOURCE_WORDS = set(_END_WORDS)
_TARGET_WORDS = set(" ".join(_END_WORDS.values()).split()) - {"user", "customer"}
_LINK_WORDS = {"link", "edge", "arc", "row", "record", "no", "nr", "linkid", "edgeid", "fid"}
_CODE_WORDS = {"id", "code", "key", "fips", "date", "timestamp", "lat", "lon", "lng"}
_TIME_WORDS = {"year", "yr", "jahr", "month", "time", "period", "season"}
#: What often stands beside a column of flows.
_COVARIATE_WORDS = {"distance", "dist", "km", "miles", "share", "percent", "pct"}
WEIGHT = re.compile(r"(?i)weights?|value|count|flow|dissimilarity")
_BOOKKEEPING = re.compile(r"(?i)id|index|code|key|label|year|quarter|month|date|timestamp")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
HEAD_ROWS = 200
YEAR = re.compile(r"(19|20)\d\d")
#: A date, a year, a day such as 20240131, or seconds or milliseconds since 1970.
_TIME = re.compile(
    r"\d{4}-\d\d-\d.*|(19|20)\d\d((0\d|1[012])([0-3]\d)?)?|([6-9]|1\d|20)\d{8}(\d{3})?(\.\d+)?"
)
#: A number with a currency, a bound or a unit, or inside a networkx dictionary.
_AMOUNT = re.compile(r"([A-Z]{0,2}[^\w\s] ?|[A-Z]{3} )\d.{,15}|\d[\d.,]*+( \D{1,9}|%)|\{.*: \d.*")
_NUMERAL = re.compile(r"(?!\d+[-/.]\d+[-/.]\d)\d.{,15}")
_ARROW, _OTHER_CONNECTOR = re.compile(r"[-=]*>|→"), re.compile(r"<[-=]*>?|--+|[←↔]")
_WHOLE_NUMBER = re.compile(r"-?\d+(\.0*)?")
_KIND = re.compile(r"(?i)(un)?directed")
UNDIRECTED = {"undirected", "false", "no", "0"}


def _words(heading: Cell) -> set[str]:
    """Split a heading such as "originCity" or "origin_city" into its words."""
    return {word.lower() for word in _WORD.findall(label(heading)[:200])}


def headed_ends(headings: Sequence[Cell]) -> list[tuple[int, int]]:
    """Return the pairs of columns headed like the ends of a link: wholly, or else in one word."""
    whole = [{label_key(heading).lstrip("#% ")} for heading in headings[:200]]
    for columns in whole, list(map(_words, headings[:200])):
        if pairs := {
            (i, j)
            for i, own in enumerate(columns)
            for source in own & _SOURCE_WORDS
            for j, other in enumerate(columns)
            if source not in other and other.intersection(_END_WORDS[source].split())
        }:
            return sorted(pairs)
    return []


def sample_of(count: int) -> list[int]:
    """Return the positions of the first rows, and of as many spread over the rest."""
    return [*range(min(count, HEAD_ROWS)), *range(HEAD_ROWS, count, 1 + count // HEAD_ROWS)]


class Chosen(NamedTuple):
    """The columns that the user chose, each by heading or by position."""

    source: Hashable
    target: Hashable
    weight: Hashable

    def is_header(self, row: Sequence[Cell]) -> bool:
        """Tell whether `row` holds the headings asked for, or usual ones for both ends."""
        keys = {label_key(name) for name in self if isinstance(name, str)}
        return keys <= set(map(label_key, row)) if keys else bool(headed_ends(row))


class Column:
    """The heading of a column and a sample of its cells."""

    def __init__(self, index: int, name: Hashable, cells: list[Cell], parser: NumberParser) -> None:
        self.index, self.name, self.heading = index, name, label(str(name))
        self.words = _words(self.heading)
        self.cells = list(map(label, filled(cells)))
        self.labels = set(self.cells)
        self.texts = list(filter(parser.is_text, cells))
        self.numeric = parser.mostly_numbers(cells)
        self.fractional = self.numeric and not (self.texts or self.holds_only(_WHOLE_NUMBER))
        self.heads_weights = bool(WEIGHT.fullmatch(self.heading))
        self.counts_rows = len(self.cells) > 3 and counts_up(self.cells[:HEAD_ROWS])

    def __str__(self) -> str:
        return f"column {self.index + 1}" + f" ({quote(self.heading)})" * bool(self.heading)

    def holds_only(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.labels) and all(map(pattern.fullmatch, self.labels))

    def overlap(self, other: "Column") -> float:
        """Return the share of the labels of two columns that both have."""
        return len(self.labels & other.labels) / max(len(self.labels | other.labels), 1)

    def may_be_weight(self, pattern: re.Pattern[str]) -> bool:
        """Tell whether it has numbers, or text like `pattern`, other than codes and dates."""
        marks = {x for x in self.labels if not (is_number(x) or pattern.fullmatch(x))}
        is_suppressed = len(marks) < 5 and any(map(is_number, self.labels))
        amounts = self.numeric or self.heads_weights or is_suppressed
        amounts = amounts or 2 * len(marks) < len(self.labels)
        dated = self.words & _TIME_WORDS and "per" not in self.words and self.holds_only(_TIME)
        coded = self.words & _CODE_WORDS or _BOOKKEEPING.fullmatch(self.heading)
        return amounts and not (dated or coded or (self.counts_rows and not self.index))


class Roles:
    """The columns of the source, the target and, if there are such, the weight and the kind."""

    def __init__(self, columns: list[Column], chosen: Chosen) -> None:
        self._all, self._headings = columns, [column.heading for column in columns]
        # pandas and R write the numbers of the rows under no heading.
        first, *names = self._headings[:3]
        indexed = first in ("", "Unnamed: 0") and len(names) == 2 and all(names)
        used = [x for x in columns[indexed:] if (x.heading or x.cells) and not x.holds_only(_ARROW)]
        source, target = self._find(chosen.source, "source"), self._find(chosen.target, "target")
        self.weight = None if chosen.weight is False else self._find(chosen.weight, "weight")
        self.ends = (source, target) if source and target else self._find_ends(used, source, target)
        others = [column for column in used if column not in self.ends]
        if chosen.weight is None:
            found = ([x for x in others if x.may_be_weight(like)] for like in (_AMOUNT, _NUMERAL))
            self.weight = self._find_weight(next(filter(None, found), []))
        if len({*self.ends, self.weight}) < 3:
            raise ValueError("source, target and weight must be different columns.")
        #: The column that says of each link whether it is directed, as Gephi writes one.
        kinds = (x for x in others if x.holds_only(_KIND) or x.words == {"directed"})
        self.kind = next(kinds, None)

    def _spell(self, column: Column) -> str:
        """Return the argument that chooses a column."""
        is_unique = column.heading and self._headings.count(column.heading) == 1
        return repr(column.heading if is_unique else column.index)

    def _find(self, name: Hashable, role: str) -> Column | None:
        if name is None:
            return None
        found = [column for column in self._all if column.name == name]
        if not found and isinstance(name, Integral) and abs(int(name) + 0.5) < len(self._all):
            found = [self._all[int(name)]]
        found = found or [x for x in self._all if label_key(x.heading) == label_key(str(name))]
        if len(found) != 1 or isinstance(name, bool):
            raise ValueError(
                f"{role}={name!r} does not name exactly one column. Pass one of the headings "
                f"{self._headings[:25]}, or a position from 0 to {len(self._all) - 1}."
            )
        return found[0]

    def _find_ends(
        self, used: list[Column], source: Column | None, target: Column | None
    ) -> tuple[Column, Column]:
        pairs = [(self._all[i], self._all[j]) for i, j in headed_ends(self._headings)]
        pairs = [x for x in pairs if source in (None, x[0]) and target in (None, x[1])]
        if len(pairs := [pair for pair in pairs if self.weight not in pair]) == 1:
            return pairs[0]
        free = [column for column in used if column not in (source, target, self.weight)]
        free.sort(key=lambda column: column.heads_weights)
        if len(free) < (source is None) + (target is None):
            raise ValueError(
                "An edge list needs two columns, for source and target. "
                "Check that the table is complete or, for a text file, pass the right sep=."
            )
        ends = source or free.pop(0), target or free.pop(0)
        if not pairs and (source or target or not _are_doubtful(*ends, free[:20], self.weight)):
            return ends
        labels = [column for column in [*ends, *free[:20]] if not column.fractional]
        pairs = sorted(pairs or combinations(labels, 2), key=lambda pair: -Column.overlap(*pair))
        choices = [f"source={self._spell(a)}, target={self._spell(b)}" for a, b in pairs or [ends]]
        raise ValueError(
            "Which columns are the ends of a link is ambiguous. "
            f"Pass {'; or '.join(choices[:3])}; or other headings, or positions from 0."
        )

    def _find_weight(self, found: list[Column]) -> Column | None:
        likely = [x for x in found if not COMPANION.search(x.heading)] or found
        headed = [column for column in likely if column.heads_weights]
        if headed and headed[0].heading.lower() == "weight":
            likely = headed
        elif headed:
            likely = [column for column in likely if not column.words & _COVARIATE_WORDS]
        elif all(not x.heading and x.holds_only(_TIME) for x in likely[1:]):  # As KONECT writes.
            likely = likely[:1]
        if not likely:
            return None
        weight, remedy = likely[0], "or weight=False to give every link the weight 1."
        if likely[1:] or (weight.holds_only(_TIME) and weight.cells[1:] and not headed):
            choices = " or ".join(f"weight={self._spell(column)}" for column in found[:10])
            doubt = (
                "Several columns may be the weight" if likely[1:] else "The weights may be dates"
            )
            raise ValueError(f"{doubt}. Pass {choices}, {remedy}")
        if weight.texts and not weight.numeric:
            raise ValueError(
                f"The weight seems to be {weight}, but {quote(weight.texts[0])} is no plain "
                f"number. Correct it, pass the marks of missing weights in na_values=, {remedy}"
            )
        return weight


def _are_doubtful(
    source: Column, target: Column, others: list[Column], weight: Column | None
) -> bool:
    """Tell whether anything speaks against taking the first two columns as the ends."""
    ends, shared = (source, target), source.overlap(target)
    swapped = source.words & _TARGET_WORDS or target.words & _SOURCE_WORDS
    measured = not shared and any(column.fractional for column in ends)
    if swapped or measured or target.holds_only(_OTHER_CONNECTOR):
        return True
    unlike = not shared and source.numeric != target.numeric
    if not others:  # The targets may have been left out.
        return unlike and bool(target.heads_weights or source.words & _SOURCE_WORDS)
    dated = not shared and source.holds_only(_TIME) != target.holds_only(_TIME)
    if unlike or dated or _BOOKKEEPING.fullmatch(source.heading):
        return True
    rivals = [x for x in others if not (x.fractional or x.heads_weights or x.holds_only(_TIME))]
    weights = [] if weight else [column for column in others if column.numeric][-1:]
    rivals = [column for column in rivals if not column.holds_only(_AMOUNT)]
    fewest = min(len(column.labels) for column in ends)
    spare = [x for x in rivals if x not in weights and 4 * len(x.labels) > fewest]
    # The first column may number the links. Otherwise, whole weights are ids only by chance.
    has_ids = len(source.labels) == len(source.cells) > 3
    is_headed = source.heading == "#" or (source.words - target.words) & _LINK_WORDS
    counts = source.counts_rows and len(source.cells) > 20 and shared < 0.5
    if (spare and shared < 0.05) or (rivals and has_ids and (is_headed or counts)):
        return True
    pairs = combinations([*ends, *(rivals if has_ids or not shared else spare)], 2)
    return max(Column.overlap(*pair) for pair in pairs) > max(1.5 * shared, 0.3)
