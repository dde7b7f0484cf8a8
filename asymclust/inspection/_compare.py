"""Several clusterings side by side, node by node."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from sklearn.metrics import adjusted_rand_score

from asymclust._input import check_names
from asymclust._runtime import Array, count, shortened
from asymclust.cluster import ModelView
from asymclust.inspection._same_nodes import Nodes, pool_nodes
from asymclust.inspection._text import html_report, inferred, node_index, text_table

#: The label of a node that a clustering does not have.
MISSING = -2
_MOST_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Clusterings side by side, as :func:`compare` returns them. It prints as a short table.

    Attributes
    ----------
    labels : DataFrame
        A row for each node of any clustering, and a column for each clustering. Clusters that
        match have one number. A node is -1 where it is in no cluster, and NA where it is missing.
    agreement : DataFrame
        The adjusted Rand index of each pair, on the nodes that they share: 1 for the same clusters,
        and about 0 for chance. As in scikit-learn, the nodes labelled -1 count as one more cluster.
        NaN if the two share no node.
    original : dict of Series
        For each key, the label that each number in `labels` stands for in that clustering.
    """

    labels: pd.DataFrame
    agreement: pd.DataFrame
    original: dict[Any, pd.Series]

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *text_table(self._rows()), self._note()])

    def _repr_html_(self) -> str:
        return html_report(self._heading(), self._rows(), self._note())

    def _heading(self) -> str:
        n_nodes, n_columns = self.labels.shape
        return f"{count(n_columns, 'clustering')} of {count(n_nodes, 'node')}, and their agreement."

    def _rows(self) -> list[list[str]]:
        texts = [shortened(key, 24) for key in self.original]
        columns = zip(texts, self.labels.count(), self.original.values(), strict=True)
        scores = self.agreement.to_numpy()[:, :_MOST_SHOWN]
        return [["", "nodes", "clusters", *texts[:_MOST_SHOWN]]] + [
            [text, f"{n_nodes:,}", f"{len(clusters):,}", *(f"{score:.2f}" for score in row)]
            for (text, n_nodes, clusters), row in zip(columns, scores, strict=True)
        ]

    def _note(self) -> str:
        return "Agreement is the adjusted Rand index. The tables are .labels and .agreement."


def compare(models: Mapping[Hashable, Any]) -> Comparison:
    """Set clusterings side by side, such as those of several methods or years.

    Nodes are matched by name, so the clusterings may differ in their nodes and in their order.
    Without names they are matched by position, and must be equally many.

    The first clustering keeps its labels. The clusters of each further one take the numbers of the
    one before, paired one to one so that the most nodes keep their number. A cluster that is left
    over is paired in the same way with those of earlier clusterings, or else gets a new number.
    Memory is linear in the number of nodes, and for few clusters so is the time of each pair.

    Parameters
    ----------
    models : dict
        From a key, such as a year, to a fitted clustering, or a fitted pipeline or search that
        ends in one. A value may also be a Series of known groups, indexed by node.

    Returns
    -------
    Comparison
        The tables ``labels`` and ``agreement``.

    See Also
    --------
    asymclust.plot.plot_alluvial : Draws how the nodes move between clusters.

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.inspection import compare
    >>> X = [[0, 1, 9], [1, 0, 9], [9, 9, 0]]
    >>> before = ReciprocalClustering(resolution=1).fit(X, names=["a", "b", "c"])
    >>> after = ReciprocalClustering(resolution=1).fit(X, names=["c", "d", "a"])
    >>> compare({2010: before, 2011: after}).labels  # doctest: +NORMALIZE_WHITESPACE
          2010  2011
    node
    a        0     0
    b        0  <NA>
    c        1     1
    d     <NA>     1
    """
    if not isinstance(models, Mapping):
        raise TypeError(
            f"compare takes a dict from keys to fitted models; got {type(models).__name__}. "
            "For a list of models, pass dict(enumerate(models))."
        )
    if not models:
        raise ValueError("There is nothing to compare. Give a dict with a fitted model or more.")
    read = {key: _read_labels(model) for key, model in models.items()}
    everyone, rows = pool_nodes({key: nodes for key, (nodes, _, _) in read.items()})
    columns: list[Array] = []
    original = {}
    for (key, (_, labels, called)), own in zip(read.items(), rows, strict=True):
        column = np.full(everyone.size, MISSING)
        column[own] = labels
        numbers = _matching_numbers(column, len(called), columns)
        columns.append(np.append(numbers, [MISSING, -1])[column])
        original[key] = pd.Series(called, numbers, called.dtype).sort_index()
    keys = inferred(np.fromiter(models, object))
    nullable = (pd.arrays.IntegerArray(column, column == MISSING) for column in columns)
    table = pd.DataFrame(dict(enumerate(nullable)), node_index(*everyone)).set_axis(keys, axis=1)
    return Comparison(table, pd.DataFrame(_agreement(columns), keys, keys), original)


def _read_labels(model: Any) -> tuple[Nodes, Array, pd.Index]:
    """The nodes, their labels from -1 upwards, and what each label from 0 is called."""
    if not isinstance(model, pd.Series):
        view = ModelView(model)
        return Nodes(view.names, len(view.labels)), view.labels, pd.RangeIndex(view.n_clusters)
    n = len(model)
    names = None if model.index.equals(pd.RangeIndex(n)) else check_names(model.index, n)
    labels, called = number_groups(model.to_numpy(object))
    return Nodes(names, n), np.where(model.isna(), MISSING, labels), called


def number_groups(groups: Array) -> tuple[Array, pd.Index]:
    """Known groups as labels, with -1 for NA and for -1 itself, and the group of each label."""
    distinct = [group for group in dict.fromkeys(groups[pd.notna(groups)]) if group != -1]
    try:
        distinct = sorted(distinct)
    except TypeError:  # such as text among numbers
        distinct = sorted(distinct, key=str)
    label_of = {group: label for label, group in enumerate(distinct)}
    labels = np.array([label_of.get(group, -1) for group in groups], np.intp)
    return labels, inferred(np.fromiter(distinct, object))


def _matching_numbers(column: Array, n_clusters: int, earlier: list[Array]) -> Array:
    """The number for each cluster of `column`, given the renumbered columns before it."""
    numbers = np.full(n_clusters, -1)
    for other in reversed(earlier):
        free = np.isin(column, np.flatnonzero(numbers < 0)) & (other >= 0)
        free &= ~np.isin(other, numbers)
        if free.any():
            ours, theirs = _best_pairs(column[free], other[free])
            numbers[ours] = theirs
    unused = max((other.max(initial=-1) for other in earlier), default=-1) + 1
    left = np.flatnonzero(numbers < 0)
    numbers[left] = max(unused, 0) + np.arange(len(left))
    return numbers


def _best_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Labels of `first` and of `second`, paired one to one so that they share the most nodes."""
    overlap = sparse.csr_array((np.ones(len(first)), (first, second)))
    # A pair that shares more than all the rest of its row and column is in every best pairing.
    shared = overlap.tocoo()
    sure = 3 * shared.data > overlap.sum(axis=1)[shared.row] + overlap.sum(axis=0)[shared.col]
    ours, theirs = np.setdiff1d(first, shared.row[sure]), np.setdiff1d(second, shared.col[sure])
    rest = overlap[ours][:, theirs]
    rest.data += 1
    # Each row may also go unpaired, to a column of its own that is worth no node.
    padded = sparse.hstack([rest, sparse.eye_array(len(ours))], format="csr")
    rows, columns = min_weight_full_bipartite_matching(sparse.csr_matrix(padded), maximize=True)
    paired = columns < len(theirs)
    return (
        np.r_[shared.row[sure], ours[rows[paired]]],
        np.r_[shared.col[sure], theirs[columns[paired]]],
    )


def _agreement(columns: list[Array]) -> Array:
    scores = np.eye(len(columns))
    for (i, first), (j, second) in combinations(enumerate(columns), 2):
        shared = (first != MISSING) & (second != MISSING)
        score = _rand_index(first[shared], second[shared]) if shared.any() else np.nan
        scores[i, j] = scores[j, i] = score
    return scores


def _rand_index(first: Array, second: Array) -> float:
    with warnings.catch_warnings():  # that so many small clusters might be a regression's target
        warnings.filterwarnings("ignore", "The number of unique classes")
        return adjusted_rand_score(first, second)
