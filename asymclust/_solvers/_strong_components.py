"""The nonreciprocal tree of a list of links, by Tarjan's divide and conquer.

A *task* is a run of links with a *floor* and a *ceiling*. Its ends stand for their clusters at
the floor, and every link is on a cycle by the ceiling. Strong components at a level between the two
split it. Links inside a component matter only below that level. The others matter only above it,
with each component contracted to one node. Every link goes to one half or is dropped, so the
time is O(m log m).
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, Progress, Workers, kernel

_SAMPLE = 15


class _Graph(NamedTuple):
    """One task's cheap links, with its nodes numbered from zero to stay in the cache."""

    #: Each node's number, or -1; and the node that has each number.
    number: Array
    node: Array
    #: The numbers at both ends of each cheap link.
    ends: Array
    starts: Array
    targets: Array
    #: By number: the number of one member of its strong component.
    component: Array
    #: For the depth-first search: the lowest visit reached, the open path, and unplaced numbers.
    low: Array
    path: Array
    unplaced: Array


def merge_strong_components(n: int, links: Links, workers: Workers) -> Links:
    """At most n - 1 links whose closure is ``max(A*, A*ᵀ)``."""
    m = len(links.value)
    work = Links(*(np.array(a, t) for a, t in zip(links, ["i4", "i4", "f8"], strict=True)))
    merges = Links(np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n))
    node, component, unplaced = np.empty((3, n), np.int32)
    graph = _Graph(
        number=np.full(n, -1, np.int32),
        node=node,
        ends=np.empty((m, 2), np.int32),
        starts=np.empty(n + 2, np.int64),
        targets=np.empty(m, np.int32),
        component=component,
        low=np.empty(n, np.int32),
        path=np.empty((n, 3), np.int64),
        unplaced=unplaced,
    )
    # Every waiting task holds a link of its own, and pages that are never touched cost nothing.
    tasks = np.empty((min(m, 2 * n) + 2, 4))
    arguments = work, merges, graph, tasks, np.arange(n, dtype=np.int32), np.empty(_SAMPLE)
    count = workers.watch(_divide, *arguments, total=n, label="Cycles")
    source, target, value = merges.select(slice(count))
    return Links(source, target, value.astype(links.value.dtype))


@kernel
def _divide(
    links: Links,
    merges: Links,
    graph: _Graph,
    tasks: Array,
    leader: Array,
    sample: Array,
    progress: Progress,
) -> int:
    """The lower half of a task is always finished first, so merges come in rising order."""
    n_tasks, count = _push(tasks, 0, 0, len(links.value), -1.0, np.inf), 0
    while n_tasks and not progress.stop[0]:
        n_tasks -= 1
        start, stop = int(tasks[n_tasks, 0]), int(tasks[n_tasks, 1])
        floor, ceiling = tasks[n_tasks, 2], tasks[n_tasks, 3]
        run = Links(links.source[start:stop], links.target[start:stop], links.value[start:stop])
        level = _middle_value(run.value, floor, ceiling, sample)
        if level < ceiling:
            n_nodes, n_cheap = _index_cheap_links(run, level, graph)
            _find_components(n_nodes, graph)
            n_upper, n_lower = _separate(run, n_nodes, n_cheap, graph)
            n_tasks = _push(
                tasks, n_tasks, start + n_lower, start + n_lower + n_upper, level, ceiling
            )
            n_tasks = _push(tasks, n_tasks, start, start + n_lower, floor, level)
        elif ceiling < np.inf:
            progress.done[0] = count = _merge_all(run, ceiling, leader, merges, count)
    return count


def _push(tasks: Array, n_tasks: int, start: int, stop: int, floor: float, ceiling: float) -> int:
    task = tasks[n_tasks]
    task[0], task[1], task[2], task[3] = start, stop, floor, ceiling
    return n_tasks + (start < stop)


def _middle_value(values: Array, floor: float, ceiling: float, sample: Array) -> float:
    """The median of a sample of the values strictly between floor and ceiling, or the ceiling."""
    count = 0
    for value in values:
        count += (floor < value) & (value < ceiling)
    if not count:
        return ceiling
    stride, skip, size = count // len(sample) + 1, 0, 0
    for value in values:
        skip -= (floor < value) & (value < ceiling)
        if skip < 0:
            slot, size, skip = size, size + 1, stride - 1
            while slot and sample[slot - 1] > value:
                sample[slot] = sample[slot - 1]
                slot -= 1
            sample[slot] = value
    return sample[size // 2]


def _index_cheap_links(run: Links, level: float, graph: _Graph) -> tuple[int, int]:
    """Move the links within `level` to the front, and list them by source. Count ends and links."""
    n_cheap = n_nodes = 0
    for link in range(len(run.value)):
        cheap = run.value[link] <= level
        _swap(run, link, n_cheap)
        n_cheap += cheap
    starts = graph.starts
    starts[0] = starts[1] = 0
    for link in range(n_cheap):
        for end in range(2):
            node = run.target[link] if end else run.source[link]
            if graph.number[node] < 0:
                graph.number[node], graph.node[n_nodes], starts[n_nodes + 2] = n_nodes, node, 0
                n_nodes += 1
            graph.ends[link, end] = graph.number[node]
        starts[graph.ends[link, 0] + 2] += 1
    for number in range(n_nodes):
        starts[number + 2] += starts[number + 1]
    for link in range(n_cheap):
        slot = graph.ends[link, 0] + 1
        graph.targets[starts[slot]] = graph.ends[link, 1]
        starts[slot] += 1
    return n_nodes, n_cheap


def _swap(run: Links, a: int, b: int) -> None:
    run.source[a], run.source[b] = run.source[b], run.source[a]
    run.target[a], run.target[b] = run.target[b], run.target[a]
    run.value[a], run.value[b] = run.value[b], run.value[a]


def _find_components(n_nodes: int, graph: _Graph) -> None:
    """Tarjan's depth-first search. `low` is 0 before a visit, and past every visit once placed."""
    low, path, placed = graph.low, graph.path, n_nodes + 1
    for number in range(n_nodes):
        low[number] = 0
    visits = n_unplaced = 0
    for root in range(n_nodes):
        here, depth, link, visit = root, 0 if low[root] == 0 else -1, 0, 0
        while depth >= 0:
            if low[here] == 0:
                low[here] = visit = visits = visits + 1
                graph.unplaced[n_unplaced], link = here, graph.starts[here]
                n_unplaced += 1
            lowest, stop = low[here], graph.starts[here + 1]
            while link < stop and low[graph.targets[link]]:
                reached = low[graph.targets[link]]
                lowest, link = reached if reached < lowest else lowest, link + 1
            low[here] = lowest
            if link < stop:  # go down; on the way back, the same link passes its `low` up
                path[depth, 0], path[depth, 1], path[depth, 2] = here, link, visit
                here, depth = graph.targets[link], depth + 1
                continue
            while lowest == visit and low[here] != placed:
                n_unplaced -= 1
                member = graph.unplaced[n_unplaced]
                low[member], graph.component[member] = placed, here
            depth -= 1
            if depth >= 0:
                here, link, visit = path[depth, 0], path[depth, 1], path[depth, 2]


def _separate(run: Links, n_nodes: int, n_cheap: int, graph: _Graph) -> tuple[int, int]:
    """Put the lower half's links first, then the upper half's. Count the upper, then the lower."""
    n_lower = 0
    for link in range(n_cheap):
        inside = graph.component[graph.ends[link, 0]] == graph.component[graph.ends[link, 1]]
        _swap(run, link, n_lower)
        n_lower += inside
    kept = len(run.value)
    if n_lower:
        for number in range(n_nodes):  # for now, `number` maps a node to its component's stand-in
            graph.number[graph.node[number]] = graph.node[graph.component[number]]
        kept = n_lower
        for link in range(n_lower, len(run.value)):
            source, target = run.source[link], run.target[link]
            source = source if graph.number[source] < 0 else graph.number[source]
            target = target if graph.number[target] < 0 else graph.number[target]
            run.source[kept], run.target[kept], run.value[kept] = source, target, run.value[link]
            kept += source != target
    for number in range(n_nodes):
        graph.number[graph.node[number]] = -1
    return kept - n_lower, n_lower


def _merge_all(run: Links, level: float, leader: Array, merges: Links, count: int) -> int:
    for link in range(len(run.value)):
        a, b = _find(leader, run.source[link]), _find(leader, run.target[link])
        if a != b:
            leader[b] = a
            merges.source[count], merges.target[count], merges.value[count] = a, b, level
            count += 1
    return count


def _find(leader: Array, node: int) -> int:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
