"""From an order and its gaps to nested clusters, and from those to merges in pairs."""

import numpy as np

from asymclust._runtime import Array, kernel


def nest(order: Array, gaps: Array) -> tuple[Array, Array, Array, Array]:
    """The parent, height, size and first position of each cluster; the nodes are clusters 0..n-1.

    Positions are in the one order that lists siblings by their lowest node, whatever `order` was.
    """
    n = len(order)
    parents, starts = np.full((2, 2 * n), -1, np.intp)
    heights, sizes = np.zeros(2 * n), np.zeros(2 * n, np.intp)
    sizes[:n] = 1
    stack, filled = np.empty((2, 2 * n), np.intp)
    order, wide_gaps = order.astype(np.intp), gaps.astype(np.float64)
    nest_all = _nest.for_size(n, 2 * n)
    count = nest_all(order, wide_gaps, parents, heights, sizes, starts, stack, filled)
    return parents[:count], heights[:count].astype(gaps.dtype), sizes[:count], starts[:count]


@kernel
def _nest(
    order: Array,
    gaps: Array,
    parents: Array,
    heights: Array,
    sizes: Array,
    starts: Array,
    stack: Array,
    filled: Array,
) -> int:
    """The stack holds the clusters still open, with strictly falling heights: ties share one."""
    n = len(order)
    count, top, child = n, 0, 0
    for position in range(n):
        child = order[position]
        while top and (position == n - 1 or heights[stack[top - 1]] < gaps[position]):
            top -= 1
            parents[child] = stack[top]
            sizes[stack[top]] += sizes[child]
            child = stack[top]
        if position < n - 1:
            if not top or heights[stack[top - 1]] > gaps[position]:
                stack[top], heights[count] = count, gaps[position]
                top, count = top + 1, count + 1
            parents[child] = stack[top - 1]
            sizes[stack[top - 1]] += sizes[child]
    starts[child] = filled[child] = 0
    _place(n, parents, sizes, starts, stack, filled)
    return count


def _place(n: int, parents: Array, sizes: Array, starts: Array, path: Array, filled: Array) -> None:
    """Give each cluster the next free run inside its parent when its lowest node comes up."""
    for node in range(n):
        depth, cluster = 0, node
        while starts[cluster] < 0:
            path[depth], cluster = cluster, parents[cluster]
            depth += 1
        for step in range(depth - 1, -1, -1):
            cluster = path[step]
            starts[cluster] = filled[cluster] = filled[parents[cluster]]
            filled[parents[cluster]] += sizes[cluster]


def pair_up(order: Array, sequence: Array) -> tuple[Array, Array]:
    """Close the gaps in the given sequence. Return SciPy's pairs of children, and their sizes."""
    n = len(order)
    children, sizes = np.empty((n - 1, 2), np.intp), np.empty(n - 1, np.intp)
    _pair_up.for_size(n, n)(sequence, order.copy(), np.arange(n), children, sizes)
    return children, sizes


@kernel
def _pair_up(sequence: Array, ids: Array, far_end: Array, children: Array, sizes: Array) -> None:
    """Both ends of each run of merged positions hold the run's id, and its other end."""
    for step in range(len(sequence)):
        gap = sequence[step]
        first, last = far_end[gap], far_end[gap + 1]
        children[step, 0], children[step, 1] = ids[gap], ids[gap + 1]
        sizes[step] = last - first + 1
        far_end[first], far_end[last] = last, first
        ids[first] = ids[last] = len(ids) + step
