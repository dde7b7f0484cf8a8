"""The only ``fit``: prepare the network, build its tree, cut it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from sklearn.base import ClusterMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from asymclust._input import (
    Table,
    check_width,
    feature_names,
    has_links,
    listed,
    positions,
    read_against_fit,
    shape_of,
    warn_of_flows,
    zeros_sign_of_flows,
)
from asymclust._network import Network, Weights
from asymclust._runtime import (
    Array,
    MatrixLike,
    NetworkInputMixin,
    Stored,
    Workers,
    default_parameters,
    settings,
    warn,
)
from asymclust.hierarchy import Cut, Dendrogram, Tree, Ultrametric, check_cut

Input: TypeAlias = Literal["flows", "dissimilarities", "features"]

_CUT = ("resolution", "n_clusters", "min_cluster_size", "selection", "assign_noise")
#: The parameters that have no say in the tree of a network that has been read.
_OTHERS = ("metric", "algorithm", "n_jobs", "verbose")


class OtherNetworkError(ValueError):
    """X is not the network that was fitted."""

    @classmethod
    def because(cls, cause: str) -> Self:
        return cls(
            f"X is not the network that was fitted: {cause}. Pass what fit was given, in the same "
            "order and floating-point type (for a pipeline, the input of its first step), or fit "
            "again."
        )


class Prepared(NamedTuple):
    """A network, and the fitted attributes that describe the X that it came from."""

    network: Network
    attributes: dict[str, Any]


class TreeEstimator(NetworkInputMixin, ClusterMixin, Stored, ABC):
    """An estimator in three stages, which a search and `recut` can each reuse."""

    #: Properties that may be huge. They are built on first use, and never listed or pickled.
    _built_on_use: ClassVar[frozenset[str]] = frozenset({"ultrametric_"})
    # With metadata routing on, a pipeline's `score` fails unless its last step knows this name.
    __metadata_request__score: ClassVar[dict[str, Any]] = {"sample_weight": None}
    #: What the resolution of a merge measures, in a word or two, where it is no dissimilarity.
    _merges_by: ClassVar[str | None] = None

    @property
    @abstractmethod
    def _takes(self) -> Input:
        """What X holds."""

    @abstractmethod
    def _read(self, X: MatrixLike, names: Iterable[Any] | None, **options: Any) -> Network:
        """The network that X stands for. The options are `workers` and `warns`."""

    @abstractmethod
    def _build(self, network: Network) -> Ultrametric: ...

    @abstractmethod
    def _weights(self, network: Network) -> Weights:
        """The graph on which cuts are chosen and scored."""

    @abstractmethod
    def _cut(self, tree: Tree, network: Network) -> Cut: ...

    @abstractmethod
    def _label_rows(self, table: Table, whole: bool, labels: Array, order: Array | None) -> Array:
        """The clusters of further nodes.

        `labels` are those of the table's columns, and `order` is the column of each fitted node.
        """

    def _weights_for_tests(self, network: Network) -> Weights:
        """The graph on which `significance` compares the branches of different networks."""
        return self._weights(network)

    def _check_method(self) -> None:
        """Refuse bad parameters of the method, before any data is read."""
        self._validate_params()

    def _check_parameters(self) -> None:
        """The same, with those of the cut, which a part of a combination ignores."""
        self._check_method()

    def _further_attributes(self, network: Network) -> dict[str, Any]:
        """What else a method keeps from a fit."""
        return {}

    def fit(self, X: MatrixLike, y: object = None, *, names: Iterable[Any] | None = None) -> Self:
        """Build the tree of clusters, and cut it.

        A fit that fails or is interrupted leaves the estimator as it was.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array, or graph of shape (n_nodes, n_nodes)
            ``X[i, j]`` is the dissimilarity from node i to node j. Zero is the strongest link;
            ``inf``, or an entry that a sparse matrix omits, is no link. With another `metric`, X
            has shape (n_nodes, n_features). For :class:`~asymclust.FlowClustering` alone, it is the
            flow from i to j, held in memory, and zero is no link.

            The diagonal is ignored. A DataFrame's columns are aligned to its index. In a networkx
            or igraph graph, an edge's ``weight``, by default 1, is the entry; of parallel edges the
            cheapest counts, but flows add up. X is never changed.
        y : None
            Not used.
        names : sequence of length n_nodes, default=None
            The names of the nodes, in place of those of X.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        return self._fit_prepared(self._prepare(X, names))

    def _prepare(self, X: MatrixLike, names: Iterable[Any] | None = None) -> Prepared:
        with Workers(self.n_jobs, self.verbose) as workers:
            network = self._read(X, names, workers=workers)
        pairwise = self.__sklearn_tags__().input_tags.pairwise
        attributes = {
            "n_leaves_": network.n_nodes,
            "n_features_in_": network.n_nodes if pairwise else shape_of(X)[1],
            "_sampled_links": network.sample_links() if pairwise else None,
        }
        return Prepared(network, attributes | feature_names(X))

    def _fit_prepared(self, prepared: Prepared) -> Self:
        network, parameters = prepared.network, self._tree_parameters()
        check_cut(None, self.n_clusters, network.n_nodes)
        with network.workers:
            fitted = prepared.attributes | self._further_attributes(network)
            dendrogram = network.remember(
                parameters, lambda: Dendrogram(self._build(network), network.names)
            )
            tree = dendrogram._tree
            fitted |= self._cut_attributes(tree, network)
            children, distances, _ = tree.binary_merges()
        joined_by_zeros = tree.sizes[tree.heights == 0].max()
        if network.meaning == "unknown":
            warn_of_flows(zeros_sign_of_flows(joined_by_zeros, network.n_nodes))
        fitted |= {"dendrogram_": dendrogram, "children_": children, "distances_": distances}
        fitted |= {"_checksum": network.checksum, "_fitted_parameters": parameters}
        kept = {key: value for key, value in vars(self).items() if not key.endswith("_")}
        self.__dict__ = kept | fitted  # one step, which nothing can interrupt
        return self

    def recut(self, X: MatrixLike, **cut: Any) -> Self:
        """Return a new fitted estimator with the same tree and another cut.

        It equals a new fit with those parameters, without building the tree again.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array, or graph
            What this estimator was fitted to. Anything else is refused.
        **cut : dict
            Those of `resolution`, `n_clusters`, `min_cluster_size`, `selection` and `assign_noise`
            that the estimator has. The ones left out take their defaults, not their present values.

        Returns
        -------
        estimator : object
            A fitted copy. This estimator stays as it is.
        """
        check_is_fitted(self)
        defaults = {name: default_parameters(type(self))[name] for name in self._cut_parameters()}
        if others := cut.keys() - defaults.keys():
            raise TypeError(
                f"recut takes only {listed(defaults)}; got {listed(sorted(others))}. "
                "To change anything else, use set_params and fit again."
            )
        new = clone(self).set_params(**defaults | cut)
        new._check_parameters()
        check_cut(None, new.n_clusters, self.n_leaves_)
        network = self._fitted_network(X)
        fitted = {key: value for key, value in vars(self).items() if key not in self._built_on_use}
        new.__dict__ = fitted | vars(new) | new._cut_attributes(self.dendrogram_._tree, network)
        return new

    def _predict(self, X: Any) -> Array:
        """``labels_`` if the container X is the fitted network, and otherwise `_label_rows`."""
        check_is_fitted(self)
        table, whole = read_against_fit(X)
        remedy = "Give a column for each fitted node. For another network, call fit_predict."
        check_width(table.values.shape[1], self.n_leaves_, self, remedy)
        if whole and self._is_fitted_to(table.values):
            return self.labels_.copy()
        labels = self.labels_.copy()
        if (order := positions(self.dendrogram_.names, table.names, remedy)) is not None:
            labels[order] = self.labels_
            if whole and self._is_fitted_to(table.values[np.ix_(order, order)]):
                return labels
        return self._label_rows(table, whole, labels, order)

    def _is_fitted_to(self, X: MatrixLike) -> bool:
        try:
            self._fitted_network(X, same_method=False)
        except OtherNetworkError:
            return False
        return True

    def _cut_attributes(self, tree: Tree, network: Network) -> dict[str, Any]:
        cut = self._cut(tree, network)
        return {
            "labels_": cut.labels,
            "core_mask_": cut.core_mask,
            "n_clusters_": int(cut.labels.max()) + 1,
            "resolution_": cut.resolution,
            "_score": cut.score,
        }

    def _cut_parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _CUT if name in self._get_param_names()}

    def _reading_parameters(self) -> tuple:
        """All that `_prepare` depends on."""
        return type(self)._read, getattr(self, "metric", None), self.n_jobs, self.verbose

    def _shaping_parameters(self) -> dict[str, Any]:
        """The parameters that have a say in the tree."""
        own = self.get_params(deep=False)
        return {name: own[name] for name in own if name not in _CUT + _OTHERS}

    def _tree_parameters(self) -> tuple:
        """The method and the parameters that shape its tree, as a value that can be compared."""
        return type(self), settings(clone(self._shaping_parameters(), safe=False))

    def _fitted_network(self, X: MatrixLike, same_method: bool = True) -> Network:
        """X as a network, once it has been shown to be the one that was fitted.

        The `same_method` is one whose present parameters still give the fitted tree.
        """
        self._check_method()
        network = self._read(X, None, workers=Workers(self.n_jobs), warns=False)
        if (n := network.n_nodes) != self.n_leaves_:
            raise OtherNetworkError.because(f"it has {n:,} nodes, not {self.n_leaves_:,}")
        if not (
            has_links(X, self._sampled_links)
            if self._checksum is None
            else network.checksum == self._checksum
        ):
            raise OtherNetworkError.because("its values differ")
        network.names = self.dendrogram_.names
        changed = same_method and self._fitted_parameters != self._tree_parameters()
        if (changed or self._checksum is None) and (
            Dendrogram(self._build(network), network.names) != self.dendrogram_
        ):
            raise OtherNetworkError.because(
                "with the estimator's present parameters it gives another tree"
            )
        return network

    def score(self, X: MatrixLike = None, y: object = None) -> float:
        """Return the rank modularity of ``labels_`` on the network that was fitted.

        The values of X are not scored. A cross-validation fold holds only the links *from* new
        nodes, and one direction cannot place a node.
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
            n_rows, n_columns = shape_of(X)
            remedy = "Pass the fitted network, or nothing."
            check_width(n_columns, self.n_features_in_, self, remedy)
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
        return {key: state[key] for key in state if key not in self._built_on_use}

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        if "_assigned_nodes" in state:  # format 1 has no checksum, so X is checked by rebuilding
            core_mask = state["labels_"] >= 0
            core_mask[state.pop("_assigned_nodes")] = False
            state |= {"core_mask_": core_mask, "_checksum": None, "_fitted_parameters": None}
        return state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
