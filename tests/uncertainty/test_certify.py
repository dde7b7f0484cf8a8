import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import certify
from tests import naive as formulas
from tests.methods import admissible
from tests.shapes import as_sparse
from tests.uncertainty import naive
from tests.uncertainty.networks import named

METHODS = [*admissible(beta=6), (ac.UnilateralClustering(), formulas.unilateral)]
PAIRS = named(np.array([[0, 1, 9, 9], [2, 0, 9, 9], [9, 9, 0, 8], [9, 9, 7, 0]], float))


def bounds(seed, n=12):
    """Points on a line, with ties, zeros, and links that one bound or both lack."""
    rng = np.random.default_rng(seed)
    points = np.cumsum(rng.choice([0, 1, 3, 9, 27], n))[rng.permutation(n)]
    lower = abs(points[:, None] - points) + rng.integers(0, 2, (n, n))
    lower = np.where(rng.random((n, n)) < 0.15, np.inf, lower)
    upper = np.where(rng.random((n, n)) < 0.1, np.inf, lower + rng.integers(0, 3, (n, n)))
    return formulas.as_dense(lower), formulas.as_dense(upper)


def spans(*bounds, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No cluster is certified")
        table = certify(*bounds, **options)
    return {members: (start, stop) for members, _, start, stop in table.to_numpy()}


@pytest.mark.parametrize(("estimator", "formula"), METHODS, ids=range(len(METHODS)))
def test_it_equals_its_definition(estimator, formula):
    for seed in range(3):
        lower, upper = bounds(seed)
        expected = naive.certified(formula(lower), formula(upper))
        assert expected
        for low, high in [(lower, upper), (as_sparse(lower), upper), (lower, as_sparse(upper))]:
            assert spans(low, high, estimator=estimator) == expected


@given(st.integers(0, 10**6), st.sampled_from(METHODS[:-1]), st.booleans())
def test_no_network_between_the_bounds_breaks_a_certificate(seed, method, is_named):
    (estimator, formula), (lower, upper) = method, bounds(seed)
    found = spans(lower, upper, estimator=estimator if is_named else None)
    rng = np.random.default_rng(seed)
    inner = np.clip(np.nan_to_num(lower, posinf=0) + 3 * rng.random(lower.shape), lower, upper)
    for between in (inner, np.choose(rng.integers(3, size=lower.shape), [lower, inner, upper])):
        u = formula(between)
        for members, (start, stop) in found.items():
            for resolution in (start, np.nextafter(stop, 0)):
                assert_array_equal(np.flatnonzero(u[members[0]] <= resolution), members)


@pytest.mark.parametrize("seed", range(4))
def test_by_default_births_are_reciprocal_and_deaths_nonreciprocal(seed):
    lower, upper = bounds(seed)
    early = formulas.nonreciprocal(lower)
    assert spans(lower, upper) == naive.certified(early, formulas.reciprocal(upper)) != {}
    assert spans(lower) == naive.certified(early, formulas.reciprocal(lower))


def test_bounds_are_matched_by_name():
    table = certify(PAIRS, 1.2 * PAIRS)
    assert table["members"].tolist() == [("n0", "n1")]
    assert_frame_equal(table, certify(PAIRS, 1.2 * PAIRS.iloc[::-1, [2, 0, 3, 1]]))


def test_bounds_of_two_precisions_are_not_rounded():
    upper = np.where(PAIRS == 8, 9 - 1e-12, PAIRS)
    assert spans(PAIRS.to_numpy(np.float32), upper)[2, 3] == (9 - 1e-12, 9)


def test_an_empty_result_says_why():
    with pytest.warns(UserWarning, match="too wide"):
        assert certify(PAIRS, 10 * PAIRS).empty
    cycle = [[0, 1, 9, 9], [2, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]]
    with pytest.warns(UserWarning, match="methods differ too much"):
        assert "No cluster is certified" in repr(certify(cycle))


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        (2 * PAIRS, PAIRS, r"lower is above upper.*'n0'.*'n1'.* is 2.0 in lower and 1.0 in upper"),
        (as_sparse(np.where(PAIRS == 8, np.inf, PAIRS)), PAIRS, "must be in lower too"),
        (as_sparse(2 * PAIRS.to_numpy()), as_sparse(PAIRS.to_numpy()), "lower is above upper"),
        (PAIRS - 2, PAIRS, "lower is not a matrix of dissimilarities"),
        (PAIRS, PAIRS.where(PAIRS != 8), "upper is not a matrix of dissimilarities"),
        (PAIRS, np.ones((3, 3)), "upper has shape"),
        (PAIRS, PAIRS.rename(index=str.upper, columns=str.upper), "same labels"),
    ],
    ids=range(7),
)
def test_bad_bounds(lower, upper, message):
    with pytest.raises(ValueError, match=message):
        certify(lower, upper)


@pytest.mark.parametrize(
    ("estimator", "error", "message"),
    [
        (ac.FlowClustering(), ValueError, "not monotone"),
        (make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering()), ValueError, "transformer"),
        (ac.ReciprocalClustering(metric="euclidean"), ValueError, "metric"),
        (ac.SemiReciprocalClustering(t=1), ValueError, "'t' parameter"),
        (KMeans(), TypeError, "one of asymclust's estimators"),
    ],
    ids=range(5),
)
def test_methods_without_the_guarantee_are_refused(estimator, error, message):
    with pytest.raises(error, match=message):
        certify(PAIRS, estimator=estimator)


def test_bounds_that_look_like_flows_are_refused_unless_they_are_vouched_for():
    X = np.where(np.equal.outer(*[np.arange(10) < 8] * 2), 0, 5)
    with pytest.raises(ValueError, match="assume_dissimilarities=True"):
        certify(X)
    method = ac.ReciprocalClustering(assume_dissimilarities=True)
    for table in (
        certify(X, assume_dissimilarities=True),
        certify(X, estimator=method),
        certify(X, X + 1),
    ):
        assert table["size"].tolist() == [8, 2]


def test_bounds_are_matched_by_labels_from_zero():
    X = np.array([[0, 1, 9], [1, 0, 9], [9, 9, 0]])
    for lower in (X, pd.DataFrame(X)):
        assert certify(lower, pd.DataFrame(X + 1).iloc[::-1, ::-1])["members"].tolist() == [(0, 1)]
