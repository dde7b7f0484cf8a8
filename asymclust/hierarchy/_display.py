"""A tree in words, and as a table for notebooks. Both stay short however large the tree."""

import numpy as np
import pandas as pd

from asymclust._runtime import Array, count, html_report, writable
from asymclust.hierarchy._tree import Tree

_MERGES_AT_EACH_END = 6
_PARTS_SHOWN = 4


def summary(tree: Tree) -> str:
    n = len(tree.order)
    heights = tree.heights[n:][np.isfinite(tree.heights[n:])]
    text = f"{count(n, 'node')}, {count(len(heights), 'merge')}"
    if len(heights):
        first, last = f"{heights[0]:.4g}", f"{heights[-1]:.4g}"
        text += f" at {first}" if first == last else f" from {first} to {last}"
    if np.isinf(tree.heights[-1]):
        text += f", {np.isinf(tree.gaps).sum() + 1:,} parts that never merge"
    return text


def to_html(tree: Tree, names: Array | None) -> str:
    """The first and the last merges."""
    merges = np.arange(len(tree.order), np.isfinite(tree.heights).sum())
    if (hidden := len(merges) - 2 * _MERGES_AT_EACH_END) > 1:
        merges = np.delete(merges, np.s_[_MERGES_AT_EACH_END:-_MERGES_AT_EACH_END])
    rows = [_merge_row(tree, names, merge) for merge in merges]
    if hidden > 1:
        rows.insert(_MERGES_AT_EACH_END, ("…", "", f"{hidden:,} more merges: see to_frame()"))
    table = pd.DataFrame(rows, columns=["resolution", "size", "parts"])
    return html_report(f"Dendrogram: {summary(tree)}", table)


def _merge_row(tree: Tree, names: Array | None, merge: int) -> tuple[str, str, str]:
    children = np.flatnonzero(tree.parents == merge)
    children = children[np.argsort(tree.starts[children])]
    parts = [_part(tree.members(child), names) for child in children[:_PARTS_SHOWN]]
    if len(children) > _PARTS_SHOWN:
        parts.append(count(len(children) - _PARTS_SHOWN, "more part"))
    return f"{tree.heights[merge]:.4g}", f"{tree.sizes[merge]:,}", " + ".join(parts)


def _part(members: Array, names: Array | None) -> str:
    shown = "; ".join(map(writable, members[:2] if names is None else names[members[:2]]))
    if len(members) == 1:
        return shown
    return f"{{{shown}}}" if len(members) == 2 else f"{{{shown}; {len(members) - 2:,} more}}"
