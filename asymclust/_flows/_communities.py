"""Communities of a weighted graph, and how well a partition explains a network."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import entr

from asymclust._flows._moves import Pooled, move_nodes
from asymclust._network import clear_diagonal
from asymclust._runtime import Array, Links, Sparse

_MAX_SWEEPS = 10
#: Sweeps end when no more than this share of the nodes has moved.
_SETTLED = 0.01


class Communities(NamedTuple):
    labels: Array
    #: The nodes by community, and within each by the smaller clusters that it was made from.
    order: Array


def communities(graph: Pooled) -> Communities:
    """A partition of high directed modularity, by the Louvain method with the nodes in order.

    Nodes move, their clusters are clustered in the same way, and then the nodes move again. See
    Blondel et al., "Fast unfolding of communities in large networks" (2008).
    """
    labels = _settled(graph, np.arange(len(graph.sends)))
    if labels.max() + 1 == len(labels):
        return Communities(labels, np.argsort(labels))
    coarse = Pooled(
        clear_diagonal(_between(graph.both_ways, labels)),
        np.bincount(labels, graph.sends),
        np.bincount(labels, graph.gets),
    )
    above = communities(coarse)
    places = np.argsort(above.order)[labels]
    labels = _settled(graph, above.labels[labels])
    return Communities(labels, np.lexsort((places, labels)))


def _settled(graph: Pooled, labels: Array) -> Array:
    for _ in range(_MAX_SWEEPS):
        before, labels = labels, move_nodes(graph, labels)
        if np.mean(labels != before) <= _SETTLED:
            break
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


def evidence(weights: Sparse, labels: Array) -> float:
    """How well a partition explains the links: a penalised log-likelihood ratio, for each node.

    The ratio is that of the degree-corrected block model of Karrer and Newman, "Stochastic
    blockmodels and community structure in networks" (2011), with the `weights`, which sum to one,
    scaled to a mean of one. It credits groups that send to other groups as much as groups that keep
    their flows. The penalty is the entropy of the labels, and as in Akaike's criterion, one for
    each linked pair of groups.
    """
    between = _between(weights, labels)
    source, target, share = Links.of(between)
    expected = between.sum(axis=1)[source] * between.sum(axis=0)[target]
    log_ratio = weights.nnz * (share * np.log(share / expected)).sum()
    entropy = entr(np.bincount(labels) / len(labels)).sum()
    return float((log_ratio - between.nnz) / len(labels) - entropy)


def _between(weights: Sparse, labels: Array) -> Sparse:
    """The total weight from each cluster to each."""
    n = len(labels)
    members = sparse.csr_array((np.ones(n), labels, np.arange(n + 1, dtype=labels.dtype)))
    to_clusters = (weights.data, labels.take(weights.indices), weights.indptr)
    # Transposing the product sorts its indices, in linear time.
    return (members.T.tocsr() @ sparse.csr_array(to_clusters, members.shape)).tocsc().tocsr()
