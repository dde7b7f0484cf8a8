"""A tree in words, and as a table for notebooks. Both stay short however large the tree."""

from html import escape

import numpy as np

from asymclust._runtime import Array, writable
from asymclust.hierarchy._tree import Tree

_MERGES_AT_EACH_END = 6
_PARTS_SHOWN = 4


def summary(tree: Tree) -> str:
    n = len(tree.order)
    heights = tree.heights[n:][np.isfinite(tree.heights[n:])]
    text = f"{_count(n, 'node')}, {_count(len(heights), 'merge')}"
    if len(heights):
        first, last = f"{heights[0]:.4g}", f"{heights[-1]:.4g}"
        text += f" at {first}" if first == last else f" from {first} to {last}"
    if np.isinf(tree.heights[-1]):
        text += f", {np.isinf(tree.gaps).sum() + 1:,} parts that never merge"
    return text


def to_html(tree: Tree, names: Array | None) -> str:
    """The first and the last merges."""
    merges = range(len(tree.order), int(np.isfinite(tree.heights).sum()))
    if (hidden := len(merges) - 2 * _MERGES_AT_EACH_END) > 1:
        rows = [_merge_row(tree, names, merge) for merge in merges[:_MERGES_AT_EACH_END]]
        rows.append(_row("td", "…", "", f"{hidden:,} more merges: see to_frame()"))
        rows += [_merge_row(tree, names, merge) for merge in merges[-_MERGES_AT_EACH_END:]]
    else:
        rows = [_merge_row(tree, names, merge) for merge in merges]
    head = _row("th", "resolution", "size", "parts")
    table = f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>" if rows else ""
    # The classes keep MathJax from reading names with dollar signs as formulas.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>Dendrogram</strong>: {summary(tree)}</p>{table}</div>"
    )


def _merge_row(tree: Tree, names: Array | None, merge: int) -> str:
    children = np.flatnonzero(tree.parents == merge)
    children = children[np.argsort(tree.starts[children])]
    parts = [_part(tree.members(child), names) for child in children[:_PARTS_SHOWN]]
    if len(children) > _PARTS_SHOWN:
        parts.append(_count(len(children) - _PARTS_SHOWN, "more part"))
    return _row("td", f"{tree.heights[merge]:.4g}", f"{tree.sizes[merge]:,}", " + ".join(parts))


def _part(members: Array, names: Array | None) -> str:
    shown = "; ".join(map(writable, members[:2] if names is None else names[members[:2]]))
    if len(members) == 1:
        return shown
    return f"{{{shown}}}" if len(members) == 2 else f"{{{shown}; {len(members) - 2:,} more}}"


def _row(tag: str, resolution: str, size: str, parts: str) -> str:
    text = escape(parts).replace("$", "<span>$</span>")  # JupyterLab ignores those classes
    numbers = f"<{tag}>{resolution}</{tag}><{tag}>{size}</{tag}>"
    return f'<tr>{numbers}<{tag} style="text-align: left">{text}</{tag}></tr>'


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
