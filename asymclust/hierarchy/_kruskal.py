"""Single linkage of a list of links."""

import numpy as np

from asymclust._runtime import Array, Links, kernel


def line_up(n: int, links: Links) -> tuple[Array, Array]:
    """The order and gaps of the ultrametric that undirected `links` generate."""
    rising = np.argsort(links.value)
    source, target, value = links.select(rising)
    order, gaps = np.empty(n, np.intp), np.empty(n)
    _line_up.for_size(n, n + len(value))(
        source.astype(np.int32, copy=False),
        target.astype(np.int32, copy=False),
        value.astype(np.float64, copy=False),
        np.full(n, -1, np.int32),
        np.arange(n, dtype=np.int32),
        np.full(n, -1, np.int32),
        np.full(n, np.inf),
        order,
        gaps,
    )
    return order, gaps[:-1].astype(links.value.dtype)


@kernel
def _line_up(
    source: Array,
    target: Array,
    value: Array,
    leader: Array,
    last: Array,
    successor: Array,
    gap_after: Array,
    order: Array,
    gaps: Array,
) -> None:
    """Kruskal's algorithm, with each cluster kept as a queue that starts at its leader.

    A merge appends one queue to the other, and links come in rising order. So the largest gap
    between two nodes is the link that merged them. A leader's own entry is minus its size.
    """
    for link in range(len(value)):
        a, b = _find(leader, source[link]), _find(leader, target[link])
        if a != b:
            if leader[b] < leader[a]:
                a, b = b, a
            successor[last[a]], gap_after[last[a]] = b, value[link]
            last[a] = last[b]
            leader[a] += leader[b]
            leader[b] = a
    position = 0
    for head in range(len(leader)):
        node = head if leader[head] < 0 else -1
        while node >= 0:
            order[position], gaps[position] = node, gap_after[node]
            position += 1
            node = successor[node]


def _find(leader: Array, node: int) -> int:
    while leader[node] >= 0:
        if leader[leader[node]] >= 0:
            leader[node] = leader[leader[node]]
        node = leader[node]
    return node
