"""Names and numbers as text that can be printed, drawn and saved."""

import re
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

#: What XML cannot hold, and so no SVG, workbook or GEXF file: control characters other than tabs
#: and line ends, two non-characters, and lone surrogates, which UTF-8 cannot hold either.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_SETTING = 80


def writable(name: Any) -> str:
    r"""The text of a name, with what no file can hold spelled as Python would, as in ``\udce9``."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))


def index_of(names: Iterable[Any], **options: Any) -> pd.Index:
    """``pandas.Index`` of the names, as objects if pandas' strings, which are UTF-8, cannot be."""
    names = list(names)
    try:
        return pd.Index(names, **options)
    except UnicodeEncodeError:
        return pd.Index(names, object, tupleize_cols=False)


def shortened(name: Any, width: int) -> str:
    """A name on one line. A long one loses its middle, since ends tell names apart."""
    text = " ".join(writable(name).split())
    tail = width // 4
    return text if len(text) <= width else f"{text[: width - tail - 1]}…{text[-tail:]}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def formatter(values: Iterable[float], digits: int = 4) -> Callable[[float], str]:
    """A format with `digits` significant digits, or as many more as tell all `values` apart."""
    distinct = set(values)
    while len({f"{value:.{digits}g}" for value in distinct}) < len(distinct):
        digits += 1

    def show(value: float) -> str:
        return repr(float(f"{value + 0.0:.{digits}g}")).removesuffix(".0")

    return show


def setting_text(value: Any) -> str:
    """The value of a parameter."""
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(setting_text, value))}]"
    if isinstance(value, float | np.floating):
        return formatter([])(float(value))
    return shortened(value, _LONGEST_SETTING)


def html_report(heading: str, table: pd.DataFrame, note: str = "") -> str:
    """A heading, a table of text and a note for a notebook."""
    with pd.option_context("display.max_colwidth", None):
        rows = table.to_html(index=False, border=0) if len(table) else ""
    body = f"<p>{escape(heading)}</p>{rows}" + (f"<p>{escape(note)}</p>" if note else "")
    # MathJax would read names with dollar signs as formulas, and JupyterLab ignores its classes.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body.replace("$", "<span>$</span>")}</div>'
