"""Tell totals from nodes: by their labels, or because they add up the other rows and columns."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats import Cell, is_total, label_key

# These may as well be nodes, so they must add up, if only as rounded figures do.
_PERHAPS_TOTAL = re.compile(r"all\b.*|alle|ensemble|margins?|overall|soma|somme|summ?a|tot|world")


class Totals:
    """The labels that the user calls totals or, if None, the rules that recognise them."""

    def __init__(self, labels: str | Iterable[str] | None) -> None:
        if labels is not None and not np.iterable(labels):
            raise ValueError(f"totals must be a list of labels or None, not {labels!r}.")
        labels = [labels] if isinstance(labels, str) else labels
        self._keys = None if labels is None else set(map(label_key, labels))

    def __contains__(self, cell: Cell) -> bool:
        return is_total(cell) if self._keys is None else label_key(cell) in self._keys

    def find_sums(self, values: Array, names: Sequence[str]) -> int | None:
        """Return the first or last node, if its row and column are the sums of all others."""
        for node in (len(names) - 1, 0) if self._keys is None and len(names) > 2 else ():
            named = bool(_PERHAPS_TOTAL.fullmatch(label_key(names[node])))
            tolerance = 0.02 if named else 1e-9
            # Small tables of small counts can add up by chance.
            if not named and np.count_nonzero(values[node] > 1) < 4:
                continue
            if _adds_up(values, node, tolerance) and _adds_up(values.T, node, tolerance):
                return node
        return None


def _adds_up(values: Array, node: int, tolerance: float) -> bool:
    others = slice(1, None) if node == 0 else slice(None, -1)
    totals, parts = values[node, others], values[others, others]
    with np.errstate(all="ignore"):
        sums = parts.sum(axis=0, where=np.isfinite(parts))
        return bool(sums.any()) and np.allclose(totals, sums, rtol=tolerance, atol=0)
