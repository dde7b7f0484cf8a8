"""Every method beside its oracle."""

from inspect import isclass

import numpy as np

import asymclust as ac
from asymclust.cluster import BaseClustering
from tests import naive

#: The estimators for dissimilarities, found by discovery so that a new one is tested at once.
ESTIMATORS = [
    found
    for found in (getattr(ac, name) for name in ac.__all__)
    if isclass(found) and issubclass(found, BaseClustering)
]


def admissible(beta=0.5):
    """Pairs of an estimator and the function that gives its ultrametric."""
    yield ac.ReciprocalClustering(), naive.reciprocal
    yield ac.NonreciprocalClustering(), naive.nonreciprocal
    for t in (3, 4, 9):
        yield ac.SemiReciprocalClustering(t=t), lambda a, t=t: naive.semi_reciprocal(a, t)
    for t, back in [(1, 2), (3, 1), (2, 4)]:
        estimator = ac.IntermediateClustering(t=t, t_prime=back)
        yield estimator, lambda a, t=t, back=back: naive.intermediate(a, t, back)
    for variant in ("R/NR", "R/Rmax"):
        estimator = ac.GraftingClustering(beta=beta, variant=variant)
        yield estimator, lambda a, variant=variant: naive.grafting(a, beta, variant)
    yield (
        ac.ConvexCombinationClustering(theta=0.25),
        lambda a: naive.convex([naive.reciprocal(a), naive.nonreciprocal(a)], [0.25, 0.75]),
    )


def middle_level(a):
    """A beta that ties with a reciprocal merge."""
    levels = naive.levels(naive.reciprocal(a))[1:]
    return float(levels[len(levels) // 2]) if len(levels) else 1.0


def assert_same_fit(first, second):
    assert first.dendrogram_ == second.dendrogram_, first
    for name in ("labels_", "children_", "distances_", "resolution_", "n_clusters_"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), err_msg=name)
    assert abs(first.score() - second.score()) < 1e-12
