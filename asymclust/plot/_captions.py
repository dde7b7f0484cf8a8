"""Clusters in a few words."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Any

import numpy as np

from asymclust._runtime import Array, count
from asymclust.plot._canvas import as_text

_TIE = "\N{NO-BREAK SPACE}"


def member_lines(members: Sequence[Any], size: int, n_lines: int, width: int) -> list[str]:
    """As many of the `members` of a cluster of `size` nodes as fit, and a count of the others.

    The first is named whatever its length. A name that fits on a line is not broken.
    """
    names = [as_text(member) for member in members]
    names = [name.replace(" ", _TIE) if len(name) < width else name for name in names]
    for shown in range(len(names), 0, -1):
        text = "; ".join(names[:shown]) + (f"{_TIE}+{size - shown:,}" if shown < size else "")
        lines = wrap(text, width, break_long_words=False, break_on_hyphens=False)
        if len(lines) <= n_lines:
            break
    return [line.replace(_TIE, " ") for line in lines] or [""]


def clusters_left_out(labels: Array, drawn: Array) -> list[str]:
    """A line on the nodes that are in none of the `drawn` clusters, if there are any."""
    hidden, parts = labels[~np.isin(labels, drawn)], []
    if n_nodes := np.count_nonzero(hidden >= 0):
        n_clusters = labels.max() + 1 - len(drawn)
        parts.append(f"{count(n_clusters, 'more cluster')} with {count(int(n_nodes), 'node')}")
    if n_outside := len(hidden) - int(n_nodes):
        parts.append(f"{count(n_outside, 'node')} in no cluster")
    return [f"Not drawn: {', and '.join(parts)}"] if parts else []
