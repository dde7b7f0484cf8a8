"""Two measures of agreement with known groups."""

import warnings

import numpy as np
from quality_methods import Tree
from sklearn.metrics import adjusted_mutual_info_score


def agreement(y: np.ndarray, labels: np.ndarray) -> float:
    """Adjusted mutual information, with each node labelled -1 in a cluster of its own."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The number of unique classes")
        return adjusted_mutual_info_score(y, np.where(labels < 0, -1 - np.arange(len(y)), labels))


def purity(y: np.ndarray, tree: Tree) -> float:
    """Over all pairs within a group, that group's mean share of the smallest cluster with both.

    This is the dendrogram purity of Heller and Ghahramani, "Bayesian hierarchical clustering"
    (2005). Merges that tie make one cluster, so their order earns nothing.
    """
    n = len(y)
    members = np.zeros((2 * n - 1, y.max() + 1))
    members[np.arange(n), y] = 1
    for merge, pair in enumerate(tree.children):
        members[n + merge] = members[pair].sum(axis=0)
    cluster = np.arange(2 * n - 1)
    for merge in reversed(range(n - 1)):
        for child in tree.children[merge]:
            if child >= n and tree.heights[child - n] == tree.heights[merge]:
                cluster[child] = cluster[n + merge]
    shares = members / members.sum(axis=1, keepdims=True)
    return np.average(shares[cluster[n:]], weights=members[tree.children].prod(axis=1))
