"""The graph that flows are clustered on: likeness of profiles, mixed with the flows themselves."""

from typing import NamedTuple

import numpy as np

from asymclust._flows._canonical import renumbered
from asymclust._flows._communities import communities, evidence
from asymclust._flows._moves import Pooled
from asymclust._flows._profiles import find_likeness, scaled, with_values
from asymclust._network import SparseNetwork, Weights
from asymclust._runtime import Array, Links, Sparse, Workers

#: The share of the weight that comes from likeness.
_LIKENESS = 3 / 4
#: Ranks are offset by one for this many nodes: among many, the nearest is little ahead of the next.
_NODES_PER_RANK = 100
#: The lead in `evidence` from which the communities of the flows overrule likeness.
_CLEAR_LEAD = 0.5
#: The least `evidence` that they need. Those of a network without groups have about -1.
_LEAST_EVIDENCE = -0.5
#: What is then left of a link between two communities.
_ACROSS = 0.2


class Affinity(NamedTuple):
    #: The nodes that have flows, in a canonical order.
    order: Array
    #: The graph between the places of `order`.
    graph: Pooled
    #: The same graph with its directions, between the nodes as they were given.
    weights: Weights
    #: The links of `weights`, and which were weakened, as they join two communities of the flows.
    links: Links
    across: Array

    def unweakened(self) -> Weights:
        links = self.links
        links = links._replace(value=np.where(self.across, links.value / _ACROSS, links.value))
        return Weights(self.weights.n_nodes, lambda: iter([links]))


def affinity_of(network: SparseNetwork, n_neighbors: int) -> Affinity:
    """The affinity of a network of flows, which is worked out once."""

    def build() -> Affinity:
        order, mixed, across = _mixed(network.matrix, n_neighbors, network.workers)
        links = renumbered(Links.of(mixed), order.astype(np.int32))
        weights = Weights(network.n_nodes, lambda: iter([links]))
        return Affinity(order, Pooled.of(mixed), weights, links, across)

    return network.remember(("affinity", n_neighbors), build)


def _mixed(flows: Sparse, n_neighbors: int, workers: Workers) -> tuple[Array, Sparse, Array]:
    """The canonical order, the affinity between its places, and which of its links were weakened.

    In a large, noisy group, which members are most alike is mere chance, and likeness would split
    the group. Such pieces cost more to state than they tell of the flows. So where the communities
    of the flows are the far better account, the links between them are weakened.
    """
    order, damped, cosines, by_flow = likeness = find_likeness(flows, n_neighbors, workers)
    if not len(order):
        return order, scaled(damped), np.zeros(0, bool)
    offset = min(len(order) / _NODES_PER_RANK, n_neighbors)
    alike = with_values(cosines, likeness.relative_cosines / (likeness.ranks.data + offset))
    mixed = scaled(scaled(alike.sorted_indices(), _LIKENESS) + scaled(damped, 1 - _LIKENESS))
    across = np.zeros(mixed.nnz, bool)
    if _explains_far_better(by_flow, mixed, scaled(damped), workers):
        source, target, weight = Links.of(mixed)
        across = by_flow[source] != by_flow[target]
        mixed = scaled(with_values(mixed, np.where(across, _ACROSS * weight, weight)))
    return order, mixed, across


def _explains_far_better(labels: Array, rival: Sparse, flows: Sparse, workers: Workers) -> bool:
    """Whether `labels` are a far better account of the `flows` than the communities of `rival`."""
    if (own := evidence(flows, labels)) < _LEAST_EVIDENCE:
        return False
    return own >= evidence(flows, communities(Pooled.of(rival), workers).labels) + _CLEAR_LEAD
