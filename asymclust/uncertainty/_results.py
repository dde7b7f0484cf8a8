"""What the functions return. Pickles name this module, its classes and their fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.uncertainty._display import as_html, as_text

#: The usual bars for a stable cluster, and for a supported branch.
_STABLE, _SUPPORTED = 0.75, 0.7


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapResult:
    """How often clusters, nodes and branches come back in the refits of :func:`bootstrap`.

    Attributes
    ----------
    clusters : DataFrame
        A row for each label but -1. ``size`` is its number of nodes, and ``jaccard`` the mean,
        over the refits, of its best overlap with one of their clusters: the nodes in both, over
        the nodes in either. 0.75 is the usual bar.
    nodes : DataFrame
        A row for each node. ``cluster`` is its label, and ``support`` the share of refits in which
        it is in that cluster's best match. It is NaN for the label -1.
    branches : DataFrame
        A row for each branch, indexed as in :meth:`asymclust.Dendrogram.to_frame`, with its
        ``members``, ``size``, ``resolution`` and ``support``: the share of refits whose tree has
        exactly that branch.
    n_resamples : int
        The number of refits.
    """

    clusters: pd.DataFrame
    nodes: pd.DataFrame
    branches: pd.DataFrame
    n_resamples: int

    def _summary(self) -> tuple[str, pd.DataFrame]:
        jaccard, support = self.clusters["jaccard"], self.branches["support"]
        heading = (
            f"Bootstrap of {self.n_resamples:,} refits. Clusters with a jaccard of {_STABLE} or "
            f"more: {(jaccard >= _STABLE).sum():,} of {len(jaccard):,}. Branches with a support "
            f"above {_SUPPORTED}: {(support > _SUPPORTED).sum():,} of {len(support):,}."
        )
        table = self.clusters.sort_values(["size", "jaccard"], ascending=False, kind="stable")
        labels = self.nodes["cluster"].to_numpy()
        order = np.argsort(labels, kind="stable")
        names = self.nodes.index.to_numpy(object)
        starts = np.searchsorted(labels[order], table.index)
        members = [
            Members(names, order, start, start + size)
            for start, size in zip(starts, table["size"], strict=True)
        ]
        return heading, table.assign(members=pd.Series(members, table.index, object))

    def __repr__(self) -> str:
        return as_text(*self._summary(), rest="in .clusters")

    def _repr_html_(self) -> str:
        return as_html(*self._summary(), rest="in .clusters")


class BranchTable(pd.DataFrame):
    """A DataFrame of branches, which prints a line on what it shows, and its first rows.

    :func:`significance` and :func:`certify` return one. Whatever is made from it, such as a
    selection of rows or ``table.copy()``, is a plain DataFrame, and prints as one.
    """

    def __repr__(self) -> str:
        return as_text(self.attrs.get("summary", ""), self, rest="in this DataFrame")

    def _repr_html_(self) -> str:
        return as_html(self.attrs.get("summary", ""), self, rest="in this DataFrame")


@dataclass(frozen=True, eq=False, repr=False)
class DirectionResult:
    """The outcome of :func:`direction_test`.

    Attributes
    ----------
    statistic : float
        Positive where cycles merge nodes earlier, against mutual links, than they do with random
        directions. Negative where they merge them later, as in a pecking order.
    pvalue : float
        The two-sided p-value.
    null_distribution : ndarray of shape (n_permutations,)
        The statistic of each copy with random directions.
    """

    statistic: float
    pvalue: float
    null_distribution: Array

    def _summary(self) -> tuple[str, pd.DataFrame]:
        heading = f"Direction test against {len(self.null_distribution):,} random swaps."
        return heading, pd.DataFrame({"statistic": self.statistic, "pvalue": self.pvalue}, [""])

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())


class Members(Sequence):
    """The tuple of the nodes ``order[start:stop]``, in the order of X, made only when it is read.

    The tuples of all the branches of a deep tree would take memory quadratic in its size.
    """

    def __init__(self, names: Array, order: Array, start: int, stop: int) -> None:
        self._names, self._order, self._start, self._stop = names, order, start, stop

    def _array(self) -> Array:
        return self._names[np.sort(self._order[self._start : self._stop])]

    def __len__(self) -> int:
        return self._stop - self._start

    def __iter__(self) -> Iterator[Any]:
        return iter(self._array())

    def __reversed__(self) -> Iterator[Any]:
        return iter(self._array()[::-1])

    def __getitem__(self, which: Any) -> Any:
        found = self._array()[which]
        return tuple(found) if isinstance(which, slice) else found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | Members) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))
