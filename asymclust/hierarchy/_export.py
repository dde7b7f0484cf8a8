"""A tree in other programs' formats."""

import re
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array, writable
from asymclust.hierarchy._tree import Tree


def to_linkage(tree: Tree, finite: bool) -> Array:
    children, heights, sizes = tree.binary_merges()
    linkage = np.column_stack([children, heights, sizes]).astype(np.float64)
    if finite:
        never = np.isinf(heights)
        top = float(heights[~never].max(initial=0))
        linkage[never, 2] = min(1.1 * top, np.finfo(float).max) or 1
    return linkage


def to_newick(tree: Tree, labels: list[Any]) -> str:
    children, heights = tree.children(), tree.heights.tolist()
    pieces: list[str] = []
    stack: list[int | str] = [";", len(heights) - 1]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item < len(labels):
            pieces.append(_quoted(str(labels[item])))
        else:
            pieces.append("(")
            for k, child in enumerate(reversed(children[item])):
                length = heights[item] - heights[child]
                stack += [("" if length == np.inf else f":{length!r}") + ("," if k else ")"), child]
    return "".join(pieces)


def _quoted(name: str) -> str:
    # Readers drop a line break, or take it for the end of the tree.
    name = re.sub(r"[\t\n\r\x85\u2028\u2029]", lambda found: ascii(found[0])[1:-1], writable(name))
    # Unquoted, an underscore would be read as a space.
    return name if re.fullmatch(r"[A-Za-z0-9.\-]+", name) else "'" + name.replace("'", "''") + "'"


def to_frame(tree: Tree, labels: list[Any]) -> pd.DataFrame:
    merges = slice(len(labels), int(np.isfinite(tree.heights).sum()))
    mark = "#"
    while any(isinstance(name, str) and re.fullmatch(mark + r"\d+", name) for name in labels):
        mark += "#"
    index = [f"{mark}{k}" for k in range(merges.stop - merges.start)]
    called = labels + index
    parts = (tuple(called[child] for child in children) for children in tree.children()[merges])
    columns = {
        "resolution": tree.heights[merges],
        "size": tree.sizes[merges],
        "parts": np.fromiter(parts, object, len(index)),
    }
    return pd.DataFrame(columns, pd.Index(index, name="merge"))
