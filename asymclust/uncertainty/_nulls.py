"""Networks like X, but with no groups."""

from functools import partial

import numpy as np
from numpy.random import Generator

from asymclust._runtime import Array, MatrixLike
from asymclust.uncertainty._copies import Draw
from asymclust.uncertainty._input import Data
from asymclust.uncertainty._pairs import Pairs

#: The remainders of flows move among this many pairs of like size.
_STRATUM = 50
#: Rounds of the alternating least squares that fits the sizes of the nodes.
_SWEEPS = 20


def null_for(data: Data, rng: Generator) -> tuple[Draw, str]:
    """A way to draw random networks, and what to call them."""
    if data.meaning == "features":
        raise ValueError(
            "There is no default null for rows of features: near points share their neighbours, "
            "so a shuffle of their distances finds groups in any cloud. Pass null=, a function "
            "(X, rng) that draws features with no groups, or use bootstrap."
        )
    pairs = Pairs.of(data)
    name = "rewirings that keep the degrees" if pairs.is_sparse else "shuffles of the pairs"
    if data.meaning == "flows":
        return _Gravity(data, pairs, rng), f"{name} (approximate, for flows)"
    return partial(_shuffled_dissimilarities, data, pairs.rewired(rng)), name


def _shuffled_dissimilarities(data: Data, pairs: Pairs, rng: Generator) -> MatrixLike:
    values = _shuffled(pairs.values, pairs.n_mutual, pairs.values.shape[1], rng)
    return pairs.rewired(rng)._replace(values=values).matrix_like(data)


def _shuffled(values: Array, n_mutual: int, stratum: int, rng: Generator) -> Array:
    m = values.shape[1]
    strata = np.r_[np.arange(n_mutual) // stratum, m + np.arange(m - n_mutual) // stratum]
    values = values[:, np.argsort(strata + rng.random(m))]
    turned = np.flatnonzero(rng.integers(2, size=n_mutual, dtype=bool))
    values[:, turned] = values[::-1, turned]
    return values


class _Gravity:
    def __init__(self, data: Data, pairs: Pairs, rng: Generator) -> None:
        n, ends, present = pairs.n_nodes, pairs.ends, pairs.present
        self.data, self.pairs = data, pairs.rewired(rng)
        self.sorted = np.sort(pairs.values[present])
        logs = np.log(pairs.values + self.sorted[self.sorted > 0].min(initial=np.inf) / 2)
        source, target, y = ends[present], ends[::-1][present], logs[present]
        d_out, d_in = (np.maximum(np.bincount(e, minlength=n), 1) for e in (source, target))
        self.out = np.zeros(n)
        for _ in range(_SWEEPS):
            self.into = np.bincount(target, y - self.out[source], n) / d_in
            self.out = np.bincount(source, y - self.into[target], n) / d_out
        self.rest = (logs - self._expected(ends))[:, self._ranked(pairs, rng)]

    def _expected(self, ends: Array) -> Array:
        return self.out[ends] + self.into[ends[::-1]]

    def _ranked(self, pairs: Pairs, rng: Generator) -> Array:
        size = (self._expected(pairs.ends) * pairs.present).sum(axis=0)
        return np.lexsort((rng.random(len(size)), size, ~pairs.present[1]))

    def __call__(self, rng: Generator) -> MatrixLike:
        pairs = self.pairs.rewired(rng)
        ends, present = pairs.ends[:, self._ranked(pairs, rng)], pairs.present
        values = _shuffled(self.rest, pairs.n_mutual, _STRATUM, rng) + self._expected(ends)
        flows = np.empty(len(self.sorted))
        flows[np.argsort(values[present])] = self.sorted
        values[present] = flows
        return pairs._replace(ends=ends, values=values).matrix_like(self.data)
