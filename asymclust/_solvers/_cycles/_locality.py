"""An order of the nodes in which linked ones lie close, so that a search stays in the cache.

This is Tarjan and Yannakakis' maximum cardinality search, with the counts capped: the next node is
one with the most links to the nodes before it, and the latest to get there among equals. So the
order works through a tightly knit part of the network before it follows a stray link out of it.
"""

import numpy as np

from asymclust._runtime import Array, Sparse, kernel

_MOST_COUNTED = 4


def local_order(matrix: Sparse, transposed: Sparse) -> Array:
    n = matrix.shape[0]
    starts = tuple(side.indptr.astype(np.int64) for side in (matrix, transposed))
    ends = tuple(np.require(side.indices, np.int32, ["C", "W"]) for side in (matrix, transposed))
    stacks, heights = np.empty((_MOST_COUNTED + 1, n), np.int32), np.zeros(_MOST_COUNTED + 1, int)
    stacks[0], heights[0] = np.arange(n), n
    order = np.empty(n, np.int32)
    _visit(starts, ends, stacks, heights, np.zeros(n, np.uint8), order)
    return order


@kernel
def _visit(
    starts: tuple, ends: tuple, stacks: Array, heights: Array, counts: Array, order: Array
) -> None:
    """A node goes on the stack of each count that it reaches. Placing it sets a count past all."""
    placed, position = _MOST_COUNTED + 1, 0
    while position < len(order):
        most = _MOST_COUNTED
        while not heights[most]:
            most -= 1
        heights[most] -= 1
        node = stacks[most, heights[most]]
        if counts[node] == placed:
            continue
        counts[node], order[position], position = placed, node, position + 1
        for side in range(2):
            for other in ends[side][starts[side][node] : starts[side][node + 1]]:
                count = counts[np.uint32(other)] + 1
                if count <= _MOST_COUNTED:
                    counts[np.uint32(other)], stacks[count, heights[count]] = count, other
                    heights[count] += 1
