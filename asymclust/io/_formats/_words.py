"""The words that mark totals, notes, and figures that accompany others."""

import re
from collections.abc import Iterable

from asymclust.io._formats._cells import Cell, label_key

#: Finds the lines that are words for a total.
TOTAL = re.compile(
    r"(?im)^(?:(sub-?)?total(s|e|es|i|t)?\b.*|.*(\b|_)totals?[^\w\n]*\d?|sum of .*"
    r"|(row|col|column)?[ _]?(sum|total)s?\d?|(eind)?totaal|(ins)?gesamt|gesamt(ergebnis|summe)"
    r"|summe|zusammen|razem|ogółem|celkem|yhteensä|toplam|итого|всего|合计|合計|总计|総計|합계)$"
)
NOTE = re.compile(r"(?i)(data )?(sources?|(foot)?notes?|quellen?|fuente|fonte|bron)\s?:(\s|$)|```")
#: Heads a figure's margin of error, or its flag.
COMPANION = re.compile(
    r"(?i)(\b|_)(moe|margins? of error|r?se|s\.e|stderr|(std\.?|standard) err(or)?|flags?)(\b|_)|±"
)


def is_total(cell: Cell) -> bool:
    """Tell whether a label is a word for a total."""
    return isinstance(cell, str) and bool(TOTAL.fullmatch(label_key(cell)))


def listed_keys(totals: Iterable[str] | None) -> set[str] | None:
    """Return the keys of the labels that the user calls totals."""
    if totals is not None and not isinstance(totals, Iterable):
        raise ValueError(f"totals must be a list of labels or None, not {totals!r}.")
    labels = [totals] if isinstance(totals, str) else totals
    return None if labels is None else set(map(label_key, labels))


def refuse_doubtful_totals(doubtful: list[str], sure: list[str]) -> None:
    """Ask the user about the `doubtful` labels, if there are any."""
    if doubtful:
        raise ValueError(
            f"The labels and the numbers leave open whether {doubtful} are totals. "
            f"Pass totals={sure + doubtful} if they are, or totals={sure} if they are nodes."
        )
