"""Each node's links by rising cost, as the searches read them."""

import numpy as np
from scipy import sparse

from asymclust._network import DenseNetwork
from asymclust._runtime import Array, Links, Workers, kernel, read_only
from asymclust._solvers._cycles._search import Neighbours


def nearest_lists(network: DenseNetwork, k: int) -> tuple[Array, Array]:
    """The ends and the costs of the k nearest links, by side and node of ``network.lines``."""
    sides = network.nearest(k)[:: -1 if network.is_transposed else 1]
    return np.array([side.nodes for side in sides]), np.array(
        [side.values for side in sides], float
    )


def dense_neighbours(matrix: Array, transposed: Array, nodes: Array, costs: Array) -> Neighbours:
    """`nearest_lists`, beyond which a row or a column of the matrix is read."""
    _, n, k = costs.shape
    starts = k * (np.arange(n + 1) + np.array([[0], [n]]))
    return Neighbours(
        starts, nodes.reshape(-1), costs.reshape(-1), costs[:, :, -1].copy(), matrix, transposed
    )


def sparse_neighbours(n: int, links: Links, workers: Workers) -> Neighbours:
    """Complete lists of the finite `links`, which come in the order of their sources."""
    finite = np.isfinite(links.value)
    source, target, value = links if finite.all() else links.select(finite)
    firsts = np.searchsorted(source, np.arange(n + 1, dtype=source.dtype))
    narrow = firsts.astype(np.int32 if len(value) < 2**31 else np.int64)  # or SciPy widens the rest
    incoming = sparse.csr_array((value, target, narrow), (n, n)).tocsc()
    starts = np.array([firsts, incoming.indptr + np.int64(len(value))])
    nodes = np.concatenate([target, incoming.indices], dtype=np.int32)
    costs = np.concatenate([value, incoming.data], dtype=np.float64)
    workers.each(lambda side: _sort_lists(starts[side], nodes, costs), [0, 1], "Sorting links")
    no_matrix, complete = read_only(np.empty((0, 0))), np.full((2, n), np.inf)
    return Neighbours(starts, nodes, costs, complete, no_matrix, no_matrix)


@kernel
def _sort_lists(starts: Array, nodes: Array, costs: Array) -> None:
    """Shell's sort, which for a short list is insertion."""
    for line in range(len(starts) - 1):
        ends, values = nodes[starts[line] : starts[line + 1]], costs[starts[line] :]
        gap = len(ends)
        while gap > 1:
            gap = gap // 3 + 1 if gap > 24 else 1
            for p in range(gap, len(ends)):
                end, value, slot = ends[p], values[p], p
                while slot >= gap and values[slot - gap] > value:
                    ends[slot], values[slot] = ends[slot - gap], values[slot - gap]
                    slot -= gap
                ends[slot], values[slot] = end, value
