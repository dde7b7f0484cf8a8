"""Random networks, and random maps that raise no dissimilarity."""

import numpy as np
from numpy.random import RandomState

from asymclust._runtime import Array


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
