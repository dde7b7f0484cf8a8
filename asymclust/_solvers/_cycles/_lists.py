"""Each node's links by rising cost, as the searches read them."""

import numpy as np
from scipy import sparse

from asymclust._network import DenseNetwork
from asymclust._runtime import Array, Links, Workers, read_only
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
    """Complete lists of the finite `links`."""
    finite = np.flatnonzero(np.isfinite(links.value))
    *ends, value = links.select(finite[np.argsort(links.value[finite])])
    m, value = len(value), value.astype(np.float64, copy=False)

    def lists(side: int) -> tuple[Array, Array, Array]:
        # Numbering the columns by rank makes SciPy's counting sort keep each list in rising order.
        ranks = np.arange(m + 1, dtype=np.int32 if m < 2**31 - 1 else np.int64)
        by_node = sparse.csc_array((value, ends[side], ranks), shape=(n, m)).tocsr()
        starts = by_node.indptr.astype(np.int64) + side * m
        return starts, ends[1 - side][by_node.indices], by_node.data

    starts, nodes, costs = zip(*workers.map(lists, [0, 1], "Sorting links"), strict=True)
    no_matrix, complete = read_only(np.empty((0, 0))), np.full((2, n), np.inf)
    return Neighbours(
        np.array(starts),
        np.concatenate(nodes),
        np.concatenate(costs),
        complete,
        no_matrix,
        no_matrix,
    )
