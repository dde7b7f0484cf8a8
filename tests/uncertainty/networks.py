"""Small networks for these tests, and ways to watch or supply the random copies."""

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.preprocessing import FunctionTransformer


def tied(n, rng, linked=0.8):
    """Dissimilarities with ties, zeros and inf."""
    a = np.where(rng.random((n, n)) < linked, rng.integers(0, 3 * n, (n, n)), np.inf)
    np.fill_diagonal(a, 0)
    return a


def counts(n, rng, mean=30, spread=0.8, boost=1):
    """Overdispersed flows between unequal nodes; with `boost`, in four groups."""
    size, group = rng.lognormal(0, spread, n), np.arange(n) % 4
    shared = np.triu(rng.normal(0, 0.5, (n, n)), 1)
    rate = np.outer(size, size * rng.lognormal(0, 0.4, n)) * np.exp(shared + shared.T)
    rate *= np.where(group[:, None] == group, boost, 1) * (1 - np.eye(n))
    return rng.poisson(mean * rate / rate.mean()).astype(float)


def on_a_map(n, rng, mean=40, border=1, decay=lambda d: np.exp(-6 * d)):
    """Flows that fall with distance, and the distances; with `border`, in two halves."""
    places = rng.random(n) + 1j * rng.random(n)
    distances, west = abs(places[:, None] - places), places.real < np.median(places.real)
    size = rng.lognormal(0, 0.6, n)
    rate = np.outer(size, size) * decay(distances) * rng.lognormal(0, 0.3, (n, n))
    rate *= np.where(west[:, None] == west, border, 1) * (1 - np.eye(n))
    return rng.poisson(mean * rate / rate.mean()).astype(float), distances


def named(a):
    names = [f"n{node}" for node in range(len(a))]
    return pd.DataFrame(a, names, names)


def supplying(copies):
    """A ``noise`` or ``null`` that hands out these copies."""
    supply = iter(copies)
    return lambda X, rng: next(supply)


class Recorder:
    """A pipeline step that keeps each matrix that it is given, although it is cloned."""

    def __init__(self):
        self.seen = []

    def step(self):
        return FunctionTransformer(lambda X: self.seen.append(X) or X)

    def last(self, count):
        return [X.toarray() if sparse.issparse(X) else np.asarray(X) for X in self.seen[-count:]]
