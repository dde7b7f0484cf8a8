"""A heading and the first rows of a table, for a terminal and for a notebook."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import pandas as pd

from asymclust._runtime import writable

_ROWS = 12
_WIDTH = 88
#: The room for the names in a list of members, in characters.
_NAMES_WIDTH = 36


def report(heading: str, table: pd.DataFrame, rest: str = "") -> tuple[str, pd.DataFrame, str]:
    """The heading, the first rows with their index as text, and a note on where the rest are."""
    shown = table.head(_ROWS).reset_index(names=table.index.name or "", allow_duplicates=True)
    note = f"... and {len(table) - _ROWS:,} more in {rest}" if len(table) > _ROWS else ""
    return heading, shown.map(_cell), note


def text_report(heading: str, table: pd.DataFrame, note: str) -> str:
    columns = []
    for name, column in table.items():
        cells, pad = [str(name), *column], str.ljust if name == "members" else str.rjust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    rows = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)] if len(table) else []
    return "\n".join(filter(None, [fill(heading, _WIDTH), *rows, note]))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if value == 0 or 0.001 <= abs(value) < 1000 else f"{value:.3g}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return _first_members(value)
    return str(value)


def _first_members(members: Sequence[Any]) -> str:
    names = [writable(name) for name in members[:_NAMES_WIDTH]]
    while len(names) > 1 and len("; ".join(names)) > _NAMES_WIDTH:
        names.pop()
    text = "; ".join(names)
    if len(text) > _NAMES_WIDTH:
        text = text[: _NAMES_WIDTH - 3] + "..."
    return text + (f"; +{len(members) - len(names):,}" if len(members) > len(names) else "")
