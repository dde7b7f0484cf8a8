"""Seeded networks for the speed benchmarks."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.spatial.distance import cdist

Shape = Callable[[int, Generator], np.ndarray]


def noise(n: int, rng: Generator) -> np.ndarray:
    """No structure."""
    return rng.exponential(size=(n, n))


def towns(n: int, rng: Generator) -> np.ndarray:
    """Twenty groups of unequal sizes, far apart."""
    town = rng.choice(20, n, p=rng.dirichlet(np.ones(20)))
    points = 30 * rng.random((20, 5))[town] + rng.normal(size=(n, 5))
    return _jitter(cdist(points, points), 0.8, rng)


def slopes(n: int, rng: Generator) -> np.ndarray:
    """Walking times on a mountain: only the climb costs extra."""
    points = rng.normal(size=(n, 2))
    height = np.exp(-(points**2).sum(axis=1))
    times = cdist(points, points)
    times += np.maximum(height - height[:, None], 0)
    return _jitter(times, 0.3, rng)


def trade(n: int, rng: Generator) -> np.ndarray:
    """Import shares, with a few giant exporters."""
    flows = rng.weibull(0.5, (n, n))
    flows *= rng.pareto(1.1, (n, 1))
    flows /= -flows.sum(axis=0)
    flows += 1
    return flows


def pecking_order(n: int, rng: Generator) -> np.ndarray:
    """Every cheap link points down, so none closes a cycle."""
    status, costs = rng.random(n), rng.random((n, n))
    costs += status[:, None] < status
    return costs


def grades(n: int, rng: Generator) -> np.ndarray:
    """Ratings from 1 to 10, nearly all of them 10."""
    costs = np.full((n, n), 10.0)
    costs[tuple(rng.integers(n, size=(2, 30 * n)))] = rng.integers(1, 10, 30 * n)
    return costs


def stars(n: int, rng: Generator) -> np.ndarray:
    """Ratings from 1 to 4, with a quarter of all links tied at each."""
    return np.ceil(4 * rng.random((n, n)))


def river(n: int, rng: Generator) -> np.ndarray:
    """Drift: rowing times in a current that is nearly as fast as the boat."""
    points = rng.random((n, 2)) * [2, 1]
    times = cdist(points, points)
    times += 0.97 * (points[:, :1] - points[:, 0])
    return _jitter(times, 0.4, rng)


def league(n: int, rng: Generator) -> np.ndarray:
    """Drift: margins of defeat between players of different strengths."""
    strength = rng.uniform(0, 20, n)
    return np.logaddexp(0, strength - strength[:, None] + rng.normal(size=(n, n)))


def whirlpool(n: int, rng: Generator) -> np.ndarray:
    """Drift in a circle: rowing times in a current that runs round a lake."""
    points = rng.normal(size=(n, 2))
    angle = np.arctan2(*points.T)
    times = cdist(points, points)
    times *= 1 - 0.95 * np.sign(np.sin(angle - angle[:, None]))
    return _jitter(times, 0.4, rng)


def tiers(n: int, rng: Generator) -> np.ndarray:
    """Drift in twelve layers: down is cheap, and every step up costs the same."""
    tier = rng.integers(12, size=n)
    climb = tier - tier[:, None]
    return np.where(climb > 0, climb, rng.random((n, n)) + (climb == 0))


def ring(n: int, rng: Generator) -> np.ndarray:
    """Distances along a one-way ring: the only cheap cycle has n links."""
    place = rng.random(n)
    return (place - place[:, None]) % 1


def funnel(n: int, rng: Generator) -> np.ndarray:
    """Each node is nearer to all later ones than the last was, so Prim's keys always fall."""
    index = np.arange(n)
    return 2 * n - np.minimum.outer(index, index) + np.maximum.outer(index, index) / n


def onion(n: int, rng: Generator) -> np.ndarray:
    """Nodes join one cluster, one at a time: the deepest tree."""
    layer = rng.permutation(n)
    return np.maximum.outer(layer, layer) + rng.random((n, n))


def seasons(n: int, rng: Generator) -> np.ndarray:
    """Seven classes, with every link to the next class cheap: many cycles, none short."""
    season = rng.integers(7, size=n)
    return rng.random((n, n)) + ((season - season[:, None]) % 7 != 1)


def flat(n: int, rng: Generator) -> np.ndarray:
    """One value."""
    return np.ones((n, n))


def _jitter(costs: np.ndarray, spread: float, rng: Generator) -> np.ndarray:
    for row in costs:
        row *= 1 + spread * rng.random(len(row))
    return costs


ORDINARY: list[Shape] = [noise, towns, slopes, trade, pecking_order]
TIED: list[Shape] = [grades, stars]
DRIFTING: list[Shape] = [river, league, whirlpool, tiers]
HOSTILE: list[Shape] = [ring, funnel, onion, seasons, flat]


def dense(shape: Shape, n: int) -> np.ndarray:
    matrix = shape(n, np.random.default_rng(n))
    np.fill_diagonal(matrix, 0)
    return matrix


def followers(n: int) -> sparse.csr_array:
    """Ten links for each node: most within a circle of 200, some returned, some to stars."""
    rng = np.random.default_rng(n)
    source = rng.integers(n, size=8 * n)
    friend, star = source // 200 * 200 + rng.integers(200, size=8 * n), n ** rng.random(8 * n)
    target = np.where(rng.random(8 * n) < 0.85, friend, star).astype(int) % n
    returned = slice(5 * n // 2)
    ends = rng.permutation(n).astype(np.int32)[
        [np.r_[source, target[returned]], np.r_[target, source[returned]]]
    ]
    matrix = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(n, n))
    matrix.data = rng.random(matrix.nnz)
    return matrix


def shoppers(n: int) -> sparse.csr_array:
    """Hubs: everyone pays one of five firms, and is paid by one."""
    rng, people = np.random.default_rng(n), np.arange(5, n)
    shop, employer = rng.integers(5, size=(2, n - 5))
    ends = np.r_[people, employer], np.r_[shop, people]
    return sparse.csr_array((rng.random(2 * n - 10), ends), shape=(n, n))


def papers(n: int) -> sparse.csr_array:
    """Nearly acyclic: six references each to recent papers, and one in eighty to a later one."""
    rng, citing = np.random.default_rng(n), np.repeat(np.arange(n), 6)
    lag = rng.geometric(15 / n, 6 * n) * np.where(rng.random(6 * n) < 1 / 80, -1, 1)
    kept = (citing - lag >= 0) & (citing - lag < n)
    ends = citing[kept], (citing - lag)[kept]
    return sparse.csr_array((rng.random(kept.sum()), ends), shape=(n, n))
