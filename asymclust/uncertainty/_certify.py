"""The clusters that no network between two bounds can break."""

from typing import Any

import numpy as np
from scipy import sparse

from asymclust._input import describe_cell, read_network
from asymclust._network import Network
from asymclust._runtime import Links, MatrixLike, Workers, warn
from asymclust.cluster import (
    BaseClustering,
    NonreciprocalClustering,
    ReciprocalClustering,
    TreeEstimator,
    last_estimator,
    unwrap,
)
from asymclust.hierarchy import Tree
from asymclust.uncertainty._branches import branch_frame, branches_of, find_branches
from asymclust.uncertainty._input import Data, entries_at, read_beside, read_data
from asymclust.uncertainty._results import BranchTable


def certify(
    lower: MatrixLike,
    upper: MatrixLike | None = None,
    *,
    estimator: Any = None,
    assume_dissimilarities: bool = False,
) -> BranchTable:
    r"""List the clusters that hold for every dissimilarity between two bounds.

    A set of nodes is certified if it forms under `upper` before it joins any other node under
    `lower`. This is a guarantee, with no model of the noise. It is also strict: **wide bounds
    certify nothing**, and then there is a warning.

    Parameters
    ----------
    lower : array-like, DataFrame, sparse matrix or graph of shape (n_nodes, n_nodes)
        The least that each dissimilarity can be. ``inf``, or an entry that a sparse matrix omits,
        is no link. The diagonal is ignored.
    upper : array-like, DataFrame, sparse matrix or graph, default=None
        The most that each can be; by default, `lower`. Named nodes are matched by name.
    estimator : estimator, default=None
        The method, fitted or not, or a fitted search for one. Its cut plays no part. By default the
        result holds for every admissible method at once. ``FlowClustering``, transformers and a
        `metric` are refused, as a higher entry can lower their merges.
    assume_dissimilarities : bool, default=False
        Whether to take bounds that look like flows. The estimator's own setting counts too.

    Returns
    -------
    BranchTable
        A DataFrame with a row for each certified set of 2 to n - 1 nodes, the largest first. Its
        ``members``, of which there are ``size``, are a cluster at every resolution from ``start``
        up to, but without, ``stop``.

    See Also
    --------
    bootstrap : How often clusters come back, where the bounds are too wide for a guarantee.

    Notes
    -----
    Raising a dissimilarity never lowers a merge: that is the axiom of transformation, for the map
    that leaves each node in place. So for any network A between the bounds,

    .. math:: u_{lower} \le u_A \le u_{upper}.

    At ``start``, the members have merged under `upper`, and so under A. Below ``stop``, none has
    merged with another node under `lower`, nor therefore under A. Every admissible method lies
    between nonreciprocal and reciprocal clustering, so with no estimator, ``start`` is reciprocal
    and ``stop`` is nonreciprocal.

    It costs two trees, and O(n log n) time to compare them.

    Examples
    --------
    >>> import numpy as np
    >>> from asymclust.uncertainty import certify
    >>> X = np.array([[0, 1, 9, 9], [2, 0, 9, 9], [9, 9, 0, 8], [9, 9, 7, 0]])
    >>> certify(0.9 * X, 1.1 * X)
    Certified for every admissible method: 1 of the 2 branches of the upper bound's tree.
    merge  members  size  start   stop
       #0  0; 1        2  2.200  8.100
    """
    method = None if estimator is None else _monotone_method(estimator)
    bottom = read_data(lower, "dissimilarities", "lower")
    top = bottom if upper is None else read_beside(upper, bottom, "upper", "lower")
    dtype = np.result_type(bottom.values.dtype, top.values.dtype)
    workers = Workers(getattr(method, "n_jobs", None))
    assumed = assume_dissimilarities or getattr(method, "assume_dissimilarities", False)
    # A wide lower bound is mostly zeros, so only the upper one can show that these are flows.
    low = high = _network(bottom, dtype, workers, "lower", assumed or upper is not None)
    if upper is not None:
        high = _network(top, dtype, workers, "upper", assumed)
        _check_order(bottom, top)
    early = Tree.of((NonreciprocalClustering() if method is None else method)._build(low))
    late = Tree.of((ReciprocalClustering() if method is None else method)._build(high))

    # A set that forms in `late` before it ends in `early` is a branch of both.
    branches, twins = branches_of(late), find_branches(late, early)
    start, stop = late.heights[branches], early.heights[early.parents[twins]]
    kept = np.flatnonzero((twins >= 0) & (start < stop))
    kept = kept[np.argsort(-late.sizes[branches[kept]], kind="stable")]
    frame = branch_frame(late, top.names, branches[kept], start=start[kept], stop=stop[kept])
    table = BranchTable(frame)
    table.attrs["summary"] = _summary(method, len(kept), len(branches), upper is not None)
    if not len(kept):
        warn(table.attrs["summary"])
    return table


def _monotone_method(estimator: Any) -> BaseClustering:
    method = last_estimator(estimator)
    if not isinstance(method, TreeEstimator):
        raise TypeError(f"estimator must be one of asymclust's estimators; got {method!r:.80}.")
    if not isinstance(method, BaseClustering):
        raise ValueError(
            f"{type(method).__name__} cannot be certified. It is not admissible and not monotone, "
            "so its trees at the bounds do not bound the trees between them. Use bootstrap."
        )
    if unwrap(estimator)[0] or method.metric != "precomputed":
        raise ValueError(
            "certify needs bounds on the dissimilarities themselves: a transformer or a metric is "
            "not monotone, so it does not turn bounds into bounds. Bound the dissimilarities and "
            "pass the estimator alone, with metric='precomputed', or use bootstrap."
        )
    method._check_method()
    return method


def _network(bound: Data, dtype: np.dtype, workers: Workers, called: str, assumed: bool) -> Network:
    try:
        values = bound.values.astype(dtype, copy=False)
        return read_network(
            values, names=bound.names, workers=workers, assume_dissimilarities=assumed
        )
    except ValueError as error:
        raise ValueError(f"{called} is not a matrix of dissimilarities. {error}") from None


def _check_order(lower: Data, upper: Data) -> None:
    low, high = lower.values, upper.values
    if sparse.issparse(high):
        rows, columns, _ = Links.of(high)
    else:
        rows, columns = np.nonzero(high < (np.inf if sparse.issparse(low) else low))
    least, most = (entries_at(bound, rows, columns, np.inf) for bound in (low, high))
    for k in np.flatnonzero((least > most) & (rows != columns))[:1]:
        cell = describe_cell(rows[k], columns[k], upper.names).removeprefix("X")
        remedy = "A link that upper has must be in lower too." if np.isinf(least[k]) else ""
        raise ValueError(
            f"lower is above upper: {cell} is {least[k]} in lower and {most[k]} in upper. "
            + (remedy or "Pass the smaller dissimilarities first: they come from the larger flows.")
        )


def _summary(method: Any, n_certified: int, n_branches: int, has_width: bool) -> str:
    scope = "every admissible method" if method is None else type(method).__name__
    if n_certified:
        return (
            f"Certified for {scope}: {n_certified:,} of the {n_branches:,} branches of the upper "
            "bound's tree."
        )
    if not n_branches:
        cause = "the upper bound's tree has no branch"
    elif not has_width:
        cause = "the methods differ too much on this network. Name one with estimator"
    else:
        cause = "the bounds are too wide. bootstrap tells how often each cluster comes back"
        cause += ", and one estimator may certify more" if method is None else ""
    return f"No cluster is certified for {scope}: {cause}."
