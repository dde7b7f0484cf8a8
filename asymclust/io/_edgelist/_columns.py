"""Which columns of an edge list are the source, the target and the weight."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Integral

from asymclust._runtime import warn
from asymclust.io._formats._cells import Cell, counts_up, filled, label, label_key, listing, quote
from asymclust.io._formats._numbers import NumberParser, is_number

_TARGETS = "target destination dest dst tgt trg"
_END_WORDS = {
    "source": f"{_TARGETS} sink",
    "src": _TARGETS,
    "origin": _TARGETS,
    "orig": _TARGETS,
    "from": "to",
    "start": "end",
    "sender": "receiver recipient",
    "exporter": "importer",
    "supplier": "user buyer customer",
    "parent": "child",
    "citing": "cited",
    "pre": "post",
    "node1": "node2",
    "von": "nach zu",
    "quelle": "ziel",
    "herkunft": "ziel",
    "origine": "destination destinazione",
    "origen": "destino",
    "origem": "destino",
    "van": "naar",
}
_WEIGHT_WORDS = {"weight", "weights", "value", "count", "flow", "dissimilarity"}
_BOOKKEEPING_WORDS = {"id", "index", "year", "month", "date", "timestamp", "code", "key"}
_LINK_WORDS = {"link", "edge", "arc", "row", "record", "no", "nr", "linkid", "edgeid", "fid"}
YEAR = re.compile(r"(19|20)\d\d")
_ARROW = re.compile(r"[-=]*>|→")
_OTHER_CONNECTOR = re.compile(r"<[-=]*>?|--+|[←↔]")
_WHOLE_NUMBER = re.compile(r"-?\d+(\.0*)?")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


@dataclass
class Chosen:
    """The columns that the user chose, each by heading or by position."""

    source: Hashable = None
    target: Hashable = None
    weight: Hashable = None

    def is_header(self, row: Sequence[Cell]) -> bool:
        """Tell whether `row` holds the headings asked for, or usual ones for both ends."""
        asked = (self.source, self.target, self.weight)
        keys = {label_key(name) for name in asked if isinstance(name, str)}
        return keys <= set(map(label_key, row)) if keys else bool(_headed_ends(row))


class Columns:
    """The headings of an edge list, if it has any, and the first cells of each column."""

    def __init__(
        self, headings: Sequence[Hashable] | None, cells: list[list[Cell]], parser: NumberParser
    ) -> None:
        self.headings = headings
        self._texts = [label(str(name)) for name in headings or [""] * len(cells)]
        self._cells = [list(map(label, filled(column))) for column in cells]
        self._numeric = [mostly_numbers(column, parser) for column in cells]
        self._used = [
            index
            for index, column in enumerate(cells)
            if (self._texts[index] or filled(column))
            and not self._is_row_names(index, len(cells))
            and not self._holds_only(index, _ARROW)
        ]

    def describe(self, index: int) -> str:
        """Name a column in a message."""
        return f"column {index + 1}" + (f" ({quote(text)})" if (text := self._texts[index]) else "")

    def assign(self, chosen: Chosen) -> tuple[int, int, int | None]:
        """Return the positions of the source, the target and the weight, if there is one."""
        source = self._find(chosen.source, "source")
        target = self._find(chosen.target, "target")
        weight = None if chosen.weight is False else self._find(chosen.weight, "weight")
        if source is None or target is None:
            source, target = self._find_ends(source, target, weight)
        if chosen.weight is None:
            weight = self._find_weight([j for j in self._used if j not in (source, target)])
        if len({source, target, weight}) < 3:
            raise ValueError("source, target and weight must be different columns.")
        return source, target, weight

    def _holds_only(self, index: int, pattern: re.Pattern[str]) -> bool:
        return bool(self._cells[index]) and all(map(pattern.fullmatch, self._cells[index]))

    def _has_fractions(self, index: int) -> bool:
        cells = self._cells[index]
        return all(map(is_number, cells)) and not all(map(_WHOLE_NUMBER.fullmatch, cells))

    def _is_row_names(self, index: int, width: int) -> bool:
        """Tell whether this is the unheaded first column that pandas and R write."""
        unheaded = self._texts[index] in ("", "Unnamed: 0")
        return index == 0 and unheaded and width > 2 and all(self._texts[1:3])

    def _find(self, name: Hashable, role: str) -> int | None:
        if name is None:
            return None
        if not isinstance(name, bool):
            keys = [label_key(text) for text in self._texts]
            for wanted, names in ((name, self.headings or []), (label_key(str(name)), keys)):
                found = [index for index, other in enumerate(names) if other == wanted]
                if len(found) == 1:
                    return found[0]
                if isinstance(name, Integral) and -len(keys) <= int(name) < len(keys):
                    return int(name) % len(keys)
        known = f"the headings are {listing(list(map(quote, self._texts)))}"
        raise ValueError(
            f"{role}={name!r} does not name exactly one column: "
            f"{known if self.headings else 'there is no header'}. "
            f"Pass a heading, or a position from 0 to {len(self._texts) - 1}."
        )

    def _find_ends(
        self, source: int | None, target: int | None, weight: int | None
    ) -> tuple[int, int]:
        pairs = [
            pair
            for pair in _headed_ends(self._texts)
            if source in (None, pair[0]) and target in (None, pair[1]) and weight not in pair
        ]
        if len(pairs) == 1:
            return pairs[0]
        free = [j for j in self._used if j not in (source, target, weight)]
        free.sort(key=lambda j: heads_weights(self._texts[j]))
        if len(free) < (source is None) + (target is None):
            raise ValueError(
                "An edge list needs two columns, for source and target. "
                "Check that the table is complete or, for a text file, pass the right sep=."
            )
        ends = free.pop(0) if source is None else source, free.pop(0) if target is None else target
        guessed = source is None and target is None
        if guessed and not pairs and free and self._numbers_links(*ends, free[0]):
            first, second, third = (self._spell(column) for column in (*ends, free[0]))
            raise ValueError(
                f"The ends of a link are ambiguous. Pass source={second}, target={third} if "
                f"{self.describe(ends[0])} only numbers the links, as it seems to, or else "
                f"source={first}, target={second}."
            )
        if pairs or (guessed and self._ends_are_doubtful(*ends, free)):
            raise ValueError(
                f"Which of {listing([self.describe(j) for j in self._used])} are the ends of a "
                "link is ambiguous. Pass source= and target=, as headings or positions from 0."
            )
        return ends

    def _spell(self, index: int) -> str:
        """Return the argument that chooses a column."""
        text = self._texts[index]
        return repr(text if text and self._texts.count(text) == 1 else index)

    def _numbers_links(self, first: int, second: int, third: int) -> bool:
        """Tell whether the first column has an id for each link, and the next two its ends."""
        ids, sources, targets = (self._cells[column] for column in (first, second, third))
        if (
            not len(set(ids)) == len(ids) == len(sources) == len(targets)
            or self._numeric[second] != self._numeric[third]
            or self._has_fractions(third)
            or heads_weights(self._texts[third])
        ):
            return False
        words = [_words(self._texts[column]) for column in (first, second, third)]
        if (words[0] - words[1]) & _LINK_WORDS or self._texts[first] == "#":
            return True
        links = {pair for pair in zip(sources, targets, strict=True) if pair[0] != pair[1]}
        if len(ids) < 4 or len(links) < 0.9 * len(ids):
            return False
        alike = _overlap(sources, targets)
        if len({*sources, *targets}) < len(ids) and alike >= 0.5 and alike > _overlap(ids, sources):
            return True
        # In the first rows of a long list, the two ends need not have met the same nodes yet.
        if len(ids) < 20 or not counts_up(ids) or not all(map(str.isdecimal, sources + targets)):
            return False
        low, high = sorted(max(map(int, cells)) for cells in (sources, targets))
        weights = [j for j in self._used[3:] if self._numeric[j] and not self._holds_only(j, YEAR)]
        return _overlap(ids, sources) < 0.5 and (bool(weights) or low > max(high / 2, len(ids)))

    def _ends_are_doubtful(self, source: int, target: int, others: list[int]) -> bool:
        """Tell whether the first two columns are unlike, or headed as if they were swapped."""
        targets = {word for words in _END_WORDS.values() for word in words.split()} - {"user"}
        if (
            self._texts[source].casefold() in targets
            or self._texts[target].casefold() in _END_WORDS
        ):
            return True
        if others and self._texts[source].casefold() in _BOOKKEEPING_WORDS:
            return True
        if others and self._is_no_end(source, target, others[0]):
            return True
        if self._numeric[target] and not self._numeric[source]:  # The targets may be left out.
            headed = self._texts[source].casefold() in _END_WORDS
            if headed or heads_weights(self._texts[target]) or self._has_fractions(target):
                return True
        wordy = [j for j in (source, target, *others) if not self._numeric[j]]
        return len(wordy) > 1 and self._numeric[source] != self._numeric[target]

    def _is_no_end(self, first: int, second: int, third: int) -> bool:
        """Tell whether years or weights come before the ends, or a sign stands between them."""
        years = self._holds_only(first, YEAR) and not self._holds_only(second, YEAR)
        ids = all(self._holds_only(j, _WHOLE_NUMBER) for j in (second, third))
        return (
            (years and len(self._used) > 3)
            or (ids and self._has_fractions(first))
            or self._holds_only(second, _OTHER_CONNECTOR)
        )

    def _is_bookkeeping(self, index: int) -> bool:
        """Tell whether a column of numbers holds dates, codes or the numbers of the links."""
        cells = self._cells[index]
        counts = index == 0 and len(cells) > 3 and counts_up(cells)
        return counts or bool(_words(self._texts[index]) & _BOOKKEEPING_WORDS)

    def _find_weight(self, others: list[int]) -> int | None:
        if headed := [j for j in others if self._texts[j].casefold() == "weight"]:
            others = headed
        usual = [j for j in others if heads_weights(self._texts[j])]
        numeric = [j for j in others if self._numeric[j] or j in usual]
        likely = usual or [j for j in numeric if not self._is_bookkeeping(j)]
        if len(likely) > 1 and self.headings:
            raise ValueError(
                f"The weight may be {' or '.join(map(self.describe, likely[:10]))}. "
                "Choose one with weight=, or pass weight=False to give every link the weight 1."
            )
        weight = likely[0] if likely else None
        if unread := [self.describe(j) for j in (numeric if likely else others) if j != weight]:
            taken = (
                "Every link has weight 1"
                if weight is None
                else f"The weight is {self.describe(weight)}"
            )
            warn(
                f"{taken}; {listing(unread)} went unread. "
                "To confirm or change that, pass as weight= a heading, a position from 0, or False."
            )
        return weight


def heads_weights(cell: Cell) -> bool:
    """Tell whether the cell is a usual heading for weights."""
    return label_key(cell) in _WEIGHT_WORDS


def mostly_numbers(cells: Sequence[Cell], parser: NumberParser) -> bool:
    """Tell whether there are numbers among `cells`, and no more other text."""
    return sum(map(is_number, cells)) >= max(1, sum(map(parser.is_text, cells)))


def _overlap(cells: list[str], others: list[str]) -> float:
    """Return the share of the labels of two columns that both have."""
    return len(set(cells) & set(others)) / len({*cells, *others})


def _words(heading: str) -> set[str]:
    return {word.lower() for word in _WORD.findall(heading)}


def _headed_ends(headings: Sequence[Cell]) -> list[tuple[int, int]]:
    """Return the pairs of columns headed like the ends of a link: wholly, or else in one word."""
    whole = [{label_key(heading).lstrip("#% ")} for heading in headings[:200]]
    for words in (whole, [_words(label(heading)) for heading in headings[:200]]):
        pairs = {
            (i, j)
            for source, targets in _END_WORDS.items()
            for i in (i for i, own in enumerate(words) if source in own)
            for j, other in enumerate(words)
            if source not in other and other.intersection(targets.split())
        }
        if pairs:
            return sorted(pairs)
    return []
