"""A trial of the two axioms on random networks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.random import RandomState
from sklearn.base import clone
from sklearn.utils import check_random_state

from asymclust._runtime import Array, Interval, validate_params
from asymclust.cluster import (
    BaseClustering,
    RegionClustering,
    SingleLinkageClustering,
    last_estimator,
)

Method = Callable[[Array], Array]

_MOST_NODES = 12
#: Resolutions this close are equal, so that a method may compute in float32.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A network on which a method breaks an axiom.

    Attributes
    ----------
    axiom : {"value", "transformation", "ultrametric"}
        What is broken. ``"ultrametric"`` means that the result is no tree at all.
    message : str
        What goes wrong, in words.
    X : ndarray of shape (n_nodes, n_nodes)
        The network.
    nodes : tuple of two int
        The nodes of X whose merge shows it.
    Y : ndarray or None
        For the axiom of transformation, the network into which X is mapped.
    mapping : ndarray of shape (n_nodes,) or None
        The node of Y for each node of X. No dissimilarity rises under it.
    """

    axiom: str
    message: str
    X: Array
    nodes: tuple[int, int]
    Y: Array | None = None
    mapping: Array | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Admissibility:
    """What :func:`check_admissible` found. It is true if there is no counterexample.

    Attributes
    ----------
    counterexample : Counterexample or None
        The first that was found. Small networks are tried first.
    n_trials : int
        How many trials were run.
    """

    counterexample: Counterexample | None
    n_trials: int

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __repr__(self) -> str:
        if self.counterexample is None:
            return f"No counterexample to either axiom in {self.n_trials:,} trials."
        return f"Not admissible. {self.counterexample.message}"


@validate_params(
    {"random_state": ["random_state"], "n_trials": [Interval(Integral, 1, None, closed="left")]},
    prefer_skip_nested_validation=False,
)
def check_admissible(
    estimator: Any, random_state: int | np.random.RandomState | None = None, *, n_trials: int = 200
) -> Admissibility:
    """Try the two axioms of admissibility on random networks.

    - **Value**: the nodes of a two-node network merge at the larger of their dissimilarities.
    - **Transformation**: a map between networks that raises no dissimilarity delays no merge.

    Every result must be an ultrametric too. A pass is evidence, not proof. Each trial takes three
    fits, on networks of up to 15 nodes with positive, finite dissimilarities of many scales.
    Resolutions are compared to six digits.

    Parameters
    ----------
    estimator : estimator
        Anything whose ``fit(X)`` sets ``ultrametric_``. It is copied, not changed. Of a pipeline
        or a fitted search, the last step is tried. The cut and `metric` of asymclust's estimators
        are ignored, and :class:`~asymclust.SingleLinkageClustering` gets symmetric networks only.
    random_state : int, RandomState instance or None, default=None
        The source of the networks.
    n_trials : int, default=200
        How many times each axiom is tried.

    Returns
    -------
    Admissibility
        True, or false and holding a ``counterexample``.

    Examples
    --------
    >>> from asymclust import SemiReciprocalClustering, UnilateralClustering
    >>> from asymclust.inspection import check_admissible
    >>> check_admissible(SemiReciprocalClustering(), random_state=0, n_trials=20)
    No counterexample to either axiom in 20 trials.
    >>> result = check_admissible(UnilateralClustering(), random_state=0)
    >>> bool(result), result.counterexample.axiom
    (False, 'value')
    """
    estimator, random = _without_cut(last_estimator(estimator)), check_random_state(random_state)
    method = partial(_fit, estimator)
    symmetric = isinstance(estimator, SingleLinkageClustering)
    for trial in range(n_trials):
        X = random_network(3 + (_MOST_NODES - 2) * trial // n_trials, symmetric, random)
        found = _try_value(method, random_network(2, symmetric, random))
        found = found or _try_transformation(method, X, *random_image(X, symmetric, random))
        if found:
            return Admissibility(found, trial + 1)
    return Admissibility(None, n_trials)


def _without_cut(estimator: Any) -> Any:
    if isinstance(estimator, type) or not hasattr(estimator, "fit"):
        raise TypeError(f"Expected an instance of a class with a fit method; got {estimator!r}.")
    if isinstance(estimator, RegionClustering):
        raise TypeError("RegionClustering takes flows, and the axioms are about dissimilarities.")
    if not isinstance(estimator, BaseClustering):
        return estimator
    plain = {"resolution": 0, "n_clusters": None, "selection": "level", "metric": "precomputed"}
    plain |= {"assign_noise": False, "verbose": False, "assume_dissimilarities": True}
    own = estimator.get_params(deep=False)
    return clone(estimator).set_params(**{key: plain[key] for key in plain if key in own})


def _fit(estimator: Any, X: Array) -> Array:
    fitted = clone(estimator, safe=False)
    fitted.fit(X.copy())
    if np.shape(getattr(fitted, "ultrametric_", ())) != X.shape:
        raise TypeError(
            f"{type(estimator).__name__}.fit(X) must set ultrametric_, an array of the shape of X "
            "with the resolution at which each pair of nodes merges."
        )
    return np.asarray(fitted.ultrametric_, np.float64)


def _try_value(method: Method, X: Array) -> Counterexample | None:
    u = method(X)
    if np.isclose(u[0, 1], X.max(), rtol=_TOLERANCE, atol=0):
        return _try_ultrametric(X, u)
    message = (
        f"The axiom of value fails: two nodes with the dissimilarities {X[0, 1]:.7g} and "
        f"{X[1, 0]:.7g} merge at {u[0, 1]:.7g}, not at the larger."
    )
    return Counterexample("value", message, X, (0, 1))


def _try_transformation(
    method: Method, X: Array, Y: Array, mapping: Array
) -> Counterexample | None:
    before, image = method(X), method(Y)
    if found := _try_ultrametric(X, before) or _try_ultrametric(Y, image):
        return found
    after = image[np.ix_(mapping, mapping)]
    for i, j in np.argwhere(after > before * (1 + _TOLERANCE))[:1].tolist():
        message = (
            f"The axiom of transformation fails: nodes {i} and {j} of X merge at "
            f"{before[i, j]:.7g}, but their images in Y only at {after[i, j]:.7g}."
        )
        return Counterexample("transformation", message, X, (i, j), Y, mapping)
    return None


def _try_ultrametric(X: Array, u: Array) -> Counterexample | None:
    by_way_of_another = np.maximum(u[:, :, None], u).min(axis=1)
    faults = {
        "is not a number of zero or more": ~(u >= 0),
        "is not zero": np.diag(u.diagonal() != 0),
        "differs from its mirror image": u > u.T * (1 + _TOLERANCE),
        "is above both resolutions with a third node": u > by_way_of_another * (1 + _TOLERANCE),
    }
    for fault, cells in faults.items():
        for i, j in np.argwhere(cells)[:1].tolist():
            message = f"The result is no ultrametric: u[{i}, {j}] = {u[i, j]:.7g} {fault}."
            return Counterexample("ultrametric", message, X, (i, j))
    return None


def random_network(n: int, symmetric: bool, random: RandomState) -> Array:
    """Tied, even or widely spread values, at a random scale: a method may have a threshold."""
    kind = random.randint(4)
    if kind == 0:
        X = random.randint(1, 6, (n, n)).astype(float)
    elif kind == 1:
        X = 10 ** random.uniform(-3, 3, (n, n))
    else:
        X = random.uniform(0.05, 1, (n, n))
    if kind == 3:  # a cheap cycle, on which the methods differ most
        cycle = random.permutation(n)
        X[cycle, np.roll(cycle, 1)] /= 10
    return _finished(X * 10.0 ** random.choice([-4, -2, -1, 0, 0, 0, 1, 2, 4]), symmetric)


def random_image(X: Array, symmetric: bool, random: RandomState) -> tuple[Array, Array]:
    """A network Y and a mapping with ``Y[mapping[i], mapping[j]] <= X[i, j]``.

    The mapping shuffles the nodes, and may fuse some. Y may have more nodes, and lower values.
    """
    n = len(X)
    m = n + random.choice([0, 0, 1, 3])
    mapping = random.permutation(m)[:n]
    if random.rand() < 0.5:
        mapping[: random.randint(1, n - 1)] = mapping[-1]
    Y = np.full((m, m), np.inf)
    np.minimum.at(Y, (mapping[:, None], mapping), X)
    free = np.isinf(Y)
    Y[free] = random.choice(X[X > 0], free.sum()) * random.choice([1, 10])
    lowered = random.rand(m, m) < random.choice([0, 0.1, 0.5, 1])
    Y[lowered] *= random.uniform(random.choice([0.01, 0.8]), 1, lowered.sum())
    if random.rand() < 0.5:  # keep only the nodes that X maps to
        kept, mapping = np.unique(mapping, return_inverse=True)
        Y = Y[np.ix_(kept, kept)]
    return _finished(Y, symmetric), mapping


def _finished(X: Array, symmetric: bool) -> Array:
    np.fill_diagonal(X, 0)
    return np.minimum(X, X.T) if symmetric else X
