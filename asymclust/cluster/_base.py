"""What the methods for dissimilarities share. A method is its parameters and one hook."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, ClassVar

from sklearn.utils import Tags

from asymclust._network import Metric, Network, Weights, read_network
from asymclust._runtime import MatrixLike, StrOptions
from asymclust.cluster._estimator import TreeEstimator
from asymclust.dioid import Solver
from asymclust.hierarchy import CUT_CONSTRAINTS, Cut, Tree, Ultrametric, check_cut, cut_tree


class BaseClustering(TreeEstimator):
    """A method defines `_limits` if it is a bound on the length of cycles, or `_ultrametric`."""

    _parameter_constraints: ClassVar[dict[str, list]] = {
        **CUT_CONSTRAINTS,
        "selection": [StrOptions({"level", "branches"})],
        "assign_noise": ["boolean"],
        "metric": [str, callable],
        "algorithm": [StrOptions({"auto", "graph", "power"})],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        *,
        resolution: float | None = None,
        n_clusters: int | None = None,
        min_cluster_size: int = 1,
        selection: str = "level",
        assign_noise: bool = False,
        metric: Metric = "precomputed",
        algorithm: str = "auto",
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.resolution = resolution
        self.n_clusters = n_clusters
        self.min_cluster_size = min_cluster_size
        self.selection = selection
        self.assign_noise = assign_noise
        self.metric = metric
        self.algorithm = algorithm
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _limits(self) -> tuple[float, float]:
        """The most links in a chain there, and in a chain back. Explanations keep to them."""
        raise NotImplementedError("A method defines either _limits or _ultrametric.")

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        """The method's formula."""
        return solve(*self._limits())

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_cut(self.resolution, self.n_clusters)
        if self.selection == "branches" and (self.resolution, self.n_clusters) != (None, None):
            raise ValueError(
                "selection='branches' finds a resolution for each cluster. "
                "Set resolution and n_clusters to None, or use selection='level'."
            )

    def _read(self, X: MatrixLike, names: Iterable[Any] | None, **options: Any) -> Network:
        return read_network(X, names=names, metric=self.metric, **options)

    def _build(self, network: Network) -> Ultrametric:
        return self._ultrametric(Solver(network, self.algorithm))

    def _weights(self, network: Network) -> Weights:
        return network.rank_graph()

    def _cut(self, tree: Tree, network: Network) -> Cut:
        return cut_tree(tree, self._weights(network), **self._cut_parameters())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.allow_nan = self.metric == "nan_euclidean"
        return tags
