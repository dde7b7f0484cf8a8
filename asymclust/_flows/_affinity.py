"""The graph that flows are clustered on: likeness of profiles, mixed with the flows themselves."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from asymclust._flows._canonical import renumbered
from asymclust._flows._communities import communities, evidence
from asymclust._flows._linkage import average_linkage
from asymclust._flows._moves import Pooled
from asymclust._flows._profiles import Likeness, find_likeness
from asymclust._flows._sparse import by_row, scaled, with_values
from asymclust._network import SparseNetwork, Weights
from asymclust._runtime import Array, Links, Sparse, Workers

#: The share of the weight that comes from likeness.
_LIKENESS = 3 / 4
#: Ranks are offset by one for this many nodes: among many, the nearest is little ahead of the next.
_NODES_PER_RANK = 100
#: A node's likeness counts not at all, or in full, if these shares of its flows are beyond chance.
_BEYOND_CHANCE = 0.02, 0.04
#: The communities of the flows count not at all, or in full, with these leads in `evidence`.
_LEAD = 0.35, 0.65
#: The same for their own `evidence`. Those of a network without groups have about -1.
_EVIDENCE = -0.65, -0.35
#: What is left of a link between two communities that count in full.
_ACROSS = 0.2


class Affinity(NamedTuple):
    #: The nodes that have flows, in a canonical order.
    order: Array
    #: The graph between the places of `order`.
    graph: Pooled
    #: The same graph with its directions, between the nodes as they were given.
    weights: Weights
    #: The same before the links between the communities of the flows were weakened.
    unweakened: Weights
    #: The average linkage of `graph`, if a spare thread has made it already.
    merges: Links | None = None


def affinity_of(network: SparseNetwork, n_neighbors: int) -> Affinity:
    """The affinity of a network of flows, which is worked out once."""
    return network.remember(
        ("affinity", n_neighbors), lambda: _affinity(network.matrix, n_neighbors, network.workers)
    )


def flow_merges(affinity: Affinity, workers: Workers) -> Links:
    """The merges of its average linkage, between the nodes as they were given."""
    return renumbered(affinity.merges or average_linkage(affinity.graph, workers), affinity.order)


def _affinity(flows: Sparse, n_neighbors: int, workers: Workers) -> Affinity:
    order, damped, _, (labels, _) = likeness = find_likeness(flows, n_neighbors, workers)

    def weights_of(matrix: Sparse) -> Weights:
        links = renumbered(Links.of(matrix), order)
        return Weights(flows.shape[0], lambda: iter([links]))

    direct = scaled(damped)
    mixed = _mixed(likeness, direct, n_neighbors)
    graph, weights, merges = Pooled.of(mixed), weights_of(mixed), None
    workers.report("Checking against the flows", 0, 1)
    if workers.n_threads == 1:
        trust = _trust(labels, direct, graph)
    else:  # the check seldom changes the graph, so the linkage need not wait for it
        with ThreadPoolExecutor(1, "asymclust") as pool:
            check = pool.submit(_trust, labels, direct, graph)
            merges, trust = average_linkage(graph, workers), check.result()
    if not trust:
        return Affinity(order, graph, weights, weights, merges)
    across = by_row(mixed, labels) != labels[mixed.indices]
    mixed = scaled(with_values(mixed, mixed.data * np.where(across, _ACROSS**trust, 1)))
    return Affinity(order, Pooled.of(mixed), weights_of(mixed), weights)


def _mixed(likeness: Likeness, direct: Sparse, n_neighbors: int) -> Sparse:
    """The links of likeness and the `direct` flows, with a sum of one."""
    cosines, offset = likeness.cosines["value"], len(likeness.order) / _NODES_PER_RANK
    with np.errstate(invalid="ignore"):  # a row may be blank
        relative = cosines / cosines[:, -1:]
    alike = scaled(likeness.links(relative / (likeness.ranks + min(offset, n_neighbors))))
    # Where flows follow from the sizes alone, as equal flows do, only ties decide who is alike.
    counts = np.interp(_share_beyond_chance(direct), _BEYOND_CHANCE, (0, 1))
    alike.data *= by_row(alike, counts * _LIKENESS / (1 - _LIKENESS))
    return scaled(alike + direct)


def _share_beyond_chance(flows: Sparse) -> Array:
    """The share of each node's flows, in and out, that exceeds what the nodes' totals predict."""
    (source, target, flow), sends, gets = Links.of(flows), flows.sum(axis=1), flows.sum(axis=0)
    expected = sends[source] * gets[target] / (1 - (sends * gets).sum())  # none is on the diagonal
    excess = with_values(flows, np.maximum(flow - expected, 0))
    return (excess.sum(axis=1) + excess.sum(axis=0)) / (sends + gets)


def _trust(labels: Array, flows: Sparse, rival: Pooled) -> float:
    """From 0 to 1, how far the communities of the flows, `labels`, should overrule likeness.

    In a large, noisy group, which members are most alike is mere chance, and likeness would split
    the group. The communities of the flows then explain them far better than those of `rival` do.
    """
    own = evidence(flows, labels) if flows.nnz else -np.inf
    if trust := np.interp(own, _EVIDENCE, (0, 1)):
        trust *= np.interp(own - evidence(flows, communities(rival).labels), _LEAD, (0, 1))
    return float(trust)
