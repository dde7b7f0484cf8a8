"""The score of clusters on rows that were not fitted: do a row's nearest links agree?"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from asymclust._input import Table, checked_rows, flows_of_rows
from asymclust._network import N_NEIGHBORS, weigh_by_sorting
from asymclust._runtime import Array, Links, Sparse


def score_rows(table: Table, whole: bool, labels: Array, are_flows: bool) -> float:
    """How much more often two links of one row end in one cluster than two of different rows do.

    Only pairs of links to different nodes count. `labels` are those of the table's columns, and -1
    is a cluster of its own. The diagonal of a `whole` network is left out.
    """
    n_rows, n = table.values.shape
    source, target, weight = Links.join(*_nearest_links(table, whole, are_flows))
    weight /= np.bincount(source, weight)[source]
    by_node = sparse.csr_array((weight, (source, target)), (n_rows, n))
    clusters = np.where(labels < 0, n + np.arange(n), labels)
    members = sparse.csr_array((np.ones(n), (np.arange(n), clusters)), (n, 2 * n))
    together, pairs = within = _pairs(by_node, members)
    if pairs < 1e-9:
        return 0.0
    by_chance = _pairs(sparse.csr_array(by_node.sum(axis=0)[None]), members) - within
    if by_chance[1] < 1e-9:  # with no second row, chance is any two nodes
        by_chance = _pairs(sparse.csr_array(np.ones((1, n))), members)
    return float(together / pairs - by_chance[0] / by_chance[1])


def _pairs(rows: Sparse, members: Sparse) -> Array:
    """The weight of the pairs of a row's links to different nodes: in one cluster, and in all."""
    to_one_node = (rows.data**2).sum()
    return (
        np.array([((rows @ members).data ** 2).sum(), (rows.sum(axis=1) ** 2).sum()]) - to_one_node
    )


def _nearest_links(table: Table, whole: bool, are_flows: bool) -> Iterator[Links]:
    """The links out of each row, with their weights as in the rank graph."""
    n_rows, n = table.values.shape
    if are_flows:
        flows = flows_of_rows(table, whole)
        batches = iter([flows._replace(value=-flows.value)])
    else:
        batches = checked_rows(table, whole, N_NEIGHBORS + whole)
    for links in batches:
        links = links.select(~(whole & (links.source == links.target)))
        starts = np.searchsorted(links.source, np.arange(n_rows + 1))
        weights = weigh_by_sorting(starts, links.value, N_NEIGHBORS, n)
        yield links._replace(value=weights).select(weights > 0)
