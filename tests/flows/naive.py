"""Each step from flows to groups, on dense arrays in float64. Nothing here uses the package."""

import numpy as np


def top(values, k):
    """The k largest positive entries of each row. Among equals, the last column wins."""
    smaller = np.argsort(np.argsort(values, axis=1, kind="stable"), axis=1)
    return np.where((smaller >= values.shape[1] - k) & (values > 0), values, 0)


def ranks(values):
    """Values that are equal but for rounding share the best of their ranks."""
    return 1 + np.array([(row[:, None] < row * (1 - 1e-5)).sum(axis=1) for row in values])


def stochastic(values):
    return values / values.sum(axis=1, keepdims=True)


def largest_cosines(damped, n_neighbors):
    """From each node to the `n_neighbors` with the most similar profiles."""
    strength = (damped + damped.T).sum(axis=1)
    step = stochastic(top(stochastic(damped + damped.T) + np.eye(len(damped)), 32))
    halves = []
    for links in (damped, damped.T):
        walks = links / strength[:, None] @ step
        expected = np.outer(walks.sum(axis=1), strength / strength.sum())
        halves.append(top(np.sqrt(walks) - np.sqrt(expected), 32))
    profiles = np.hstack(halves)
    profiles /= np.linalg.norm(profiles, axis=1, keepdims=True)
    cosines = profiles @ top(profiles.T, 32)
    np.fill_diagonal(cosines, 0)
    return top(cosines, n_neighbors)


def reciprocal_ranks(cosines, offset=0):
    return (cosines > 0) / (ranks(cosines) + offset)


def profile_dissimilarity(cosines):
    pairs = reciprocal_ranks(cosines) + reciprocal_ranks(cosines).T
    step = stochastic(top(pairs + np.eye(len(pairs)), 64))
    walks = stochastic(top(step @ step, 64))
    return np.where(pairs > 0, np.maximum(1 - walks**0.75 @ walks.T**0.25, 1e-6), 0)


def between(weights, labels):
    members = np.eye(labels.max() + 1)[labels]
    return members.T @ weights @ members


def sweep(weights, labels, floors=None):
    """Each node in turn joins the linked cluster with the highest modularity. Loops are kept."""
    labels, gains = labels.copy(), weights - np.outer(weights.sum(axis=1), weights.sum(axis=0))
    gains, linked = gains + gains.T, (weights + weights.T > 0) & ~np.eye(len(labels), dtype=bool)
    np.fill_diagonal(gains, 0)
    for node in range(len(labels)):
        if floors is None or np.sum(labels == labels[node]) > floors[labels[node]]:
            totals = np.bincount(labels, gains[node])
            choices = np.r_[labels[node], labels[linked[node]]]
            labels[node] = choices[np.argmax(totals[choices] > totals[choices].max() - 1e-15)]
    return labels


def louvain(weights):
    def settled(labels):
        for _ in range(10):
            before, labels = labels, sweep(weights, labels)
            if np.mean(labels != before) <= 0.01:
                break
        return np.unique(labels, return_inverse=True)[1]

    labels = settled(np.arange(len(weights)))
    if len(set(labels)) == len(labels):
        return labels
    return settled(louvain(between(weights, labels))[labels])


def evidence(weights, labels):
    """Link by link: the log of how much likelier the groups make it."""
    blocks = between(weights, labels)
    with np.errstate(invalid="ignore"):
        lift = (blocks / np.outer(blocks.sum(axis=1), blocks.sum(axis=0)))[labels][:, labels]
    links = weights > 0
    told = (weights[links] / weights[links].mean() * np.log(lift[links])).sum()
    stated = -np.log(np.bincount(labels)[labels] / len(labels)).sum()
    return (told - stated - np.count_nonzero(blocks)) / len(labels)


def ramp(value, low, high):
    return np.clip((value - low) / (high - low), 0, 1)


def affinity(damped, cosines, n_neighbors):
    """The affinity, and how far the communities of the flows have overruled likeness."""
    alike = reciprocal_ranks(cosines, min(len(cosines) / 100, n_neighbors))
    alike *= cosines / cosines.max(axis=1, keepdims=True)
    direct = damped / damped.sum()
    chance = np.outer(direct.sum(axis=1), direct.sum(axis=0))
    excess = np.maximum(direct - chance / (1 - chance.trace()), 0)
    counts = ramp((excess + excess.T).sum(axis=1) / (direct + direct.T).sum(axis=1), 0.02, 0.04)
    mixed = 3 * counts[:, None] * alike / alike.sum() + direct
    by_flow = louvain(direct)
    own, rival = evidence(direct, by_flow), evidence(direct, louvain(mixed / mixed.sum()))
    trust = ramp(own, -0.65, -0.35) * ramp(own - rival, 0.35, 0.65)
    mixed = np.where(by_flow[:, None] == by_flow, mixed, mixed / 5**trust)
    return mixed / mixed.sum(), trust


def merge_heights(weights):
    """Chance over weight, for each pair of clusters, both directions pooled."""
    chance, pooled = np.outer(weights.sum(axis=1), weights.sum(axis=0)), weights + weights.T
    heights = np.divide(chance + chance.T, pooled, np.full(pooled.shape, np.inf), where=pooled > 0)
    np.fill_diagonal(heights, np.inf)
    return heights


def merged(weights, a, b):
    """Cluster a takes in cluster b, in place."""
    weights[a] += weights[b]
    weights[:, a] += weights[:, b]
    weights[b] = weights[:, b] = 0


def average_linkage(weights):
    """The ultrametric, by merging the lowest pair until none is linked."""
    weights, labels = weights.copy(), np.arange(len(weights))
    u = np.where(np.eye(len(weights)), 0, np.inf)
    while np.isfinite((heights := merge_heights(weights)).min()):
        a, b = np.unravel_index(heights.argmin(), heights.shape)
        u[np.ix_(labels == a, labels == b)] = u[np.ix_(labels == b, labels == a)] = heights[a, b]
        merged(weights, a, b)
        labels[labels == b] = a
    return u


def best_subtrees(u, weights):
    """The partition into clusters of `u` with the highest modularity, labelled by first members."""
    gains = weights - np.outer(weights.sum(axis=1), weights.sum(axis=0))
    labels = np.arange(len(u))
    for height in np.unique(u[np.isfinite(u)])[1:]:
        nodes = np.flatnonzero((u == height).any(axis=1))
        inside = gains[np.ix_(nodes, nodes)]
        if inside.sum() > inside[labels[nodes][:, None] == labels[nodes]].sum():
            labels[nodes] = nodes[0]
    return labels
