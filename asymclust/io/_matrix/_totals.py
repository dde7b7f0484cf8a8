"""The labels of totals."""

from collections.abc import Iterable

import numpy as np

from asymclust.io._formats._cells import Cell, is_total, label_key


class Totals:
    """The labels that the user calls totals or, if None, the usual words for one."""

    def __init__(self, labels: str | Iterable[str] | None) -> None:
        if labels is not None and not np.iterable(labels):
            raise ValueError(f"totals must be a list of labels or None, not {labels!r}.")
        labels = [labels] if isinstance(labels, str) else labels
        self._keys = None if labels is None else set(map(label_key, labels))
        self.are_listed = labels is not None

    def __contains__(self, cell: Cell) -> bool:
        return is_total(cell) if self._keys is None else label_key(cell) in self._keys
