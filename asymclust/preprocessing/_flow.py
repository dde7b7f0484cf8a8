"""Dissimilarities from each flow's share of a total."""

from copy import copy
from functools import partial
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from asymclust._network import Matrix, clear_diagonal, map_entries, off_diagonal
from asymclust._runtime import Array, Interval, MatrixLike, StrOptions, warn
from asymclust.preprocessing._balance import balance, divisors
from asymclust.preprocessing._base import Analysis, FlowTransformer
from asymclust.preprocessing._totals import running_totals, totals


class FlowDissimilarity(FlowTransformer):
    r"""Turn flows into dissimilarities: the larger a flow's share, the closer its two nodes.

    With :math:`U_{ij}` the flow from node i to node j, the default is the formula of [1]_,

    .. math:: A_{ij} = 1 - U_{ij} \Big/ \sum_k U_{kj}, \qquad A_{ii} = 0.

    By default the sum includes the diagonal. No flow gives 1 in a dense result, and stays absent,
    so infinite, in a sparse one. Below a resolution of 1 the two have the same clusters.

    Parameters
    ----------
    normalize : {"columns", "rows", "both"}, default="columns"
        What a flow is a share of:

        - "columns": all that its target receives;
        - "rows": all that its source sends;
        - "both": the flows off the diagonal are scaled until every row and every column that is
          not empty sums to one, which removes the sizes of the nodes. The diagonal may be NaN.

    diagonal : {"count", "ignore"}, default="count"
        Whether a node's flow to itself counts in its total. Ignore it if it dwarfs the rest, as
        the people who stay do in a table of moves, or to compare tables of which only some fill it
        in. It may then be NaN. "both" never counts it.
    max_iter : int, default=1000
        The most rounds of scaling, for "both". Many real tables have no exact solution. Scaling
        then stops here with a ``ConvergenceWarning``, and only the rows sum to one.
    tol : float, default=1e-8
        How far from one the sum of a column may be, for "both".

    Attributes
    ----------
    n_iter_ : int
        The rounds of scaling; 1 unless ``normalize="both"``.
    n_features_in_ : int
        The number of nodes.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        The column labels of X, if they are all text.

    See Also
    --------
    NeighborOverlap : For unweighted or noisy links.

    Notes
    -----
    Time and memory are linear in the stored entries, and so is each round of "both". The totals,
    and so the shares, are the same to the bit in any order of the nodes and in any form of X.
    A Dask array is read for its totals at once, and the result is lazy. A memory map that is too
    large to copy also gives a Dask array.

    In a fold's block, the columns keep their fitted totals or scaling. A flow that exceeds the
    fitted total of its column gives 0.

    References
    ----------
    .. [1] G. Carlsson, F. Mémoli, A. Ribeiro and S. Segarra, "Admissible Hierarchical Clustering
       Methods and Algorithms for Asymmetric Networks".

    Examples
    --------
    >>> from asymclust.preprocessing import FlowDissimilarity
    >>> flows = [[2, 3, 0],
    ...          [6, 0, 5],
    ...          [0, 1, 5]]
    >>> FlowDissimilarity().fit_transform(flows)
    array([[0.  , 0.25, 1.  ],
           [0.25, 0.  , 0.5 ],
           [1.  , 0.75, 0.  ]])
    >>> FlowDissimilarity(diagonal="ignore").fit_transform(flows)
    array([[0.  , 0.25, 1.  ],
           [0.  , 0.  , 0.  ],
           [1.  , 0.75, 0.  ]])
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "normalize": [StrOptions({"columns", "rows", "both"})],
        "diagonal": [StrOptions({"count", "ignore"})],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, None, closed="left")],
    }
    #: What each column of a fold's block is divided by.
    _column_divisors: Array
    #: True in a transformer that was stored in format 1, whose shares must stay those of its tree.
    _has_running_totals = False

    def __init__(
        self,
        *,
        normalize: str = "columns",
        diagonal: str = "count",
        max_iter: int = 1000,
        tol: float = 1e-8,
    ) -> None:
        self.normalize = normalize
        self.diagonal = diagonal
        self.max_iter = max_iter
        self.tol = tol

    def _reads_diagonal(self) -> bool:
        return self.normalize != "both" and self.diagonal == "count"

    def _analyze(self, flows: Matrix) -> Analysis:
        if self.normalize == "both":
            return self._balance(flows)
        rows = columns = np.ones(flows.shape[0])
        counted = flows if self._reads_diagonal() else _between_nodes(flows, flows.dtype)
        if self.normalize == "rows":
            rows = divisors(self._totals(counted, 1))
        else:
            # Any flow of a fold's block exceeds the total of an empty column, in any unit.
            columns = divisors(self._totals(counted, 0), empty=np.finfo(np.float64).tiny)
        state = {"n_iter_": 1, "_column_divisors": columns}
        return Analysis(state, partial(_dissimilarities, flows, rows, columns, flows.dtype))

    def _balance(self, flows: Matrix) -> Analysis:
        between = _between_nodes(flows, np.dtype(np.float64))
        found = balance(between, self._totals, self.max_iter, self.tol)
        if found.error > self.tol:
            warn(
                f"After max_iter={self.max_iter} rounds of scaling the rows sum to one, but a "
                f"column's sum is still off by {found.error:.2g}. A table with many zeros often "
                "has no exact solution. Use this result, raise max_iter or tol, or set normalize "
                "to 'columns' or 'rows'.",
                ConvergenceWarning,
            )
        # Only their ratios matter, and the cap keeps the exponential finite.
        columns = np.exp(np.minimum(found.log_columns - found.log_columns.min(), 600))
        state = {"n_iter_": found.n_iter, "_column_divisors": columns}
        build = partial(_dissimilarities, found.matrix, found.rows, found.columns, flows.dtype)
        return Analysis(state, build)

    def _transform_block(self, flows: Matrix) -> Matrix:
        by_columns = self.normalize == "columns"
        # Computed even where unused: this is the pass that checks a Dask array.
        sums = self._totals(flows, 1, None if by_columns else 1 / self._column_divisors)
        rows = np.ones_like(sums) if by_columns else divisors(sums)
        return map_entries(_complement, flows, rows, self._column_divisors, flows.dtype)

    def _totals(self, flows: Matrix, axis: int, weights: Array | None = None) -> Array:
        with np.errstate(over="ignore"):
            sums = (running_totals if self._has_running_totals else totals)(flows, axis, weights)
        if np.isinf(sums).any():
            raise ValueError(
                f"The flows in {('column', 'row')[axis]} {sums.argmax()} of X add up to more than "
                "float64 can hold. Divide X by a constant, which changes no share."
            )
        return sums

    def _study(self, X: MatrixLike) -> Analysis:
        """A new fit uses the exact totals, even if the transformer was stored in format 1."""
        fresh = copy(self)
        fresh._has_running_totals = False
        state, dissimilarities = FlowTransformer._study(fresh, X)
        return Analysis(state | {"_has_running_totals": False}, dissimilarities)

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        is_fitted = "n_iter_" in state
        return state | {"_has_running_totals": True} if version == 1 and is_fitted else state


def _between_nodes(flows: Matrix, dtype: np.dtype) -> Matrix:
    nodes = np.arange(flows.shape[0])
    return map_entries(off_diagonal, flows, nodes, nodes, dtype)


def _dissimilarities(flows: Matrix, rows: Array, columns: Array, dtype: np.dtype) -> Matrix:
    return clear_diagonal(map_entries(_complement, flows, rows, columns, dtype))


def _complement(flows: Array, row: Array, column: Array) -> Array:
    return 1 - np.minimum(flows / row, column) / column
