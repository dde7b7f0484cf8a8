"""Where to put the levels. This decides the time, never the tree."""

import numpy as np

from asymclust._runtime import LIMITS, Array

_SAMPLED_LINKS = 1 << 18
_GUESSES = 1 << 13


class Levels:
    """At most 256 rising values. Code c stands for ``values[c - 1] < x <= values[c]``.

    The first is the lowest nonreciprocal merge, and the last is the highest reciprocal one. No
    merge lies outside them, so the first and the last code each stand for one value.
    """

    def __init__(self, sample: Array, ranks: Array, lowest: float, highest: float) -> None:
        """Put the levels at quantiles of `ranks`, the likely places of the merges in `sample`."""
        self.sample = sample
        ranks = np.sort(ranks).astype(np.intp).clip(0, len(sample) - 1)
        count, values = LIMITS.n_levels - 2, sample
        while values is sample or len(values) > LIMITS.n_levels + 1:
            chosen = sample[ranks[np.linspace(0, len(ranks) - 1, count).astype(np.intp)]]
            repeats = np.searchsorted(sample, chosen, "right") - np.searchsorted(sample, chosen)
            # A level just under a value gives that value a code of its own.
            alone = np.r_[chosen[repeats > 2], highest].astype(sample.dtype)
            values = np.r_[lowest, highest, chosen, np.nextafter(alone, -np.inf)]
            values = np.unique(values.astype(sample.dtype).clip(lowest, highest))
            count = count * 9 // 10
        self.values = values
        #: Whether each code stands for a single value.
        self.is_exact = np.r_[True, np.nextafter(values[1:], -np.inf) == values[:-1]]

    @classmethod
    def between(cls, matrix: Array, lower: Array, upper: Array) -> "Levels":
        """A first guess: the k-th merge lies between the k-th merges of `lower` and `upper`."""
        rng, n = np.random.default_rng(0), len(matrix)
        rows, offsets = rng.integers([[0], [1]], n, (2, min(_SAMPLED_LINKS, 4 * n * n)))
        sample = np.sort(np.r_[matrix[rows, (rows + offsets) % n], np.unique(lower)])
        low, high = (np.log1p(np.searchsorted(sample, np.sort(gaps))) for gaps in (lower, upper))
        merges = rng.integers(n - 1, size=_GUESSES)
        ranks = np.expm1(low[merges] + rng.random(_GUESSES) ** 2 * (high - low)[merges])
        return cls(sample, ranks.round(), lower.min(), upper.max())

    def shares(self) -> Array:
        """The fraction of the matrix that has each code."""
        return np.diff(self._edges()) / len(self.sample)

    def refined(self, weights: Array) -> "Levels":
        """Levels that split each code into a number of parts in proportion to its weight."""
        totals = np.r_[0, weights.cumsum()]
        ranks = np.interp(np.linspace(0, totals[-1], _GUESSES + 2)[1:-1], totals, self._edges())
        return Levels(self.sample, ranks, self.values[0], self.values[-1])

    def _edges(self) -> Array:
        return np.r_[0, np.searchsorted(self.sample, self.values, "right")]
