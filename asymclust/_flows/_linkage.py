"""Average linkage of a sparse directed graph, relative to chance.

Clusters a and b, which send s and get g in all, merge at the height
``(s[a] * g[b] + s[b] * g[a]) / weight(a, b)``, where the weight is that of both directions. The
height from a union to a third cluster lies between those of its parts, so heights only rise.

This is the generic algorithm of Müllner, "Modern hierarchical, agglomerative clustering algorithms"
(2011), on lists of links. A cluster lists its links once, when it is made, and notes its lowest
height to an older cluster. A height never changes: it only lapses, when one side merges elsewhere.
So the noted heights are lower bounds, and the least is the next merge unless it has lapsed.

A hub that took in its neighbours one by one would list its links each time, which is quadratic. So
once the listing has used up an allowance of work, a cluster with very many neighbours takes in at
once all those within `_HUB_SLACK` of the height. Until then every merge is exact.
"""

from typing import NamedTuple

import numpy as np

from asymclust._flows._moves import Pooled
from asymclust._runtime import Array, Links, Progress, Workers, kernel

_HUB_SLACK = 1.02


class HubLimits(NamedTuple):
    #: A cluster with more neighbours than this is a hub.
    size: int = 1024
    #: The links that may be listed before hubs take that shortcut: in all, and for each link.
    allowance: int = 1 << 27
    allowance_per_link: int = 16


class _Clusters(NamedTuple):
    """Clusters 0..n-1 are the nodes, and each later one is a union."""

    sends: Array
    gets: Array
    #: A later cluster that holds this one, or itself while it lasts.
    holder: Array
    #: One of its nodes.
    member: Array
    #: The older cluster at the lowest height.
    partner: Array
    #: Its run in `neighbours` and `weights`. Runs are in the order of their clusters.
    start: Array
    stop: Array
    neighbours: Array
    weights: Array
    #: The weight from the union being made to each cluster, and otherwise zero.
    sums: Array


def average_linkage(graph: Pooled, workers: Workers, hubs: HubLimits | None = None) -> Links:
    """A link between a node of each side of every merge, in order, with strictly rising heights."""
    (both_ways, sends, gets), hubs = graph, hubs or HubLimits()
    n, m = len(sends), both_ways.nnz
    room = m + m // 4 + n

    def padded(values: Array, length: int, dtype: type) -> Array:
        array: Array = np.zeros(length, dtype)
        array[: len(values)] = values
        return array

    clusters = _Clusters(
        padded(sends, 2 * n, np.float64),
        padded(gets, 2 * n, np.float64),
        np.arange(2 * n, dtype=np.uint32),
        np.arange(2 * n, dtype=np.uint32),
        np.zeros(2 * n, np.uint32),
        padded(both_ways.indptr[:-1], 2 * n, np.int64),
        padded(both_ways.indptr[1:], 2 * n, np.int64),
        padded(both_ways.indices, room, np.uint32),
        padded(both_ways.data, room, np.float64),
        np.zeros(2 * n),
    )
    merges = Links(np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n))
    heap = np.empty(2 * n), np.empty(2 * n, np.int64)
    allowance = hubs.allowance + hubs.allowance_per_link * m
    arguments = clusters, *heap, np.empty(n + 1, np.int64), hubs.size, allowance, *merges
    count = workers.watch(_link.for_size(n), *arguments, total=n, label="Merging clusters")
    return merges.select(slice(count))


@kernel
def _link(
    c: _Clusters,
    bounds: Array,
    owners: Array,
    parts: Array,
    hub_size: int,
    allowance: int,
    sources: Array,
    targets: Array,
    heights: Array,
    progress: Progress,
) -> int:
    """`bounds` and `owners` are the heap. Equal heights go to the older cluster."""
    n = len(heights)
    size = 0
    for node in range(n):
        size = _push(bounds, owners, size, _find_partner(c, node), node)
    union, count, level = n, 0, 0.0
    while size and not progress.stop[0]:
        height, a = bounds[0], owners[0]
        size = _pop(bounds, owners, size)
        if c.holder[a] != a:
            continue
        if c.holder[c.partner[a]] == c.partner[a]:
            hurried = allowance < 0 and c.stop[a] - c.start[a] > hub_size
            n_parts = _choose_parts(c, a, height, hurried, parts)
            for part in parts[1:n_parts]:
                level = max(height, np.nextafter(level, np.inf))
                sources[count], targets[count], heights[count] = c.member[a], c.member[part], level
                count += 1
            _unite(c, parts[:n_parts], union)
            a, union, progress.done[0] = union, union + 1, count
        allowance -= c.stop[a] - c.start[a]
        size = _push(bounds, owners, size, _find_partner(c, a), a)
    return count


def _find_partner(c: _Clusters, a: int) -> float:
    """Note the first of a's older neighbours at the lowest height, and return that height."""
    lowest, partner, sends, gets = np.inf, 0, c.sends[a], c.gets[a]
    neighbours, weights = c.neighbours[c.start[a] : c.stop[a]], c.weights[c.start[a] : c.stop[a]]
    for link in range(len(neighbours)):
        b = neighbours[link]
        if b < a and c.holder[b] == b:
            height = (sends * c.gets[b] + gets * c.sends[b]) / weights[link]
            if height < lowest or (height == lowest and b < partner):
                lowest, partner = height, b
    c.partner[a] = partner
    return lowest


def _choose_parts(c: _Clusters, a: int, height: float, hurried: bool, parts: Array) -> int:
    """List a and its partner, and if `hurried`, each neighbour within the slack of their height."""
    partner = c.partner[a]
    parts[0], parts[1], count = a, partner, 2
    if hurried:
        sends, gets = c.sends[a] + c.sends[partner], c.gets[a] + c.gets[partner]
        for link in range(c.start[a], c.stop[a]):
            b = c.neighbours[link]
            expected = sends * c.gets[b] + gets * c.sends[b]
            if expected <= _HUB_SLACK * height * c.weights[link] and c.holder[b] == b != partner:
                parts[count], sends, gets = b, sends + c.sends[b], gets + c.gets[b]
                count += 1
    return count


def _unite(c: _Clusters, parts: Array, union: int) -> None:
    """End the parts, and list the links of their union after all the other lists."""
    most = 0
    for part in parts:
        most += c.stop[part] - c.start[part]
    end = c.stop[union - 1]
    if end + min(most, len(c.sums) // 2) >= len(c.neighbours):
        end = _close_gaps(c, union)
    for part in parts:
        c.holder[part] = union
        c.sends[union] += c.sends[part]
        c.gets[union] += c.gets[part]
    found, count = c.neighbours[end:], 0
    c.sums[union] = 1  # so that it is never found as its own neighbour
    for part in parts:
        run = slice(c.start[part], c.stop[part])
        count = _add_links(c.neighbours[run], c.weights[run], c.holder, c.sums, found, count)
    for link in range(count):
        c.weights[end + link], c.sums[found[link]] = c.sums[found[link]], 0
    c.sums[union], c.member[union] = 0, c.member[parts[0]]
    c.start[union], c.stop[union] = end, end + count


def _add_links(
    neighbours: Array, weights: Array, holder: Array, sums: Array, found: Array, count: int
) -> int:
    for link in range(len(neighbours)):
        b = neighbours[link]
        while holder[b] != b:
            holder[b] = holder[holder[b]]
            b = holder[b]
        found[count] = b
        count += int(sums[b] == 0)
        sums[b] += weights[link]
    return count


def _close_gaps(c: _Clusters, n_made: int) -> int:
    """Move the lists of the lasting clusters to the front. They never outgrow the first lists."""
    end = 0
    for a in range(n_made):
        if c.holder[a] == a:
            first, length = c.start[a], c.stop[a] - c.start[a]
            for link in range(length):
                c.neighbours[end + link] = c.neighbours[first + link]
                c.weights[end + link] = c.weights[first + link]
            c.start[a], c.stop[a], end = end, end + length, end + length
    return end


def _push(bounds: Array, owners: Array, size: int, bound: float, owner: int) -> int:
    if bound == np.inf:
        return size
    _rise(bounds, owners, size, bound, owner)
    return size + 1


def _pop(bounds: Array, owners: Array, size: int) -> int:
    """Move the hole at the top down to a leaf, and let the last entry rise from there."""
    size, hole, child = size - 1, 0, 1
    while child < size:
        child += int(_is_before(bounds[child + 1], owners[child + 1], bounds[child], owners[child]))
        bounds[hole], owners[hole] = bounds[child], owners[child]
        hole, child = child, 2 * child + 1
    if hole < size:
        _rise(bounds, owners, hole, bounds[size], owners[size])
    return size


def _rise(bounds: Array, owners: Array, hole: int, bound: float, owner: int) -> None:
    while hole and _is_before(bound, owner, bounds[(hole - 1) // 2], owners[(hole - 1) // 2]):
        bounds[hole], owners[hole] = bounds[(hole - 1) // 2], owners[(hole - 1) // 2]
        hole = (hole - 1) // 2
    bounds[hole], owners[hole] = bound, owner


def _is_before(bound: float, owner: int, other_bound: float, other_owner: int) -> bool:
    return (bound < other_bound) | ((bound == other_bound) & (owner < other_owner))
