"""The simple cycles of a few links, in the order in which rising links close them."""

import numpy as np

from asymclust._runtime import Array, Links, kernel

#: A call of the kernel returns after about this many steps, so that Ctrl-C is heard.
_STEPS = 50_000_000


def list_cycles(n: int, links: Links, max_length: int, limit: int) -> tuple[Array, Array]:
    """The first `limit` cycles that are closed as the `links` are added one by one.

    Returns the positions in `links` of the links of each cycle, one cycle after another and with
    the closing link last, and the length of each. Where cycles abound, bisection finds a number of
    links that close from one to two times `limit`, or else the one link that closes the rest.
    """
    too_few, too_many, trial = 0, len(links.value) + 1, len(links.value)
    complete = unfinished = np.empty(0, np.intp), np.empty(0, np.intp)
    while trial > too_few and len(complete[1]) < limit:
        found = _some_cycles(n, links.source[:trial], links.target[:trial], max_length, 2 * limit)
        if len(found[1]) < 2 * limit:
            too_few, complete = trial, found
        else:
            too_many, unfinished = trial, found
        trial = (too_few + too_many) // 2
    steps, lengths = map(np.concatenate, zip(complete, unfinished, strict=True))
    ends = lengths.cumsum()
    closing = steps[ends - 1]
    kept = np.flatnonzero((np.arange(len(ends)) < len(complete[1])) | (closing >= too_few))
    kept = kept[np.argsort(closing[kept], kind="stable")[:limit]]
    shifts = np.repeat(ends[kept] - lengths[kept].cumsum(), lengths[kept])
    return steps[np.arange(len(shifts)) + shifts], lengths[kept]


def _some_cycles(
    n: int, source: Array, target: Array, max_length: int, limit: int
) -> tuple[Array, Array]:
    """All the cycles, or any `limit` of them, in no order."""
    m, degrees = len(source), np.bincount(np.r_[source, target], minlength=n)
    roots = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
    graph = (*_linked_lists(n, source, target), *_linked_lists(n, target, source))
    # The work follows the links and the cycles that they are likely to close, and not the nodes.
    search = _search.for_size(m, 10 * m + m**3 // len(roots) ** 2)
    scratch = np.zeros((9, n + 1), np.intp), np.zeros(m, np.intp)
    found, ends = np.zeros(4 * m, np.intp), np.zeros(4 * m + 1, np.intp)
    done = count = 0
    while done < len(roots) and count < limit:
        done, count, is_full = search(
            graph, roots, max_length, limit, done, count, *scratch, found, ends
        )
        if is_full:
            found, ends = np.pad(found, (0, len(found))), np.pad(ends, (0, len(found)))
    return found[: ends[count]], np.diff(ends[: count + 1])


def _linked_lists(n: int, own: Array, other: Array) -> tuple[Array, Array, Array]:
    """Each node's first link, and each link's next and its other end. -1 ends a list."""
    order = np.argsort(own, kind="stable")
    is_first = np.diff(own[order], prepend=-1) > 0
    first, following = np.full(n, -1, np.intp), np.full(len(own), -1, np.intp)
    first[own[order[is_first]]] = order[is_first]
    following[order[:-1]] = np.where(is_first[1:], -1, order[1:])
    return first, following, other.astype(np.intp)


@kernel
def _search(
    graph: tuple[Array, ...],
    roots: Array,
    max_length: int,
    limit: int,
    done: int,
    count: int,
    scratch: Array,
    next_home: Array,
    found: Array,
    ends: Array,
) -> tuple[int, int, bool]:
    """Go on after `done` roots. Return how many are done, the count, and whether `found` is full.

    Each root gives the cycles through it, and is then removed, so every cycle is found once. Hubs
    go first, so a neighbour's links are never more than the root's (Chiba and Nishizeki).

    A breadth-first search back from the root gives each node's distance `to_root`, and lists its
    links that lead *home*, the shortest way first. After its first two steps, the depth-first
    search follows only those lists, and only as far as the root can be reached in time.
    """
    first_out, next_out, target, first_in, next_in, source = graph
    removed, seen_for, to_root, queue = scratch[0], scratch[1], scratch[2], scratch[3]
    first_home, last_home = scratch[4], scratch[5]
    on_chain, cursor, chain = scratch[6], scratch[7], scratch[8]
    steps = 0
    for turn in range(done, len(roots)):
        if steps > _STEPS:
            return turn, count, False
        root, before = roots[turn], count
        mark = seen_for[-1] = seen_for[-1] + 1
        removed[root], to_root[root], queue[0], head, tail = 1, 0, root, 0, 1
        while head < tail and to_root[queue[head]] < max_length - 2:
            node, head = queue[head], head + 1
            link = first_in[node]
            while link >= 0:
                other = source[link]
                if seen_for[other] == mark:
                    next_home[last_home[other]] = link
                elif not removed[other]:
                    seen_for[other], to_root[other] = mark, to_root[node] + 1
                    first_home[other], queue[tail], tail = link, other, tail + 1
                last_home[other], next_home[link] = link, -1
                link, steps = next_in[link], steps + 1

        depth, cursor[0] = 0, first_out[root]
        while depth >= 0:
            link, steps = cursor[depth], steps + 1
            node = target[link]
            in_time = node == root or (
                seen_for[node] == mark and depth + to_root[node] < max_length
            )
            if link < 0 or (depth > 1 and not in_time):
                depth -= 1
                on_chain[target[chain[max(depth, 0)]]] = 0
                continue
            chain[depth], cursor[depth] = link, next_home[link] if depth > 1 else next_out[link]
            if node == root:
                if ends[count] + depth + 1 > len(found):
                    return turn, before, True
                closing = chain[: depth + 1].argmax()
                for k in range(depth + 1):
                    found[ends[count] + k] = chain[(closing + 1 + k) % (depth + 1)]
                ends[count + 1], count = ends[count] + depth + 1, count + 1
                if count == limit:
                    return turn, count, False
            elif (in_time or depth == 0) and not removed[node] and on_chain[node] != mark:
                on_chain[node], depth = mark, depth + 1
                cursor[depth] = first_home[node] if depth > 1 else first_out[node]
    return len(roots), count, False
