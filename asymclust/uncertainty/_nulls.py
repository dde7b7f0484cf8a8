"""Networks like X, but with no groups.

The links of a sparse network are rewired once, and every copy is rewired again from there. The
chain is reversible, so X is then one more such copy, however slowly the chain mixes (Besag and
Clifford, "Generalized Monte Carlo significance tests").
"""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from asymclust._runtime import Array, MatrixLike
from asymclust.uncertainty._copies import Draw
from asymclust.uncertainty._input import Data
from asymclust.uncertainty._pairs import Pairs

#: The remainders of flows move among this many pairs of like size.
_STRATUM = 50
#: Rounds of the fit of the nodes' sizes.
_SWEEPS = 30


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
    if data.meaning == "flows" and pairs.values.any():
        return _ShuffledFlows(data, pairs, rng), f"{name} (approximate, for flows)"
    if data.meaning == "dissimilarities" and pairs.is_sparse:
        name += " (not valid if X lists nearest neighbours)"
    return partial(_shuffled_entries, data, pairs.rewired(rng)), name


def _shuffled_entries(data: Data, pairs: Pairs, rng: Generator) -> MatrixLike:
    values = _shuffled(pairs.values, pairs.n_mutual, pairs.values.shape[1], rng)
    return pairs.rewired(rng)._replace(values=values).matrix_like(data)


def _shuffled(values: Array, n_mutual: int, stratum: int, rng: Generator) -> Array:
    """Shuffle each run of `stratum` pairs of one kind, and turn half of the mutual ones round."""
    m = values.shape[1]
    strata = np.r_[np.arange(n_mutual) // stratum, m + np.arange(m - n_mutual) // stratum]
    values = values[:, np.argsort(strata + rng.random(m))]
    turned = np.flatnonzero(rng.integers(2, size=n_mutual, dtype=bool))
    values[:, turned] = values[::-1, turned]
    return values


class _ShuffledFlows:
    """Draws flows with the node sizes, the noise and the reciprocity of X.

    The logarithm of a flow is the size of its source, plus that of its target, plus a remainder.
    The two remainders of a pair move together, which keeps the reciprocity. They move among pairs
    of like size, because small counts are noisier than large ones. The flows of X are then dealt
    out in the order of the new sums, so counts stay counts, and as many of them are zero.
    """

    def __init__(self, data: Data, pairs: Pairs, rng: Generator) -> None:
        self.data, self.pairs = data, pairs.rewired(rng)
        self.flows = np.sort(pairs.values[pairs.present])
        self.is_symmetric = np.array_equal(*pairs.values)
        with np.errstate(divide="ignore"):
            logs = np.log(pairs.values, dtype=float)
        logs -= np.log(self.flows[self.flows > 0][0], dtype=float)
        self.as_source, self.as_target = _log_sizes(pairs, logs)
        by_size = self._by_size(pairs, rng)
        self.remainders = (logs - self._predicted(pairs.ends))[:, by_size]
        if not pairs.is_sparse:  # its pairs never change, so they are sorted once
            self.pairs = pairs._replace(ends=pairs.ends[:, by_size])

    def _predicted(self, ends: Array) -> Array:
        return self.as_source[ends] + self.as_target[ends[::-1]]

    def _by_size(self, pairs: Pairs, rng: Generator) -> Array:
        """The order of the mutual pairs by their predicted flows, and then of the others."""
        size = (self._predicted(pairs.ends) * pairs.present).sum(axis=0)
        return np.lexsort((rng.random(len(size)), size, ~pairs.present[1]))

    def __call__(self, rng: Generator) -> MatrixLike:
        pairs = self.pairs.rewired(rng)
        ends = pairs.ends[:, self._by_size(pairs, rng)] if pairs.is_sparse else pairs.ends
        values = _shuffled(self.remainders, pairs.n_mutual, _STRATUM, rng) + self._predicted(ends)
        flows, present = np.empty(len(self.flows)), pairs.present
        flows[np.argsort(values[present])] = self.flows
        values[present] = flows
        if self.is_symmetric:
            values[1] = values[0]
        return pairs._replace(ends=ends, values=values).matrix_like(self.data)


def _log_sizes(pairs: Pairs, logs: Array) -> tuple[Array, Array]:
    """The a and b with which log(1 + exp(a[i] + b[j])) has the totals of log(1 + flow[i, j]).

    `logs` are those of the flows in units of the smallest. For large flows this is least squares on
    logarithms, so one huge flow cannot inflate a node. For small counts it is nearly linear, so
    zeros do not bend the fit. Each sweep is a bounded Newton step for all of a, and then of b.
    """
    n, present = pairs.n_nodes, pairs.present
    source, target = pairs.ends[present], pairs.ends[::-1][present]
    observed = np.logaddexp(0, logs[present])
    a, b = np.full((2, n), observed.mean() / 2)
    for _ in range(_SWEEPS):
        for sizes, node in ((a, source), (b, target)):
            predicted = a[source] + b[target]
            excess = np.bincount(node, observed - np.logaddexp(0, predicted), n)
            slope = np.bincount(node, expit(predicted), n)
            sizes += np.clip(excess / np.maximum(slope, np.finfo(float).eps), -1, 1)
    return a, b
