"""Cells as numbers: decimal marks, thousands separators and marks for a missing value."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from numbers import Real

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.io._formats._cells import FAULTS, RECALCULATE, UNCALCULATED, Cell, label, quote

_GROUPING = " \xa0\u2009\u202f'’"
_MISSING = re.compile(
    r"(?i)(?:[-\u2010-\u2015−]+|[.…·]+|:|#?n\s?[/.]?\s?a\.?|nan)\s?\(?[\d¹²³⁴-⁹]?\)?"
)
_CURRENCY = "$€£¥₹"
_MONEY = re.compile(rf"([-+−]?)[{_CURRENCY}]\s?(.+)|(.*\d)\s?[{_CURRENCY}]")
DURATION = re.compile(r"(-?\d++ days?,? \+?)?\d++:\d\d(:\d\d(\.\d+)?)?")


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{x}]\d{{3}})+" for x in (thousands, _GROUPING))
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}" if decimal == "." else "(?!)"
    digits = rf"(?:\d++|{grouped}|{lakhs})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"(?ai:[-+−]?inf(?:inity)?)|[-+−]?(?:∞|(?:{digits})(?:[eE][-+]?\d+)?)")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_EITHER = "|".join(number.pattern for number in _NUMBER.values())
_ANY_NUMBER = re.compile(
    rf"\d++(?:[.,]\d++)?|{DURATION.pattern}"
    rf"|(?:[-+−]?[{_CURRENCY}]\s?)?(?:{_EITHER})(?:\s?[{_CURRENCY}])?"
)
_TO_PYTHON = {
    decimal: str.maketrans(
        {**dict.fromkeys(_GROUPING + thousands), decimal: ".", "−": "-", "∞": "inf"}
    )
    for decimal, thousands in (".,", ",.")
}


def is_number(cell: Cell) -> bool:
    """Tell whether the cell is a number, under either decimal mark, or stands in place of one."""
    return not isinstance(cell, str) or cell in FAULTS or bool(_ANY_NUMBER.fullmatch(cell))


def _amount(text: str) -> str:
    """Return a sum of money without the sign of its currency, and other text as it is."""
    return "".join(money.groups("")) if (money := _MONEY.fullmatch(text)) else text


def check_missing(missing: object) -> None:
    """Refuse a value for gaps that is not a number."""
    if not isinstance(missing, Real):
        raise ValueError(
            f"missing must be the number that fills the gaps, such as 0 or inf, not {missing!r}. "
            "To say which text marks a gap, use na_values."
        )


class NumberParser:
    """Parse the numbers of one table, which all have the same decimal mark.

    Parameters
    ----------
    decimal : {".", ",", None}
        The mark. If None, the first number that can be read in only one way settles it.
    na_values : str or iterable of str
        Further text that stands for a missing value.
    """

    def __init__(self, decimal: str | None, na_values: str | Iterable[str]) -> None:
        if decimal not in (".", ",", None):
            raise ValueError(f"decimal must be '.', ',' or None, not {decimal!r}.")
        self.decimal = decimal
        #: Whether 1.200 is a fraction if no other number settles it.
        self.presumes_point = False
        self._reason = f"decimal={decimal!r} was passed"
        self._currencies: set[str] = set()
        single = isinstance(na_values, str) or not np.iterable(na_values)
        self.na_values = set(map(label, [str(na_values)] if single else na_values))

    def is_missing(self, cell: Cell) -> bool:
        """Tell whether the cell is blank or a mark for a missing value."""
        if cell == "" or (self.na_values and label(cell) in self.na_values):
            return True
        return isinstance(cell, str) and bool(_MISSING.fullmatch(cell)) and not is_number(cell)

    def is_text(self, cell: Cell) -> bool:
        """Tell whether the cell is neither a number nor missing."""
        return not is_number(cell) and not self.is_missing(cell)

    def mostly_numbers(self, cells: list[Cell]) -> bool:
        """Tell whether there are numbers among `cells`, and no more other text."""
        return sum(map(is_number, cells)) >= max(1, sum(map(self.is_text, cells)))

    def learn(self, cells: Iterable[Cell]) -> None:
        """Settle the decimal mark, if one of `cells` shows it."""
        for cell in () if self.decimal else cells:
            if isinstance(cell, str) and ("." in cell or "," in cell) and not self.is_missing(cell):
                marks = [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(_amount(cell))]
                if len(marks) == 1:
                    self.decimal, self._reason = marks[0], f"the table also holds {quote(cell)}"
                    return

    def parse(self, cells: Array, place: Callable[[int], str]) -> Array:
        """Parse a flat array of cells, with NaN for missing ones. `place` locates one in errors."""
        if not self.na_values and set(map(type, cells)) <= {float, int}:
            return cells.astype(float)
        codes, uniques = pd.factorize(cells, use_na_sentinel=False)
        distinct = [label(cell) if isinstance(cell, str) else cell for cell in uniques]
        self.learn(distinct)
        if self.presumes_point and not self.decimal:
            self._presume_point([cell for cell in distinct if isinstance(cell, str)])
        values = np.empty(len(distinct))
        for code, cell in enumerate(distinct):
            if (value := self._value(cell)) is None:
                where = place(int(np.argmax(codes == code)))
                raise ValueError(f"The cell {quote(cell)} in {where} {self._fault(cell)}")
            values[code] = value
        self._currencies |= set("".join(x for x in distinct if isinstance(x, str))) & set(_CURRENCY)
        if len(self._currencies) > 1:
            raise ValueError(f"The table mixes {sorted(self._currencies)}. Use one currency.")
        return values[codes]

    def numbers_among(self, cells: Iterable[Cell]) -> list[float]:
        """Return the value of each cell, with NaN for whatever is not a number."""
        parser = copy(self)
        parser.learn(cells := list(cells))
        parser.decimal = parser.decimal or "."
        return [np.nan if (value := parser._value(cell)) is None else value for cell in cells]

    def _presume_point(self, texts: list[str]) -> None:
        pointed = next((text for text in texts if "." in text and is_number(text)), None)
        if pointed and not any("," in text and is_number(text) for text in texts):
            self.decimal, self._reason = ".", f"the table also holds {quote(pointed)}"

    def _value(self, cell: Cell) -> float | None:
        if self.na_values and label(cell) in self.na_values:
            return np.nan
        if not isinstance(cell, str):
            return cell
        mark, text = self.decimal or ".", _amount(cell)
        if _NUMBER[mark].fullmatch(text) and (self.decimal or not ("." in text or "," in text)):
            return float(text.translate(_TO_PYTHON[mark]))
        return np.nan if self.is_missing(cell) else None

    def _fault(self, cell: Cell) -> str:
        if cell == UNCALCULATED:
            return f"has no result. {RECALCULATE}"
        if DURATION.fullmatch(str(cell)):
            return "is a duration or a time. Write such cells as plain numbers, such as minutes."
        if cell in FAULTS or not is_number(cell):
            return (
                "is not a number. Write it as a plain number or, if it marks a missing value, "
                f"pass na_values=[{label(cell)!r}]."
            )
        if self.decimal:
            return (
                f"does not have {self.decimal!r} as its decimal mark, although {self._reason}. "
                "Write all numbers in one way, or correct decimal=."
            )
        return (
            "is ambiguous: its mark may set off thousands or a fraction. "
            "Say which is the decimal mark, with decimal='.' or decimal=','."
        )
