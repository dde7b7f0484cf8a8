"""Several clusterings side by side, node by node."""

import warnings
from collections.abc import Hashable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from asymclust._input import check_names
from asymclust._runtime import Array, count, html_report, shortened
from asymclust.cluster import ModelView
from asymclust.inspection._matching import MISSING, find_events, matching_numbers
from asymclust.inspection._names import Nodes, inferred, node_index, pool_nodes
from asymclust.inspection._tables import Destination, text_report, write_workbook

_MOST_SHOWN = 8
_NOTE = "Agreement is the adjusted Rand index. The tables are .labels, .agreement and .events."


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
        and about 0 for chance. A node labelled -1 is together with no other. NaN if the two share
        no node that either has in a cluster.
    original : dict of Series
        For each key, the label that each number in `labels` stands for in that clustering.
    """

    labels: pd.DataFrame
    agreement: pd.DataFrame
    original: dict[Any, pd.Series]

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happens to the clusters from each column of `labels` to the next.

        Two clusters of successive periods are *related* if they have one number, or share half the
        nodes of either, or half of both without the nodes that came or went. A cluster with several
        related ones after it is a ``split``, and with none a ``death``. One with several before it
        is a ``merge``, and with none a ``birth``.

        The columns are the later ``period``, the ``event``, the numbers of the clusters ``before``
        and ``after``, and the ``nodes`` of the one that splits, dies, is merged into or is born.
        """
        columns = self.labels.to_numpy(np.intp, na_value=MISSING).T
        names = self.labels.index.to_numpy(object)
        rows = [
            (period, event, before, after, tuple(names[nodes]))
            for period, pair in zip(self.labels.columns[1:], pairwise(columns), strict=True)
            for event, before, after, nodes in find_events(*pair)
        ]
        return pd.DataFrame(rows, columns=["period", "event", "before", "after", "nodes"])

    def to_excel(self, path: Destination) -> None:
        """Write a workbook with the sheets ``labels``, ``agreement`` and ``events``.

        A :class:`History` adds ``cycles``. Cells are written as by :meth:`Summary.to_excel`.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A name must end in ``.xlsx``; a file that exists is replaced.
        """
        write_workbook(path, self._sheets())

    def _sheets(self) -> dict[str, pd.DataFrame]:
        agreement, events = self.agreement.rename_axis("period"), self.events.set_index("period")
        return {"labels": self.labels, "agreement": agreement, "events": events}

    def __repr__(self) -> str:
        return text_report(self._heading(), self._table(), _NOTE)

    def _repr_html_(self) -> str:
        return html_report(self._heading(), self._table(), _NOTE)

    def _heading(self) -> str:
        n_nodes, n_columns = self.labels.shape
        return f"{count(n_columns, 'clustering')} of {count(n_nodes, 'node')}, and their agreement."

    def _table(self) -> pd.DataFrame:
        texts = [shortened(key, 24) for key in self.original]
        columns = zip(texts, self.labels.count(), self.original.values(), strict=True)
        scores = self.agreement.to_numpy()[:, :_MOST_SHOWN]
        rows = [
            [text, f"{n_nodes:,}", f"{len(clusters):,}", *(f"{score:.2f}" for score in row)]
            for (text, n_nodes, clusters), row in zip(columns, scores, strict=True)
        ]
        return pd.DataFrame(rows, columns=["", "nodes", "clusters", *texts[:_MOST_SHOWN]])


def compare(models: Mapping[Hashable, Any]) -> Comparison:
    """Set clusterings side by side, such as those of several methods or years.

    Nodes are matched by name, so the clusterings may differ in their nodes and in their order.
    Without names they are matched by position, and must be equally many.

    The first clustering keeps its labels. The clusters of each further one take the numbers of the
    one before, paired one to one so that the most nodes keep their number. Two clusters are not
    paired over a few strays, where most of one went elsewhere and most of the other came from
    elsewhere. The rest get new numbers, so that of a cluster which has ended is never used again.
    Time and memory are about linear in the number of nodes, for each pair of clusterings.

    Parameters
    ----------
    models : dict
        From a key, such as a year, to a fitted clustering, or a fitted pipeline or search that
        ends in one. A value may also be known groups, or another program's labels: a Series or
        dict by node, or a list or array in the order of the first clustering with names. The
        label -1 means no cluster, and NA a missing node.

    Returns
    -------
    Comparison
        The tables ``labels``, ``agreement`` and ``events``.

    See Also
    --------
    track : Fits a model to several periods at one cut, and compares the fits.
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
    read = {key: _read_labels(key, model) for key, model in models.items()}
    everyone, rows = pool_nodes(_without_row_numbers({key: read[key][0] for key in read}))
    columns: list[Array] = []
    original, unused = {}, 0
    for (key, (_, labels, called)), own in zip(read.items(), rows, strict=True):
        column = np.full(everyone.size, MISSING)
        column[own] = labels
        numbers = np.arange(len(called))
        if columns:
            numbers = matching_numbers(columns[-1], column, len(called), unused)
        unused = max(unused, numbers.max(initial=-1) + 1)
        columns.append(np.append(numbers, [MISSING, -1])[column])
        original[key] = pd.Series(called, numbers, called.dtype).sort_index()
    keys = inferred(np.fromiter(models, object))
    nullable = (pd.arrays.IntegerArray(column, column == MISSING) for column in columns)
    table = pd.DataFrame(dict(enumerate(nullable)), node_index(*everyone)).set_axis(keys, axis=1)
    return Comparison(table, pd.DataFrame(_agreement(columns), keys, keys), original)


def _read_labels(key: Hashable, model: Any) -> tuple[Nodes, Array, pd.Index]:
    """The nodes, their labels from `MISSING` upwards, and what each label from 0 is called."""
    if hasattr(model, "fit") or not hasattr(model, "__len__") or isinstance(model, str):
        view = ModelView(model)
        return Nodes(view.names, len(view.labels)), view.labels, pd.RangeIndex(view.n_clusters)
    n, is_named = len(model), isinstance(model, pd.Series | Mapping)
    groups = np.fromiter(model.values() if isinstance(model, Mapping) else model, object, n)
    if not n or getattr(model, "ndim", 1) != 1 or isinstance(groups[0], list | Set):
        raise ValueError(
            f"{key!r} must have one label for each node. For a list of clusters, pass "
            "{node: label for label, cluster in enumerate(clusters) for node in cluster}."
        )
    labels, called = number_groups(groups)
    nodes = Nodes(check_names(list(model.keys()), n) if is_named else None, n)
    return nodes, np.where(pd.isna(groups), MISSING, labels), called


def _without_row_numbers(fits: dict[Hashable, Nodes]) -> dict[Hashable, Nodes]:
    """Where nodes are named in words, a bare Series' names 0, 1, 2... can only be positions."""
    texts = {key: list(map(str, own.names)) for key, own in fits.items() if own.names is not None}
    if all(any(map(str.isdigit, own)) for own in texts.values()):
        return fits
    numbered = [key for key, own in texts.items() if own == list(map(str, range(len(own))))]
    return fits | {key: Nodes(None, fits[key].size) for key in numbered}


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


def _agreement(columns: list[Array]) -> Array:
    scores = np.eye(len(columns))
    for (i, first), (j, second) in combinations(enumerate(columns), 2):
        shared = (first != MISSING) & (second != MISSING)
        is_defined = ((first >= 0) | (second >= 0))[shared].any()
        score = _rand_index(first[shared], second[shared]) if is_defined else np.nan
        scores[i, j] = scores[j, i] = score
    return scores


def _rand_index(first: Array, second: Array) -> float:
    alone = -1 - np.arange(len(first))
    with warnings.catch_warnings():  # that so many small clusters might be a regression's target
        warnings.filterwarnings("ignore", "The number of unique classes")
        return adjusted_rand_score(*(np.where(own < 0, alone, own) for own in (first, second)))
