"""The methods of the quality benchmark. None sees a label."""

from typing import NamedTuple

import igraph
import leidenalg
import numpy as np
from infomap import Infomap
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from scipy.stats import rankdata
from sknetwork.hierarchy import Paris

from asymclust import FlowClustering, SemiReciprocalClustering
from asymclust._flows import find_likeness
from asymclust._runtime import Workers
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity

Flows = sparse.csr_array
BRANCHES = {"selection": "branches", "min_cluster_size": 4, "assign_noise": True}
N_NEIGHBORS = 16
#: No limit on the length of a cycle.
ANY_LENGTH = 10**6


class Tree(NamedTuple):
    """As in SciPy's linkage."""

    children: np.ndarray
    heights: np.ndarray

    def cut(self, n_clusters: int) -> np.ndarray:
        """The clusters that are left before the last merges."""
        n = len(self.children) + 1
        top = np.arange(2 * n - 1)
        for merge in reversed(range(n - n_clusters)):
            top[self.children[merge]] = top[n + merge]
        return top[:n]


def flow_clustering(flows: Flows, n_clusters: int | None = None) -> tuple[np.ndarray, Tree]:
    model = FlowClustering(n_clusters=n_clusters).fit(flows)
    return model.labels_, Tree(model.children_, model.distances_)


def admissible(X: np.ndarray | sparse.csr_array, **options: object) -> tuple[np.ndarray, Tree]:
    model = SemiReciprocalClustering(**options).fit(X)
    return model.labels_, Tree(model.children_, model.distances_)


def shares(flows: Flows) -> sparse.csr_array:
    return FlowDissimilarity().fit_transform(flows)


def profiles(flows: Flows) -> sparse.csr_array:
    return ProfileDissimilarity().fit_transform(flows)


def overlap(flows: Flows) -> sparse.csr_array:
    return NeighborOverlap(n_neighbors=N_NEIGHBORS).fit_transform(flows)


def likeness(flows: Flows) -> Flows:
    """From each node to those with the most similar profiles, weighed by 1 / rank."""
    found = find_likeness(flows, N_NEIGHBORS, Workers())
    order, links = found.order, found.links(1 / found.ranks).tocoo()
    return sparse.csr_array((links.data, (order[links.row], order[links.col])), flows.shape)


def nearest_links(X: np.ndarray) -> Flows:
    """Flows from dissimilarities: each node's nearest outgoing links, with ties, as 1 / rank."""
    X = np.where(np.eye(len(X), dtype=bool), np.inf, X)
    ranks = rankdata(X, method="min", axis=1)
    return sparse.csr_array(np.where((ranks <= N_NEIGHBORS) & np.isfinite(X), 1 / ranks, 0))


def average_linkage(X: np.ndarray | sparse.csr_array) -> Tree:
    """On the mean of both directions. A share that is not stored is 0, a dissimilarity of 1."""
    if sparse.issparse(X):
        links, X = X.tocoo(), np.ones(X.shape)
        X[links.row, links.col] = links.data
    return _tree(hierarchy.average(squareform((X + X.T) / 2, checks=False)))


def paris(flows: Flows) -> Tree:
    return _tree(Paris().fit_predict(sparse.csr_matrix(flows + flows.T)))


def _tree(linkage: np.ndarray) -> Tree:
    return Tree(linkage[:, :2].astype(int), linkage[:, 2])


def leiden(flows: Flows, seed: int = 0) -> np.ndarray:
    links = flows.tocoo()
    graph = igraph.Graph(flows.shape[0], np.c_[links.row, links.col].tolist(), directed=True)
    partition = leidenalg.find_partition(
        graph, leidenalg.ModularityVertexPartition, weights=links.data.tolist(), seed=seed
    )
    return np.array(partition.membership)


def infomap(flows: Flows, seed: int = 0) -> np.ndarray:
    solver = Infomap(directed=True, two_level=True, num_trials=3, seed=seed + 1, silent=True)
    links, nodes = flows.tocoo(), range(flows.shape[0])
    solver.add_nodes(nodes)
    solver.add_links(zip(links.row.tolist(), links.col.tolist(), links.data.tolist(), strict=True))
    modules = solver.run().modules()
    return np.array([modules[node] for node in nodes])
