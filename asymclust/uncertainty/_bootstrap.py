"""How often the clusters of a model come back when X is redrawn within its noise."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from asymclust._input import is_transformed, read_table, remember_transformed
from asymclust._runtime import Array, MatrixLike, index_of, validate_params
from asymclust.cluster import ModelView
from asymclust.hierarchy import Tree
from asymclust.uncertainty._branches import branch_frame, branches_of, find_branches
from asymclust.uncertainty._copies import COUNT, RUN_CONSTRAINTS, Seed, generator_of, map_copies
from asymclust.uncertainty._input import order_of
from asymclust.uncertainty._models import Reference, fit_reference
from asymclust.uncertainty._noise import check_noise, noisy_copies
from asymclust.uncertainty._results import BootstrapResult


@validate_params({"n_resamples": COUNT, **RUN_CONSTRAINTS}, prefer_skip_nested_validation=False)
def bootstrap(
    model: Any,
    X: MatrixLike,
    *,
    noise: Any,
    n_resamples: int = 200,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> BootstrapResult:
    """Refit a model on noisy copies of X, and count how often its clusters come back.

    Parameters
    ----------
    model : estimator, pipeline or search
        It is cloned, so it need not be fitted. All of it is fitted to each copy: the transformers,
        the tree and the cut, and a search chooses again. A frozen transformer stays as it is, and a
        frozen clustering is refused.
    X : array-like, DataFrame, sparse matrix or graph
        What the model's ``fit`` takes.
    noise : "poisson", matrix, float or callable
        How far X may be from the truth. There is no default, because too little noise makes false
        clusters look certain.

        - ``"poisson"``: each entry is a count of independent events. Surveys and sums of money
          vary far more than that.
        - A matrix like X: the standard error of each entry. The noise is normal, and the entry is
          cut at zero. Named rows and columns are matched by name.
        - A number s: each entry is multiplied by ``exp(s * z)``, with z standard normal. So 0.1
          is an error of about 10%.
        - ``noise(X, rng)``: returns one noisy copy, given a copy of X and a NumPy ``Generator``.
          A copy without names is in the order of X.

        With the first three, entries vary independently, but a symmetric X stays symmetric, unless
        its errors are not. A dissimilarity of ``inf`` stays so.
    n_resamples : int, default=200
        The number of copies. A support then has a standard error of at most 0.035.
    random_state : int, RandomState or Generator, default=None
        An int fixes the result, for any `n_jobs`.
    n_jobs : int, default=None
        How many copies joblib fits at once. ``joblib.parallel_config`` chooses where.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    BootstrapResult
        The tables ``clusters``, ``nodes`` and ``branches``.

    See Also
    --------
    significance : Whether a branch is more than chance would give. A stable one need not be.
    certify : A guarantee, from bounds on the dissimilarities.

    Notes
    -----
    It costs ``n_resamples + 1`` fits, and O(n log n) time to compare each with the first. No copy
    is kept. Only the fit to X itself gives warnings.

    The ``jaccard`` of a cluster follows C. Hennig, "Cluster-wise assessment of cluster stability".

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.uncertainty import bootstrap
    >>> X = [[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 8], [9, 9, 7, 0]]
    >>> result = bootstrap(ReciprocalClustering(), X, noise=0.2, random_state=0)
    >>> result.branches["members"].tolist()
    [(0, 1), (2, 3)]
    >>> (result.branches["support"] > 0.9).tolist()
    [True, False]
    """
    check_noise(noise)
    reference = fit_reference(model, X)
    draw = noisy_copies(X, noise, reference)
    tree, labels = reference.view.tree, reference.view.labels
    transformed = reference.meaning == "dissimilarities" and is_transformed(reference.X)
    refit = partial(_refit, reference.model, tree, labels, reference.view.names, transformed)
    totals = [np.zeros(size) for size in (len(branches_of(tree)), labels.max() + 1, len(labels))]
    for found in map_copies(refit, draw, n_resamples, generator_of(random_state), n_jobs, verbose):
        for total, part in zip(totals, found, strict=True):
            total += part
    return _result(reference, totals, n_resamples)


def _refit(
    model: Any, tree: Tree, labels: Array, names: Array | None, transformed: bool, copy: MatrixLike
) -> tuple[Array, Array, Array]:
    """Which branches come back, the overlap of each cluster, and which nodes stay in theirs."""
    if transformed:  # so that a dissimilarity of 1 means no flow in the copy too
        remember_transformed(read_table(copy).values)
    refit = ModelView(clone(model).fit(copy))
    if len(refit.labels) != len(labels):
        raise ValueError(
            f"A noisy copy has {len(refit.labels):,} nodes, but X has {len(labels):,}. "
            "noise(X, rng) must keep every node, even one that is left with no link."
        )
    nodes = order_of(names, refit.names, "the noisy copy", "X")
    found = find_branches(tree, refit.tree, nodes) >= 0
    return found, *_best_matches(labels, refit.labels if nodes is None else refit.labels[nodes])


def _best_matches(labels: Array, others: Array) -> tuple[Array, Array]:
    """Each cluster's best Jaccard index among `others`, and whether each node is in that match.

    Among equal matches, the lowest label counts.
    """
    n, n_clusters = len(labels), labels.max() + 1
    both = (labels >= 0) & (others >= 0)
    pairs, shared = np.unique(labels[both] * np.int64(n) + others[both], return_counts=True)
    ours, theirs = np.divmod(pairs, n)
    sizes = np.bincount(labels + 1)[ours + 1] + np.bincount(others + 1)[theirs + 1]
    jaccard = shared / (sizes - shared)
    best, match = np.zeros(n_clusters), np.full(n_clusters + 1, n)  # the last is for the label -1
    np.maximum.at(best, ours, jaccard)
    is_best = jaccard == best[ours]
    np.minimum.at(match, ours[is_best], theirs[is_best])
    return best, others == match[labels]


def _result(reference: Reference, totals: list[Array], n_resamples: int) -> BootstrapResult:
    support, jaccard, staying = (total / n_resamples for total in totals)
    tree, labels, names = reference.view.tree, reference.view.labels, reference.names
    branches = branches_of(tree)
    return BootstrapResult(
        clusters=pd.DataFrame(
            {"size": np.bincount(labels + 1)[1:], "jaccard": jaccard},
            pd.RangeIndex(len(jaccard), name="cluster"),
        ),
        nodes=pd.DataFrame(
            {"cluster": labels, "support": np.where(labels >= 0, staying, np.nan)},
            None if names is None else index_of(names, tupleize_cols=False),
        ),
        branches=branch_frame(
            tree, names, branches, resolution=tree.heights[branches], support=support
        ),
        n_resamples=n_resamples,
    )
