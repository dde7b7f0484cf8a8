"""The totals of a table, such as the ``All`` of ``pandas.crosstab``, which are no node."""

import numpy as np

from asymclust._runtime import Array

_NAMES = {"all", "total", "totals", "grand total", "sum"}
#: How far a margin that is named as one may be off, as published totals are rounded.
_SLACK = 0.05


def refuse_margin(values: Array, names: Array) -> None:
    """Raise if a node is named as a margin and looks like one, or is exactly one by any name."""
    n = len(names)
    if n < 3:
        return
    named = [i for i, name in enumerate(names) if str(name).strip().casefold() in _NAMES]
    for node in dict.fromkeys([*named, n - 1, 0]):
        with np.errstate(invalid="ignore", over="ignore"):
            is_margin = _is_near_margin(values, node) if node in named else _is_total(values, node)
        if is_margin:
            name = names[node]
            raise ValueError(
                f"The row and the column {name!r} of X are a margin, the totals or the means of "
                f"the others, and no node. Pass X.drop(index={name!r}, columns={name!r}). If it "
                "is a node, pass X.to_numpy()."
            )


def _is_near_margin(values: Array, node: int) -> bool:
    others = np.arange(len(values)) != node
    for lines in (values, values.T):
        cells, margin = lines[np.ix_(others, others)], lines[others, node]
        totals = np.nansum(cells, axis=1)
        means = totals / np.maximum((~np.isnan(cells)).sum(axis=1), 1)
        may_be_mean = node == len(values) - 1 and values[node, node] > 0  # as in a pivot table
        for expected in (totals, means) if may_be_mean else (totals,):
            if np.nansum(abs(margin - expected)) < _SLACK * np.nansum(expected):
                return True
    return False


def _is_total(values: Array, node: int) -> bool:
    """Whether each line is twice its entry for the node. Its own two lines settle most cases."""
    for part in (slice(node, node + 1), slice(None)):
        for lines in (values[part], values.T[part]):
            if not np.allclose(np.nansum(lines, axis=1), 2 * lines[:, node], rtol=1e-6, atol=0):
                return False
    return bool(0 < values[node, node] < np.inf)
