"""The totals of a table, such as the ``All`` of ``pandas.crosstab``, which are no node."""

from typing import Any

import numpy as np
from scipy import sparse

from asymclust._runtime import Array

_NAMES = {"all", "total", "totals", "grand total", "sum"}
#: How far a total without such a name may be off, as published numbers are rounded.
_SLACK = 1e-3


def refuse_margin(values: Any, names: Array) -> None:
    """Raise if a node of this array or CSR array is a margin, by its name or by its numbers."""
    margins = [len(names) - 1] if len(names) > 2 and str(names[-1]) == "All" else []
    if len(names) > 2 and not sparse.issparse(values):
        named = (i for i, name in enumerate(names) if str(name).strip().casefold() in _NAMES)
        margins += [node for node in named if _is_largest(values, node)] + _totals(values)
    for name in names[margins[:1]]:
        raise ValueError(
            f"The row and the column {name!r} of X are a margin, such as the totals of the others, "
            f"and no node. Drop them, as X.drop(index={name!r}, columns={name!r}) does in pandas. "
            "If it is a node, pass X.to_numpy()."
        )


def _is_largest(values: Array, node: int) -> bool:
    """Whether the node has the largest entry of every other row, or of every other column."""
    others = np.arange(len(values)) != node
    return any(
        (lines[others, node] >= np.fmax.reduce(lines[others], axis=1)).all()
        and len(np.unique(lines[others, node])) > 1
        for lines in (values, values.T)
    )


def _totals(values: Array) -> list[int]:
    """The node, if any, that has half of every other row and column. A few rows settle most."""
    with np.errstate(invalid="ignore", over="ignore"):
        node = int(np.nansum(values[:8], axis=0).argmax())
        for lines in (values[:8], values, values.T):
            others = np.arange(len(lines)) != node
            margin, totals = lines[others, node], np.nansum(lines, axis=1)[others]
            if not abs(totals - 2 * margin).sum() < _SLACK * totals.sum():
                return []
    # Among few nodes, or equal flows, a hub may have half by chance.
    is_sure = len(values) > 4 and len(np.unique(margin)) > 2
    return [node] if is_sure or np.isclose(values[node, node], margin.sum()) else []
