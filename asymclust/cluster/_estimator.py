"""The only ``fit``: prepare the network, build its tree, cut it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
from sklearn.base import ClusterMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from asymclust._input import (
    Table,
    as_container,
    as_flow_container,
    check_features,
    check_width,
    dissimilarities_between,
    feature_names,
    fitted_rows,
    in_fitted_order,
    is_unset,
    listed,
    positions,
    read_against_fit,
    read_table,
    refuse_if_joined_by_zeros,
)
from asymclust._network import Network, Weights
from asymclust._runtime import (
    Array,
    MatrixLike,
    NetworkInputMixin,
    Stored,
    Workers,
    calling_search,
    default_parameters,
    settings,
)
from asymclust.cluster._comparable import refuse_incomparable_search
from asymclust.cluster._held_out import score_rows
from asymclust.hierarchy import Cut, Dendrogram, Tree, Ultrametric, check_cut, partition_modularity

Input: TypeAlias = Literal["flows", "dissimilarities", "features"]

_CUT = ("resolution", "n_clusters", "min_cluster_size", "selection", "assign_noise")
#: The parameters that have no say in the tree of a network that has been read.
_OTHERS = ("metric", "assume_dissimilarities", "algorithm", "n_jobs", "verbose")


class OtherNetworkError(ValueError):
    """X is not the network that was fitted."""

    @classmethod
    def because(cls, cause: str) -> Self:
        return cls(
            f"X is not the network that was fitted: {cause}. Pass what fit was given, in the same "
            "floating-point type and, unless it names its nodes, the same order. For a pipeline, "
            "that is the input of its first step. If it is, fit again."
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
        """The network that X stands for. The options are those of `read_network`."""

    @abstractmethod
    def _build(self, network: Network) -> Ultrametric: ...

    @abstractmethod
    def _weights(self, network: Network) -> Weights:
        """The graph on which cuts are chosen and scored."""

    @abstractmethod
    def _cut(self, tree: Tree, network: Network) -> Cut: ...

    def _label_rows(self, table: Table, whole: bool, labels: Array) -> Array:
        """The clusters of further nodes, for `_predict`. `labels` are those of the columns."""
        raise NotImplementedError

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
            has shape (n_nodes, n_features). For an estimator of flows, it is the flow from i to j,
            held in memory, and zero is no link.

            The diagonal is ignored, except by :class:`~asymclust.RegionClustering`.
            A DataFrame's columns are aligned to its index. In a networkx
            or igraph graph, an edge's ``weight`` is the entry, or 1 if the edges hold no numbers;
            of parallel edges the cheapest counts, but flows add up. X is never changed.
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
        # New rows of features can be scored only beside the fitted ones.
        features = check_features(X, self.metric)[0].copy() if self._takes == "features" else None
        attributes = {
            "n_leaves_": network.n_nodes,
            "n_features_in_": network.n_nodes if features is None else features.shape[1],
            "_features": features,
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
            at_zero = np.argmax(tree.sizes * (tree.heights == 0))
            refuse_if_joined_by_zeros(network, tree.members(int(at_zero)))
            fitted |= self._cut_attributes(tree, network)
            children, distances, _ = tree.binary_merges()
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
                f"recut takes {'only ' + listed(defaults) if defaults else 'no parameters'} here; "
                f"got {listed(sorted(others))}. Use set_params and fit again, or dendrogram_.cut."
            )
        new = clone(self).set_params(**defaults | cut)
        new._check_parameters()
        check_cut(None, new.n_clusters, self.n_leaves_)
        network = self._fitted_network(X)
        fitted = {key: value for key, value in vars(self).items() if key not in self._built_on_use}
        new.__dict__ = fitted | vars(new) | new._cut_attributes(self.dendrogram_._tree, network)
        return new

    def _container(self, X: MatrixLike) -> Any:
        return as_flow_container(X) if self._takes == "flows" else as_container(X)

    def _read_rows(self, X: Any) -> tuple[Table, bool, Array | None]:
        """A container's table, whether it is a whole network, and each fitted node's column."""
        table, whole = read_against_fit(X)
        remedy = "Give a column for each fitted node. For another network, fit again."
        check_width(table.values.shape[1], self.n_leaves_, self, remedy)
        return table, whole, positions(self.dendrogram_.names, table.names, remedy)

    def _labels_of_columns(self, order: Array | None) -> Array:
        return self.labels_.copy() if order is None else self.labels_[np.argsort(order)]

    def _predict(self, X: MatrixLike) -> Array:
        """Each fitted node's own label, and `_label_rows` for the other rows."""
        check_is_fitted(self)
        X = self._container(X)
        table, whole, order = self._read_rows(X)
        labels = self._labels_of_columns(order)
        if whole and self._is_fitted_to(X):
            return labels
        found = self._label_rows(table, whole, labels)
        nodes = fitted_rows(X, self.dendrogram_.names)
        own = np.where(nodes < 0, found, self.labels_[nodes])
        if (own != found).any() and isinstance(X, pd.DataFrame) and is_unset(X.index):
            raise ValueError(
                "The rows of X have pandas' default numbers, which are also the names of fitted "
                "nodes. For new nodes, pass X.to_numpy(), with the columns in the fitted order. "
                "For those fitted nodes, X.rename_axis('node') says so."
            )
        return own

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
        own = (getattr(self, name, None) for name in _OTHERS if name != "algorithm")
        return type(self)._read, *own

    def _weighing_parameters(self) -> tuple:
        """All that `_weights` depends on, and so what scores must share to be comparable."""
        return type(self)._weights, *(getattr(self, n, None) for n in ("metric", "n_neighbors"))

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
        if self._takes != "features":
            X = self._container(X)
            if (reordered := in_fitted_order(X, self.dendrogram_.names)) is not None:
                with suppress(OtherNetworkError):  # unless names= gave its labels to other nodes
                    return self._fitted_network(reordered, same_method)
        network = self._read(X, None, workers=Workers(self.n_jobs), assume_dissimilarities=True)
        if (n := network.n_nodes) != self.n_leaves_:
            raise OtherNetworkError.because(f"it has {n:,} nodes, not {self.n_leaves_:,}")
        if self._checksum not in (None, network.checksum):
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
        """Rate the clusters, on the fitted network or on the links of further nodes.

        On the fitted network, this is the modularity of ``labels_``: the
        :func:`~asymclust.metrics.rank_modularity` for a method of dissimilarities. So it is on
        other values between the same nodes, such as another year's table.

        On other rows, such as a fold's, it is how much more often than chance two of a row's
        nearest links end in one cluster. Those are its 16 cheapest links or largest flows, weighed
        by 1 / rank, and chance is the same for the links of two different rows. Holding nodes out
        breaks long cycles in small networks, which
        :class:`~asymclust.model_selection.NetworkSearchCV` does not.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array, or graph, default=None
            The fitted network, which None stands for, or rows with a column for each fitted node.
            With a `metric`, rows of features.
        y : None
            Not used.

        Returns
        -------
        float
            Higher is better, and 0 is chance. Scores compare clusterings of one network, prepared
            in one way.
        """
        check_is_fitted(self)
        if X is None:
            return self._score
        if self._takes == "features":
            return self._score_features(X)
        X = self._container(X)
        table, whole, order = self._read_rows(X)
        if whole and self._is_fitted_to(X):
            return self._score
        labels = self._labels_of_columns(order)
        if whole and not self._is_square_fold(table):
            network = self._read(X, None, workers=Workers(self.n_jobs))
            return partition_modularity(self._weights(network), labels)
        return score_rows(table, whole, labels, self._takes == "flows")

    def _is_square_fold(self, table: Table) -> bool:
        """Whether a square table without names holds the links from one half to the other."""
        if table.names is not None:
            return False
        return calling_search().holds_out or (
            self._takes == "dissimilarities"
            and not table.lazy
            and np.ptp(table.values.diagonal()) > 0
        )

    def _score_features(self, X: MatrixLike) -> float:
        rows, _ = check_features(X, self.metric)
        check_width(rows.shape[1], self.n_features_in_, self, "Pass rows of the same features.")
        fitted, given = (found.get("feature_names_in_") for found in (vars(self), feature_names(X)))
        if (order := positions(fitted, given, "Pass the same features.")) is not None:
            X = rows = rows[:, order]
        if rows.shape[0] == self.n_leaves_ and self._is_fitted_to(X):
            return self._score
        if self._features is None:
            raise OtherNetworkError.because("this estimator was stored without its features")
        values = dissimilarities_between(rows, self._features, self.metric, Workers(self.n_jobs))
        return score_rows(read_table(values, square=False), False, self.labels_, False)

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
        names = [name for name in object.__dir__(self) if name not in self._built_on_use]
        return [name for name in names if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {key: state[key] for key in state if key not in self._built_on_use}

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        if "_assigned_nodes" in state:  # format 1 has no checksum, so X is checked by rebuilding
            core_mask = state["labels_"] >= 0
            core_mask[state.pop("_assigned_nodes")] = False
            state |= {"core_mask_": core_mask, "_checksum": None, "_fitted_parameters": None}
        if "_sampled_links" in state:  # formats 1 and 2
            del state["_sampled_links"]
            state["_features"] = None
        return state

    def __sklearn_clone__(self) -> Self:
        refuse_incomparable_search()
        return super().__sklearn_clone__()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = tags.input_tags.positive_only = self._takes != "features"
        return tags
