"""The intermediate methods by Borůvka's rounds: each cluster finds its cheapest tie outside."""

import numpy as np
from scipy import sparse

from asymclust._blocks import Blocks, read_only
from asymclust._kernels.closed_walks import Neighbours, cheapest_ties, new_memory, new_search
from asymclust._nearest import nearest_links
from asymclust._runtime import Array, Links, Sparse, Workers
from asymclust._ultrametric import Ultrametric

#: Links listed for each node of a dense matrix; beyond them, its row or column is read.
_LISTED = 32


def search_ties(
    matrix: Blocks | Sparse,
    hops: tuple[int, int],
    lower: Ultrametric,
    budget: float,
    workers: Workers,
) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None once over `budget` entries have been read.

    `lower` is the nonreciprocal ultrametric. A dense `matrix` is the stripes of an array in memory.
    """
    n = matrix.shape[0]
    if isinstance(matrix, Blocks):
        neighbours, ladder = _dense_neighbours(matrix), _ladder(matrix.array.reshape(-1), n)
        links = _rounds(neighbours, hops, lower, ladder, budget, workers)
    else:
        # With the nodes numbered in the order of `lower`, a search stays in one part of memory.
        neighbours = _sparse_neighbours(matrix, lower, workers)
        in_place = Ultrametric(np.arange(n), lower.gaps)
        links = _rounds(neighbours, hops, in_place, _ladder(neighbours.costs, n), budget, workers)
        if links is not None:
            links = Links(lower.order[links.source], lower.order[links.target], links.value)
    if links is None:
        return None
    return Ultrametric.from_links(n, links._replace(value=links.value.astype(matrix.dtype)))


def _rounds(
    neighbours: Neighbours,
    hops: tuple[int, int],
    lower: Ultrametric,
    ladder: Array,
    budget: float,
    workers: Workers,
) -> Links | None:
    n = len(lower.order)
    # A third of the budget is there at once, and the rest is earned cluster by cluster. So a
    # search that is far too slow is given up early.
    memory, search = new_memory(n, budget / 3), new_search(n, neighbours.matrix.dtype)
    cluster, found = np.arange(n, dtype=np.int32), [_no_ties(0)]
    while True:
        sizes = np.bincount(cluster)
        floors = _floors(cluster, len(sizes), lower)
        floors[sizes.argmax()] = np.inf  # the largest cluster waits for the others to find it
        members, starts = np.argsort(cluster, kind="stable"), np.r_[0, np.cumsum(sizes)]
        ties = _no_ties(len(sizes))
        clusters = members, starts, floors, ladder, budget / (2 * n), np.array(hops), cluster
        state = neighbours, memory, search, ties
        workers.watch(cheapest_ties, *clusters, *state, total=len(sizes), label="Short cycles")
        if memory.credit[0] < 0:
            return None
        ties = ties.select(ties.value < np.inf)
        if not len(ties.value):
            return Links.join(*found)
        found.append(ties)
        joined = Links(cluster[ties.source], cluster[ties.target], np.zeros(len(ties.value)))
        cluster = Ultrametric.from_links(len(sizes), joined).components()[cluster]


def _no_ties(count: int) -> Links:
    return Links(np.zeros(count, np.int32), np.zeros(count, np.int32), np.full(count, np.inf))


def _floors(cluster: Array, n_clusters: int, lower: Ultrametric) -> Array:
    """The level at which `lower` first joins each cluster to another."""
    along, floors = cluster[lower.order], np.full(n_clusters, np.inf)
    borders = np.flatnonzero(along[1:] != along[:-1])
    for side in (borders, borders + 1):
        np.minimum.at(floors, along[side], lower.gaps[borders].astype(np.float64))
    return floors


def _ladder(values: Array, n: int) -> Array:
    """Levels with ever more links under them, ending at inf."""
    if not len(values):
        return np.array([np.inf])
    sample = values[np.random.default_rng(0).integers(len(values), size=min(16 * n, 1 << 18))]
    sample = np.sort(sample[sample >= 0]).astype(np.float64)
    rungs = (len(sample) * 0.5 ** np.arange(len(sample).bit_length(), 0, -1)).astype(int)
    return np.r_[sample[rungs], np.inf]


def _dense_neighbours(stripes: Blocks) -> Neighbours:
    matrix, sides = read_only(stripes.array), nearest_links(stripes, _LISTED)
    costs = np.array([side.values for side in sides], np.float64)
    _, n, k = costs.shape
    starts = k * (np.arange(n + 1) + np.array([[0], [n]]))
    nodes = np.concatenate([side.nodes for side in sides], axis=None)
    return Neighbours(starts, nodes, costs.reshape(-1), costs[:, :, -1].copy(), matrix)


def _sparse_neighbours(matrix: Sparse, lower: Ultrametric, workers: Workers) -> Neighbours:
    """Lists by position in `lower`. A link is on no cycle before `lower` merges its ends, so it
    is raised to that level, which changes no walk's cost and spares the search dead ends.
    """
    n = matrix.shape[0]
    source, target, value = Links.of(matrix)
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
