"""The largest overlaps of each node, found a few rows at a time."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from asymclust._runtime import Array, Links, Sparse

#: About this many overlaps are held at once, before all but the largest are dropped.
_BATCH = 1 << 17


def structural_order(near: Sparse) -> Array:
    """The nodes by size of neighbourhood, with those that look alike side by side.

    Nodes are told apart by colour refinement (Weisfeiler and Leman), so their numbers matter only
    where the links within a few steps look the same.
    """
    sizes, links = np.diff(near.indptr), near.astype(np.uint64)
    colours = _scrambled(sizes.astype(np.uint64))
    for _ in range(4):
        colours = _scrambled(_scrambled(colours) + links @ colours)
    place = np.lexsort((colours, sizes)).argsort()
    # The leaves of one hub, or the members of one clique, have the same last neighbour.
    last_neighbour = np.maximum.reduceat(place[near.indices], near.indptr[:-1])
    return np.lexsort((last_neighbour, colours, sizes))


def _scrambled(values: Array) -> Array:
    """A hash of each value: the last step of the generator SplitMix64."""
    values = (values ^ (values >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> 27)) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> 31)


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
