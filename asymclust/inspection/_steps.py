"""The steps by which single linkage joins two nodes in a mean of ultrametrics."""

from math import inf

import numpy as np

from asymclust._runtime import Array
from asymclust._solvers import Mix, links_that_matter
from asymclust.hierarchy import Ultrametric
from asymclust.inspection._graph import Chain, Graph


def find_steps(
    parts: list[Ultrametric], mix: Mix, a: int, b: int, level: float, budget: float = 20_000_000
) -> Chain:
    """Nodes from a to b, each within `level` of the next in the mean of `parts`.

    With two parts, a quicker search takes over once that for the fewest has tried `budget` pairs.
    """
    budget = budget / len(parts[0].order) if len(parts) == 2 else inf
    return _fewest_steps(parts, mix, a, b, level, budget) or _few_steps(parts, mix, a, b, level)


def _fewest_steps(
    parts: list[Ultrametric], mix: Mix, a: int, b: int, level: float, budget: float
) -> Chain:
    """Breadth-first search, one row of the mean at a time. It gives up after `budget` rows."""

    def near(node: int) -> Array:
        return mix([part.row(node) for part in parts]) <= level

    last = near(a)
    if last[b]:
        return [a, b]
    onward = np.full(len(last), -1)
    onward[b], queue = b, [b]
    for count, node in enumerate(queue):
        if count >= budget:
            break
        found = np.flatnonzero(near(node) & (onward < 0))
        onward[found] = node
        if last[found].any():
            chain = [a, int(found[last[found].argmax()])]
            while chain[-1] != b:
                chain.append(int(onward[chain[-1]]))
            return chain
        queue += found.tolist()
    return []


def _few_steps(parts: list[Ultrametric], mix: Mix, a: int, b: int, level: float) -> Chain:
    """A chain along the O(n log n) pairs from which the tree is built, with its detours cut."""

    def mean(first: Array, second: Array) -> Array:
        return mix([part.between(first, second) for part in parts])

    links = links_that_matter(parts, mix)
    graph = Graph.of(len(parts[0].order), links.select(links.value <= level)).either_way
    chain, rest = [a], np.array(graph.chain(a, b)[1:])
    while len(rest):
        furthest = np.flatnonzero(mean(np.full(len(rest), chain[-1]), rest) <= level)[-1]
        chain.append(int(rest[furthest]))
        rest = rest[furthest + 1 :]
    return chain
