"""Single nodes move to the cluster where they add most to the directed modularity."""

import numpy as np

from asymclust._kernels._compile import kernel
from asymclust._runtime import Array, Sparse

#: Gains that differ by less than this fraction of the node's weight differ by rounding alone.
_TIE = 1e-10


def move_nodes(
    both_ways: Sparse, sends: Array, gets: Array, labels: Array, may_empty: bool
) -> Array:
    """The labels after one sweep over the nodes, in order. The weights of one way sum to one."""
    n, labels = len(labels), labels.astype(np.int32)
    totals = np.bincount(labels, sends), np.bincount(labels, gets), np.bincount(labels)
    lists = both_ways.indptr.astype(np.int64), both_ways.indices.astype(np.int32, copy=False)
    sums = np.zeros(len(totals[0]))  # one for each label, which may be more than the nodes
    _sweep.for_size(n)(*lists, both_ways.data, sends, gets, labels, *totals, may_empty, sums)
    return labels


@kernel
def _sweep(
    indptr: Array,
    neighbours: Array,
    weights: Array,
    sends: Array,
    gets: Array,
    labels: Array,
    cluster_sends: Array,
    cluster_gets: Array,
    sizes: Array,
    may_empty: bool,
    sums: Array,
) -> None:
    """Each move raises the modularity. A node stays on a tie, or else takes the first of equals."""
    for node in range(len(labels)):
        home, links = labels[node], range(indptr[node], indptr[node + 1])
        if sizes[home] == 1 and not may_empty:
            continue
        for link in links:
            sums[labels[neighbours[link]]] += weights[link]
        out, into = sends[node], gets[node]
        cluster_sends[home] -= out
        cluster_gets[home] -= into
        best, most = home, sums[home] - out * cluster_gets[home] - into * cluster_sends[home]
        sums[home] = 0
        for link in links:
            other = labels[neighbours[link]]
            if sums[other]:
                gain = sums[other] - out * cluster_gets[other] - into * cluster_sends[other]
                if gain > most + _TIE * (out + into):
                    best, most = other, gain
                sums[other] = 0
        cluster_sends[best] += out
        cluster_gets[best] += into
        sizes[home] -= 1
        sizes[best] += 1
        labels[node] = best
