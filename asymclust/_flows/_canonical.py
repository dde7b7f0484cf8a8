"""An order of the nodes that depends on the links alone, so that ties do not go by position."""

import numpy as np
from scipy import sparse

from asymclust._flows._sparse import narrowed, with_values
from asymclust._runtime import Array, Links, Sparse

#: Nodes that look alike as far as this many links away keep their given order.
_MAX_ROUNDS = 12


def canonical_order(matrix: Sparse) -> Array:
    """The nodes that have links, by falling strength. The values are float32, and at most one.

    Equal strengths go by the strength of the neighbours, and only then by a hash. So a change to
    one link moves few nodes. All sums are of integers, so the order of the terms plays no part.
    """
    links = with_values(matrix, np.ceil(matrix.data * 2**16).astype(np.uint64))
    strength = links.sum(axis=0) + links.sum(axis=1)
    around = links @ strength + links.T @ strength
    order = np.lexsort((_colours(links), ~around, ~strength))
    return order[strength[order] > 0].astype(np.int32)


def _colours(links: Sparse) -> Array:
    """Colour refinement, as in the Weisfeiler-Leman test.

    A node's colour is a hash of its last colour, and of the values and colours of its links.
    """
    hashed = with_values(links, scrambled(links.data) | np.uint64(1))
    colours, count = np.ones(links.shape[0], np.uint64), 1
    for _ in range(_MAX_ROUNDS):
        colours = scrambled(scrambled(colours + hashed @ colours) + hashed.T @ colours)
        before, count = count, 1 + int(np.count_nonzero(np.diff(np.sort(colours))))
        if count in (before, len(colours)):
            break
    return colours


def first_twins(matrix: Sparse) -> Array:
    """For each node, the first with the same links, if each also had its strongest one to itself.

    So the members of a group with equal flows between them, and the same to others, are twins.
    """
    marks = scrambled(np.arange(1, matrix.shape[0] + 1, dtype=np.uint64))
    links = with_values(matrix, matrix.data.view(np.uint32).astype(np.uint64) | np.uint64(1))
    loops = (links.max(axis=1).toarray().ravel() | np.uint64(1)) * marks
    keys = scrambled(links @ marks + loops) + links.T @ marks + loops
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return first[which].astype(np.int32)


def reordered(matrix: Sparse, order: Array) -> Sparse:
    """The matrix between the nodes in `order`, which must include all that have links."""
    place = np.zeros(matrix.shape[0], np.int32)
    place[order] = np.arange(len(order))
    rows = matrix[order]
    arrays = rows.data, place[rows.indices], narrowed(rows.indptr)
    result = sparse.csr_array(arrays, (len(order),) * 2)
    result.sort_indices()
    return result


def renumbered(links: Links, order: Array) -> Links:
    """Links between places in `order`, as links between the nodes there."""
    return Links(order[links.source], order[links.target], links.value)


def scrambled(keys: Array) -> Array:
    """A hash of each key: the last step of Steele, Lea and Flood's SplitMix."""
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58_476D_1CE4_E5B9)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(0x94D0_49BB_1331_11EB)
    return keys ^ keys >> np.uint64(31)
