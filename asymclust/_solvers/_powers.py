"""Products, powers and closures of checked arrays in memory."""

from functools import partial

import numpy as np

from asymclust._network import Network
from asymclust._runtime import Array, Workers, plain_or_compiled, require_memory, spans
from asymclust._solvers._product import relax_in_panels

#: The closure of a large matrix is split down to blocks of this many nodes.
_LEAF = 64


def relax(out: Array, left: Array, right: Array, workers: Workers) -> Array:
    """Lower `out` to ``left ⊗ right`` wherever that is less. A NaN in `right` acts as -inf."""
    in_panels, size = partial(relax_in_panels, workers=workers), max(*left.shape, *right.shape)
    plain_or_compiled(_relax_in_numpy, in_panels, size)(out, left, right)
    return out


def _relax_in_numpy(out: Array, left: Array, right: Array) -> None:
    term = np.empty(out.shape, out.dtype)
    for k in range(len(right)):
        np.minimum(out, np.fmax(left[:, k : k + 1], right[k], out=term), out=out)


def multiply(left: Array, right: Array, workers: Workers) -> Array:
    return relax(np.full((len(left), right.shape[1]), np.inf, left.dtype), left, right, workers)


def chains(matrix: Array, hops: int, workers: Workers) -> Array:
    """The cost of the best chain of at most `hops` links.

    It holds two arrays at a time. The diagonal of `matrix` may be anything, since staying put is
    already free: each product starts from the last power.
    """
    result = _copy(matrix)
    np.fill_diagonal(result, 0)
    for bit in f"{hops:b}"[1:]:
        squared = relax(_copy(result), result, result, workers)
        if all(map(np.array_equal, squared, result)):  # the closure
            break
        result = squared
        if bit == "1":
            result = squared = relax(_copy(result), result, matrix, workers)
    return result


def _copy(matrix: Array) -> Array:
    """Made in runs of rows, between which Ctrl-C is heard."""
    copy = np.empty(matrix.shape, matrix.dtype)
    for rows in spans(len(matrix), 256):
        copy[rows] = matrix[rows]
    return copy


def close(matrix: Array, workers: Workers) -> Array:
    """Replace a matrix with a zero diagonal by its closure, for the work of one product."""
    by_halves = partial(_close_by_halves, workers=workers)
    plain_or_compiled(close_in_numpy, by_halves, len(matrix))(matrix)
    return matrix


def close_in_numpy(matrix: Array) -> Array:
    """Floyd and Warshall's algorithm, which is the product in place."""
    _relax_in_numpy(matrix, matrix, matrix)
    return matrix


def _close_by_halves(matrix: Array, workers: Workers) -> None:
    """Kleene's elimination: allow chains through the first half of the nodes, then the second."""
    if len(matrix) <= _LEAF:
        close_in_numpy(matrix)
        return
    first, second = slice(len(matrix) // 2), slice(len(matrix) // 2, None)
    for via, rest in [(first, second), (second, first)]:
        within, leaving, entering = matrix[via, via], matrix[via, rest], matrix[rest, via]
        _close_by_halves(within, workers)
        relax_in_panels(leaving, within, leaving, workers)
        relax_in_panels(matrix[rest, rest], entering, leaving, workers)
        relax_in_panels(entering, entering, within, workers)


def close_network(network: Network) -> Array:
    n = network.n_nodes
    require_memory(
        1.5 * n * n * network.dtype.itemsize,
        f"The closure of {n:,} nodes",
        "NonreciprocalClustering's dendrogram_ holds its symmetric part in O(n) memory.",
    )
    return close(network.to_array(), network.workers)
