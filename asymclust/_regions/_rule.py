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
    def of(
        cls,
        min_size: float,
        min_containment: float,
        target_size: float | None,
        target_containment: float | None,
    ) -> "Rule":
        """The rule of the estimator's parameters, if they agree with each other."""
        minima = float(min_size), float(min_containment)
        if target_size is None and target_containment is None:
            return cls(*minima, *minima)
        if target_size is None or target_containment is None:
            raise ValueError(
                "Give both target_size and target_containment, or neither: a region smaller than "
                "target_size needs more containment, up to target_containment at min_size."
            )
        targets = float(target_size), float(target_containment)
        for name, least, target in zip(["size", "containment"], minima, targets, strict=True):
            if target < least:
                raise ValueError(
                    f"target_{name}={target:g} is below min_{name}={least:g}. Raise the target, "
                    "or lower the minimum."
                )
        trades_off = targets[0] > minima[0] and targets[1] > minima[1]
        return cls(*minima, *(targets if trades_off else minima))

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


def table_of_regions(flows: Sparse, labels: Array, rule: Rule) -> pd.DataFrame:
    """A row for each label but -1. `flows` includes its diagonal."""
    home, work, workers = Links.of(flows)
    home, work = labels[home] + 1, labels[work] + 1
    size, jobs, inside = (
        np.bincount(region, weights, labels.max() + 2)[1:]
        for region, weights in [(home, workers), (work, workers), (home, workers * (home == work))]
    )
    # A region that just meets the rule has a validity of 1, whichever way its sums were rounded.
    validity = rule.validity(size, inside / np.maximum(size, jobs))
    columns = {
        "size": size,
        "supply_containment": inside / size,
        "demand_containment": inside / jobs,
        "validity": np.where(abs(validity - 1) < 1e-12, 1, validity),
    }
    return pd.DataFrame(columns)
