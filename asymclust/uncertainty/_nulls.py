"""Networks like X, but with no groups.

The links of a sparse network are rewired once, and every copy is rewired again from there. The
chain is reversible, so X is then one more such copy, however slowly the chain mixes (Besag and
Clifford, "Generalized Monte Carlo significance tests").
"""

from functools import partial

import numpy as np
from numpy.random import Generator

from asymclust._input import describe_cell, is_transformed
from asymclust._runtime import Array, MatrixLike, require_memory
from asymclust.uncertainty._copies import Draw
from asymclust.uncertainty._geometry import sign_of_distances
from asymclust.uncertainty._gravity import fit_gravity
from asymclust.uncertainty._input import Data, entries_at, read_beside
from asymclust.uncertainty._pairs import Pairs

#: The remainders of flows move among this many pairs of like expected flow.
_STRATUM = 30
_OWN_NULL = "Pass null=, a function (X, rng) that draws such data with no groups, or use bootstrap."


def shuffle_null(data: Data, rng: Generator) -> tuple[Draw, str]:
    """A way to draw networks whose pairs are shuffled, and what to call them."""
    if data.meaning == "features":
        raise ValueError(
            "null='shuffle' does not hold for rows of features: it would find groups in the "
            f"distances within any cloud of points. {_OWN_NULL}"
        )
    pairs = Pairs.of(data)
    name = "rewirings that keep the degrees" if pairs.is_sparse else "shuffles of the pairs"
    if data.meaning == "flows" and pairs.values.any():
        return _ShuffledFlows(data, pairs, None, rng), f"{name} (approximate, for flows)"
    if data.meaning == "dissimilarities" and is_transformed(data.values):
        raise ValueError(
            "null='shuffle' does not hold for a transformer's result, whose entries depend on each "
            "other. Pass the flows as X, and make_pipeline(transformer, estimator) as the model."
        )
    if data.meaning == "dissimilarities" and (sign := sign_of_distances(data, pairs)):
        raise ValueError(
            f"X looks like distances between points: {sign}. null='shuffle' would find groups even "
            f"among evenly scattered points. {_OWN_NULL}"
        )
    return partial(_shuffled_entries, data, pairs.rewired(rng)), name


def distance_null(data: Data, distances: MatrixLike, rng: Generator) -> tuple[Draw, str]:
    """The same for flows that keep their decay with the `distances`."""
    if data.meaning != "flows":
        raise ValueError(
            f"null='distance' is for flows, but the model takes X for {data.meaning}. Give the "
            f"flows to FlowClustering, or to a pipeline that starts with a transformer. {_OWN_NULL}"
        )
    n, name = data.values.shape[0], "shuffles that keep the decay with distance (approximate)"
    require_memory(120 * n**2, f"null='distance' on {n:,} nodes", "Test a part of the map.")
    matrix = read_beside(distances, data._replace(meaning="dissimilarities"), "distances", "X")
    pairs = Pairs.of(data, with_unlinked=True)
    if not pairs.values.any():
        return partial(_shuffled_entries, data, pairs), name
    return _ShuffledFlows(data, pairs, _lengths(matrix, pairs), rng), name


def _lengths(distances: Data, pairs: Pairs) -> Array:
    """The mean of each pair's two distances, once they are checked."""
    rows, columns = pairs.ends, pairs.ends[::-1]
    both = entries_at(distances.values, rows, columns, np.nan)
    if not (valid := both >= 0).all():
        first = np.unravel_index(valid.argmin(), valid.shape)
        cell = describe_cell(rows[first], columns[first], distances.names).removeprefix("X")
        raise ValueError(
            f"In distances, {cell} is {'missing' if np.isnan(both[first]) else both[first]}. Give "
            "every pair a distance of zero or more, even if it has no flow, or inf for no route."
        )
    lengths = both.mean(axis=0, dtype=float)
    if (both == 0).mean() >= 0.5 or not ((lengths > 0) & (lengths < np.inf)).any():
        raise ValueError(
            "distances is mostly zeros or inf, like a table of neighbours or half of a table. Give "
            "the distance of every pair, in both directions."
        )
    return lengths


def _shuffled_entries(data: Data, pairs: Pairs, rng: Generator) -> MatrixLike:
    values = _shuffled(pairs.values, pairs.n_mutual, pairs.values.shape[1], rng)
    turned = np.flatnonzero(rng.integers(2, size=pairs.n_mutual, dtype=bool))
    values[:, turned] = values[::-1, turned]
    return pairs.rewired(rng)._replace(values=values).matrix_like(data)


def _shuffled(values: Array, n_mutual: int, stratum: int, rng: Generator) -> Array:
    """Shuffle each run of `stratum` pairs of one kind, mutual or one-way."""
    m = values.shape[1]
    strata = np.r_[np.arange(n_mutual) // stratum, m + np.arange(m - n_mutual) // stratum]
    return values[:, np.argsort(strata + rng.random(m))]


class _ShuffledFlows:
    """Draws flows with the node sizes, the noise, the reciprocity and any decay of X.

    The logarithm of a flow is what `fit_gravity` expects, plus a remainder. The two remainders of a
    pair move together, which keeps the reciprocity. They move among pairs of like expected flow,
    because small counts are noisier than large ones. The flows of X are then dealt out in the order
    of the new sums, so counts stay counts, and as many of them are zero.
    """

    def __init__(self, data: Data, pairs: Pairs, lengths: Array | None, rng: Generator) -> None:
        self.flows = np.sort(pairs.values[pairs.present])
        self.is_symmetric = np.array_equal(*pairs.values)
        with np.errstate(divide="ignore"):
            logs = np.log(pairs.values / np.float64(self.flows[-1]))
        logs -= logs.min(where=logs > -np.inf, initial=0)
        self.as_source, self.as_target, decay = fit_gravity(pairs, logs, lengths)
        expected = self._of_sizes(pairs) + decay
        by_size = _by_size(pairs, expected, rng)
        self.remainders = (logs - expected)[by_size]
        self.data = data
        self.pairs = pairs._replace(ends=pairs.ends[by_size], values=expected[by_size]).rewired(rng)

    def _of_sizes(self, pairs: Pairs) -> Array:
        return self.as_source[pairs.ends] + self.as_target[pairs.ends[::-1]]

    def __call__(self, rng: Generator) -> MatrixLike:
        pairs = self.pairs.rewired(rng)
        if pairs.is_sparse:  # other pairs expect other flows
            expected = self._of_sizes(pairs)
            by_size = _by_size(pairs, expected, rng)
            pairs = pairs._replace(ends=pairs.ends[by_size], values=expected[by_size])
        values = pairs.values + _shuffled(self.remainders, pairs.n_mutual, _STRATUM, rng)
        flows, present = np.empty(len(self.flows)), pairs.present
        flows[np.argsort(values[present])] = self.flows
        values[present] = flows
        if self.is_symmetric:
            values[1] = values[0]
        return pairs._replace(values=values).matrix_like(self.data)


def _by_size(pairs: Pairs, expected: Array, rng: Generator) -> tuple[Array, Array]:
    """An index that sorts each kind of pair by expected flow, and puts the larger of two first."""
    there, back = np.where(pairs.present, expected, -np.inf)
    order = np.lexsort((rng.random(len(there)), np.logaddexp(there, back), ~pairs.present[1]))
    return np.array([back > there, back <= there], np.intp)[:, order], order
