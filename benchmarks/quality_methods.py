"""The dissimilarities and the clustering methods of the quality benchmark. None sees a label."""

import networkx as nx
import numpy as np
from infomap import Infomap
from scipy.stats import rankdata
from sklearn.cluster import HDBSCAN, AgglomerativeClustering
from sklearn.preprocessing import normalize

from asymclust import SemiReciprocalClustering
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap

T_GRID = {"t": [2, 3, 4, 5, 8, 10**6]}
MIN_CLUSTER_SIZE = 4
#: As in the rank modularity.
N_NEIGHBORS = 16
#: The best of 2, 3, 4, 6 and 8 on planted networks other than those of the benchmark.
N_STEPS = 6


def shares(flows: np.ndarray) -> np.ndarray:
    return FlowDissimilarity().fit_transform(flows)


def overlap(flows: np.ndarray) -> np.ndarray:
    return NeighborOverlap().fit_transform(flows)


def walks(flows: np.ndarray) -> np.ndarray:
    """The overlap of neighbours, where a node's neighbours are those whose random walks end alike.

    One stray link can join two groups in a chain, but it hardly moves the end of a walk. The walks
    follow links either way, and are compared by how they depart from an endless walk.
    """
    links = flows + flows.T
    np.fill_diagonal(links, 1)
    degrees = links.sum(axis=1)
    ends = np.linalg.matrix_power(links / degrees[:, None], N_STEPS)
    profiles = normalize((ends - degrees / degrees.sum()) / np.sqrt(degrees))
    cosines = profiles @ profiles.T
    return overlap(nearest_links(np.where(cosines > 1e-12, np.maximum(1 - cosines, 0), np.inf)))


def nearest_links(X: np.ndarray) -> np.ndarray:
    """Flows from dissimilarities: each node's nearest outgoing links, with ties, as 1 / rank."""
    X = np.where(np.eye(len(X), dtype=bool), np.inf, X)
    ranks = rankdata(X, method="min", axis=1)
    return np.where((ranks <= N_NEIGHBORS) & np.isfinite(X), 1 / ranks, 0)


def level(X: np.ndarray) -> np.ndarray:
    return NetworkSearchCV(SemiReciprocalClustering(), T_GRID).fit_predict(X)


def branches(X: np.ndarray) -> np.ndarray:
    estimator = SemiReciprocalClustering(
        selection="branches", min_cluster_size=MIN_CLUSTER_SIZE, assign_noise=True
    )
    return NetworkSearchCV(estimator, T_GRID).fit_predict(X)


def symmetrized(X: np.ndarray) -> np.ndarray:
    """The mean of both directions. No link becomes 1, the top of the overlap's range."""
    X = np.where(np.isinf(X), 1, X)
    return (X + X.T) / 2


def average_linkage(X: np.ndarray, n_clusters: int) -> np.ndarray:
    estimator = AgglomerativeClustering(n_clusters, metric="precomputed", linkage="average")
    return estimator.fit_predict(symmetrized(X))


def hdbscan(X: np.ndarray) -> np.ndarray:
    estimator = HDBSCAN(min_cluster_size=MIN_CLUSTER_SIZE, metric="precomputed", copy=True)
    return estimator.fit_predict(symmetrized(X))


def louvain(flows: np.ndarray, seed: int) -> np.ndarray:
    graph = nx.from_numpy_array(flows, create_using=nx.DiGraph)
    labels = np.empty(len(flows), int)
    for label, members in enumerate(nx.community.louvain_communities(graph, seed=seed)):
        labels[list(members)] = label
    return labels


def infomap(flows: np.ndarray, seed: int, *, directed: bool) -> np.ndarray:
    solver = Infomap(directed=directed, two_level=True, num_trials=10, seed=seed + 1, silent=True)
    links = flows if directed else np.triu(flows + flows.T, 1)
    solver.add_nodes(range(len(links)))
    solver.add_links([(int(i), int(j), links[i, j]) for i, j in np.argwhere(links)])
    modules = solver.run().modules()
    return np.array([modules[node] for node in range(len(links))])
