"""What is gathered from batches of links in one pass: totals, single values, or a copy."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._runtime import Array, Links, Sparse

#: Up to this many clusters, what lies between them is a dense table.
MOST_DENSE = 1000
#: A result keeps a copy of at most this many links. In networkx they would take 6 GB.
MOST_KEPT = 10_000_000


def kept_copy(batches: Iterable[Links]) -> Links | None:
    """All the links, unless they number more than `MOST_KEPT`."""
    kept, count = [], 0
    for links in batches:
        if (count := count + len(links.value)) > MOST_KEPT:
            return None
        kept.append(links)
    return Links.join(*kept)


def look_up(n: int, source: Array, target: Array, batches: Iterable[Links], blank: float) -> Array:
    """The value of each link from `source` to `target`, or `blank` if no batch has it."""
    wanted, place = np.unique(source * np.int64(n) + target, return_inverse=True)
    index, found = pd.Index(wanted), np.full(len(wanted), float(blank))
    is_source = np.bincount(source, minlength=n) > 0
    for batch in batches:
        links = batch.select(is_source[batch.source])
        at = index.get_indexer(links.source * np.int64(n) + links.target)
        found[at[at >= 0]] = links.value[at >= 0]
    return found[place]


def node_totals(labels: Array, batches: Iterable[Links]) -> Array:
    """The weight that leaves and that reaches each node in all, and then within its cluster."""
    totals, labels = np.zeros((4, len(labels))), labels.astype(np.int32)
    for source, target, weight in batches:
        home = labels.take(source)
        inside = weight * ((home == labels.take(target)) & (home >= 0))
        for row, (values, ends) in enumerate(product((weight, inside), (source, target))):
            totals[row] += np.bincount(ends, values, len(labels))
    return totals


class PairTotals:
    """The sum or the minimum of the links from each cluster to each."""

    def __init__(self, labels: Array, combine: np.ufunc) -> None:
        self._labels, self._combine = labels.astype(np.int64), combine
        self._k = k = int(labels.max()) + 1
        # Row and column 0 take the links of the nodes labelled -1.
        size = (k + 1) ** 2 if k <= MOST_DENSE else 0
        self._cells = np.full(size, 0.0 if combine is np.add else np.inf)
        self._parts = [(np.empty(0, np.int64), np.empty(0))]

    def add(self, links: Links) -> None:
        rows, columns = (self._labels.take(ends) + 1 for ends in links[:2])
        cells, values = rows * (self._k + 1) + columns, links.value.astype(np.float64, copy=False)
        if len(self._cells):
            self._combine.at(self._cells, cells, values)
        else:
            self._parts.append(self._reduced(cells, values))

    def result(self) -> Array | Sparse:
        """A square array, or a CSR array without the pairs that have no link."""
        side = self._k + 1
        if len(self._cells):
            return self._cells.reshape(side, side)[1:, 1:].copy()
        cells, values = self._reduced(*map(np.concatenate, zip(*self._parts, strict=True)))
        return sparse.csr_array((values, np.divmod(cells, side)), (side, side))[1:, 1:]

    def _reduced(self, cells: Array, values: Array) -> tuple[Array, Array]:
        rising = np.argsort(cells, kind="stable")
        firsts = np.flatnonzero(np.diff(cells[rising], prepend=-1))
        return cells[rising[firsts]], self._combine.reduceat(values[rising], firsts)
