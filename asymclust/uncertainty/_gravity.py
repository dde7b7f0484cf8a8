"""The flows that the sizes of the nodes, and the distances between them, lead one to expect."""

import numpy as np
from scipy.special import expit

from asymclust._runtime import Array
from asymclust.uncertainty._pairs import Pairs

_SWEEPS = 30


def fit_gravity(pairs: Pairs, logs: Array, lengths: Array | None) -> tuple[Array, Array, Array]:
    """A term a for each source, b for each target, and c for each pair, which its length decides.

    `logs` are those of the flows, in units of the smallest. The terms give log(1 + exp(a + b + c))
    the totals of log(1 + flow) in each row, column and band of lengths. For large flows that is
    least squares on logarithms, so one huge flow cannot inflate a node. For small counts it is
    nearly linear, so zeros do not bend the fit. Each sweep is a Newton step for c, a and b in turn.
    """
    n, present = pairs.n_nodes, pairs.present
    source, target = pairs.ends[present], pairs.ends[::-1][present]
    observed = np.logaddexp(0, logs[present])
    a, b = np.full((2, n), observed.mean() / 2)
    decay = np.zeros(len(observed))
    if lengths is not None:
        places = np.broadcast_to(_among_knots(lengths, n), present.shape)[present]
        band = np.rint(places).astype(np.intp)
    for _ in range(_SWEEPS):
        if lengths is not None:
            steps = _newton_steps(band, band.max() + 1, observed, a[source] + b[target] + decay)
            decay += np.interp(places, np.arange(len(steps)), steps)
        for sizes, node in ((a, source), (b, target)):
            sizes += _newton_steps(node, n, observed, a[source] + b[target] + decay)
    return a, b, decay[: present.shape[1]]


def _newton_steps(groups: Array, n_groups: int, observed: Array, expected: Array) -> Array:
    """A step for each group's term. It is bounded, as the slope vanishes where flows are zero."""
    excess = np.bincount(groups, observed - np.logaddexp(0, expected), n_groups)
    slope = np.bincount(groups, expit(expected), n_groups)
    bound = 1 + abs(excess) / np.maximum(np.bincount(groups, minlength=n_groups), 1)
    return np.clip(excess / np.maximum(slope, np.finfo(float).eps), -bound, bound)


def _among_knots(lengths: Array, n_nodes: int) -> Array:
    """Where each log length lies among the knots of a piecewise linear decay, as 2.5 for midway.

    The knots are quantiles in geometric steps, as clusters depend most on the nearest pairs.
    """
    usual = lengths[(lengths > 0) & (lengths < np.inf)]
    logs = np.log(np.clip(lengths, usual.min() / 2, 2 * usual.max()))
    shares = np.geomspace(0.5 / n_nodes, 0.6, 2 + int(2 * np.log(n_nodes)))
    knots = np.unique(np.quantile(logs, [0, *shares, 0.8, 1], method="nearest"))
    return np.interp(logs, knots, np.arange(len(knots)))
