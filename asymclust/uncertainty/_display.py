"""A heading and the first rows of a table, for a terminal and for a notebook."""

from collections.abc import Sequence
from html import escape
from textwrap import fill
from typing import Any

import pandas as pd

from asymclust._runtime import writable

_ROWS = 12
_WIDTH = 88
#: The room for a list of members, in characters.
_MEMBERS_WIDTH = 42


def as_text(heading: str, table: pd.DataFrame, rest: str = "") -> str:
    lines = [fill(heading, _WIDTH)]
    if len(table):
        columns = _cells(table)
        widths = [max(map(len, column)) for column in columns]
        for row in zip(*columns, strict=True):
            cells = [
                cell.ljust(width) if column[0] == "members" else cell.rjust(width)
                for cell, width, column in zip(row, widths, columns, strict=True)
            ]
            lines.append("  ".join(cells).rstrip())
    return "\n".join(filter(None, [*lines, _footer(table, rest)]))


def as_html(heading: str, table: pd.DataFrame, rest: str = "") -> str:
    body = ""
    if len(table):
        header, *rows = zip(*_cells(table), strict=True)
        cells = "".join(_html_row("td", row, header) for row in rows)
        body = f"<table><thead>{_html_row('th', header, header)}</thead>"
        body += f"<tbody>{cells}</tbody></table>"
    if footer := _footer(table, rest):
        body += f"<p>{footer}</p>"
    # The classes keep MathJax from reading names with dollar signs as formulas.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(heading)}</p>{body}</div>'


def _html_row(tag: str, row: Sequence[str], header: Sequence[str]) -> str:
    cells = []
    for cell, name in zip(row, header, strict=True):
        style = ' style="text-align: left"' if name == "members" else ""
        text = escape(cell).replace("$", "<span>$</span>")  # JupyterLab ignores those classes
        cells.append(f"<{tag}{style}>{text}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"


def _cells(table: pd.DataFrame) -> list[list[str]]:
    """The index and each column as text, below its name."""
    shown = table.head(_ROWS)
    columns = [(shown.index.name or "", shown.index), *shown.items()]
    return [[str(name), *map(_cell, column)] for name, column in columns]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if value == 0 or 0.001 <= abs(value) < 1000 else f"{value:.3g}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return _first_members(value)
    return str(value)


def _first_members(members: Sequence[Any]) -> str:
    names = [writable(name) for name in members[:_MEMBERS_WIDTH]]
    while len(names) > 1 and len("; ".join(names)) > _MEMBERS_WIDTH - 6:
        names.pop()
    text = "; ".join(names)
    if len(text) > _MEMBERS_WIDTH - 6:
        text = text[: _MEMBERS_WIDTH - 9] + "..."
    return text + (f"; +{len(members) - len(names):,}" if len(members) > len(names) else "")


def _footer(table: pd.DataFrame, rest: str) -> str:
    return f"... and {len(table) - _ROWS:,} more {rest}" if len(table) > _ROWS else ""
