"""What the transformers of flows share: reading, names and the scikit-learn contract."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from asymclust._input import (
    Table,
    as_container,
    check_width,
    checked_flows,
    feature_names,
    fitted_rows,
    positions,
    read_against_fit,
    read_table,
    remember_transformed,
    require_room_for_sparse,
    with_names,
)
from asymclust._network import Matrix
from asymclust._runtime import (
    Array,
    MatrixLike,
    NetworkInputMixin,
    Stored,
    get_output_config,
    index_of,
    is_dask_array,
    require_memory,
)


class Analysis(NamedTuple):
    """What a transformer finds in a whole network."""

    #: The attributes that ``fit`` sets.
    state: dict[str, Any]
    #: Builds the network's dissimilarities, which ``fit`` alone does not need.
    dissimilarities: Callable[[], Matrix]


class FlowTransformer(NetworkInputMixin, OneToOneFeatureMixin, TransformerMixin, Stored, ABC):
    """A pairwise transformer from flows to dissimilarities."""

    _takes = "flows"
    _names: Array | None
    #: The peak memory for each node of a sparse network, besides that of its links.
    _bytes_per_node: ClassVar[int] = 100

    @abstractmethod
    def _analyze(self, flows: Matrix) -> Analysis:
        """Study a whole network, changing neither it nor the transformer."""

    @abstractmethod
    def _transform_block(self, flows: Matrix) -> Matrix:
        """The dissimilarities from further nodes to the fitted ones."""

    def _reads_diagonal(self) -> bool:
        return False

    def fit(self, X: MatrixLike, y: None = None) -> Self:
        """Check a network of flows, and keep what is needed to transform a block of it.

        Parameters
        ----------
        X : {array-like, DataFrame, sparse matrix, Dask array, graph} of shape (n_nodes, n_nodes)
            ``X[i, j]`` is the flow from node i to node j: finite, and zero where there is no
            link. A DataFrame's columns are aligned to its index. The flows of a networkx or igraph
            graph are its edges' ``weight``, or 1 if they hold no numbers. Parallel edges add up.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        self._adopt(self._study(_as_flows(X)).state)
        return self

    def fit_transform(self, X: MatrixLike, y: None = None) -> MatrixLike:
        """Fit a network of flows, and return its dissimilarities.

        Parameters
        ----------
        X : {array-like, DataFrame, sparse matrix, Dask array} of shape (n_nodes, n_nodes)
            The flows, as for :meth:`fit`.
        y : None
            Ignored.

        Returns
        -------
        dissimilarities : {ndarray, DataFrame, CSR matrix, Dask array} of shape (n_nodes, n_nodes)
            In the form of X, with a zero diagonal. float32 stays float32. A sparse result with
            names, as from a graph, is a :class:`~asymclust.NamedCSR`.
        """
        X = _as_flows(X)
        state, dissimilarities = self._study(X)
        result = self._present(dissimilarities(), X, state["_names"], whole=True)
        self._adopt(state)
        return result

    def transform(self, X: MatrixLike) -> MatrixLike:
        """Return the dissimilarities of a whole network, or of a fold's block.

        Parameters
        ----------
        X : {array-like, DataFrame, sparse matrix, Dask array} of shape (n_rows, n_nodes)
            If square, a whole network on the fitted nodes, such as another year's table, which
            is transformed on its own terms. Otherwise, the flows from further nodes to the fitted
            ones, which are measured against the fitted network. A DataFrame is matched to the
            fitted nodes by name.

        Returns
        -------
        dissimilarities : {ndarray, DataFrame, CSR matrix, Dask array} of shape (n_rows, n_nodes)
            In the form of X, with its rows in their order. The columns of a DataFrame are in the
            fitted order, that of :meth:`get_feature_names_out`.
        """
        check_is_fitted(self)
        X = _as_flows(X)
        require_room_for_sparse(X, "Transforming", per_node=self._bytes_per_node, per_link=48)
        table, whole = read_against_fit(X)
        flows, given = self._check(table, whole), table.names
        remedy = "Give a column for each node. For another network, call fit_transform."
        check_width(flows.shape[1], self.n_features_in_, self, remedy)
        order = positions(self._names, given, remedy)
        are_named = order is not None if whole else (fitted_rows(X, self._names) >= 0).any()
        if are_named and get_output_config("transform", self)["dense"] == "polars":
            raise ValueError(
                "X has some of the fitted nodes, or all in another order, which a polars frame "
                "cannot record. Pass them all as in fit, or call set_output(transform='pandas')."
            )
        if order is not None:
            flows = flows[np.ix_(order, order)] if whole else flows[:, order]
            given = np.asarray(given, object)[order]
        result = self._analyze(flows).dissimilarities() if whole else self._transform_block(flows)
        result = self._present(result, X, given if self._names is None else self._names, whole)
        return result if order is None or not whole else self._rows_as_given(result, order)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return the names of the nodes, in the order of the result's rows and columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for the nodes, if the fitted network had none. Otherwise they must equal
            `feature_names_in_`.

        Returns
        -------
        feature_names_out : ndarray of str
            The names; ``x0``, ``x1`` and so on if there are none.
        """
        generic = super().get_feature_names_out(input_features)
        if self._names is None:
            return generic
        # A tuple stays one, or the columns would no longer match a MultiIndex on the rows.
        labels = (name if isinstance(name, tuple) else str(name) for name in self._names)
        return np.fromiter(labels, object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _check(self, table: Table, whole: bool) -> Matrix:
        return checked_flows(table, blank_diagonal=whole and not self._reads_diagonal())

    def _study(self, X: MatrixLike) -> Analysis:
        self._validate_params()
        if isinstance(X, np.ndarray) and X.shape[:1] != X.shape[1:]:
            # scikit-learn's convention is to report bad values before a bad shape.
            self._check(read_table(X, square=False), whole=False)
        require_room_for_sparse(X, "Transforming", per_node=self._bytes_per_node, per_link=48)
        table = read_table(X)
        state, dissimilarities = self._analyze(self._check(table, whole=True))
        state |= {"n_features_in_": X.shape[1], "_names": table.names} | feature_names(X)
        return Analysis(state, dissimilarities)

    def _adopt(self, state: dict[str, Any]) -> None:
        """Take on the whole state at once, so that a fit that fails changes nothing."""
        self.__dict__.pop("feature_names_in_", None)
        self.__dict__.update(state)

    def _present(
        self, result: Matrix, X: MatrixLike, names: Array | None, whole: bool
    ) -> MatrixLike:
        if is_dask_array(result) and get_output_config("transform", self)["dense"] != "default":
            raise ValueError(
                "The result is a lazy Dask array, and a DataFrame would hold all of it in memory. "
                "Call set_output(transform='default')."
            )
        presented = _like_input(result, X, names, whole)
        if whole:
            remember_transformed(result, presented)
        return presented

    def _rows_as_given(self, result: MatrixLike, order: Array) -> MatrixLike:
        """Undo the `order` into which X was put, so that labels match the rows of X."""
        back = np.argsort(order)
        if sparse.issparse(result):
            return with_names(result[np.ix_(back, back)].sorted_indices(), result.names[back])
        return result.iloc[back]


def _as_flows(X: MatrixLike) -> Any:
    X = as_container(X, parallel=np.add)
    if isinstance(X, pd.DataFrame) and X.size and hasattr(X, "sparse"):
        # A sparse frame could not tell a zero result from no link.
        values = read_table(X, square=False).values
        if sparse.issparse(values):
            require_memory(
                2 * X.size * values.dtype.itemsize,
                f"The dense result for a sparse DataFrame of {X.shape[1]:,} nodes",
                "Pass X.sparse.to_coo(), with the columns in the order of the rows.",
            )
            values = values.toarray(order="F")  # the layout on which format 1's sums depend
        return pd.DataFrame(values, X.index, X.columns, copy=False)
    return X


def _like_input(result: Matrix, X: Any, names: Array | None, whole: bool) -> MatrixLike:
    """The result in X's kind of container, with `names` on the axes that hold those nodes."""
    if sparse.isspmatrix(X):
        return sparse.csr_matrix(result)
    if sparse.issparse(result):
        had_names = isinstance(X, pd.DataFrame) or getattr(X, "names", None) is not None
        return with_names(result, names if whole and had_names else None)
    if not isinstance(X, pd.DataFrame):
        return result
    columns = None if names is None else index_of(names)
    if names is not None and X.index.equals(columns):
        columns = X.index  # with its own name and type
    return pd.DataFrame(result, columns if whole else X.index, columns, copy=False)
