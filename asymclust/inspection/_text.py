"""Names as text that can be printed, drawn and saved, and as the index of a table."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import writable


def distinct_writable(names: list[Any]) -> list[Any]:
    """The names as they are, but for those whose text cannot be written or repeats another's."""
    taken = {name for name in names if isinstance(name, str) and writable(name) == name}
    own, called = taken.copy(), []
    for name in names:
        if name not in own:
            text = writable(name)
            while text in taken:
                text += "'"
            taken.add(text)
            name = name if text == str(name) else text
        called.append(name)
    return called


def node_index(names: Iterable[Any] | None, n_nodes: int) -> pd.Index:
    """An index of nodes: their names, or else their positions."""
    if names is None:
        return pd.RangeIndex(n_nodes, name="node")
    labels = np.fromiter(names, object, n_nodes)
    if all(isinstance(label, tuple) and len(label) == len(labels[0]) > 1 for label in labels):
        levels = [inferred(np.fromiter(level, object)) for level in zip(*labels, strict=True)]
        return pd.MultiIndex.from_arrays(levels)
    return inferred(labels).rename("node")


def inferred(labels: Any) -> pd.Index:
    """Objects in the type that pandas would give them, unless that type cannot hold them."""
    index = pd.Index(labels, dtype=object, tupleize_cols=False)
    if index.inferred_type == "mixed-integer-float":
        return index
    try:
        return index.infer_objects()
    except UnicodeEncodeError:  # Arrow's strings are UTF-8
        return index


def text_report(heading: str, table: pd.DataFrame, note: str, last_is_text: bool = False) -> str:
    """A heading, a table of text whose columns are aligned to the right, and a note."""
    rows = [list(table.columns), *table.to_numpy().tolist()] if len(table) else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if rows and last_is_text:
        widths[-1] = 0
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    return "\n".join([heading, *lines, note])
