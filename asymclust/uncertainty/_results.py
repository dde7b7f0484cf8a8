"""What the functions return. Pickles name this module, its classes and their fields."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array, html_report
from asymclust.uncertainty._display import report, text_report

#: The usual bars for a stable cluster, and for a supported branch.
_STABLE, _SUPPORTED = 0.75, 0.7


class _Printed:
    """Prints its `_report`: a heading, a table of text and a note."""

    _report: Callable[[], tuple[str, pd.DataFrame, str]]

    def __repr__(self) -> str:
        return text_report(*self._report())

    def _repr_html_(self) -> str:
        return html_report(*self._report())


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapResult(_Printed):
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

    def _report(self) -> tuple[str, pd.DataFrame, str]:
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
        table["members"] = pd.Series(members, table.index, object)
        return report(heading, table, ".clusters")


class BranchTable(_Printed, pd.DataFrame):
    """A DataFrame of branches, which prints a line on what it shows, and its first rows.

    :func:`significance` and :func:`certify` return one. Whatever is made from it, such as a
    selection of rows or ``table.copy()``, is a plain DataFrame, and prints as one.
    """

    def _report(self) -> tuple[str, pd.DataFrame, str]:
        return report(self.attrs.get("summary", ""), self, "this DataFrame")


@dataclass(frozen=True, eq=False, repr=False)
class DirectionResult(_Printed):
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

    def _report(self) -> tuple[str, pd.DataFrame, str]:
        heading = f"Direction test against {len(self.null_distribution):,} random swaps."
        table = pd.DataFrame({"statistic": self.statistic, "pvalue": self.pvalue}, [""])
        return report(heading, table)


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
