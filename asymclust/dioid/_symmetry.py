"""Each entry beside its mirror image: whether they agree, and the tree of the smaller."""

import numpy as np
from scipy import sparse

from asymclust._blocks import Block, Blocks, LocalBlocks
from asymclust._kernels import SMALL
from asymclust._network import Matrix, Network, to_dense
from asymclust._runtime import Array, Links, Workers
from asymclust._ultrametric import Ultrametric
from asymclust.dioid import _formula
from asymclust.dioid._blockwise import close_pairs
from asymclust.dioid._merges import merges

Asymmetry = tuple[int, int, float, float]


def either_way(matrix: Matrix, algorithm: str, workers: Workers) -> Ultrametric:
    """The closure of ``min(A, Aᵀ)``."""
    n = matrix.shape[0]
    if sparse.issparse(matrix) and algorithm != "power":
        return Ultrametric.from_links(n, Links.of(matrix))
    if algorithm == "power" or (n <= SMALL and algorithm == "auto"):
        _formula.require_room(matrix)
        dense = to_dense(matrix)
        return merges(Network(np.minimum(dense, dense.T)), 1, 1, algorithm, workers)
    return close_pairs(_as_blocks(matrix, workers), np.minimum)


def find_asymmetry(matrix: Matrix, workers: Workers) -> Asymmetry | None:
    """A row and a column whose entry differs from its mirror image, and the two values."""
    if not sparse.issparse(matrix):
        found = _as_blocks(matrix, workers).map_pairs(_compare_blocks, "Checking symmetry")
        return min(filter(None, found), default=None)
    source, target, there = Links.of(matrix)
    if not len(there):
        return None
    keys = source.astype(np.int64) * matrix.shape[0] + target
    mirror = Links.of(matrix.T.tocsr())
    mirror_keys = mirror.source.astype(np.int64) * matrix.shape[0] + mirror.target
    at = np.searchsorted(mirror_keys, keys).clip(max=len(keys) - 1)
    back = np.where(mirror_keys[at] == keys, mirror.value[at], np.inf)
    differ = np.flatnonzero(_differ(there, back))
    return (
        (source[differ[0]], target[differ[0]], there[differ[0]], back[differ[0]])
        if len(differ)
        else None
    )


def _as_blocks(matrix: Matrix, workers: Workers) -> Blocks:
    return matrix if isinstance(matrix, Blocks) else LocalBlocks(matrix, matrix.dtype, workers)


def _compare_blocks(block: Block, mirror: Block) -> Asymmetry | None:
    unequal = block.values != mirror.values.T
    unequal[block.diagonal()] = False
    i, j = np.nonzero(unequal)
    there, back = block.values[i, j], mirror.values[j, i]
    for k in np.flatnonzero(_differ(there, back))[:1]:
        return block.rows.start + i[k], block.columns.start + j[k], there[k], back[k]
    return None


def _differ(there: Array, back: Array) -> Array:
    """Whether they differ by more than rounding: 1e-11 of their size, or 1e-5 in float32.

    A value such as ``1 - correlation`` is as coarse as the numbers near 1, however small it is.
    """
    eps, gap = np.finfo(there.dtype).eps, abs(there - back)
    coarse = (np.minimum(there, 1) % (eps / 2) == 0) & (np.minimum(back, 1) % (eps / 2) == 0)
    return gap > np.maximum(eps**0.7 * np.minimum(there, back), 8 * eps * coarse)
