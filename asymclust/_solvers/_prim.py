"""Prim's algorithm along the rows of a dense matrix, with no transposed copy."""

import numpy as np

from asymclust._runtime import Array, Progress, Workers, kernel, read_only

#: Keys in a run. Each run's minimum is kept, so the next node is found without reading them all.
_RUN = 64


def grow_tree(matrix: Array, both_ways: bool, workers: Workers) -> tuple[Array, Array]:
    """The order and gaps of the closure of ``max(A, Aᵀ)``, or of A if that closure is symmetric."""
    n, dtype = len(matrix), np.result_type(matrix, np.float32)  # codes get keys that can be inf
    order, gaps = np.zeros(n, np.intp), np.empty(n - 1, dtype)
    keys, run_minima = np.full(n, np.inf, dtype), np.full(-(-n // _RUN), np.inf)
    marks = np.zeros(-(-n // 8), np.uint64)
    scratch = marks.view(np.bool_), marks, np.empty(n + 8, np.uintp), np.empty(n, dtype)
    arguments = read_only(matrix), both_ways, order, gaps, keys, run_minima, *scratch
    workers.watch(_grow, *arguments, total=n, label="Spanning tree")
    return order, gaps


@kernel
def _grow(
    matrix: Array,
    both_ways: bool,
    order: Array,
    gaps: Array,
    keys: Array,
    run_minima: Array,
    marks: Array,
    marks_by_eight: Array,
    candidates: Array,
    mirrored: Array,
    progress: Progress,
) -> None:
    """`keys[j]` is the cheapest link from the tree to j, and -inf once j is in the tree.

    The tree exhausts each cluster before it leaves, so its order and keys are the result. The link
    back, a cache miss, is read only where the link there beats the key.
    """
    unreached = 0
    for step in range(len(gaps)):
        node = order[step]
        row, keys[node] = matrix[node], -np.inf
        for j in range(len(row)):
            marks[j] = row[j] < keys[j]
        count = _list_marked(marks, marks_by_eight, candidates)
        for p in range(count):  # a loop of its own, so that the misses overlap
            mirrored[p] = matrix[candidates[p], node] if both_ways else 0
        for p in range(count):
            j = candidates[p]
            if mirrored[p] < keys[j]:
                keys[j] = row[j] if row[j] > mirrored[p] else mirrored[p]
                if keys[j] < run_minima[j // _RUN]:
                    run_minima[j // _RUN] = keys[j]
        node = _nearest_outside(keys, run_minima, node // _RUN)
        if node < 0:
            while keys[unreached] < 0:
                unreached += 1
            node = unreached
        order[step + 1], gaps[step] = node, keys[node]
        progress.done[0] = step
        if progress.stop[0]:
            return


def _list_marked(marks: Array, marks_by_eight: Array, out: Array) -> int:
    count = 0
    for word in range(len(marks_by_eight)):
        if marks_by_eight[word]:
            for bit in range(8):
                out[np.uintp(count)] = 8 * word + bit
                count += marks[8 * word + bit]
    return count


def _nearest_outside(keys: Array, run_minima: Array, stale_run: int) -> int:
    """The node outside the tree with the least finite key, or -1."""
    least = np.inf
    for key in keys[stale_run * _RUN : (stale_run + 1) * _RUN]:
        if 0 <= key < least:
            least = key
    run_minima[stale_run], best = least, stale_run
    for run in range(len(run_minima)):
        if run_minima[run] < least:
            least, best = run_minima[run], run
    if least == np.inf:
        return -1
    node = best * _RUN
    while keys[node] != least:
        node += 1
    return node
