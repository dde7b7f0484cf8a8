"""The intermediate methods by Borůvka's rounds: each cluster finds its cheapest short cycle."""

import numpy as np

from asymclust._runtime import Array, Links, Workers
from asymclust._solvers._cycles._search import Memory, Neighbours, cheapest_cycles, new_search
from asymclust.hierarchy import Ultrametric


def search_short_cycles(
    neighbours: Neighbours,
    hops: tuple[int, int],
    lower: Ultrametric,
    budget: float,
    workers: Workers,
) -> Links | None:
    """Links whose closure is that of ``max(A^t, Aᵀ^t')``, or None once `budget` entries are read.

    `lower` is the nonreciprocal ultrametric.
    """
    n, matrix = len(lower.order), neighbours.matrix
    thresholds = _thresholds(matrix.reshape(-1) if len(matrix) else neighbours.costs, n)
    n_threads = workers.n_threads
    learnt = _dearer_first_links(neighbours), np.zeros((2, n)), np.zeros((2, n), bool)
    # An eighth of the budget is there at once, and the rest is earned cluster by cluster. So a
    # search that is far too slow is given up early.
    memories = [Memory(*learnt, np.full(16, budget / 8 / n_threads)) for _ in range(n_threads)]
    searches = [new_search(n, matrix.dtype) for _ in range(n_threads)]
    cluster, found = np.arange(n, dtype=np.int32), [_no_links(0)]
    while True:
        sizes = np.bincount(cluster)
        members, starts = np.argsort(cluster, kind="stable"), np.r_[0, np.cumsum(sizes)]
        floors = np.minimum.reduceat(memories[0].cycle_bound[members], starts[:-1])
        np.maximum(floors, _floors(cluster, len(sizes), lower), out=floors)
        floors[sizes.argmax()] = np.inf  # the largest cluster waits for the others to find it
        cycles = _no_links(len(sizes))
        clusters = members, starts, floors, thresholds, 0.6 * budget / n, np.array(hops), cluster
        shares = _shares(np.flatnonzero(floors < np.inf), n_threads)
        calls = [
            (share, *clusters, neighbours, memory, search, cycles)
            for share, memory, search in zip(shares, memories, searches, strict=True)
        ]
        workers.watch_all(cheapest_cycles, calls, total=len(sizes), label="Short cycles")
        if any(memory.credit[0] < 0 for memory in memories):
            return None
        cycles = cycles.select(cycles.value < np.inf)
        if not len(cycles.value):
            return Links.join(*found)
        found.append(cycles)
        joined = Links(cluster[cycles.source], cluster[cycles.target], np.zeros(len(cycles.value)))
        cluster = Ultrametric.from_links(len(sizes), joined).components()[cluster]


def _shares(clusters: Array, n_threads: int) -> list[Array]:
    """Deal the clusters out in runs, so that each thread stays in one part of memory a while."""
    runs = np.arange(len(clusters)) // max(1, len(clusters) // (64 * n_threads))
    return [clusters[runs % n_threads == thread] for thread in range(n_threads)]


def _no_links(count: int) -> Links:
    return Links(np.zeros(count, np.int32), np.zeros(count, np.int32), np.full(count, np.inf))


def _dearer_first_links(neighbours: Neighbours) -> Array:
    """No cycle through a node is cheaper than its cheapest link out, or its cheapest link in."""
    has_links = np.diff(neighbours.starts) > 0
    cheapest = np.full(has_links.shape, np.inf)
    cheapest[has_links] = neighbours.costs[neighbours.starts[:, :-1][has_links]]
    return cheapest.max(axis=0)


def _floors(cluster: Array, n_clusters: int, lower: Ultrametric) -> Array:
    """The level at which `lower` first joins each cluster to another."""
    along, floors = cluster[lower.order], np.full(n_clusters, np.inf)
    borders = np.flatnonzero(along[1:] != along[:-1])
    for side in (borders, borders + 1):
        np.minimum.at(floors, along[side], lower.gaps[borders].astype(np.float64))
    return floors


def _thresholds(values: Array, n: int) -> Array:
    """Levels with ever more links under them, ending at inf."""
    if not len(values):
        return np.array([np.inf])
    sample = values[np.random.default_rng(0).integers(len(values), size=min(16 * n, 1 << 18))]
    sample = np.sort(sample[sample >= 0]).astype(np.float64)
    places = (len(sample) * 0.5 ** np.arange(len(sample).bit_length(), 0, -1)).astype(int)
    return np.r_[sample[places], np.inf]
