"""A scale that gives room to the place where its values crowd.

A few early merges can lie far below the rest, and would squeeze them into a corner. The scale is
then ``asinh((x - centre) / width)``: even among the crowd, and logarithmic away from it.
"""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

_FEWEST_VALUES = 8
#: Values crowd when their middle half takes less than this share of an even axis.
_CROWDED = 1 / 8


class Stretch(NamedTuple):
    """A scale. The default is the even one."""

    centre: float = 0
    width: float = inf

    @classmethod
    def of(cls, values: Any) -> Stretch:
        distinct = np.unique(np.asarray(values, float))
        if len(distinct) < _FEWEST_VALUES:
            return cls()
        low, centre, high = np.quantile(distinct, [0.25, 0.5, 0.75]).tolist()
        whole = float(np.ptp(distinct))
        # Ticks could not be labelled in a crowd that differs in its last digits only.
        width = max(high - low, 1e-4 * abs(centre), 1e-12 * whole)
        return cls(centre, width / 2) if width < _CROWDED * whole else cls()

    @property
    def is_even(self) -> bool:
        return self.width == inf

    def forward(self, x: Any) -> Any:
        return x if self.is_even else np.arcsinh((x - self.centre) / self.width)

    def inverse(self, x: Any) -> Any:
        return x if self.is_even else self.centre + self.width * np.sinh(x)

    def label(self, name: str) -> str:
        return name if self.is_even else f"{name} (uneven scale)"
