"""For each item of a row, the nearest items on both sides that arrive no later than it does."""

import numpy as np

from asymclust._runtime import Array, kernel


def earlier_neighbours(arrivals: Array, groups: Array, n_nodes: int) -> tuple[Array, Array]:
    """The pairs of items that are ever side by side, as the items of each group arrive."""
    pairs = np.empty((2, 2 * len(arrivals)), np.intp)
    pair = _pair.for_size(n_nodes, len(arrivals))
    count = pair(arrivals, groups, np.empty(len(arrivals), np.intp), pairs)
    return pairs[0, :count], pairs[1, :count]


@kernel
def _pair(arrivals: Array, groups: Array, stack: Array, pairs: Array) -> int:
    """The stack holds the items of this group that no later item hides, by rising arrival."""
    top = count = 0
    for item in range(len(arrivals)):
        if item and groups[item] != groups[item - 1]:
            top = 0
        while top:
            other = stack[top - 1]
            pairs[0, count], pairs[1, count] = other, item
            count += 1
            top -= arrivals[other] >= arrivals[item]
            if arrivals[other] <= arrivals[item]:
                break
        stack[top] = item
        top += 1
    return count
