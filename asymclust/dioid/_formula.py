"""The closure of ``max(A^t, Aᵀ^t')``, evaluated as it is written."""

import numpy as np

from asymclust._kernels.prim import grow_tree
from asymclust._network import Matrix, to_dense
from asymclust._runtime import Array, Workers, fits_in_memory, require_memory
from asymclust._ultrametric import Ultrametric
from asymclust.dioid import _dense

#: The most n-by-n arrays that the formula holds at once, beyond a dense input.
_COPIES = 3.3


def fits(matrix: Matrix) -> bool:
    return fits_in_memory(_bytes_needed(matrix))


def require_room(matrix: Matrix) -> None:
    require_memory(
        _bytes_needed(matrix),
        f"algorithm='power' on {matrix.shape[0]:,} nodes",
        "Use algorithm='auto' or 'graph', which give the same dendrogram_ without such matrices.",
    )


def _bytes_needed(matrix: Matrix) -> float:
    copies = _COPIES + (not isinstance(matrix, np.ndarray))
    return copies * matrix.shape[0] ** 2 * matrix.dtype.itemsize


def evaluate(matrix: Matrix, hops: tuple[int, int], workers: Workers) -> Ultrametric:
    dense = _as_array(matrix)
    there = _chains(dense, hops[0], workers)
    back = there if hops[0] == hops[1] else _chains(dense, hops[1], workers)
    inner = np.maximum(there, back.T, order="C")
    del there, back
    return Ultrametric.from_rows(len(inner), _dense.close(inner, workers).__getitem__)


def evaluate_pruned(matrix: Matrix, hops: tuple[int, int], workers: Workers) -> Ultrametric:
    """The same for finite limits, with less work.

    Nothing merges after the last reciprocal merge, so costs stop there, which lets the products
    skip more terms. And the outer closure is a spanning tree's.
    """
    dense = _as_array(matrix)
    cap = grow_tree(dense, True, workers)[1].max()
    back = _dense.chains(dense, hops[1], workers, cap)
    if hops[0] == hops[1]:
        return Ultrametric(*grow_tree(back, True, workers))
    inner = _dense.chains(dense, hops[0], workers, cap)
    return Ultrametric(*grow_tree(np.maximum(inner, back.T, out=inner), False, workers))


def _as_array(matrix: Matrix) -> Array:
    require_room(matrix)
    return matrix if isinstance(matrix, np.ndarray) else to_dense(matrix)


def _chains(matrix: Array, hops: int, workers: Workers) -> Array:
    if hops >= len(matrix) - 1:
        return _dense.close(to_dense(matrix), workers)
    return _dense.chains(matrix, hops, workers)
