"""Splitting groups of nodes around pivots, by passes. `_solvers._pivots` says why."""

from collections.abc import Iterable

import numpy as np

from asymclust._network import Block, BlockNetwork
from asymclust._runtime import LIMITS, Array, Links
from asymclust._solvers._blockwise._gathered import close_links, distinct


def split_groups(
    network: BlockNetwork, links: Links, groups: Array, merit: Array
) -> tuple[Array, Links]:
    """Split each group around its node of highest `merit`.

    The best chains from the pivots and to them are found among the gathered `links`. Each pass
    gathers links that would improve one, until there are none. Return the new groups, and links
    that show at what level each node merges with its pivot.
    """
    n = len(groups)
    nodes = np.arange(n, dtype=np.int32)
    best = np.empty(groups.max() + 1, np.int32)
    rising = np.argsort(merit, kind="stable")
    best[groups[rising]] = rising
    pivots = best[groups]
    links = links.select(groups[links.source] == groups[links.target])
    # With free links back to the pivot, a node merges with it at the cost of the chain there.
    free = Links(nodes, pivots, np.zeros(n, network.dtype))
    while True:
        forward, backward = (
            close_links(network, Links.join(links, extra)).between(nodes, pivots)
            for extra in (free, Links(pivots, nodes, free.value))
        )
        lines = groups, forward, backward
        better = _fewest(n, lines, network.map(_better_links, "Chains", lines, lines))
        if not len(better.value):
            break
        links = distinct(n, Links.join(links, better))
    level = np.maximum(forward, backward)
    kind = np.where(nodes == pivots, 3, (forward < backward) + 2 * (backward < forward))
    _, groups = np.unique(np.column_stack([groups, level, kind]), axis=0, return_inverse=True)
    witnesses = Links.join(Links(nodes, pivots, level), Links(pivots, nodes, level))
    return groups.reshape(-1).astype(np.int32), witnesses


def _fewest(n: int, lines: tuple[Array, Array, Array], found: Iterable[Links]) -> Links:
    """Join the links, thinning them to each node's best whenever they pass a few for each."""
    _, forward, backward = lines
    held: list[Links] = []
    for links in found:
        held.append(links)
        if sum(len(part.value) for part in held) > 16 * n:
            source, target, value = links = Links.join(*held)
            kept = np.zeros(len(value), bool)
            for end, cost in [(target, forward[source]), (source, backward[target])]:
                best = np.full(n, -1)
                falling = np.argsort(-np.maximum(cost, value))
                best[end[falling]] = falling
                kept[best[best >= 0]] = True
            held = [links.select(kept)]
    return Links.join(*held)


def _better_links(block: Block, *lines: Array) -> Links:
    """For each column, the link that most lowers its chain from the pivot; and so for each row."""
    row_groups, row_forward, row_backward, column_groups, column_forward, column_backward = lines
    found = []
    for stripe, rows in block.stripes(LIMITS.stripe):
        values = np.where(row_groups[rows, None] == column_groups, stripe.values, np.inf)
        values[stripe.diagonal()] = np.inf
        there = np.maximum(values, row_forward[rows, None])
        j = np.flatnonzero(there.min(axis=0) < column_forward)
        i = there[:, j].argmin(axis=0)
        back = np.maximum(values, column_backward, out=there)
        p = np.flatnonzero(back.min(axis=1) < row_backward[rows])
        i, j = np.r_[i, p], np.r_[j, back[p].argmin(axis=1)]
        found.append(Links(i + stripe.rows.start, j + stripe.columns.start, values[i, j]))
    return Links.join(*found)
