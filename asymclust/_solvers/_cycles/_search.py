"""For each cluster, the cheapest short cycle that joins it to a node outside.

Node i is joined to j at a cost if a chain of at most ``hops[0]`` links leads from i to j, and one
of at most ``hops[1]`` links leads back, with no dearer link. The cycle is found by a bidirectional
search (Pohl, 1971) from its *origin* i: side 0 follows links away from i, and side 1 goes against
them. Each step grows the side with fewer links to follow, until their depths add up to both limits.

For example, take ``hops = (2, 2)``, the origin a, and the one-way square a → b → c → d → a with
costs 1, 4, 2 and 3. Side 0 reaches b at 1 and c at 4. Side 1 reaches d at 3, and then c at
max(3, 2) = 3, where it meets side 0. So a is joined to c at max(4, 3) = 4. It is not joined to b,
from which the way back has three links.

Clusters are never contracted. A chain may run through any of them, and its links there count.
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, Progress, kernel

#: Reading a column costs about this many rows.
_COLUMN_COST = 4
#: A node's first search follows this many links of each list, and each further one 8 times as many.
_FIRST_WIDTH = 32


class Neighbours(NamedTuple):
    """Each node's links on each side, by rising cost."""

    #: Where the list of (side, node) starts in `nodes` and `costs`; shape (2, n + 1).
    starts: Array
    nodes: Array
    costs: Array
    #: The list of (side, node) holds every link that is cheaper than this.
    complete_below: Array
    #: The dense matrix, for the rest. Empty if the lists are complete.
    matrix: Array
    #: Its transposed copy, or empty.
    transposed: Array


class Memory(NamedTuple):
    """What searches learn for later ones. Clusters only grow, so the bounds stay true."""

    #: A lower bound on the cost of joining each node to one outside its cluster.
    cycle_bound: Array
    #: By side and node, a lower bound on its cheapest link that leaves its cluster.
    exit_bound: Array
    #: By side and node, whether a link of it has closed a walk. Those are tried first.
    closed_before: Array
    #: In its first cell, how many more entries may be read.
    credit: Array


class Search(NamedTuple):
    """The state of one search, by side. Between searches `cost` is inf and `queued` is false."""

    #: The cheapest chain of at most `depth` links between the origin and each node.
    cost: Array
    #: Past its own limit, a side's chain stood outside the cluster at that limit: on this node.
    via: Array
    #: The nodes with a finite cost, and those whose cost fell in the last step.
    reached: Array
    frontier: Array
    queued: Array
    #: Rows: the depth, the lengths of `reached` and `frontier`, and the frontier's links.
    counts: Array
    #: The frontier that is being followed, as it was before the step.
    layer: Links
    #: The links that one row or column of the dense matrix gave.
    line: Array
    marks: Array
    marks_by_eight: Array
    found_nodes: Array
    found_costs: Array
    #: The most links to follow from one list, and whether that has left any out.
    width: Array
    is_partial: Array


_DEPTH, _N_REACHED, _N_FRONTIER, _EFFORT = range(4)


def new_search(n: int, dtype: np.dtype) -> Search:
    via, reached, frontier = np.zeros((3, 2, n + 1), np.int32)  # `_record` writes one past the end
    marks = np.zeros(-(-n // 8), np.uint64)
    return Search(
        cost=np.full((2, n), np.inf),
        via=via,
        reached=reached,
        frontier=frontier,
        queued=np.zeros((2, n), bool),
        counts=np.zeros((4, 2), np.int64),
        layer=Links(np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n)),
        line=np.empty(n, dtype),
        marks=marks.view(np.bool_),
        marks_by_eight=marks,
        found_nodes=np.empty(n + 8, np.int32),
        found_costs=np.empty(n),
        width=np.zeros(1, np.int64),
        is_partial=np.zeros(1, bool),
    )


@kernel
def cheapest_cycles(
    share: Array,
    members: Array,
    starts: Array,
    floors: Array,
    thresholds: Array,
    allowance: float,
    hops: Array,
    cluster: Array,
    neighbours: Neighbours,
    memory: Memory,
    search: Search,
    cycles: Links,
    progress: Progress,
) -> None:
    """Fill `cycles` for each cluster c of a `share`, ``members[starts[c] : starts[c + 1]]``.

    No cycle is under `floors[c]`, and it is often exactly that. So the first limit is just above
    the floor, and later ones climb the `thresholds`: a low limit keeps the frontiers small. In a
    sparse network the climb starts at the cost of the cluster before, if that was over its floor.
    Each cluster adds `allowance` to the credit; the work ends early if that runs out.

    A hub's first few links often close a cycle at the floor. So long lists are followed further
    only if those do not.

    Threads can share `memory`, but for its credit: bounds are written only for a cluster's own
    nodes, and the order of the search has no say in the cost that it finds.
    """
    usual = 0.0
    for c in share:
        memory.credit[0] += allowance
        low, high, step = floors[c], np.nextafter(floors[c], np.inf), 0
        if usual > low and not len(neighbours.matrix):
            while thresholds[step + 1] < np.inf and thresholds[step] <= usual:
                step += 1
            high = max(high, thresholds[step])
        origins = members[starts[c] : starts[c + 1]]
        if low < np.inf and len(origins) > 1 and len(neighbours.matrix):
            _put_likeliest_first(origins, low, neighbours, search.line)
        while low < np.inf and cycles.value[c] == np.inf:
            for origin in origins:
                bound, search.width[0] = max(low, memory.cycle_bound[origin]), _FIRST_WIDTH
                while bound < high:
                    search.is_partial[0] = False
                    high, partner = _cheapest_cycle(
                        origin, bound, high, hops, cluster, neighbours, memory, search
                    )
                    if not search.is_partial[0]:
                        memory.cycle_bound[origin] = bound = high
                    search.width[0] *= 8
                    if partner >= 0:
                        cycles.source[c], cycles.target[c], cycles.value[c] = origin, partner, high
                    if memory.credit[0] < 0 or progress.stop[0]:
                        return
            while thresholds[step] <= high and thresholds[step] < np.inf:
                step += 1
            low, high = high, thresholds[step]
        usual = cycles.value[c] if floors[c] < cycles.value[c] < np.inf else 0.0
        progress.done[0] += 1


def _put_likeliest_first(origins: Array, floor: float, neighbours: Neighbours, line: Array) -> None:
    """A cycle at the floor runs through a link of that very cost, so its ends are the best origins.

    This pays only where lists are too short, since a search that fails then reads many lines.
    """
    for side in range(2):
        for p in range(len(origins)):
            if floor >= neighbours.complete_below[side, origins[p]]:
                count = 0
                for cost in _read_line(side, origins[p], neighbours, line):
                    count += cost == floor
                if count:
                    origins[0], origins[p] = origins[p], origins[0]
                    return


def _cheapest_cycle(
    origin: int,
    low: float,
    high: float,
    hops: Array,
    cluster: Array,
    neighbours: Neighbours,
    memory: Memory,
    search: Search,
) -> tuple[float, int]:
    """The cost and the partner, or ``(high, -1)`` if none is under `high`. None is under `low`."""
    cost, counts, layer = search.cost, search.counts, search.layer
    home, partner = cluster[origin], -1
    for side in range(2):
        cost[side, origin], search.reached[side, 0], search.frontier[side, 0] = low, origin, origin
        counts[_DEPTH, side], counts[_N_REACHED, side], counts[_N_FRONTIER, side] = 0, 1, 1
    depth, effort = counts[_DEPTH], counts[_EFFORT]
    for side in range(2):
        effort[side] = _effort(side, high, neighbours, search)
    while depth[0] + depth[1] < hops[0] + hops[1] and high > low:
        side = int(effort[1] < effort[0])
        if depth[side] == hops[side]:
            _stand_outside(side, home, cluster, search)
        size = _take_layer(side, high, memory.closed_before[side], search)
        if size == 0 and depth[side] >= hops[side]:
            break
        depth[side] = depth[side] + 1 if size else hops[side]
        for p in range(size):
            if layer.value[p] < high:
                step = layer.source[p], layer.target[p], layer.value[p]
                high, found = _follow(
                    side, step, home, high, hops, cluster, neighbours, memory, search
                )
                partner = found if found >= 0 else partner
        effort[side] = _effort(side, high, neighbours, search)
    for side in range(2):
        for node in search.reached[side, : counts[_N_REACHED, side]]:
            cost[side, np.uint32(node)], search.queued[side, np.uint32(node)] = np.inf, False
    return high, partner


def _effort(side: int, high: float, neighbours: Neighbours, search: Search) -> int:
    """How many entries a side's next step would read. Taking the fewer steers clear of hubs."""
    starts, n, total = neighbours.starts[side], len(neighbours.matrix), 0
    for node in search.frontier[side, : search.counts[_N_FRONTIER, side]]:
        is_beyond = n and high > neighbours.complete_below[side, node]
        if is_beyond and not _tries_lists(side, node, high, neighbours, search):
            total += _cost_of_line(side, neighbours)
        else:
            total += starts[node + 1] - starts[node]
    return total


def _stand_outside(side: int, home: int, cluster: Array, search: Search) -> None:
    """At its limit the walk must be outside. Forget the cluster, and go on from all the rest."""
    kept = 0
    for node in search.reached[side, : search.counts[_N_REACHED, side]]:
        if cluster[node] == home:
            search.cost[side, node], search.queued[side, node] = np.inf, False
        else:
            search.reached[side, kept] = search.frontier[side, kept] = search.via[side, node] = node
            kept += 1
    search.counts[_N_REACHED, side] = search.counts[_N_FRONTIER, side] = kept


def _take_layer(side: int, high: float, closed_before: Array, search: Search) -> int:
    """Move the frontier into `layer`, as (via, node, cost), with the closed_before nodes first."""
    nodes, size, n_first = search.layer.target, 0, 0
    for node in search.frontier[side, : search.counts[_N_FRONTIER, side]]:
        search.queued[side, node] = False
        if search.cost[side, node] < high:
            nodes[size] = node
            if closed_before[node]:
                nodes[size], nodes[n_first] = nodes[n_first], node
                n_first += 1
            size += 1
    for p in range(size):
        search.layer.source[p] = search.via[side, nodes[p]]
        search.layer.value[p] = search.cost[side, nodes[p]]
    search.counts[_N_FRONTIER, side] = 0
    return size


def _follow(
    side: int,
    step: tuple[int, int, float],
    home: int,
    high: float,
    hops: Array,
    cluster: Array,
    neighbours: Neighbours,
    memory: Memory,
    search: Search,
) -> tuple[float, int]:
    """Extend one chain by each link of its last node. Return the new limit, and any partner."""
    _, node, so_far = step
    mine, other, depth = search.cost[side], search.cost[1 - side], search.counts[_DEPTH]
    must_exit = depth[side] == hops[side] and cluster[node] == home
    is_last = depth[0] + depth[1] == hops[0] + hops[1]
    if must_exit and memory.exit_bound[side, node] >= high:
        return high, -1
    is_whole = True
    is_listed = not len(neighbours.matrix) or high <= neighbours.complete_below[side, node]
    if is_listed or _tries_lists(side, node, high, neighbours, search):
        first = last = neighbours.starts[side, node]
        stop = min(neighbours.starts[side, node + 1], first + search.width[0])
        while last < stop and neighbours.costs[last] < high and neighbours.nodes[last] >= 0:
            last += 1
        if last == stop < neighbours.starts[side, node + 1] or not is_listed:
            search.is_partial[0], is_whole = True, False
        ends, costs = neighbours.nodes[first:last], neighbours.costs[first:last]
    else:
        line = _read_line(side, node, neighbours, search.line)
        memory.credit[0] -= _cost_of_line(side, neighbours)
        if must_exit:
            for j in range(len(line)):
                search.marks[j] = (line[j] < high) & (cluster[j] != home)
        elif is_last:
            for j in range(len(line)):
                search.marks[j] = (line[j] < high) & (other[j] < high)
        else:
            for j in range(len(line)):
                search.marks[j] = (line[j] < high) & (line[j] < mine[j]) & (so_far < mine[j])
        search.marks[node] = False
        ends, costs = _collect_marked(line, search)
    memory.credit[0] -= 2 * len(ends)
    barred = home if must_exit else -1
    high, partner = _meet(side, step, ends, costs, barred, home, high, hops, cluster, search)
    if partner >= 0:
        memory.closed_before[side, node] = True
    if high > so_far and not is_last:
        _record(side, step, ends, costs, barred, high, cluster, search)
    if high > so_far and must_exit and is_whole:
        memory.exit_bound[side, node] = _cheapest_exit(ends, costs, home, high, cluster)
    return high, partner


def _tries_lists(side: int, node: int, high: float, neighbours: Neighbours, search: Search) -> bool:
    """Whether a list that ends within a tie stands in for its line, as it does in a first try."""
    at_tie = high <= np.nextafter(neighbours.complete_below[side, node], np.inf)
    return at_tie and search.width[0] == _FIRST_WIDTH


def _meet(
    side: int,
    step: tuple[int, int, float],
    ends: Array,
    costs: Array,
    barred: int,
    home: int,
    high: float,
    hops: Array,
    cluster: Array,
    search: Search,
) -> tuple[float, int]:
    """Close the cheapest walk under `high` that these links can, by reaching the other side."""
    via, _, so_far = step
    other, depth, partner = search.cost[1 - side], search.counts[_DEPTH], -1
    for link in range(len(ends)):
        end = np.uint32(ends[link])
        if other[end] < high and costs[link] < high and cluster[end] != barred:
            outside = ends[link] if cluster[end] != home else -1
            if depth[side] > hops[side]:
                outside = via
            elif depth[1 - side] > hops[1 - side]:
                outside = search.via[1 - side, end]
            if outside >= 0:
                high, partner = max(so_far, costs[link], other[end]), outside
                if high <= so_far:
                    break
    return high, partner


def _record(
    side: int,
    step: tuple[int, int, float],
    ends: Array,
    costs: Array,
    barred: int,
    high: float,
    cluster: Array,
    search: Search,
) -> None:
    """Put the ends whose cost these links lower into the frontier."""
    via, _, so_far = step
    mine, vias, queued = search.cost[side], search.via[side], search.queued[side]
    reached, n_reached = search.reached[side], search.counts[_N_REACHED, side]
    frontier, n_frontier = search.frontier[side], search.counts[_N_FRONTIER, side]
    for link in range(len(ends)):
        end, cost = np.uint32(ends[link]), max(costs[link], so_far)
        if cost < min(mine[end], high) and (barred < 0 or cluster[end] != barred):
            reached[np.uintp(n_reached)] = frontier[np.uintp(n_frontier)] = end
            n_reached += mine[end] == np.inf
            n_frontier += not queued[end]
            mine[end], vias[end], queued[end] = cost, via, True
    search.counts[_N_REACHED, side], search.counts[_N_FRONTIER, side] = n_reached, n_frontier


def _cheapest_exit(ends: Array, costs: Array, home: int, high: float, cluster: Array) -> float:
    for link in range(len(ends)):
        if costs[link] < high and cluster[ends[link]] != home:
            high = costs[link]
    return high


def _read_line(side: int, node: int, neighbours: Neighbours, line: Array) -> Array:
    if side and not len(neighbours.transposed):
        column = neighbours.matrix[:, node]
        for j in range(len(line)):
            line[j] = column[j]
    else:
        row = (neighbours.transposed if side else neighbours.matrix)[node]
        for j in range(len(line)):
            line[j] = row[j]
    return line


def _cost_of_line(side: int, neighbours: Neighbours) -> int:
    is_column = side and not len(neighbours.transposed)
    return len(neighbours.matrix) * (_COLUMN_COST if is_column else 1)


def _collect_marked(line: Array, search: Search) -> tuple[Array, Array]:
    nodes, costs, marks, count = search.found_nodes, search.found_costs, search.marks, 0
    for word in range(len(search.marks_by_eight)):
        if search.marks_by_eight[word]:
            for bit in range(8):
                nodes[np.uintp(count)] = 8 * word + bit
                count += marks[np.uintp(8 * word + bit)]
    for p in range(count):
        costs[p] = line[np.uint32(nodes[p])]
    return nodes[:count], costs[:count]
