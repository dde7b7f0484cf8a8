"""Seeded networks that stress different parts of the algorithms."""

import numpy as np
from scipy import sparse


def _distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def noise(n, rng):
    return rng.random((n, n))


def islands(n, rng):
    """Groups that lie far apart, in the order of their nodes."""
    centres = 20 * rng.random((5, 3))
    points = centres[np.sort(rng.integers(5, size=n))] + rng.random((n, 3))
    return _distances(points) * (1 + rng.random((n, n)))


def giants(n, rng):
    """A few nodes are near everyone."""
    flows = rng.pareto(1, (n, 1)) ** 1.5 * rng.exponential(size=(n, n))
    return 1 - flows / flows.sum(axis=0)


def pecking_order(n, rng):
    """Every cheap link points down."""
    rank = rng.permutation(n)
    return rng.random((n, n)) + np.greater.outer(rank, rank)


def current(n, rng):
    """Drift: going downstream is cheap, and only short steps upstream are."""
    points = rng.random((n, 2))
    downstream = np.subtract.outer(points[:, 0], points[:, 0])
    return (_distances(points) + 0.9 * downstream) * (1 + rng.random((n, n)) / 3)


def grades(n, rng):
    """Wide ties, with zeros."""
    return rng.choice(6, (n, n), p=[0.002, 0.008, 0.3, 0.2, 0.29, 0.2]).astype(float)


def few_links(n, rng):
    """Disconnected, with ties and zeros."""
    return np.where(rng.random((n, n)) < 2.5 / n, rng.integers(12, size=(n, n)), np.inf)


def rings(n, rng):
    """One-way cycles of every short length, that overlap."""
    a = np.full((n, n), np.inf)
    for _ in range(n // 2):
        nodes = rng.choice(n, min(n, rng.integers(2, 10)), replace=False)
        a[nodes, np.roll(nodes, 1)] = rng.random() + rng.random(len(nodes)) / 10
    return a


SHAPES = {
    f.__name__: f
    for f in [noise, islands, giants, pecking_order, current, grades, few_links, rings]
}


def make(shape, n, seed=0):
    a = SHAPES[shape](n, np.random.default_rng([seed, n]))
    np.fill_diagonal(a, 0)
    return a


def as_sparse(a):
    """The finite entries, zeros included."""
    source, target = np.nonzero(np.isfinite(a))
    return sparse.csr_array((a[source, target], (source, target)), shape=a.shape)


def with_junk_diagonal(a):
    a = a.copy()
    np.fill_diagonal(a, np.resize([np.nan, -3, np.inf, 0.5, -np.inf, 0], len(a)))
    return a
