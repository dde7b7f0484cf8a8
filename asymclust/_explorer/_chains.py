"""The chains behind the merges of a page."""

from time import thread_time
from typing import Any

import numpy as np

from asymclust._explorer._links import first_gaps
from asymclust._runtime import Array, Links, writable
from asymclust.cluster import ConvexCombinationClustering, ModelView
from asymclust.hierarchy import Tree
from asymclust.inspection import Cause, declares_chains, find_causes

_MOST_MERGES = 5000
_MOST_SECONDS = 10
#: What all the chains may take of the page, and what one link of a chain takes.
_MOST_BYTES, _BYTES_PER_LINK = 1_800_000, 19


def describe_chains(view: ModelView) -> dict[str, Any] | None:
    """The cause of each merge, the largest first, within the limits above; None if none has one."""
    if not declares_chains(view.clustering):
        return None
    causes: list[Cause] = []
    reasons: dict[str, int] = {}
    room, deadline = _MOST_BYTES, None
    for cause in find_causes(view, _largest_merges(view.tree)):
        if cause:
            causes.append(cause)
            room -= _BYTES_PER_LINK * (len(cause.links.value) + 1)
            room -= 0 if cause.reason in reasons else len(cause.reason)
            reasons.setdefault(cause.reason, len(reasons))
        # The clock starts after the first merge, which waits for a pass over the network.
        deadline = deadline or thread_time() + _MOST_SECONDS
        if room < 0 or thread_time() > deadline:
            break
    is_mean = isinstance(view.clustering, ConvexCombinationClustering)
    return _as_columns(view.tree, causes, reasons) | {"isMean": is_mean}


def _largest_merges(tree: Tree) -> Array:
    """Finite merges, by the number of nodes that they add to their largest part."""
    n = len(tree.order)
    largest_part = np.zeros(len(tree.parents), np.intp)
    np.maximum.at(largest_part, tree.parents[:-1], tree.sizes[:-1])
    merges = np.arange(n, np.isfinite(tree.heights).sum())[::-1]
    added = (tree.sizes - largest_part)[merges]
    return merges[np.argsort(-added, kind="stable")[:_MOST_MERGES]]


def _as_columns(tree: Tree, causes: list[Cause], reasons: dict[str, int]) -> dict[str, Any]:
    rows = [
        (merge, a, b, reasons[reason], n_forward, len(links.value))
        for merge, a, b, reason, links, n_forward in causes
    ]
    merge, a, b, reason, n_forward, n_links = np.array(rows, np.intp).reshape(-1, 6).T
    none = Links(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    source, target, value = Links.join(none, *(cause.links for cause in causes))
    return {
        "gap": first_gaps(tree)[merge - len(tree.order)],
        "a": tree.starts[a],
        "b": tree.starts[b],
        "reason": reason,
        "reasons": list(map(writable, reasons)),
        "nForward": n_forward,
        "firstLink": np.r_[0, n_links.cumsum()],
        "source": tree.starts[source],
        "target": tree.starts[target],
        "value": value,
    }
