"""The exact cost of chains whose code is known.

A chain of code c has no link of a higher code, and its cost is that of one of its links of code c.
So the search from a source follows links by their codes, counts lower ones as free, and reads the
matrix for those of code c alone. The stored powers tell it which nodes can still reach a target.
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, Workers, kernel, read_only, spans

#: With more targets than this, finding the nodes that lead to one costs more than it saves.
_MANY_TARGETS = 128
_SEARCHES_PER_CALL = 32


class CodedPaths(NamedTuple):
    """A network as a search reads it. With both matrices transposed, it runs against the links."""

    #: The codes of the links, by source.
    codes: Array
    #: The codes of the best chains of a few lengths; shape (n_powers, target, source).
    powers_by_target: Array
    #: For each step, a power that has at least as many links as are left after it; -1 for none.
    guides: Array
    #: The exact cost of a link is ``values[source_offsets[source] + target_offsets[target]]``.
    values: Array
    source_offsets: Array
    target_offsets: Array


class _Search(NamedTuple):
    #: By node, the cheapest chain found so far.
    cost: Array
    #: By node, the highest code of a chain to a target, or of the links worth following to it.
    to_target: Array
    below: Array
    #: The nodes whose cost fell in this step, and those of the last with their costs at the time.
    fallen: Array
    has_fallen: Array
    frontier: Array
    frontier_cost: Array
    marks: Array
    marks_by_eight: Array


def chain_costs(paths: CodedPaths, pairs: Links, workers: Workers) -> Array:
    """The cost of the best chain for each pair, whose value is the code of that chain.

    One search serves a run of pairs that share their source and their code.
    """
    paths = paths._replace(values=read_only(paths.values))
    source, target, code = pairs
    new = np.r_[True, (source[1:] != source[:-1]) | (code[1:] != code[:-1])][: len(code)]
    starts, costs = np.r_[np.flatnonzero(new), len(code)], np.empty(len(code))
    width = paths.codes.shape[1]

    def fill(runs: slice) -> None:
        cost, frontier_cost = np.empty((2, width))
        to_target, below, has_fallen, marks = np.zeros((4, width), np.uint8)
        fallen, frontier = np.empty((2, width), np.intp)
        lists = fallen, has_fallen, frontier, frontier_cost
        search = _Search(cost, to_target, below, *lists, marks, marks.view(np.uint64))
        _search_all(paths, source, target, code, starts[runs.start : runs.stop + 1], search, costs)

    workers.each(fill, spans(len(starts) - 1, _SEARCHES_PER_CALL), "Exact levels")
    return costs


@kernel
def _search_all(
    paths: CodedPaths,
    source: Array,
    target: Array,
    codes: Array,
    starts: Array,
    search: _Search,
    out: Array,
) -> None:
    cost = search.cost
    for run in range(len(starts) - 1):
        origin, code = source[starts[run]], codes[starts[run]]
        targets = target[starts[run] : starts[run + 1]]
        for node in range(len(cost)):
            cost[node] = np.inf
        cost[origin], search.fallen[0], n_fallen = 0.0, origin, 1
        for step in range(len(paths.guides)):
            if step == 0 or paths.guides[step] != paths.guides[step - 1]:
                _look_ahead(paths, paths.guides[step], targets, search.to_target)
            first, last = _open_nodes(code, search)
            size, n_fallen = _sort_frontier(n_fallen, search), 0
            for p in range(size):
                n_fallen = _follow(paths, p, code, first, last, n_fallen, search)
            for node in search.fallen[:n_fallen]:
                search.has_fallen[node] = False
            if not n_fallen:
                break
        for pair in range(starts[run], starts[run + 1]):
            out[pair] = cost[target[pair]]


def _look_ahead(paths: CodedPaths, guide: int, targets: Array, to_target: Array) -> None:
    is_unguided = guide >= 0 and len(targets) > _MANY_TARGETS
    for node in range(len(to_target)):
        to_target[node] = 0 if is_unguided else 255
    for target in targets:
        to_target[target] = 0
        if guide >= 0 and not is_unguided:
            chains = paths.powers_by_target[guide, target]
            for node in range(len(to_target)):
                to_target[node] = min(to_target[node], chains[node])


def _open_nodes(code: int, search: _Search) -> tuple[int, int]:
    """Admit links to the nodes that lead to a target and may still get cheaper.

    Return the range of the blocks of 64 nodes that holds them all.
    """
    below, to_target, cost = search.below, search.to_target, search.cost
    for node in range(len(below)):
        below[node] = code + 1 if (to_target[node] <= code) & (cost[node] > 0) else 0
    first, last = len(below) // 64, 0
    for block in range(len(below) // 64):
        nodes, is_open = below[64 * block :], np.uint8(0)
        for node in range(64):
            is_open = max(is_open, nodes[node])
        if is_open:
            first, last = min(first, block), block + 1
    return first, last


def _sort_frontier(size: int, search: _Search) -> int:
    """Make the fallen nodes the frontier, by rising cost, with Shell's sort."""
    nodes, costs = search.frontier, search.frontier_cost
    for p in range(size):
        nodes[p] = search.fallen[p]
        costs[p] = search.cost[nodes[p]]
    gap = size
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for p in range(gap, size):
            node, cost, slot = nodes[p], costs[p], p
            while slot >= gap and costs[slot - gap] > cost:
                nodes[slot], costs[slot] = nodes[slot - gap], costs[slot - gap]
                slot -= gap
            nodes[slot], costs[slot] = node, cost
    return size


def _follow(
    paths: CodedPaths, p: int, code: int, first: int, last: int, n_fallen: int, search: _Search
) -> int:
    """Extend the chain to the p-th node of the frontier. Return the new count of fallen nodes."""
    node, so_far = search.frontier[p], search.frontier_cost[p]
    links, span = paths.codes[node], slice(64 * first, 64 * last)
    near, below, marks, marked = links[span], search.below[span], search.marks[span], np.uint8(0)
    for j in range(len(near)):
        marks[j] = near[j] < below[j]
        marked = max(marked, marks[j])
    for word in range(8 * first, 8 * last if marked else 0):
        if search.marks_by_eight[np.uintp(word)]:
            for end in range(8 * word, 8 * word + 8):
                if search.marks[end]:
                    cost = so_far
                    if links[end] == code and so_far < search.cost[end]:
                        entry = paths.source_offsets[node] + paths.target_offsets[end]
                        cost = max(cost, paths.values[entry])
                    if cost < search.cost[end]:
                        search.cost[end], search.fallen[n_fallen] = cost, end
                        n_fallen += not search.has_fallen[end]
                        search.has_fallen[end] = True
                    if search.cost[end] <= so_far:  # the rest of the frontier is no cheaper
                        search.below[end] = 0
    return n_fallen
