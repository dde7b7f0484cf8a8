"""Single nodes move to the cluster where they add most to the directed modularity."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Sparse, kernel, plain_or_compiled

#: Gains that differ by less than this fraction of the node's weight differ by rounding alone.
_TIE = 1e-10


class Pooled(NamedTuple):
    """All that directed modularity depends on, for weights that sum to one."""

    #: The weights of both directions, added up. There is no diagonal.
    both_ways: Sparse
    sends: Array
    gets: Array

    @classmethod
    def of(cls, weights: Sparse) -> "Pooled":
        return cls(weights + weights.T, weights.sum(axis=1), weights.sum(axis=0))


def move_nodes(graph: Pooled, labels: Array, floors: Array | None = None) -> Array:
    """The labels after one sweep over the nodes, in order. No size falls below its floor."""
    links, sends, gets = graph
    moved: Array = labels.astype(np.uint32)
    spare = np.bincount(labels) - (0 if floors is None else floors)
    totals = np.bincount(labels, sends), np.bincount(labels, gets), spare
    scratch = np.zeros(len(spare)), np.empty(len(spare) + 1, np.uint32)
    # Unsigned indices spare the kernel a test for negative ones.
    lists = links.indptr.astype(np.int64), links.indices.astype(np.int32, copy=False).view("u4")
    sweep = plain_or_compiled(_sweep_on_lists, _compiled_sweep, len(labels))
    sweep(moved, *lists, links.data, sends, gets, *totals, *scratch)
    return moved.astype(np.int32)


def _sweep_on_lists(labels: Array, *arrays: Array) -> None:
    """Python reads lists several times as fast as arrays."""
    listed = labels.tolist()
    _sweep(listed, *(array.tolist() for array in arrays))
    labels[:] = listed


def _sweep(
    labels: Array,
    indptr: Array,
    neighbours: Array,
    weights: Array,
    sends: Array,
    gets: Array,
    cluster_sends: Array,
    cluster_gets: Array,
    spare: Array,
    sums: Array,
    linked: Array,
) -> None:
    """Each move raises the modularity. A node stays on a tie, or else takes the first of equals.

    `sums` holds the node's weight to each of the `linked` clusters, and is otherwise zero.
    """
    for node in range(len(labels)):
        home, out, into, count = labels[node], sends[node], gets[node], 0
        if not spare[home]:
            continue
        for link in range(indptr[node], indptr[node + 1]):
            other = linked[count] = labels[neighbours[link]]
            count += sums[other] == 0
            sums[other] += weights[link]
        cluster_sends[home] -= out
        cluster_gets[home] -= into
        best, most = home, sums[home] - out * cluster_gets[home] - into * cluster_sends[home]
        for other in linked[:count]:
            gain = sums[other] - out * cluster_gets[other] - into * cluster_sends[other]
            if gain > most + _TIE * (out + into):
                best, most = other, gain
            sums[other] = 0
        cluster_sends[best] += out
        cluster_gets[best] += into
        spare[home] -= 1
        spare[best] += 1
        labels[node] = best


_compiled_sweep: Callable[..., None] = kernel(_sweep)
