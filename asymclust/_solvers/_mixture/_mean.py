"""The closure of a weighted mean of several ultrametrics, with no n-by-n array."""

from collections.abc import Callable, Iterator
from functools import partial, reduce

import numpy as np

from asymclust._runtime import (
    Array,
    Links,
    Workers,
    plain_or_compiled,
    require_memory,
)
from asymclust._solvers._mixture._nearest import Mixture, build_boxes, nearest_outside
from asymclust._solvers._mixture._neighbours_in_line import earlier_neighbours
from asymclust.hierarchy import RangeMax, Ultrametric

Mix = Callable[[list[Array]], Array]


def weighted_mean(weights: list[float], values: list[Array]) -> Array:
    """Summed in float64, and kept within the parts' own range."""
    with np.errstate(over="ignore"):
        total = sum(np.float64(weight) * part for weight, part in zip(weights, values, strict=True))
    low, high = reduce(np.minimum, values), reduce(np.maximum, values)
    return np.minimum(np.maximum(total, low), high).astype(low.dtype, copy=False)


def close_mixture(parts: list[Ultrametric], weights: list[float], workers: Workers) -> Ultrametric:
    """The closure of the `weighted_mean` of the parts."""
    n, mix = len(parts[0].order), partial(weighted_mean, weights)
    if len(parts) == 1 or n == 1:
        return parts[0]
    if len(parts) == 2:
        return Ultrametric.from_links(n, links_that_matter(parts, mix))
    by_rows = partial(Ultrametric.from_rows, n, lambda i: mix([part.row(i) for part in parts]))
    by_boxes = partial(_close_by_boxes, parts, weights, workers)
    return plain_or_compiled(by_rows, by_boxes, n, len(parts) * n * (2e-5 + 1e-8 * n))()


def _close_by_boxes(
    parts: list[Ultrametric], weights: list[float], workers: Workers
) -> Ultrametric:
    """The closure of the mean, by Borůvka's rounds over a k-d tree."""
    n, dtype = len(parts[0].order), np.result_type(*(part.gaps for part in parts))
    shape = len(parts), (n - 1).bit_length() + 1, n
    require_memory(
        8 * (len(parts) + 1) * shape[1] * n,
        f"Combining {len(parts)} methods on {n:,} nodes",
        "Combine fewer methods.",
    )
    mixture = Mixture(np.empty(shape), np.array(weights, np.float64))
    for table, part in zip(mixture.range_maxima, parts, strict=True):
        table[:] = RangeMax(part.gaps).table
    boxes = build_boxes(np.column_stack([part.positions for part in parts]))
    cluster, bounds, found = np.arange(n, dtype=np.int32), np.zeros(n), []
    while True:
        source, target, value = nearest_outside(mixture, boxes, cluster, bounds, workers)
        found.append(Links(boxes.nodes[source], boxes.nodes[target], value.astype(dtype)))
        if not len(value):
            return Ultrametric.from_links(n, Links.join(*found))
        joined = Links(cluster[source], cluster[target], np.zeros(len(value)))
        cluster = Ultrametric.from_links(cluster.max() + 1, joined).components()[cluster]


def links_that_matter(parts: list[Ultrametric], mix: Mix) -> Links:
    """O(n log n) entries of the `mix` of two parts, with the same closure as the whole.

    No entry of `mix` may fall as a part's rises.
    """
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
