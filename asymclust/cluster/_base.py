"""What the methods for dissimilarities share. A method is its parameters and one hook."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, ClassVar

from sklearn.utils import Tags
from sklearn.utils.metaestimators import available_if

from asymclust._input import Metric, Table, comes_from_flows, read_network
from asymclust._network import Network, Weights
from asymclust._runtime import Array, MatrixLike, StrOptions
from asymclust._solvers import Solver
from asymclust.cluster._declaration import estimator
from asymclust.cluster._estimator import Input, TreeEstimator
from asymclust.cluster._nearest_label import label_by_cheapest_link
from asymclust.hierarchy import CUT_CONSTRAINTS, Cut, Tree, Ultrametric, check_cut, cut_tree


@estimator
class BaseClustering(TreeEstimator):
    """A method defines `_limits` if it is a bound on the length of cycles, or `_ultrametric`."""

    resolution: float | None = None
    n_clusters: int | None = None
    min_cluster_size: int = 1
    selection: str = "level"
    assign_noise: bool = False
    metric: Metric = "precomputed"
    assume_dissimilarities: bool = False
    algorithm: str = "auto"
    n_jobs: int | None = None
    verbose: bool = False

    _parameter_constraints: ClassVar[dict[str, list]] = {
        **CUT_CONSTRAINTS,
        "selection": [StrOptions({"level", "branches"})],
        "assign_noise": ["boolean"],
        "metric": [str, callable],
        "assume_dissimilarities": ["boolean"],
        "algorithm": [StrOptions({"auto", "graph", "power"})],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }
    #: The peak memory of a fit for each node of a sparse network, besides that of its links.
    _bytes_per_node: ClassVar[int] = 240

    def _limits(self) -> tuple[float, float]:
        """The most links in a chain there, and in a chain back. Explanations keep to them."""
        raise NotImplementedError("A method defines either _limits or _ultrametric.")

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        """The method's formula."""
        return solve(*self._limits())

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_cut(self.resolution, self.n_clusters)
        if self.selection == "branches" and self.resolution is not None:
            raise ValueError(
                "selection='branches' finds a resolution for each cluster. "
                "Set resolution to None, or use selection='level'."
            )

    @property
    def _takes(self) -> Input:
        return "dissimilarities" if self.metric == "precomputed" else "features"

    def _read(self, X: MatrixLike, names: Iterable[Any] | None, **options: Any) -> Network:
        options = {"assume_dissimilarities": self.assume_dissimilarities} | options
        return read_network(
            X, names=names, metric=self.metric, bytes_per_node=self._bytes_per_node, **options
        )

    def _build(self, network: Network) -> Ultrametric:
        return self._ultrametric(Solver(network, self.algorithm))

    def _weights(self, network: Network) -> Weights:
        return network.rank_graph()

    def _cut(self, tree: Tree, network: Network) -> Cut:
        weights, parameters = self._weights(network), self._cut_parameters()
        cut = cut_tree(tree, weights, **parameters)
        is_chosen = self.resolution is None and self.n_clusters is None
        if is_chosen and not cut.labels.any() and _ends_at_no_flow(tree, network, weights):
            return cut_tree(tree, weights, **parameters, with_root=False)
        return cut

    @available_if(lambda self: self.metric == "precomputed")
    def predict(self, X: MatrixLike) -> Array:
        """Give each new node the cluster at the end of its cheapest link.

        This is a heuristic, which the axioms do not cover. It sees only the links *from* a new
        node, whereas a fit with that node would need a way back too, and might merge clusters. On
        the fitted network it returns ``labels_``, so scikit-learn's scorers work. It exists only
        with ``metric="precomputed"``.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array, or graph of shape (n_rows, n_nodes)
            Each row holds the dissimilarities from a new node to the fitted nodes. Named columns
            are matched by name, and a row that is named as a fitted node gets that node's label.

        Returns
        -------
        labels : ndarray of shape (n_rows,)
            Among equally cheap links, the first column decides. The label is -1 for a row with no
            link, or with the same value for every node.
        """
        return self._predict(X)

    def _label_rows(self, table: Table, whole: bool, labels: Array) -> Array:
        return label_by_cheapest_link(table, whole, labels)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only |= self.metric == "kl"
        tags.input_tags.allow_nan = self.metric == "nan_euclidean"
        return tags


def _ends_at_no_flow(tree: Tree, network: Network, weights: Weights) -> bool:
    """Whether the last merge is by "no flow", which dense shares write as a dissimilarity of 1."""
    has_idle_node = not weights.shares.any(axis=0).all()
    return tree.heights[-1] > 0 and (
        has_idle_node or (tree.heights[-1] >= 1 and comes_from_flows(network))
    )
