"""The closure of ``max(A^t, Aᵀ^t')``, evaluated as it is written."""

import numpy as np

from asymclust._network import DenseNetwork, Network
from asymclust._runtime import Array, Workers, fits_in_memory, require_memory
from asymclust._solvers import _powers
from asymclust.hierarchy import Ultrametric

#: The most n-by-n arrays that the formula holds at once, beyond a dense input.
_COPIES = 3.3


def fits(network: Network) -> bool:
    return fits_in_memory(_bytes_needed(network))


def as_array(network: Network) -> Array:
    """The matrix, whose diagonal may hold anything, if there is room to evaluate the formula."""
    require_memory(
        _bytes_needed(network),
        f"algorithm='power' on {network.n_nodes:,} nodes",
        "Use algorithm='auto' or 'graph', which give the same dendrogram_ without such matrices.",
    )
    return network.lines if isinstance(network, DenseNetwork) else network.to_array()


def _bytes_needed(network: Network) -> float:
    copies = _COPIES + (not isinstance(network, DenseNetwork))
    return copies * network.n_nodes**2 * network.dtype.itemsize


def evaluate(network: Network, hops: tuple[int, int]) -> Ultrametric:
    dense, workers = as_array(network), network.workers
    there = _chains(dense, hops[0], workers)
    back = there if hops[0] == hops[1] else _chains(dense, hops[1], workers)
    inner = np.maximum(there, back.T, order="C")
    del there, back
    return Ultrametric.from_rows(len(inner), _powers.close(inner, workers).__getitem__)


def evaluate_either_way(network: Network) -> Ultrametric:
    """The closure of ``min(A, Aᵀ)``."""
    dense = as_array(network)
    return evaluate(DenseNetwork(np.minimum(dense, dense.T), None, network.workers), (1, 1))


def _chains(matrix: Array, hops: int, workers: Workers) -> Array:
    if hops >= len(matrix) - 1:
        return _powers.close(_powers.chains(matrix, 1, workers), workers)
    return _powers.chains(matrix, hops, workers)
