"""The formula in NumPy alone, for the first fits of a process: they need not wait for a compiler.

Links at or above some level cannot change the merges below it. So the formula is evaluated on each
node's few cheapest links, and on more only if the tree is still incomplete.
"""

import numpy as np

from asymclust._network import DenseNetwork, Network, SparseNetwork
from asymclust._runtime import Array, allows_tree, is_small, spans
from asymclust._solvers import _formula, _powers
from asymclust.hierarchy import Ultrametric

#: NumPy's seconds for each entry in a pass over the matrix, for each term of a product that is
#: taken with its whole row, and for each term that is taken from a list.
_PER_ENTRY, _PER_TERM_IN_ROW, _PER_LISTED_TERM = 1e-8, 1e-9, 8e-9


def close_without_compiler(network: Network, hops: tuple[int, int]) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None as soon as compiling is the better choice."""
    n = network.n_nodes
    if isinstance(network, DenseNetwork | SparseNetwork) and is_small(n):
        return _formula.evaluate(network, hops)
    if not (_may_be_dense(network) and allows_tree(2 * _PER_ENTRY * n * n)):
        return None
    matrix = _formula.as_array(network)
    if hops == (1, 1):
        return _close_both_ways(matrix, matrix)
    if hops[1] == n - 1:
        if not allows_tree(_PER_TERM_IN_ROW * n**3):
            return None
        closure = _powers.close_in_numpy(_powers.chains(matrix, 1, network.workers))
        return _close_both_ways(closure, closure)
    for level in _rising_levels(matrix, first_degree=48 if sum(hops) <= 4 else 16):
        powers = _powers_under(level, matrix, hops)
        if powers is None:
            return None
        tree = _close_both_ways(*powers)
        if tree.gaps.max() < level or level == np.inf:
            break
    return tree


def _may_be_dense(network: Network) -> bool:
    """Whether the formula's matrices fit, and are not far larger than the links of the network."""
    if isinstance(network, SparseNetwork):
        is_full = network.n_nodes**2 <= max(8 * network.matrix.nnz, 1 << 21)
        return is_full and _formula.fits(network)
    return isinstance(network, DenseNetwork) and _formula.fits(network)


def _close_both_ways(there: Array, back: Array) -> Ultrametric:
    """The closure of ``max(there, backᵀ)``."""
    inner = np.empty(there.shape, there.dtype)
    for rows in spans(len(inner), 256):  # square tiles keep the transposed reads in cache
        for columns in spans(len(inner), 256):
            np.maximum(there[rows, columns], back[columns, rows].T, out=inner[rows, columns])
    return Ultrametric.from_rows(len(inner), inner.__getitem__)


def _rising_levels(matrix: Array, first_degree: int) -> Array:
    """Levels with about `first_degree` links a node under them, then four times as many, to inf."""
    n = len(matrix)
    sample = np.sort(matrix[:: max(1, n // 64)], axis=None)
    degrees = first_degree * 4 ** np.arange(8)
    levels = sample[degrees[degrees < n / 2] * len(sample) // n]
    return np.unique(np.r_[levels[levels > 0], np.inf].astype(matrix.dtype))


def _powers_under(level: float, matrix: Array, hops: tuple[int, int]) -> list[Array] | None:
    """A^t and A^t', exact under `level`. Each product follows one more link."""
    n = len(matrix)
    cheap = matrix < level
    np.fill_diagonal(cheap, False)
    degrees = cheap.sum(axis=1)
    if not allows_tree(3 * _PER_ENTRY * n * n):
        return None
    links = np.flatnonzero(cheap)
    lists = np.r_[0, degrees.cumsum()], links % n, matrix[cheap]
    power = np.minimum(matrix, level)
    np.fill_diagonal(power, 0)
    powers, fallen = [], cheap
    for length in range(1, hops[1]):
        if length == hops[0]:
            powers.append(power.copy())
        by_lists = _PER_LISTED_TERM * float(fallen.sum(axis=0) @ degrees)
        by_rows = _PER_TERM_IN_ROW * n * np.count_nonzero(fallen)
        if not allows_tree(min(by_lists, by_rows) + _PER_ENTRY * n * n):
            return None
        for row, ends in zip(power, fallen, strict=True):
            before = row.copy()
            if by_lists < by_rows:
                _follow_lists(row, np.flatnonzero(ends), *lists)
            else:
                _follow_rows(row, np.flatnonzero(ends), matrix)
            np.less(row, before, out=ends)  # only these chains can lead anywhere new
        if not fallen.any():
            break
    return [*powers, power, power][:2]


def _follow_lists(row: Array, ends: Array, starts: Array, targets: Array, costs: Array) -> None:
    """Extend the chains that stop at `ends` by the listed links."""
    counts = starts[ends + 1] - starts[ends]
    links = np.arange(counts.sum()) + np.repeat(starts[ends + 1] - counts.cumsum(), counts)
    np.minimum.at(row, targets[links], np.maximum(costs[links], np.repeat(row[ends], counts)))


def _follow_rows(row: Array, ends: Array, matrix: Array) -> None:
    """The same by whole rows. With fmax, a NaN on the diagonal does no harm."""
    so_far = row[ends, None]
    for part in spans(len(ends), 64):
        terms = matrix[ends[part]]
        np.minimum(row, np.fmax(terms, so_far[part], out=terms).min(axis=0), out=row)
