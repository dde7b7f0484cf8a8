"""The simple cycles of a few links, in the order in which rising links close them."""

import numpy as np

from asymclust._runtime import Array, Links, kernel

#: Plain Python searches up to this many links in less time than it takes to import numba.
_FEW_LINKS = 2000
#: A call of the kernel returns after about this many steps, so that Ctrl-C is heard.
_STEPS = 50_000_000


def list_cycles(n: int, links: Links, max_length: int, limit: int) -> tuple[Array, Array]:
    """The first `limit` cycles that are closed as the `links` are added one by one.

    Returns the positions in `links` of the links of each cycle, one cycle after another and with
    the closing link last, and where each cycle starts among them, followed by their number.
    """
    source, target = links.source.astype(np.intp), links.target.astype(np.intp)
    graph = (source, target, *_by_node(n, source), *_by_node(n, target))
    search = _close_cycles.interpreted if len(source) <= _FEW_LINKS else _close_cycles
    scratch = np.zeros((6, n + 1), np.intp)
    found, ends = np.zeros(16 * max_length, np.intp), np.zeros(16 * max_length + 1, np.intp)
    link = count = 0
    while link < len(source) and count < limit:
        link, count, is_full = search(*graph, max_length, limit, link, count, scratch, found, ends)
        if is_full:
            found, ends = np.pad(found, (0, len(found))), np.pad(ends, (0, len(found)))
    return found[: ends[count]], ends[: count + 1]


def _by_node(n: int, nodes: Array) -> tuple[Array, Array]:
    """Where each node's links start in a list of all links, which is by node and then rising."""
    return np.r_[0, np.bincount(nodes, minlength=n).cumsum()], np.argsort(nodes, kind="stable")


@kernel
def _close_cycles(
    source: Array,
    target: Array,
    out_starts: Array,
    out_links: Array,
    in_starts: Array,
    in_links: Array,
    max_length: int,
    limit: int,
    first: int,
    count: int,
    scratch: Array,
    found: Array,
    ends: Array,
) -> tuple[int, int, bool]:
    """Go on from the link `first`. Return the next link, the count, and whether `found` is full.

    A cycle has one last link, from u to v, and is otherwise a chain of earlier links from v to u,
    so it is found exactly once. A breadth-first search back from u gives each node's distance
    `to_end`. The depth-first search from v then enters only nodes that can reach u in time.
    """
    seen_for, to_end, queue = scratch[0], scratch[1], scratch[2]
    on_chain, cursor, chain = scratch[3], scratch[4], scratch[5]
    steps = 0
    for link in range(first, len(source)):
        if steps > _STEPS:
            return link, count, False
        u, v, before = source[link], target[link], count
        if out_starts[v] == out_starts[v + 1] or out_links[out_starts[v]] > link:
            continue
        mark = seen_for[-1] = seen_for[-1] + 1
        seen_for[u], to_end[u], queue[0], head, tail = mark, 0, u, 0, 1
        while head < tail and to_end[queue[head]] < max_length - 2:
            node, head = queue[head], head + 1
            for at in range(in_starts[node], in_starts[node + 1]):
                if in_links[at] > link:
                    break
                steps, other = steps + 1, source[in_links[at]]
                if seen_for[other] != mark and other != v:
                    seen_for[other], to_end[other], queue[tail] = mark, to_end[node] + 1, other
                    tail += 1

        depth, cursor[0] = 0, out_starts[v]
        while depth >= 0:
            node, at = target[chain[depth - 1]] if depth else v, cursor[depth]
            if at == out_starts[node + 1] or out_links[at] > link:
                on_chain[node], depth = 0, depth - 1
                continue
            steps, cursor[depth], chain[depth] = steps + 1, at + 1, out_links[at]
            other = target[out_links[at]]
            if other == u:
                if ends[count] + depth + 2 > len(found):
                    return link, before, True
                for k in range(depth + 1):
                    found[ends[count] + k] = chain[k]
                found[ends[count] + depth + 1] = link
                ends[count + 1], count = ends[count] + depth + 2, count + 1
                if count == limit:
                    return link, count, False
            elif (
                seen_for[other] == mark
                and on_chain[other] != mark
                and depth + 2 + to_end[other] <= max_length
            ):
                on_chain[other], depth = mark, depth + 1
                cursor[depth] = out_starts[other]
    return len(source), count, False
