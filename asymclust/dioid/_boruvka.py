"""The intermediate methods by Borůvka's rounds: each cluster finds its cheapest short cycle."""

from functools import partial

import numpy as np
from scipy import sparse

from asymclust._kernels import Neighbours, cheapest_cycles, new_memory, new_search
from asymclust._network import DenseNetwork, SparseNetwork
from asymclust._runtime import Array, Links, Workers, read_only
from asymclust.hierarchy import Ultrametric

#: Links listed for each node of a dense matrix; beyond them, its row or column is read.
_LISTED = 32


def search_short_cycles(
    network: DenseNetwork | SparseNetwork, hops: tuple[int, int], lower: Ultrametric, budget: float
) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None once over `budget` entries have been read.

    `lower` is the nonreciprocal ultrametric.
    """
    n, workers = network.n_nodes, network.workers
    if isinstance(network, DenseNetwork):
        neighbours, thresholds = (
            _dense_neighbours(network),
            _thresholds(network.lines.reshape(-1), n),
        )
        links = _rounds(neighbours, hops, lower, thresholds, budget, workers)
    else:
        # With the nodes numbered in the order of `lower`, a search stays in one part of memory.
        neighbours = network.remember("lists", partial(_sparse_neighbours, network, lower))
        in_place = Ultrametric(np.arange(n), lower.gaps)
        links = _rounds(
            neighbours, hops, in_place, _thresholds(neighbours.costs, n), budget, workers
        )
        if links is not None:
            links = Links(lower.order[links.source], lower.order[links.target], links.value)
    if links is None:
        return None
    return Ultrametric.from_links(n, links._replace(value=links.value.astype(network.dtype)))


def _rounds(
    neighbours: Neighbours,
    hops: tuple[int, int],
    lower: Ultrametric,
    thresholds: Array,
    budget: float,
    workers: Workers,
) -> Links | None:
    n = len(lower.order)
    # An eighth of the budget is there at once, and the rest is earned cluster by cluster. So a
    # search that is far too slow is given up early.
    memory, search = new_memory(n, budget / 8), new_search(n, neighbours.matrix.dtype)
    cluster, found = np.arange(n, dtype=np.int32), [_no_links(0)]
    while True:
        sizes = np.bincount(cluster)
        floors = _floors(cluster, len(sizes), lower)
        floors[sizes.argmax()] = np.inf  # the largest cluster waits for the others to find it
        members, starts = np.argsort(cluster, kind="stable"), np.r_[0, np.cumsum(sizes)]
        cycles = _no_links(len(sizes))
        clusters = members, starts, floors, thresholds, 0.6 * budget / n, np.array(hops), cluster
        state = neighbours, memory, search, cycles
        workers.watch(cheapest_cycles, *clusters, *state, total=len(sizes), label="Short cycles")
        if memory.credit[0] < 0:
            return None
        cycles = cycles.select(cycles.value < np.inf)
        if not len(cycles.value):
            return Links.join(*found)
        found.append(cycles)
        joined = Links(cluster[cycles.source], cluster[cycles.target], np.zeros(len(cycles.value)))
        cluster = Ultrametric.from_links(len(sizes), joined).components()[cluster]


def _no_links(count: int) -> Links:
    return Links(np.zeros(count, np.int32), np.zeros(count, np.int32), np.full(count, np.inf))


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


def _dense_neighbours(network: DenseNetwork) -> Neighbours:
    matrix, sides = network.lines, network.nearest(_LISTED)[:: -1 if network.is_transposed else 1]
    costs = np.array([side.values for side in sides], np.float64)
    _, n, k = costs.shape
    starts = k * (np.arange(n + 1) + np.array([[0], [n]]))
    nodes = np.concatenate([side.nodes for side in sides], axis=None)
    return Neighbours(starts, nodes, costs.reshape(-1), costs[:, :, -1].copy(), matrix)


def _sparse_neighbours(network: SparseNetwork, lower: Ultrametric) -> Neighbours:
    """Lists by position in `lower`. A link is on no cycle before `lower` merges its ends, so it
    is raised to that level, which changes no walk's cost and spares the search dead ends.
    """
    n, workers = network.n_nodes, network.workers
    source, target, value = network.links
    value = np.maximum(value, lower.between(source, target)).astype(np.float64)
    rising = np.argsort(value)[: np.isfinite(value).sum()]
    ends, value = (
        [lower.positions.take(end.take(rising)) for end in (source, target)],
        value[rising],
    )
    m = len(value)

    def lists(side: int) -> tuple[Array, Array, Array]:
        # Numbering the columns by rank makes SciPy's counting sort keep each list in rising order.
        ranks = np.arange(m + 1, dtype=np.int32 if m < 2**31 - 1 else np.int64)
        by_node = sparse.csc_array((value, ends[side], ranks), shape=(n, m)).tocsr()
        return (
            by_node.indptr.astype(np.int64) + side * m,
            ends[1 - side][by_node.indices],
            by_node.data,
        )

    starts, nodes, costs = zip(*workers.map(lists, [0, 1], "Sorting links"), strict=True)
    no_matrix = read_only(np.empty((0, 0)))
    complete = np.full((2, n), np.inf)
    return Neighbours(
        np.array(starts), np.concatenate(nodes), np.concatenate(costs), complete, no_matrix
    )
