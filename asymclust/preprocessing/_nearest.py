"""The largest overlaps of each node, found a few rows at a time."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from asymclust._flows import scrambled
from asymclust._runtime import Array, Links, Sparse

#: About this many overlaps are held at once, before all but the largest are dropped.
_BATCH = 1 << 17
#: The multiplications that a group of rows must save, to be worth its overhead.
_SAVING = 1 << 15


def structural_order(near: Sparse) -> Array:
    """The nodes by size of neighbourhood, with those that look alike side by side.

    Nodes are told apart by colour refinement (Weisfeiler and Leman), so their numbers matter only
    where the links within a few steps look the same.
    """
    sizes, links = np.diff(near.indptr), near.astype(np.uint64)
    colours = scrambled(sizes.astype(np.uint64))
    for _ in range(4):
        colours = scrambled(scrambled(colours) + links @ colours)
    place = np.lexsort((colours, sizes)).argsort()
    # The leaves of one hub, or the members of one clique, have the same last neighbour.
    last_neighbour = np.maximum.reduceat(place[near.indices], near.indptr[:-1])
    return np.lexsort((last_neighbour, colours, sizes))


def candidate_counts(
    links: Sparse, near: Sparse, k: int, place: Array, own: Array
) -> Iterator[tuple[Array, Sparse]]:
    """Some rows at a time, entries of ``links @ near`` that include each row's k + 1 best.

    The terms of the hubs that a group of rows has in common are added up once. Of the columns that
    only those hubs reach, a row needs the highest counts, and among ties those closest in `place`
    to its `own`. So it lists at most 3k + 3 of them, however many there are.
    """
    for group, hubs in _groups(links, np.diff(near.indptr), k):
        common = np.ones(len(hubs), near.dtype) @ near[hubs]
        ranked = np.flatnonzero(common)
        least = np.sort(common[ranked])[-k - 1 :][:1].sum()
        above, tied = ranked[common[ranked] > least], ranked[common[ranked] == least]
        tied, width = tied[np.argsort(place[tied])], min(2 * k + 2, len(tied))
        rest = links[group].astype(near.dtype)
        rest.data[np.isin(rest.indices, hubs)] = 0
        rest.eliminate_zeros()
        for rows in batches(most_entries(rest, near) + len(above) + width, len(place)):
            first = np.searchsorted(place[tied], own[group[rows]]) - k - 1
            window = tied[first.clip(0, len(tied) - width)[:, None] + np.arange(width)]
            listed = np.c_[window, np.tile(above, (len(window), 1))]
            marks = np.ones(listed.size, np.int8), listed.ravel()
            starts = np.arange(len(listed) + 1) * listed.shape[1]
            counts = rest[rows] @ near
            # Doubled counts leave the last bit to mark the listed columns.
            counts = 2 * counts + sparse.csr_array((*marks, starts), counts.shape)
            counts.data = counts.data // 2 + common[counts.indices]
            yield group[rows], counts


def _groups(links: Sparse, degrees: Array, k: int) -> Iterator[tuple[Array, Array]]:
    """Groups of rows whose largest neighbours are the same, each with those hubs.

    Groups are split by their next largest neighbour, wherever that saves more than it costs.
    """
    by_size = np.argsort(-degrees)
    ranked = links[:, by_size].sorted_indices()
    rows, depth = np.arange(links.shape[0]), np.zeros(links.shape[0], int)
    group, cost = np.zeros_like(depth), np.full(len(rows), _SAVING + len(degrees) // 4)
    while len(rows := rows[ranked.indptr[rows] + depth[rows] < ranked.indptr[rows + 1]]):
        hub = by_size[ranked.indices[ranked.indptr[rows] + depth[rows]]]
        keys = group[rows] * len(degrees) + hub
        _, part, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        cost[rows] += degrees[hub]
        pays = sizes[part] * (degrees[hub] - 3.0 * k) > cost[rows]
        rows = rows[pays]
        group[rows], depth[rows] = group.max() + 1 + part[pays], depth[rows] + 1
    order = np.argsort(group)
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        yield rows, by_size[ranked.indices[ranked.indptr[rows[0]] :][: depth[rows[0]]]]


def most_entries(links: Sparse, near: Sparse) -> Array:
    """A bound on the number of entries in each row of ``links @ near``."""
    return np.minimum(links @ np.diff(near.indptr).astype(np.float64), near.shape[1])


def largest_counts(counts: Sparse, k: int, place: Array, own: Array | None) -> Sparse:
    """The k largest entries of each row, leaving out the row's `own` column.

    Among equal counts, the columns whose `place` is closest to the row's own are kept. That rule
    is mutual. If all rows kept the same few columns, most of a clique would get no link back.
    """
    row, column, count = Links.of(counts)
    offset = place[column] - (0 if own is None else place[own][row])
    distance = 2 * abs(offset) - (offset > 0)
    # One integer that sorts by row, then by falling count, then by distance.
    most = np.zeros(counts.shape[0], count.dtype)
    np.maximum.at(most, row, count)
    keys = most.cumsum(dtype=np.int64)[row] - count.astype(np.int64)
    keys = keys * (2 * len(place)) + distance
    # Nothing overlaps a node more than the node itself, so it comes first in its row.
    n_kept = np.minimum(np.diff(counts.indptr), k + (own is not None))
    last_kept = np.sort(keys)[counts.indptr[row] + n_kept[row] - 1]
    kept = (keys <= last_kept) & ((offset != 0) | (own is None))
    return sparse.csr_array((count[kept], (row[kept], column[kept])), counts.shape)


def batches(row_sizes: Array, n_columns: int) -> Iterator[slice]:
    """Runs of rows of about equal total size. A product costs `n_columns`, however small it is."""
    number = np.cumsum(row_sizes) // max(_BATCH, n_columns)
    starts = np.flatnonzero(np.diff(number, prepend=-1)).tolist()
    return map(slice, starts, [*starts[1:], len(row_sizes)])
