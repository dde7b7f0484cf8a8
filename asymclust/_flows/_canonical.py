"""An order of the nodes that depends on the links alone, so that ties do not go by position."""

import numpy as np
from scipy import sparse

from asymclust._runtime import Array, Links, Sparse

#: Nodes that look alike as far as this many links away keep their given order.
_MAX_ROUNDS = 12


def canonical_order(matrix: Sparse) -> Array:
    """Sort the nodes by colour refinement, as in the Weisfeiler-Leman test. Values are float32.

    A node's colour is a hash of its last colour, and of the values and colours of its links, out
    and in. Sums of integers wrap around and are exact, so the order of the terms plays no part.
    """
    values = _scrambled(matrix.data.view(np.uint32).astype(np.uint64)) | np.uint64(1)
    hashed = sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
    colours, count = np.ones(matrix.shape[0], np.uint64), 1
    for _ in range(_MAX_ROUNDS):
        colours = _scrambled(_scrambled(colours + hashed @ colours) + hashed.T @ colours)
        before, count = count, 1 + int(np.count_nonzero(np.diff(np.sort(colours))))
        if count in (before, len(colours)):
            break
    return np.argsort(colours, kind="stable")


def reordered(matrix: Sparse, order: Array) -> Sparse:
    """The matrix between the nodes in `order`, which must include all that have links."""
    place = np.zeros(matrix.shape[0], matrix.indices.dtype)
    place[order] = np.arange(len(order))
    rows = matrix[order]
    result = sparse.csr_array((rows.data, place[rows.indices], rows.indptr), (len(order),) * 2)
    result.sort_indices()
    return result


def renumbered(links: Links, order: Array) -> Links:
    """Links between places in `order`, as links between the nodes there."""
    return Links(order[links.source], order[links.target], links.value)


def _scrambled(keys: Array) -> Array:
    """The last step of Steele, Lea and Flood's SplitMix."""
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58_476D_1CE4_E5B9)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(0x94D0_49BB_1331_11EB)
    return keys ^ keys >> np.uint64(31)
