"""Whether the directions of the links matter for the clusters."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

from asymclust._input import is_transformed, read_network
from asymclust._runtime import Array, Links, MatrixLike, validate_params
from asymclust.cluster import NonreciprocalClustering, ReciprocalClustering, refit_transform
from asymclust.uncertainty._copies import COUNT, RUN_CONSTRAINTS, Seed, generator_of, map_copies
from asymclust.uncertainty._input import Data, read_data
from asymclust.uncertainty._results import DirectionResult

#: Gaps this close are equal: they differ by the rounding of their sums.
_TOLERANCE = 1e-12


@validate_params({"n_permutations": COUNT, **RUN_CONSTRAINTS}, prefer_skip_nested_validation=False)
def direction_test(
    X: MatrixLike,
    *,
    transformer: Any = None,
    assume_dissimilarities: bool = False,
    n_permutations: int = 999,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> DirectionResult:
    """Test whether cycles merge nodes earlier, or later, than they would with random directions.

    Nonreciprocal clustering merges nodes along cycles, and reciprocal clustering only along mutual
    links. The *gap* is the mean log rank, among all the dissimilarities, of the reciprocal merges,
    less that of the nonreciprocal ones. It is compared with the gaps of copies of X in which the
    two directions of each pair are swapped, or not, by the toss of a coin.

    Parameters
    ----------
    X : array-like, DataFrame, sparse matrix or graph of shape (n_nodes, n_nodes)
        Dissimilarities, or the raw table that `transformer` turns into them.
    transformer : transformer or pipeline of transformers, default=None
        Such as ``FlowDissimilarity()``. It is cloned, and applied to each copy after the swap.
        A transformer's result is refused as X: shares of unequal totals have a direction even where
        the flows have none, and the test would nearly always find it.
    assume_dissimilarities : bool, default=False
        Whether to take X for dissimilarities even if it looks like flows.
    n_permutations : int, default=999
        The number of copies. The smallest possible p-value is ``1 / (n_permutations + 1)``.
    random_state : int, RandomState or Generator, default=None
        An int fixes the result, for any `n_jobs`.
    n_jobs : int, default=None
        How many copies joblib works on at once.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    DirectionResult
        ``statistic`` is the gap of X less the mean gap, and ``pvalue`` is the share of all the
        gaps, with that of X, that are at least as far from the mean.

    Notes
    -----
    The test is exact if each pair is as likely to be one way round as the other, independently of
    the rest. Nodes that send far more than they receive are a departure from that too.

    Each copy costs the transformer, two trees, and a sort of the links.

    Examples
    --------
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.uncertainty import direction_test
    >>> X, _ = make_cyclic_groups(48, random_state=0)
    >>> result = direction_test(X, n_permutations=19, random_state=0)
    >>> result.statistic > 0, result.pvalue
    (True, 0.05)
    """
    if transformer is not None and not hasattr(transformer, "fit_transform"):
        raise TypeError(
            "transformer must turn X into dissimilarities, as FlowDissimilarity() does; got "
            f"{transformer!r:.80}. The test takes no estimator: of a pipeline, pass model[:-1]."
        )
    data = read_data(X, "dissimilarities" if transformer is None else "flows")
    if is_transformed(data.values):
        raise ValueError(
            "X is a transformer's result, which has a direction even where the flows have none. "
            "Pass the flows as X, and the transformer as transformer=."
        )
    if transformer is None:
        try:
            ReciprocalClustering(assume_dissimilarities=assume_dissimilarities).fit(X)
        except ValueError as error:
            error.add_note("Give flows as they are, with transformer=FlowDissimilarity().")
            raise
    measure, rng = partial(_gap, transformer), generator_of(random_state)
    copies = map_copies(measure, _swaps(data), n_permutations, rng, n_jobs, verbose)
    gaps = np.array([measure(X), *copies])
    gaps -= gaps.mean()
    gaps[abs(gaps) < _TOLERANCE] = 0
    pvalue = (abs(gaps) >= abs(gaps[0]) - _TOLERANCE).mean()
    return DirectionResult(float(gaps[0]), float(pvalue), gaps[1:])


def _gap(transformer: Any, X: MatrixLike) -> float:
    network = read_network(
        X if transformer is None else refit_transform(transformer, X), assume_dissimilarities=True
    )
    n = network.n_nodes
    methods = ReciprocalClustering(), NonreciprocalClustering()
    merges = np.sort([method._build(network).gaps for method in methods])
    counts = network.map_links(lambda links: np.sort(links.value).searchsorted(merges, "right"))
    late, early = np.log(np.where(np.isinf(merges), n * (n - 1), sum(counts)))
    return float((late - early).sum() / max(n - 1, 1))


def _swaps(data: Data) -> partial:
    if not sparse.issparse(data.values):
        return partial(_swap_dense, data)
    source, target, _ = Links.of(data.values)
    n = np.int64(data.values.shape[0])
    keys = np.minimum(source, target) * n + np.maximum(source, target)
    return partial(_swap_sparse, data, np.unique(keys, return_inverse=True)[1])


def _swap_dense(data: Data, rng: Generator) -> MatrixLike:
    swapped = np.triu(rng.integers(2, size=data.values.shape, dtype=bool))
    return data.like_X(np.where(swapped | swapped.T, data.values.T, data.values))


def _swap_sparse(data: Data, pair_of_link: Array, rng: Generator) -> MatrixLike:
    source, target, value = Links.of(data.values)
    swapped = rng.integers(2, size=len(value), dtype=bool)[pair_of_link]
    ends = np.where(swapped, target, source), np.where(swapped, source, target)
    return data.like_X(sparse.csr_array((value, ends), data.values.shape))
