"""The graph that flows are clustered on: likeness of profiles, mixed with the flows themselves."""

from typing import NamedTuple

import numpy as np

from asymclust._network._canonical import renumbered
from asymclust._network._links import Weights
from asymclust._network._profiles import find_likeness, with_values
from asymclust._network._sparse import SparseNetwork
from asymclust._runtime import Array, Links, Sparse

#: The share of the weight that comes from likeness.
_LIKENESS = 2 / 3


class Affinity(NamedTuple):
    """Weights that sum to one, between the places of `order`."""

    #: The nodes that have flows, in a canonical order.
    order: Array
    #: The weights of both directions, added up.
    both_ways: Sparse
    sends: Array
    gets: Array
    #: The same graph with its directions, between the nodes as they were given.
    weights: Weights


def affinity_of(network: SparseNetwork, n_neighbors: int) -> Affinity:
    """The affinity of a network of flows, which is worked out once."""

    def build() -> Affinity:
        order, damped, alike = find_likeness(network.matrix, n_neighbors, network.workers)
        mixed = _scaled(alike, _LIKENESS) + _scaled(damped, 1 - _LIKENESS)
        mixed = _scaled(mixed, 1)
        links = renumbered(Links.of(mixed), order.astype(np.int32))
        weights = Weights(network.n_nodes, lambda: iter([links]))
        return Affinity(order, mixed + mixed.T, mixed.sum(axis=1), mixed.sum(axis=0), weights)

    return network.remember(("affinity", n_neighbors), build)


def _scaled(matrix: Sparse, total: float) -> Sparse:
    values = matrix.data.astype(np.float64)
    return with_values(matrix, values * (total / (values.sum() or 1)))
