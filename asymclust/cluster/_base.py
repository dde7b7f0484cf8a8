"""The only ``fit``: read the network, build the tree, cut it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from asymclust._network import Network, read_network
from asymclust._runtime import Array, MatrixLike, StrOptions, Workers, opened, stamped, warn
from asymclust._ultrametric import Ultrametric
from asymclust.cluster._folds import has_links, sample_links
from asymclust.cluster._solver import Solver
from asymclust.hierarchy import Dendrogram, _cuts
from asymclust.hierarchy._dendrogram import CUT_CONSTRAINTS
from asymclust.hierarchy._tree import Tree
from asymclust.metrics._modularity import cluster_modularities, partition_modularity
from asymclust.metrics._noise import assign_noise
from asymclust.metrics._rank_graph import RankGraph

Metric = str | Callable[..., float]


class BaseClustering(ClusterMixin, BaseEstimator, ABC):
    """What all methods share. A method is its parameters and its `_ultrametric`."""

    _parameter_constraints: ClassVar[dict[str, list]] = {
        **CUT_CONSTRAINTS,
        "selection": [StrOptions({"level", "branches"})],
        "assign_noise": ["boolean"],
        "metric": [str, callable],
        "algorithm": [StrOptions({"auto", "graph", "power"})],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }
    #: Properties that may be huge. They are built on first use, and never listed or pickled.
    _built_on_use: ClassVar[frozenset[str]] = frozenset({"ultrametric_"})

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

    @abstractmethod
    def _ultrametric(self, solve: Solver) -> Ultrametric:
        """The method's formula."""

    def _check_method(self) -> None:
        """Refuse bad parameters of the method, before any data is read."""
        self._validate_params()

    def _further_attributes(self, network: Network) -> dict[str, Any]:
        """What else a method keeps from a fit."""
        return {}

    def fit(self, X: MatrixLike, y: object = None, *, names: Iterable[Any] | None = None) -> Self:
        """Build the tree of clusters, and cut it.

        A fit that fails or is interrupted leaves the estimator as it was.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array of shape (n_nodes, n_nodes)
            ``X[i, j]`` is the dissimilarity from node i to node j. Zero is the strongest link;
            ``inf``, or an entry that a sparse matrix omits, is no link. The diagonal is ignored.
            A DataFrame's columns are aligned to its index. With another `metric`, X has shape
            (n_nodes, n_features). X is never changed.
        y : None
            Not used.
        names : sequence of length n_nodes, default=None
            The names of the nodes, in place of a DataFrame's.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_method()
        self._check_cut()
        with Workers(self.n_jobs, self.verbose) as workers:
            network = read_network(X, names=names, metric=self.metric, workers=workers)
            _cuts.check_cut(self.resolution, self.n_clusters, network.matrix.shape[0])
            fitted = self._further_attributes(network) | self._describe_input(X, network)
            ultrametric = self._ultrametric(Solver(network, self.algorithm, workers))
            dendrogram = Dendrogram(ultrametric, network.names)
            fitted |= self._cut(dendrogram._tree, RankGraph(network, workers))
            children, distances, _ = dendrogram._tree.binary_merges()
        fitted |= {"dendrogram_": dendrogram, "children_": children, "distances_": distances}
        kept = {key: value for key, value in vars(self).items() if not key.endswith("_")}
        self.__dict__ = kept | fitted  # one step, which nothing can interrupt
        return self

    def _check_cut(self) -> None:
        _cuts.check_cut(self.resolution, self.n_clusters)
        if self.selection == "branches" and (self.resolution, self.n_clusters) != (None, None):
            raise ValueError(
                "selection='branches' finds a resolution for each cluster. "
                "Set resolution and n_clusters to None, or use selection='level'."
            )

    def _describe_input(self, X: MatrixLike, network: Network) -> dict[str, Any]:
        n, precomputed = network.matrix.shape[0], self.metric == "precomputed"
        described = {
            "n_leaves_": n,
            "n_features_in_": n if precomputed else _shape(X)[1],
            "_sampled_links": sample_links(network.matrix) if precomputed else None,
        }
        columns = list(getattr(X, "columns", ()))
        if columns and all(isinstance(column, str) for column in columns):
            described["feature_names_in_"] = np.array(columns, dtype=object)
        return described

    def _cut(self, tree: Tree, graph: RankGraph) -> dict[str, Any]:
        resolution, size = self.resolution, self.min_cluster_size
        if self.n_clusters is not None:
            resolution = _cuts.level_for_count(tree, self.n_clusters, size)
        elif resolution is None and self.selection == "level":
            resolution = _cuts.best_level(tree, cluster_modularities(graph, tree, size))
        if resolution is None:
            breaks = _cuts.breaks_between_branches(tree, cluster_modularities(graph, tree, size))
        else:
            breaks = _cuts.breaks_at(tree, resolution)
        labels = _cuts.labels_from(tree, breaks, size)
        assigned = labels < 0
        if self.assign_noise:
            labels = _cuts.by_first_appearance(assign_noise(graph, labels))
        return {
            "labels_": labels,
            "n_clusters_": int(labels.max()) + 1,
            "resolution_": None if resolution is None else float(resolution),
            "_assigned_nodes": np.flatnonzero(assigned & (labels >= 0)),
            "_score": partition_modularity(graph, labels),
        }

    def score(self, X: MatrixLike = None, y: object = None) -> float:
        """Return the rank modularity of ``labels_`` on the network that was fitted.

        The values of X are not scored. A cross-validation fold holds only the links *from* new
        nodes, and one direction cannot place a node; for the same reason there is no ``predict``.
        Search with :class:`~asymclust.model_selection.WholeNetwork`.

        Scores compare clusterings of one dissimilarity. To choose between ways of preparing the
        data, or between metrics, score against known labels.

        Parameters
        ----------
        X : array-like, default=None
            Only checked: it must have the fitted number of columns, and there is a warning if it
            is not the fitted network.
        y : None
            Not used.

        Returns
        -------
        float
            See :func:`~asymclust.metrics.rank_modularity`. Higher is better.
        """
        check_is_fitted(self)
        if X is not None:
            n_rows, n_columns = _shape(X)
            if n_columns != self.n_features_in_:
                raise ValueError(
                    f"X has {n_columns} features, but {type(self).__name__} is expecting "
                    f"{self.n_features_in_} features as input. Pass the fitted network, or nothing."
                )
            if n_rows != self.n_leaves_ or not has_links(X, self._sampled_links):
                warn(
                    "score rates the network that was fitted, and X is something else, such as a "
                    "cross-validation fold. Holding nodes out breaks cycles and favours small t: "
                    "search with cv=asymclust.model_selection.WholeNetwork()."
                )
        return self._score

    @property
    def ultrametric_(self) -> Array:
        """The resolution at which each pair of nodes merges. Built on first use."""
        return self._build_once("ultrametric_", lambda: self.dendrogram_.ultrametric())

    def _build_once(self, name: str, build: Callable[[], Any]) -> Any:
        check_is_fitted(self)
        if name not in self.__dict__:
            self.__dict__[name] = build()
        return self.__dict__[name]

    def __dir__(self) -> list[str]:
        # scikit-learn's __dir__ and its notebook display read every attribute that is listed.
        listed = [name for name in object.__dir__(self) if name not in self._built_on_use]
        return [name for name in listed if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return stamped({key: state[key] for key in state if key not in self._built_on_use})

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(opened(state))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.metric == "nan_euclidean"
        return tags


def _shape(X: MatrixLike) -> tuple[int, int]:
    shape = X.shape if hasattr(X, "shape") else np.asarray(X).shape
    if len(shape) != 2:
        raise ValueError(f"X must be a matrix, but has shape {shape}. Reshape your data.")
    return shape
