"""Which clusters of one clustering go on in the next, and which split, merge, begin or end."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, maximum_flow

from asymclust._runtime import Array, Links

#: The label of a node that a clustering does not have.
MISSING = -2


def matching_numbers(before: Array, after: Array, n_clusters: int, unused: int) -> Array:
    """For each label of `after`, that of its partner in `before`, or a number from `unused` on."""
    overlaps, related, strangers = _overlaps(before, after)
    pairs = _best_pairs(overlaps.select(related | ~strangers))
    numbers = np.full(n_clusters, -1)
    numbers[pairs.target] = pairs.source
    numbers[numbers < 0] = unused + np.arange(n_clusters - len(pairs.target))
    return numbers


def find_events(before: Array, after: Array) -> Iterator[tuple[str, tuple, tuple, Array]]:
    """From matched labels, each event with its clusters before and after, and its nodes."""
    overlaps, related, _ = _overlaps(before, after)
    links = overlaps.select(related | (overlaps.source == overlaps.target))
    for cluster, later, nodes in _fates(before, links):
        if len(later) != 1:
            yield "split" if later else "death", (cluster,), later, nodes
    for cluster, earlier, nodes in _fates(after, links.reversed()):
        if len(earlier) != 1:
            yield "merge" if earlier else "birth", earlier, (cluster,), nodes


def _fates(labels: Array, links: Links) -> Iterator[tuple[int, tuple, Array]]:
    """Each cluster, with the clusters that its links lead to, and its nodes."""
    linked, members = (pd.Series(own).groupby(own).indices for own in (links.source, labels))
    for label in np.unique(labels[labels >= 0]).tolist():
        yield label, tuple(links.target[linked.get(label, [])].tolist()), members[label]


def _overlaps(before: Array, after: Array) -> tuple[Links, Array, Array]:
    """The pairs of clusters that share nodes, with how many, and two marks on those pairs.

    They are *related* as `Comparison.events` defines it. They are *strangers* if most of each is
    in one other place, where being in no cluster or missing is a place too.
    """
    table = sparse.csr_array((np.ones(len(before), np.intp), (before - MISSING, after - MISSING)))
    old, new, shared = Links.of(table)
    present = shared * ((old > 0) & (new > 0))
    half_of_one, half_of_both, strangers = np.array([[False], [True], [True]]).repeat(len(old), 1)
    for own in old, new:
        sizes = np.bincount(own, shared)[own]
        half_of_one |= 2 * shared >= sizes
        half_of_both &= 2 * shared >= np.bincount(own, present)[own]
        strangers &= np.isin(own, own[2 * shared > sizes])
    overlaps = Links(old + MISSING, new + MISSING, shared)
    real = (overlaps.source >= 0) & (overlaps.target >= 0)
    return overlaps.select(real), (half_of_one | half_of_both)[real], strangers[real]


def _best_pairs(overlaps: Links) -> Links:
    """The pairs, with no cluster in two, that share the most nodes in all."""
    old, new, shared = overlaps
    # A pair that shares more than all its rivals together is in every best choice.
    sure = 3 * shared > np.bincount(old, shared)[old] + np.bincount(new, shared)[new]
    rest = overlaps.select(~np.isin(old, old[sure]) & ~np.isin(new, new[sure]))
    chosen = rest.select(_heaviest_matching(rest)) if len(rest.value) else rest
    return Links.join(overlaps.select(sure), chosen)


def _heaviest_matching(links: Links) -> Array:
    """Mark a matching of the most weight, by the primal-dual method for a flow of least cost.

    Each round takes all the augmenting paths with the highest gain, so there are no more rounds
    than distinct gains. SciPy's own assignment takes one at a time, which is quadratic.
    """
    left, right = (np.unique(ends, return_inverse=True)[1] for ends in links[:2])
    p, q = left.max() + 1, right.max() + 1
    start, end, shape = p + q, p + q + 1, (p + q + 2,) * 2
    tail = np.r_[left, np.full(p, start), p : p + q].astype(np.int32)
    head = np.r_[p + right, :p, np.full(q, end)].astype(np.int32)
    cost = np.r_[-links.value, np.zeros(p + q)]
    potential = np.r_[np.zeros(p), np.full(q, cost.min()), 0, cost.min()]
    while True:
        reduced = sparse.csr_array((cost + potential[tail] - potential[head], (tail, head)), shape)
        distance = dijkstra(reduced, indices=start)
        if distance[end] + potential[end] >= 0:
            return cost[: len(left)] > 0
        potential += np.minimum(distance, distance[end])
        tight = np.flatnonzero(cost + potential[tail] == potential[head])
        ends = tail[tight], head[tight]
        capacity = sparse.csr_array((np.ones(len(tight), np.int32), ends), shape)
        flow = sparse.csr_array(maximum_flow(capacity, start, end).flow)  # a matrix in SciPy 1.14
        used = tight[flow[ends] > 0]
        tail[used], head[used], cost[used] = head[used], tail[used], -cost[used]
