"""The closure of a rising function of several ultrametrics, with no n-by-n array."""

from collections.abc import Callable, Iterator

import numpy as np

from asymclust._kernels import earlier_neighbours
from asymclust._runtime import Array, Links, Workers
from asymclust.hierarchy import Ultrametric

Mix = Callable[[list[Array]], Array]


def close_mixture(parts: list[Ultrametric], mix: Mix, workers: Workers) -> Ultrametric:
    """The closure of ``mix([u1, u2, ...])``, where no entry of `mix` falls as a part's rises."""
    n = len(parts[0].order)
    if len(parts) == 1 or n == 1:
        return parts[0]
    if len(parts) == 2:
        return Ultrametric.from_links(n, links_that_matter(parts, mix))
    steps = workers.track(range(n), n, "Combining")

    def row(node: int) -> Array:
        next(steps)
        return mix([part.row(node) for part in parts])

    return Ultrametric.from_rows(n, row)


def links_that_matter(parts: list[Ultrametric], mix: Mix) -> Links:
    """O(n log n) entries of the `mix` of two parts, with the same closure as the whole."""
    pairs = _pairs_that_matter(*parts)
    return Links.join(*(Links(a, b, mix([part.between(a, b) for part in parts])) for a, b in pairs))


def _pairs_that_matter(first: Ultrametric, second: Ultrametric) -> Iterator[tuple[Array, Array]]:
    """The O(n log n) pairs that are neighbours, in `second`'s order, within a cluster of `first`.

    Any other pair is joined by a chain of such neighbours inside its smallest cluster of `first`,
    and no link of that chain is dearer in either ultrametric.

    The clusters around one core node are nested, so one scan serves them all: their nodes *arrive*
    at their distance from the core. The next round does the same within each side branch. The core
    is the middle node of its branch, so no side branch is over half as large.
    """
    n = len(first.order)
    positions = np.arange(n)
    branch = np.zeros(n, np.intp)
    while len(positions):
        starts = np.flatnonzero(np.diff(branch, prepend=-1))
        sizes = np.diff(starts, append=len(branch))
        nodes, cores = first.order[positions], np.repeat(positions[starts + sizes // 2], sizes)
        arrivals = first.between(nodes, first.order[cores]).astype(np.float64)
        in_line = np.argsort(branch * n + second.positions[nodes])
        a, b = earlier_neighbours(arrivals[in_line], branch[in_line], n)
        yield nodes[in_line[a]], nodes[in_line[b]]
        # Two neighbours share a side branch if they merge with each other before the core.
        joined = (branch[1:] == branch[:-1]) & (
            first.gaps[positions[:-1]] < np.minimum(arrivals[1:], arrivals[:-1])
        )
        kept = np.r_[joined, False] | np.r_[False, joined]
        positions, branch = positions[kept], np.cumsum(np.r_[True, ~joined])[kept]
