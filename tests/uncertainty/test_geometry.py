"""A shuffle is refused for distances between points, and not for groups."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.neighbors import kneighbors_graph, radius_neighbors_graph

import asymclust as ac
from asymclust.datasets import make_cyclic_groups
from asymclust.uncertainty import significance


def between_points(rng, n, dimensions=2):
    points = rng.random((n, dimensions))
    return cdist(points, points)


def apart(rng, n):
    """Whether two nodes are in different groups, of unequal sizes."""
    group = rng.choice(4, n, p=[0.45, 0.3, 0.15, 0.1])
    return group[:, None] != group


DISTANCES = {
    "few points": lambda rng: between_points(rng, 12),
    "a line": lambda rng: between_points(rng, 16, 1),
    "many points": lambda rng: between_points(rng, 200),
    "many dimensions": lambda rng: between_points(rng, 50, 30),
    "squared": lambda rng: between_points(rng, 30) ** 2,
    "travel times": lambda rng: between_points(rng, 50) * rng.lognormal(0, 0.3, (50, 50)),
    "within a radius": lambda rng: radius_neighbors_graph(
        rng.random((300, 2)), 0.1, mode="distance"
    ),
    "nearest": lambda rng: kneighbors_graph(rng.random((100, 10)), 5, mode="distance"),
}
OTHERS = {
    "noise": lambda rng: rng.random((40, 40)),
    "noise that is a metric": lambda rng: 1 + rng.random((40, 40)),
    "two values": lambda rng: rng.integers(1, 3, (40, 40)),
    "remote nodes": lambda rng: (
        np.outer(*[rng.lognormal(0, 1, 60)] * 2) * rng.lognormal(size=(60, 60))
    ),
    "weak groups": lambda rng: rng.random((60, 60)) + 0.3 * apart(rng, 60),
    "groups that are a metric": lambda rng: 1 + rng.random((60, 60)) + 8 * apart(rng, 60),
    "exact groups": lambda rng: 1 + 8 * apart(rng, 60),
    "sparse groups": lambda rng: sparse.csr_array(
        rng.random((80, 80)) * (rng.random((80, 80)) < 0.3 - 0.28 * apart(rng, 80))
    ),
    "cycles": lambda rng: make_cyclic_groups(48, random_state=0)[0],
}


@pytest.mark.parametrize("kind", DISTANCES)
def test_distances_are_refused(kind):
    X = DISTANCES[kind](np.random.default_rng(0))
    with pytest.raises(ValueError, match=r"distances between points.*Pass null="):
        significance(ac.ReciprocalClustering(), X, null="shuffle")


@pytest.mark.parametrize("kind", OTHERS)
def test_noise_and_groups_are_tested(kind):
    X = OTHERS[kind](np.random.default_rng(0))
    table = significance(ac.ReciprocalClustering(), X, null="shuffle", n_permutations=1)
    assert set(table["pvalue"]) <= {0.5, 1}


def test_new_points_are_a_null_for_distances():
    X, options = (
        between_points(np.random.default_rng(0), 30),
        {"n_permutations": 9, "random_state": 0},
    )
    table = significance(
        ac.ReciprocalClustering(), X, null=lambda X, rng: between_points(rng, 30), **options
    )
    assert table["pvalue"].min() > 0.1
