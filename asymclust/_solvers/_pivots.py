"""The nonreciprocal tree of a dense matrix, by splitting around random pivots.

A *group* is a run of the order whose nodes are known to merge by the group's *cap*, and which
holds every cycle that is cheaper than the cap and touches it. Let F and B be the costs of the best
chains from a pivot and back to it, up to the cap. A node merges with the pivot at max(F, B). The
nodes of a cycle that is cheaper than that have the same max(F, B), and the same sign of F - B. So
those two values split the group into smaller groups, each capped at its max(F, B).
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Progress, Workers, kernel, prefetch, read_only


class _Scratch(NamedTuple):
    #: F, then B, by node.
    costs: Array
    #: The other nodes of the group by rising F, then by rising B.
    rising: Array
    #: The nodes that a search may have yet to reach.
    pending: Array
    #: By node, the cheapest link found to it. NaN, which no link lowers, if it is not pending.
    keys: Array
    #: The reached nodes of which only the nearest links have been followed.
    unread: Array
    #: By side and node, the ends and the rising costs of its nearest links.
    nearest_nodes: Array
    nearest_costs: Array
    #: By node, where its new group starts.
    new_start: Array
    #: In one cell, how many more entries may be read down the columns of the matrix.
    credit: Array


def split_around_pivots(
    matrix: Array, transposed: Array, nearest: tuple[Array, Array], credit: float, workers: Workers
) -> tuple[Array, Array] | None:
    """The order and gaps of ``max(A*, A*ᵀ)``, given the nearest links of each row and column.

    If `transposed` is empty, the result is None as soon as `credit` entries of columns are read.
    """
    n = len(matrix)
    order, caps, stops = np.arange(n), np.full(n, np.inf), np.full(n, n)
    pivot_draws = np.random.default_rng(0).random(n)  # they affect the time, never the tree
    rising, (pending, unread, new_start) = np.empty((2, n), np.intp), np.empty((3, n), np.intp)
    keys, left = np.full(n, np.nan), np.array([credit], float)
    scratch = _Scratch(np.empty((2, n)), rising, pending, keys, unread, *nearest, new_start, left)
    arguments = (read_only(matrix), read_only(transposed)), pivot_draws, order, caps, stops, scratch
    workers.watch(_split_all, *arguments, total=3 * n, label="Cycles")
    return None if left[0] < 0 else (order, caps[1:].astype(matrix.dtype))


@kernel
def _split_all(
    lines: tuple[Array, Array],
    pivot_draws: Array,
    order: Array,
    caps: Array,
    stops: Array,
    scratch: _Scratch,
    progress: Progress,
) -> None:
    """``order[start : stops[start]]`` is a group. Its cap is also the gap before it."""
    n = len(order)
    for start in range(n - 1):
        group, cap = order[start : stops[start]], caps[start]
        if len(group) > 1 and cap > 0:
            chosen = int(pivot_draws[start] * len(group))
            pivot = group[chosen]
            first_links = scratch.nearest_costs[:, pivot, 0]
            if max(first_links[0], first_links[1]) >= cap or _is_dead_end(
                lines[0][pivot], group, pivot, cap
            ):  # as most are, in a wide tie
                for p in range(chosen, 0, -1):
                    group[p] = group[p - 1]
                group[0], caps[start + 1], stops[start + 1] = pivot, cap, stops[start]
                continue
            for side in range(1, -1, -1):  # columns first, as those may prove too many
                _search(lines, group, pivot, cap, side, scratch, progress)
                if progress.stop[0] or scratch.credit[0] < 0:
                    return
            _number_groups(start + 1, len(group) - 1, caps, stops, scratch)
            _regroup(order, group, pivot, start, stops, scratch)
        else:
            for position in range(start + 1, start + len(group)):
                caps[position], stops[position] = cap, position + 1


def _is_dead_end(row: Array, group: Array, pivot: int, cap: float) -> bool:
    """Whether no link under the cap leaves the pivot, which is then on no cheaper cycle."""
    count = 0
    for p in range(len(group)):
        count += row[np.uintp(group[p])] < cap
    return count == (row[pivot] < cap)


def _search(
    lines: tuple[Array, Array],
    group: Array,
    pivot: int,
    cap: float,
    side: int,
    scratch: _Scratch,
    progress: Progress,
) -> None:
    """Dijkstra's algorithm for the worst link.

    A node's nearest links are followed at once. The rest of its line is read, at the pending nodes,
    only when the level is about to pass those.
    """
    costs, queue, keys = scratch.costs[side], scratch.rising[side], scratch.keys
    ends, nearest, unread = scratch.nearest_nodes[side], scratch.nearest_costs[side], scratch.unread
    for p in range(len(group)):
        scratch.pending[p], keys[group[p]] = group[p], cap
    keys[pivot], n_pending, n_unread = np.nan, len(group), 0
    level, least, head, tail, unlisted = 0.0, cap, -1, 0, np.inf
    while tail < len(group) - 1 and not progress.stop[0] and scratch.credit[0] >= 0:
        if head < tail:
            node = pivot if head < 0 else queue[head]
            for k in range(nearest.shape[1]):
                end, cost = ends[node, k], nearest[node, k]
                if end >= 0 and cost < keys[end]:
                    keys[end] = cost
                    if cost <= level:
                        keys[end], costs[end], queue[tail] = np.nan, level, end
                        tail += 1
                    elif cost < least:
                        least = cost
            unread[n_unread], head, n_unread = node, head + 1, n_unread + 1
            unlisted = min(unlisted, nearest[node, -1])  # no unread link is cheaper
            progress.done[0] += 1
            continue
        # `least` is at most every pending key. It is too low if its node was reached otherwise.
        p, passed = n_unread - 1 if unlisted < least else -1, np.inf
        while p >= 0 and nearest[unread[p], -1] >= least:
            p, passed = p - 1, min(passed, nearest[unread[p], -1])
        if p < 0 and unlisted < least:
            unlisted = passed
        if p >= 0:
            node, unread[p], n_unread = unread[p], unread[n_unread - 1], n_unread - 1
            pending = scratch.pending[:n_pending]
            if not len(lines[side]):
                scratch.credit[0] -= n_pending
                least = _read_at(lines[0][:, node], pending, keys, cap)
            elif 8 * n_pending < len(keys):
                least = _read_at(lines[side][node], pending, keys, cap)
            else:
                least = _read_whole(lines[side][node], keys, cap)
        else:
            level = least
        if least <= level:
            n_pending, tail, least = _queue_within(level, cap, side, n_pending, tail, scratch)


def _read_at(line: Array, pending: Array, keys: Array, cap: float) -> float:
    """Lower the pending keys by a line, and return the least."""
    least = cap
    for node in pending:
        cost, key = line[np.uintp(node)], keys[np.uintp(node)]
        keys[np.uintp(node)] = key = cost if cost < key else key
        least = key if key < least else least
    return least


def _read_whole(line: Array, keys: Array, cap: float) -> float:
    """The same in vector code, which takes minima only of integers. Keys sort as their bits do."""
    least = np.float64(cap).view(np.int64)
    for start in range(0, len(line), 128):
        costs, part = line[start : start + 128], keys[start:]
        for j in range(512, 640, 8):
            prefetch(costs, j)
        for j in range(len(costs)):
            cost, key = costs[j], part[j]
            part[j] = key = cost if cost < key else key
            least = min(least, np.float64(key).view(np.int64))
    return np.int64(least).view(np.float64)


def _queue_within(
    level: float, cap: float, side: int, n_pending: int, tail: int, scratch: _Scratch
) -> tuple[int, int, float]:
    """Return the new lengths of the pending list and of the queue, and the least key left."""
    pending, keys, kept, least = scratch.pending, scratch.keys, 0, cap
    for p in range(n_pending):
        node = np.uintp(pending[p])
        key = keys[node]
        if key > level:
            pending[np.uintp(kept)], kept = node, kept + 1
            least = key if key < least else least
        elif key <= level:
            keys[node], scratch.costs[side, node], scratch.rising[side, tail] = np.nan, level, node
            tail += 1
    return kept, tail, least


def _number_groups(start: int, count: int, caps: Array, stops: Array, scratch: _Scratch) -> None:
    """Lay out the new groups by rising cap. `stops` is left at each one's start, to be filled."""
    costs, rising = scratch.costs, scratch.rising
    i = j = 0
    while i < count or j < count:
        forward = costs[0, rising[0, i]] if i < count else np.inf
        backward = costs[1, rising[1, j]] if j < count else np.inf
        cap = forward if forward < backward else backward
        i_next, j_next = i, j
        while i_next < count and costs[0, rising[0, i_next]] == cap:
            i_next += 1
        while j_next < count and costs[1, rising[1, j_next]] == cap:
            j_next += 1
        for kind in range(3):  # F = B, then F > B, then F < B
            side, size = kind // 2, 0
            for node in rising[0, i:i_next] if side == 0 else rising[1, j:j_next]:
                other = costs[1 - side, node]
                if other == cap if kind == 0 else other < cap:
                    scratch.new_start[node] = start
                    size += 1
            if size:
                caps[start], stops[start] = cap, start
                start += size
        i, j = i_next, j_next


def _regroup(
    order: Array, group: Array, pivot: int, start: int, stops: Array, scratch: _Scratch
) -> None:
    """Move the nodes into their new groups, still in the order in which they lie in memory."""
    nodes = scratch.pending[: len(group)]
    for p in range(len(group)):
        nodes[p] = group[p]
    order[start] = pivot
    for node in nodes:
        if node != pivot:
            order[stops[scratch.new_start[node]]] = node
            stops[scratch.new_start[node]] += 1
