"""Groups from the flows themselves."""

from collections.abc import Iterable
from dataclasses import field
from numbers import Integral
from typing import Any, ClassVar, cast

import numpy as np
from scipy import sparse

from asymclust._flows import Affinity, affinity_of, cut_flow_tree, flow_merges, require_same_score
from asymclust._input import Table, flows_of_rows, read_flow_network
from asymclust._network import Network, SparseNetwork, Weights
from asymclust._runtime import Array, Interval, Links, MatrixLike
from asymclust.cluster._declaration import estimator
from asymclust.cluster._estimator import TreeEstimator
from asymclust.hierarchy import CUT_CONSTRAINTS, Cut, Tree, Ultrametric


@estimator
class FlowClustering(TreeEstimator):
    r"""Find groups in flows by average linkage, which does not chain and is not admissible.

    ``X[i, j]`` is the flow from node i to node j, where more means closer and 0 is no link. The
    diagonal and the unit play no part. A cluster holds nodes whose flows are alike, and need not
    be connected: its members may have no flow between them. There are three steps.

    1. The *affinity* :math:`H` is three parts likeness to one part direct flow, and sums to one.
       Likeness links each node to those with the most similar profiles, as defined for
       :class:`~asymclust.preprocessing.ProfileDissimilarity`. Flows count by their square roots.
       Where the communities of the direct flows explain the network far better than likeness does,
       as with a few large and noisy groups, the affinity between them falls, by up to 80%.
    2. The two clusters with the most affinity between them, relative to chance, merge, until one
       is left. With :math:`s` and :math:`g` the affinity that a cluster sends and gets, a and b
       merge at the resolution

       .. math:: \frac{s_a g_b + s_b g_a}{H_{ab} + H_{ba}},

       which is below 1 if they are linked more than by chance, and ``inf`` if they are not linked.
    3. The tree is cut, and a few sweeps move single nodes to clusters where they add more to the
       directed modularity of :math:`H`.

    Parameters
    ----------
    n_clusters : int, default=None
        The number of clusters. By default, they are the subtrees with the highest modularity.
        Otherwise they are one level of the tree, or that many subtrees if their modularity is over
        1.5 times the level's. Moves leave each over half its size. Parts with no flow between them
        stay apart, with a warning if there are more of them than this.
    n_neighbors : int, default=16
        The number of nodes that each is linked to by likeness.
    n_jobs : int, default=None
        The number of threads. None means 1, and -1 all processors. The result is the same.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_nodes,)
        The cluster of each node, numbered by first appearance; -1 for a node without flows.
    core_mask_ : ndarray of shape (n_nodes,)
        True where the tree itself put the node in its cluster; false for -1, and for moved nodes.
    dendrogram_ : Dendrogram
        All the clusters, at every resolution, before any node is moved.
    ultrametric_ : ndarray of shape (n_nodes, n_nodes)
        The resolution at which each pair of nodes merges, or ``inf``. Built on first use.
    children_ : ndarray of shape (n_nodes - 1, 2)
        Merges in rising order, as in :class:`~sklearn.cluster.AgglomerativeClustering`.
    distances_ : ndarray of shape (n_nodes - 1,)
        The resolution of each merge in `children_`.
    n_clusters_ : int
        The number of clusters, without the label -1.
    resolution_ : float or None
        The resolution of the cut; None where each cluster has its own, as by default.
    n_leaves_ : int
        The number of nodes.
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        The columns of X, if it is a DataFrame and they are all text.

    See Also
    --------
    SemiReciprocalClustering : An admissible method, for dissimilarities.
    asymclust.preprocessing.ProfileDissimilarity : Prepares flows for the admissible methods.

    Notes
    -----
    Memory is linear in the nodes and links, and time nearly so. Where hubs would make the exact
    linkage quadratic, it goes on with one shortcut: a cluster with over 1,024 neighbours takes in
    at once all that are within 2% of the resolution of its next merge.

    Ties go by the nodes' total flows, and then by their links, so the given order matters only
    among nodes that the links do not tell apart, as in a ring. Tied merges are set one
    floating-point step apart, so that every number of clusters has a level.

    The affinity is not stored: `recut` works it out again, which is much of the cost of a fit.
    `score` is the directed modularity of ``labels_`` on it, and compares cuts of one tree. Another
    `n_neighbors` gives another affinity, so choose that against known labels.

    Examples
    --------
    >>> from asymclust import FlowClustering
    >>> from asymclust.datasets import load_us_migration
    >>> movers = load_us_migration().data
    >>> labels = FlowClustering().fit_predict(movers)
    >>> movers.index[labels == labels[movers.index.get_loc("Iowa")]].tolist()
    ['Iowa', 'Minnesota', 'Nebraska', 'North Dakota', 'South Dakota', 'Wisconsin']
    """

    n_clusters: int | None = None
    n_neighbors: int = 16
    n_jobs: int | None = None
    verbose: bool = False

    _parameter_constraints: ClassVar[dict[str, list]] = {
        "n_clusters": CUT_CONSTRAINTS["n_clusters"],
        "n_neighbors": [Interval(Integral, 1, None, closed="left")],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }
    _takes = "flows"
    _merges_by = "likeness"
    #: The share of all damped flow that each node gets.
    _received: Array = field(init=False)
    #: True if it was stored in format 2, whose affinity differs in its ties and its rounding.
    _has_earlier_tree = False

    def _read(self, X: MatrixLike, names: Iterable[Any] | None, **options: Any) -> Network:
        return read_flow_network(X, names, options.get("workers"))

    def _affinity(self, network: Network) -> Affinity:
        return affinity_of(cast(SparseNetwork, network), int(self.n_neighbors))

    def _build(self, network: Network) -> Ultrametric:
        merges = flow_merges(self._affinity(network), network.workers)
        return Ultrametric.from_links(network.n_nodes, merges)

    def _weights(self, network: Network) -> Weights:
        return self._affinity(network).weights

    def _weights_for_tests(self, network: Network) -> Weights:
        # Weakening the links between communities makes those of a random network look real too.
        return self._affinity(network).unweakened

    def _cut(self, tree: Tree, network: Network) -> Cut:
        return cut_flow_tree(tree, self._affinity(network), self.n_clusters, network.workers)

    def _further_attributes(self, network: Network) -> dict[str, Any]:
        flows = cast(SparseNetwork, network).matrix
        received = np.bincount(flows.indices, np.sqrt(flows.data, dtype=float), network.n_nodes)
        return {"_received": received / (received.sum() or 1), "_has_earlier_tree": False}

    def _fitted_network(self, X: MatrixLike, same_method: bool = True) -> Network:
        network = super()._fitted_network(X, same_method)
        if same_method and self._has_earlier_tree:
            require_same_score(self._weights(network), self.labels_, self._score)
        return network

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        return super()._migrated(state, version) | {"_has_earlier_tree": version < 3}

    def predict(self, X: MatrixLike) -> Array:
        """Give each new node the cluster that gets most of its flows, beyond chance.

        By chance, a cluster gets the same share as it does of all the fitted flows. Both are
        counted in square roots. This is a heuristic: it sees only the flows *from* a new node, and
        not its profile. On the fitted network it returns ``labels_``, so scikit-learn's scorers
        work.

        Parameters
        ----------
        X : array-like, DataFrame, sparse array or graph of shape (n_rows, n_nodes)
            Each row holds the flows from a new node to the fitted nodes. Named columns are
            matched by name, and a row that is named as a fitted node gets that node's label.

        Returns
        -------
        labels : ndarray of shape (n_rows,)
            The lowest label among equals, and -1 for a row with no flow to any cluster.
        """
        return self._predict(X)

    def _label_rows(self, table: Table, whole: bool, labels: Array) -> Array:
        flows = flows_of_rows(table, whole)
        row, column, flow = flows.select((labels[flows.target] >= 0) & ~np.isnan(flows.value))
        shape = table.values.shape[0], self.n_clusters_
        sent = sparse.csr_array((np.sqrt(flow, dtype=float), (row, labels[column])), shape)
        chance = np.bincount(self.labels_ + 1, self._received)[1:]
        row, cluster, flow = Links.of(sent)
        excess = flow - sent.sum(axis=1)[row] * chance[cluster]
        best = np.lexsort((-excess, row))[np.flatnonzero(np.diff(row, prepend=-1))]
        found = np.full(shape[0], -1, labels.dtype)
        found[row[best]] = cluster[best]
        return found
