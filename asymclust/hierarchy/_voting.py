"""Unlabelled nodes join the cluster that they are most linked to, in rounds."""

import numpy as np

from asymclust._runtime import Array, Sparse, kernel

#: Totals that differ by less than this fraction differ by rounding alone.
_TIE = 1e-10


def spread_labels(graph: Sparse, labels: Array) -> Array:
    """Fill in the labels that are -1. Row i of `graph` weighs i's links, either way."""
    n = len(labels)
    labels = labels.astype(np.intp)
    waiting, due = np.empty(n, np.intp), labels < 0
    waiting[: due.sum()] = np.flatnonzero(due)
    lists = graph.indptr.astype(np.intp), graph.indices.astype(np.intp), graph.data
    _spread.for_size(n, graph.nnz)(
        *lists, labels, waiting, due.sum(), due, np.empty((2, n), np.intp), np.zeros(n)
    )
    return labels


@kernel
def _spread(
    indptr: Array,
    neighbours: Array,
    weights: Array,
    labels: Array,
    waiting: Array,
    n_waiting: int,
    due: Array,
    decided: Array,
    votes: Array,
) -> None:
    """A round sees only the labels of earlier rounds, so the order of the nodes plays no part.

    A node votes again only when a neighbour has been labelled, as nothing else changes its tally.
    """
    while n_waiting:
        n_decided = 0
        for node in waiting[:n_waiting]:
            links = slice(indptr[node], indptr[node + 1])
            winner = _winner(neighbours[links], weights[links], labels, votes)
            due[node] = False
            if winner >= 0:
                decided[0, n_decided], decided[1, n_decided] = node, winner
                n_decided += 1
        for k in range(n_decided):
            labels[decided[0, k]] = decided[1, k]
        n_waiting = 0
        for node in decided[0, :n_decided]:
            for other in neighbours[indptr[node] : indptr[node + 1]]:
                if labels[other] < 0 and not due[other]:
                    waiting[n_waiting], due[other] = other, True
                    n_waiting += 1


def _winner(neighbours: Array, weights: Array, labels: Array, votes: Array) -> int:
    """The label with the most weight, or -1 on a tie. `votes` is all zero before and after."""
    for k in range(len(neighbours)):
        if labels[neighbours[k]] >= 0:
            votes[labels[neighbours[k]]] += weights[k]
    winner, most, second = -1, 0.0, 0.0
    for node in neighbours:
        if labels[node] >= 0:
            total, votes[labels[node]] = votes[labels[node]], 0.0
            if total > most:
                winner, most, second = labels[node], total, most
            elif total > second:
                second = total
    return winner if second < most * (1 - _TIE) else -1
