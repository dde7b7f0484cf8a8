"""The definitions of branches, support, certificates and p-values. It imports nothing of ours."""

import numpy as np

from tests import naive


def branches(u):
    """Every cluster of 2 to n - 1 nodes at any finite resolution, as a sorted tuple."""
    found = {tuple(np.flatnonzero(row <= level).tolist()) for row in u for level in set(row)}
    return {nodes for nodes in found if 1 < len(nodes) < len(u)}


def birth(u, nodes):
    return u[np.ix_(nodes, nodes)].max()


def death(u, nodes):
    return np.delete(u[list(nodes)], nodes, axis=1).min()


def certified(low, high):
    spans = {nodes: (birth(high, nodes), death(low, nodes)) for nodes in branches(high)}
    return {nodes: (start, stop) for nodes, (start, stop) in spans.items() if start < stop}


def clusters(labels):
    return [set(np.flatnonzero(labels == label)) for label in range(max(labels) + 1)]


def best_match(cluster, labels):
    """The highest Jaccard index with a cluster of `labels`, and the first cluster that has it."""
    matches = [(len(cluster & other) / len(cluster | other), other) for other in clusters(labels)]
    return max([(0, set()), *matches], key=lambda match: match[0])


def gains(u, weights):
    """What each branch adds to the modularity of single nodes."""
    alone = naive.modularity(weights, np.full(len(u), -1))
    return {
        nodes: naive.modularity(weights, np.where(np.isin(range(len(u)), nodes), 0, -1)) - alone
        for nodes in branches(u)
    }


def pvalues(trees, n):
    """The z and the family-wise p-value of each branch of the first tree, given as `gains`."""
    best = np.array(
        [
            [max([0, *(q for nodes, q in tree.items() if len(nodes) <= size)]) for size in range(n)]
            for tree in trees
        ]
    )
    mean, spread = best.mean(axis=0), np.maximum(best.std(axis=0), 1e-10)
    zs = [{b: (q - mean[len(b)]) / spread[len(b)] for b, q in tree.items()} for tree in trees]
    highest = np.array([max(z.values(), default=-np.inf) for z in zs])
    return {nodes: (z, np.mean(highest >= z - 1e-9)) for nodes, z in zs[0].items()}


def direction_gap(a):
    links = a[~np.eye(len(a), dtype=bool)]
    late, early = (
        np.mean([np.log((links <= height).sum()) for height in merge_heights(method(a))])
        for method in (naive.reciprocal, naive.nonreciprocal)
    )
    return late - early


def merge_heights(u):
    """Each node but the first merges once with an earlier one."""
    return [u[node, :node].min() for node in range(1, len(u))]
