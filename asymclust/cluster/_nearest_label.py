"""The clusters of further nodes, from their cheapest links."""

import numpy as np

from asymclust._input import Table, checked_rows
from asymclust._runtime import Array


def label_by_cheapest_link(table: Table, whole: bool, labels: Array) -> Array:
    """For each row, the label of its cheapest column, or -1 if no link stands out.

    In a `whole` network, a diagonal entry that is no dissimilarity counts as no link.
    """
    n_rows, n_columns = table.values.shape
    found = np.full(n_rows, -1, labels.dtype)
    for source, target, value in checked_rows(table, whole, 1):
        starts = np.flatnonzero(np.diff(source, prepend=-1))
        sizes = np.diff(starts, append=len(source))
        is_cheapest = value == np.repeat(np.minimum.reduceat(value, starts), sizes)
        ends = np.minimum.reduceat(np.where(is_cheapest, target, n_columns), starts)
        # A row whose entries are all equal, such as "no flow", prefers no node.
        stands_out = np.add.reduceat(is_cheapest, starts) < max(n_columns, 2)
        found[source[starts[stands_out]]] = labels[ends[stands_out]]
    return found
