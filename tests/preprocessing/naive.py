"""The formulas in plain Python, and random flows to try them on."""

import math

import numpy as np
from scipy import sparse


def random_flows(seed, n=None):
    """Small integers, so ties, with zeros, empty lines and a diagonal."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(1, 14))
    flows = rng.integers(1, 5, (n, n)) * (rng.random((n, n)) < rng.uniform(0.1, 0.9))
    flows[rng.random(n) < 0.15] = 0
    flows[:, rng.random(n) < 0.15] = 0
    return flows


def by_columns(flows):
    n = len(flows)
    result = np.zeros((n, n))
    for j in range(n):
        total = sum(flows[k][j] for k in range(n))
        for i in set(range(n)) - {j}:
            result[i, j] = 1 - flows[i][j] / total if flows[i][j] else 1
    return result


def by_rows(flows):
    return by_columns(np.transpose(flows)).T


def by_both(flows, n_rounds):
    """Scale the matrix itself: rows, then columns and rows in each further round."""
    shares = np.array(flows, float)
    np.fill_diagonal(shares, 0)
    for lines in [shares] + [shares.T, shares] * (n_rounds - 1):
        for line in lines:
            line /= line.sum() or 1
    return (1 - shares) * (1 - np.eye(len(shares)))


def overlap(flows):
    nodes = range(len(flows))
    near = [{j for j in nodes if i == j or flows[i][j] > 0 or flows[j][i] > 0} for i in nodes]
    return np.array([[1 - len(a & b) / len(a) if a & b else math.inf for b in near] for a in near])


def filled(matrix, absent, diagonal=0):
    """A sparse result as an array, with `absent` where nothing is stored."""
    entries = sparse.coo_array(matrix)
    dense = np.full(matrix.shape, float(absent))
    if diagonal is not None:
        np.fill_diagonal(dense, diagonal)
    dense[entries.coords] = entries.data
    return dense
