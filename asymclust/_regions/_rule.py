"""What makes a region valid."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from asymclust._runtime import Array, Links, Sparse


class Rule(NamedTuple):
    """Where size and containment do not trade off, each target equals its minimum."""

    min_size: float
    min_containment: float
    target_size: float
    target_containment: float

    @classmethod
    def of(cls, minima: tuple, targets: tuple) -> "Rule":
        """The rule of two pairs of a size and a containment, if they agree with each other."""
        targets = minima if targets == (None, None) else targets
        if None in targets:
            raise ValueError(
                "Give both target_size and target_containment, or neither: a region smaller than "
                "target_size needs more containment, up to target_containment at min_size."
            )
        for name, least, target in zip(["size", "containment"], minima, targets, strict=True):
            if target < least:
                raise ValueError(
                    f"target_{name}={target:g} is below min_{name}={least:g}. Raise the target, "
                    "or lower the minimum."
                )
        trades_off = targets[0] > minima[0] and targets[1] > minima[1]
        return cls(*map(float, minima + (targets if trades_off else minima)))

    def is_large(self, size: Array) -> Array:
        """Whether a size is enough for a region that nobody enters or leaves, but for rounding."""
        return (size > 0) & (size >= self.min_size * (1 - 1e-12))

    def validity(self, size: Array, containment: Array) -> Array:
        """At least 1 for a region that is large and self-contained enough."""
        if self.target_size == self.min_size:
            by_size = size / self.min_size if self.min_size else np.inf
            return np.minimum(containment / self.min_containment, by_size)
        shortfall = (self.target_size - size).clip(0) / (self.target_size - self.min_size)
        discount = 1 - (1 - self.min_containment / self.target_containment) * shortfall
        return containment.clip(max=self.target_containment) / self.min_containment * discount

    def table(self, flows: Sparse, labels: Array) -> pd.DataFrame:
        """A row for each label but -1. `flows` includes its diagonal."""
        home, work, workers = Links.of(flows)
        home, work = labels[home] + 1, labels[work] + 1
        size, jobs = np.bincount(home, workers)[1:], np.bincount(work, workers)[1:]
        inside = np.bincount(home, workers * (home == work))[1:]
        validity = self.validity(size, inside / np.maximum(size, jobs))
        validity[abs(validity - 1) < 1e-12] = 1  # it just meets the rule, but for rounding
        shares = {"supply_containment": inside / size, "demand_containment": inside / jobs}
        return pd.DataFrame({"size": size, **shares, "validity": validity})
