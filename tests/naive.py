"""The oracle: every definition as plainly as it can be written. It imports nothing of ours."""

import itertools
from collections import Counter

import numpy as np
from scipy import sparse


def as_dense(X):
    """float64 with a zero diagonal, and inf where a sparse matrix has no entry."""
    if sparse.issparse(X):
        entries = X.tocoo()
        a = np.full(X.shape, np.inf)
        a[entries.row, entries.col] = entries.data
    else:
        a = np.array(X, float)
    a[np.diag_indices(len(a))] = 0
    return a


def product(a, b):
    out = np.full((len(a), b.shape[1]), np.inf)
    for k in range(len(b)):
        out = np.minimum(out, np.maximum.outer(a[:, k], b[k]))
    return out


def power(a, h):
    out = a
    for _ in range(h - 1):
        out, before = product(out, a), out
        if np.array_equal(out, before):
            break
    return out


def closure(a):
    for k in range(len(a)):
        a = np.minimum(a, np.maximum.outer(a[:, k], a[k]))
    return a


def intermediate(a, t, t_prime):
    return closure(np.maximum(power(a, t), power(a, t_prime).T))


def semi_reciprocal(a, t):
    chains = power(a, t - 1)
    return closure(np.maximum(chains, chains.T))


def reciprocal(a):
    return closure(np.maximum(a, a.T))


def nonreciprocal(a):
    chains = closure(a)
    return np.maximum(chains, chains.T)


def unilateral(a):
    return closure(np.minimum(a, a.T))


def grafting(a, beta, variant):
    r, nr = reciprocal(a), nonreciprocal(a)
    below, above = (nr, r) if variant == "R/NR" else (r, np.maximum(nr, beta))
    return np.where(r <= beta, below, above)


def convex(parts, weights):
    used = [(weight, u) for weight, u in zip(weights, parts, strict=True) if weight]
    stack = np.array([u for _, u in used])
    return closure(np.clip(sum(weight * u for weight, u in used), stack.min(0), stack.max(0)))


def renumber(labels):
    numbers = {}
    return np.array([-1 if k < 0 else numbers.setdefault(k, len(numbers)) for k in labels])


def cut(u, resolution, min_cluster_size=1):
    together = (u <= resolution) & np.isfinite(u)
    return renumber(np.where(together.sum(1) >= min_cluster_size, together.argmax(1), -1))


def levels(u):
    return np.unique(u[np.isfinite(u)])


def rank_graph(a, k=16):
    n = len(a)
    weights = np.zeros((n, n))
    for lines, out in [(a, weights), (a.T, weights.T)]:
        for i in range(n):
            others = np.delete(lines[i], i)
            before, rank = (others < lines[i][:, None]).sum(1), (others <= lines[i][:, None]).sum(1)
            counts = np.isfinite(lines[i]) & (before < k) & ((rank <= k) | (rank - before <= n / 2))
            counts[i] = False
            out[i, counts] += 1 / rank[counts]
    is_largest = (a == a[~np.eye(n, dtype=bool)].max(initial=0)) | np.eye(n, dtype=bool)
    if not is_largest.all():
        without_flows = is_largest.all(axis=0) & is_largest.all(axis=1)
        weights[without_flows] = weights[:, without_flows] = 0
    return weights


def modularity(weights, labels):
    if not weights.any():
        return 0.0
    weights = weights / weights.sum()
    labels = np.asarray(labels)
    clusters = [np.flatnonzero(labels == k) for k in set(labels) if k >= 0]
    clusters += [[i] for i in np.flatnonzero(labels < 0)]
    return sum(
        weights[np.ix_(c, c)].sum() - weights[c].sum() * weights[:, c].sum() for c in clusters
    )


def best_branches_score(u, weights, min_cluster_size):
    """The highest modularity of any partition into clusters of `u`."""
    weights = weights / (weights.sum() or 1)
    alone = -weights.sum(1) * weights.sum(0)

    def best(nodes):
        inside = u[np.ix_(nodes, nodes)]
        whole = weights[np.ix_(nodes, nodes)].sum() - weights[nodes].sum() * weights[:, nodes].sum()
        if len(nodes) < min_cluster_size:
            return alone[nodes].sum()
        if inside.max() == 0:
            return whole
        child = (inside < inside.max()).argmax(1)
        split = sum(best(nodes[child == k]) for k in set(child))
        return split if np.isinf(inside.max()) else max(whole, split)

    return best(np.arange(len(u)))


def counted_branches_scores(u, weights, min_cluster_size, most):
    """For each count up to `most`, the highest modularity of so many disjoint clusters of `u`."""
    weights = weights / (weights.sum() or 1)
    gains = weights - np.outer(weights.sum(1), weights.sum(0))

    def best(nodes):
        inside, totals = u[np.ix_(nodes, nodes)], {0: 0.0}
        if len(nodes) >= min_cluster_size and inside.max() > 0:
            child = (inside < inside.max()).argmax(1)
            for k in set(child):
                sums = itertools.product(totals.items(), best(nodes[child == k]).items())
                totals = dict(sorted((i + j, x + y) for (i, x), (j, y) in sums if i + j <= most))
        if len(nodes) >= min_cluster_size and np.isfinite(inside.max()):
            whole = gains[np.ix_(nodes, nodes)].sum() - gains[nodes, nodes].sum()
            totals[1] = max(totals.get(1, -np.inf), whole)
        return totals

    return {k: total + gains.trace() for k, total in best(np.arange(len(u))).items()}


def assign_noise(weights, labels):
    either_way, labels = weights + weights.T, np.array(labels)
    while True:
        new = labels.copy()
        for i in np.flatnonzero(labels < 0):
            votes = Counter()
            for j in np.flatnonzero((labels >= 0) & (either_way[i] > 0)):
                votes[labels[j]] += either_way[i, j]
            ranked = [*votes.most_common(2), (-1, 0.0), (-1, 0.0)]
            if ranked[0][1] > ranked[1][1] + 1e-12:
                new[i] = ranked[0][0]
        if np.array_equal(new, labels):
            return renumber(labels)
        labels = new
