"""Signs that dissimilarities are distances between points, whose pairs cannot be shuffled.

Two points that are near a third are near each other. A shuffle undoes that, so beside it any patch
of evenly scattered points is a group. Real groups must show none of these signs.
"""

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial.distance import squareform
from scipy.stats import rankdata

from asymclust._runtime import Array
from asymclust.uncertainty._input import Data, entries_at
from asymclust.uncertainty._pairs import Pairs

#: Triangles are examined among this many nodes.
_SAMPLE = 160


def sign_of_distances(data: Data, pairs: Pairs) -> str | None:
    """What shows that X holds distances, if anything does."""
    nodes = np.arange(pairs.n_nodes)
    if pairs.is_sparse:  # linked nodes, as a random few would have no triangle
        graph = sparse.csr_array((np.ones(pairs.ends.shape[1]), pairs.ends), data.values.shape)
        busiest = np.bincount(pairs.ends.ravel(), minlength=1).argmax()
        nodes = breadth_first_order(graph, busiest, directed=False, return_predecessors=False)
    nodes = nodes[:_SAMPLE].astype(np.intp)
    there = entries_at(data.values, nodes[:, None], nodes, np.inf).astype(float)
    np.fill_diagonal(there, np.inf)
    mean = there / 2 + there.T / 2
    lengths = np.where(mean < np.inf, mean, np.minimum(there, there.T))
    if _obeys_triangle_inequality(lengths):
        return "its triangles obey the triangle inequality"
    if _lists_nearest_neighbors(pairs):
        return "its rows list nearest neighbours"
    if np.isfinite(lengths).mean() > 0.85 and _is_transitive_beyond_groups(lengths):
        return "nodes that are near a third are near each other, more than groups explain"
    return None


def _obeys_triangle_inequality(lengths: Array) -> bool:
    """Whether many triangles are almost flat and hardly any impossible. Chance would give both."""
    linked = np.triu(lengths < np.inf)
    i, j, k = np.nonzero(linked[:, :, None] & linked[:, None] & linked)
    short, middle, long = np.sort([lengths[i, j], lengths[i, k], lengths[j, k]], axis=0)
    impossible = long - middle > 1.01 * short  # with room for rounding
    flat = (long - middle > 0.8 * short) & (middle > short) & ~impossible
    return bool(flat.sum() > 8 + 0.1 * len(i) + 10 * impossible.sum())


def _lists_nearest_neighbors(pairs: Pairs) -> bool:
    """Whether each link that is not returned is longer than all the links from its target."""
    longest = np.full(pairs.n_nodes, np.nan)
    np.fmax.at(longest, pairs.ends[pairs.present], pairs.values[pairs.present])
    is_longer = pairs.values[0, pairs.n_mutual :] > longest[pairs.ends[1, pairs.n_mutual :]]
    return len(is_longer) >= 10 and is_longer.mean() > 0.95


def _is_transitive_beyond_groups(lengths: Array) -> bool:
    """Whether the ranks of the lengths depend on each other once groups are accounted for.

    A term for each node and one for each merge of average linkage are fitted and taken out. What
    is left is multiplied round each triangle. If pairs are independent, the scaled sum has a mean
    of 0 and a variance of 6 / n³. For points in a plane it is about 0.3.
    """
    n, ranks = len(lengths), rankdata(squareform(lengths, checks=False))
    left = _without_node_terms(ranks)
    merges = np.unique(cophenet(linkage(left - left.min(), "average")), return_inverse=True)[1]
    for _ in range(10):
        left = _without_node_terms(left - (np.bincount(merges, left) / np.bincount(merges))[merges])
    if left.var() <= 0.05 * ranks.var():
        return False
    closeness = -squareform(left) / np.sqrt(2 * left @ left)
    return bool((closeness @ closeness * closeness).sum() > 0.015 + 3.5 * np.sqrt(6 / n**3))


def _without_node_terms(condensed: Array) -> Array:
    matrix = squareform(condensed - condensed.mean())
    terms = matrix.sum(axis=1) / (len(matrix) - 2)
    return squareform(matrix - terms - terms[:, None], checks=False)
