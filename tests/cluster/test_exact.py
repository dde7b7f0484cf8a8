"""Every path of every method gives the oracle's ultrametric, to the last bit."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import asymclust as ac
from asymclust._runtime import SMALL
from tests import methods, naive, shapes


def fit(estimator, X, **params):
    return clone(estimator).set_params(**params).fit(X)


@pytest.mark.parametrize("n", [1, 2, 3, 8, 63, 64, 65])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_all_paths_match_the_oracle(shape, n):
    a = shapes.make(shape, n)
    cases = [
        *methods.admissible(methods.middle_level(a)),
        (ac.UnilateralClustering(), naive.unilateral),
    ]
    for estimator, oracle in cases:
        by_formula = fit(estimator, a, algorithm="power")
        assert_array_equal(by_formula.ultrametric_, oracle(a), err_msg=repr(estimator))
        for X in (shapes.with_junk_diagonal(a), shapes.as_sparse(a)):
            methods.assert_same_fit(fit(estimator, X, algorithm="graph"), by_formula)


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_compiled_sizes_match_the_oracle(shape):
    a = shapes.make(shape, SMALL + 11).astype(np.float32)
    wide, junk = a.astype(float), shapes.with_junk_diagonal(a)
    upper, lower = naive.reciprocal(wide), naive.nonreciprocal(wide)
    for estimator, expected in [
        (ac.ReciprocalClustering(), upper),
        (ac.NonreciprocalClustering(), lower),
        (ac.SemiReciprocalClustering(t=4), naive.semi_reciprocal(wide, 4)),
        (ac.IntermediateClustering(t=2, t_prime=1), naive.intermediate(wide, 2, 1)),
        (ac.ConvexCombinationClustering(theta=0.3), naive.convex([upper, lower], [0.3, 0.7])),
        (ac.UnilateralClustering(), naive.unilateral(wide)),
    ]:
        fitted = fit(estimator, junk)
        assert_array_equal(fitted.ultrametric_, expected.astype(np.float32), strict=True)
        methods.assert_same_fit(fit(estimator, junk, algorithm="power", n_jobs=2), fitted)
        methods.assert_same_fit(fit(estimator, np.asfortranarray(junk), n_jobs=3), fitted)
        methods.assert_same_fit(fit(estimator, shapes.as_sparse(a)), fitted)


@pytest.mark.parametrize("hops", [(2, 2), (1, 3), (5, 2), (7, 7)])
@pytest.mark.parametrize("budget", [0, np.inf], ids=["fallback", "search"])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_the_search_and_its_fallback_are_each_exact(shape, budget, hops, limits, stages):
    limits(search_budget=budget)
    a = shapes.make(shape, 120, seed=1)
    estimator = ac.IntermediateClustering(t=hops[0], t_prime=hops[1], algorithm="graph")
    fitted = estimator.fit(shapes.with_junk_diagonal(a))
    assert_array_equal(fitted.ultrametric_, naive.intermediate(a, *hops))
    assert ("Rounding" in stages) == (budget == 0)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_a_large_combination_of_many_parts_matches_the_oracle(shape, dtype):
    a = shapes.make(shape, SMALL + 11, seed=4).astype(dtype)
    parts = [(f"t{t}", ac.SemiReciprocalClustering(t=t)) for t in (2, 3, 5, 999)]
    parts, weights = (
        (parts, [0.1, 0.2, 0.3, 0.4]) if dtype == np.float32 else (parts[1:], [0.5, 0.25, 0.25])
    )
    fitted = ac.ConvexCombinationClustering(estimators=parts, theta=weights).fit(a)
    each = [part.fit(a).ultrametric_.astype(float) for _, part in parts]
    assert_array_equal(fitted.ultrametric_, naive.convex(each, weights).astype(dtype), strict=True)


def test_a_square_joins_opposite_corners_and_not_neighbours():
    square = np.where(np.roll(np.eye(4), 1, axis=1), 1.0, 9.0)
    for algorithm in ("power", "graph"):
        estimator = ac.SemiReciprocalClustering(t=3, resolution=1, algorithm=algorithm)
        assert estimator.fit_predict(naive.as_dense(square)).tolist() == [0, 1, 0, 1]


def test_nearly_equal_values_are_different_levels():
    a = np.array([[0, 1, 5], [1, 0, 1 + 1e-9], [5, 1e-300, 0]])
    for X in (a, shapes.as_sparse(a)):
        fitted = ac.NonreciprocalClustering(resolution=1, algorithm="graph").fit(X)
        assert fitted.distances_.tolist() == [1, 1 + 1e-9]
        assert fitted.labels_.tolist() == [0, 0, 1]


def test_a_long_sparse_ring_needs_no_square_array():
    n = 200_000
    nodes = np.arange(n)
    ring = shapes.sparse.csr_array((nodes + 1.0, (nodes, (nodes + 1) % n)))
    assert set(ac.NonreciprocalClustering().fit(ring).distances_) == {n}
    for estimator in (ac.SemiReciprocalClustering(t=5), ac.ConvexCombinationClustering()):
        assert np.isinf(estimator.fit(ring).distances_).all()


@pytest.mark.parametrize("column_share", [0, np.inf], ids=["transposed", "in place"])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_columns_give_the_same_trees_from_a_transposed_copy(shape, column_share, limits, stages):
    limits(column_share=column_share, search_budget=np.inf)
    a = shapes.make(shape, 150, seed=5)
    for t in (3, 150):
        estimator = ac.SemiReciprocalClustering(t=t, algorithm="graph", n_jobs=2)
        fitted = estimator.fit(shapes.with_junk_diagonal(a))
        assert_array_equal(fitted.ultrametric_, naive.semi_reciprocal(a, t))
    if shape in ("islands", "giants", "pecking_order"):
        assert ("Transposing" in stages) == (column_share == 0)


@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
@pytest.mark.parametrize("shape", ["islands", "grades", "rings"])
def test_any_number_of_threads_gives_the_same_fit(shape, form):
    X = form(shapes.make(shape, 1100))
    for method in (ac.ReciprocalClustering, ac.SemiReciprocalClustering):
        alone = method().fit(X)
        for n_jobs in (2, 3):
            fitted = method(n_jobs=n_jobs).fit(X)
            methods.assert_same_fit(fitted, alone)
            assert fitted.score() == alone.score()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("share", [0.03, 0.12, 0.4])
def test_ties_that_run_past_the_nearest_lists(share, order):
    """The lists then hold some of the tied links, which the searches try first."""
    rng, n = np.random.default_rng(0), SMALL + 30
    in_group = rng.integers(3, size=n)
    a = np.where(rng.random((n, n)) < share, 1.0, 3.0) + (in_group[:, None] > in_group)
    a = naive.as_dense(a)
    for hops in [(1, 2), (2, 2), (n, n)]:
        estimator = ac.IntermediateClustering(t=hops[0], t_prime=hops[1], n_jobs=2)
        fitted = estimator.fit(np.asarray(shapes.with_junk_diagonal(a), order=order))
        assert_array_equal(fitted.ultrametric_, naive.intermediate(a, *hops))
    assert fitted.score() == pytest.approx(naive.modularity(naive.rank_graph(a), fitted.labels_))
