import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning

from asymclust.preprocessing import FlowDissimilarity
from tests.preprocessing import naive

FORMS = [np.asarray, np.asfortranarray, sparse.csr_array]


def as_dense(result):
    return naive.filled(result, 1) if sparse.issparse(result) else result


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("normalize", ["columns", "rows"])
def test_shares_match_the_formula(normalize, form):
    for seed in range(30):
        flows = naive.random_flows(seed)
        result = FlowDissimilarity(normalize=normalize).fit_transform(form(flows))
        assert_array_equal(as_dense(result), getattr(naive, f"by_{normalize}")(flows))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("normalize", ["columns", "rows"])
def test_an_ignored_diagonal_may_be_filled_or_missing(normalize, form):
    step = FlowDissimilarity(normalize=normalize, diagonal="ignore")
    for seed in range(20):
        flows = naive.random_flows(seed).astype(float)
        expected = getattr(naive, f"by_{normalize}")(flows * (1 - np.eye(len(flows))))
        flows[0, 0] = np.nan
        assert_array_equal(as_dense(step.fit_transform(form(flows))), expected)


def test_a_block_has_no_diagonal_to_ignore():
    step = FlowDissimilarity(diagonal="ignore").fit([[90, 2], [4, 70]])
    assert step.transform([[1, 1]]).tolist() == [[0.75, 0.5]]


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_matrix_of_several_stripes(form):
    flows = naive.random_flows(0, 200)
    assert_array_equal(FlowDissimilarity().fit_transform(form(flows)), naive.by_columns(flows))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("form", FORMS)
def test_both_matches_scaling_the_matrix_itself(form):
    for seed in range(20):
        flows, step = naive.random_flows(seed), FlowDissimilarity(normalize="both", max_iter=25)
        result = step.fit_transform(form(flows))
        assert_allclose(as_dense(result), naive.by_both(flows, step.n_iter_), atol=1e-12)


def test_both_removes_the_sizes_of_the_nodes():
    rng = np.random.default_rng(0)
    flows, sizes = rng.uniform(1, 9, (8, 8)), 10 ** rng.uniform(-6, 6, (2, 8))
    step = FlowDissimilarity(normalize="both")
    result = step.fit_transform(flows)
    shares = 1 - result - np.eye(8)
    assert_allclose([shares.sum(axis=0), shares.sum(axis=1)], 1, atol=1e-8)
    assert 1 < step.n_iter_ < 50
    assert_allclose(step.fit_transform(flows * np.outer(*sizes)), result, atol=1e-7)


def test_both_skips_empty_lines():
    flows = np.pad([[9, 2, 1], [3, 9, 4], [5, 6, 9]], (0, 1))
    shares = 1 - FlowDissimilarity(normalize="both").fit_transform(flows) - np.eye(4)
    assert_allclose([shares.sum(axis=0), shares.sum(axis=1)], [[1, 1, 1, 0]] * 2, atol=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_both_stays_finite_where_no_solution_exists(form):
    star = np.zeros((30, 30))
    star[0, 1:] = star[1:, 0] = np.arange(1, 30)
    star[1, 2] = star[2, 3] = 1
    step = FlowDissimilarity(normalize="both", max_iter=300)  # the scales reach 26 ** 300
    with pytest.warns(ConvergenceWarning, match="max_iter=300"):
        result = step.fit_transform(form(star))
    assert step.n_iter_ == 300
    assert_allclose(as_dense(result), naive.by_both(star, 300), atol=1e-12)
    assert np.isfinite(step.transform(star[:3])).all()


@pytest.mark.parametrize("normalize", ["columns", "rows", "both"])
@pytest.mark.parametrize("unit", [2.0**-1060, 2.0**1000])
def test_the_unit_does_not_matter(normalize, unit):
    flows = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 9.0]])
    step = FlowDissimilarity(normalize=normalize)
    assert_allclose(step.fit_transform(flows * unit), step.fit_transform(flows), atol=1e-7)


def test_totals_that_overflow_are_refused():
    with pytest.raises(ValueError, match=r"column 1 .* Divide X"):
        FlowDissimilarity().fit([[0, 1e308], [1, 1e308]])


def test_float32_totals_do_not_overflow():
    assert FlowDissimilarity().fit_transform(np.full((2, 2), 3e38, np.float32))[0, 1] == 0.5


def test_a_sole_supplier_is_a_stored_zero_and_a_stored_zero_flow_is_no_link():
    flows = sparse.csr_array(([5.0, 0.0, 1.0, 3.0], ([0, 1, 1, 2], [1, 0, 2, 2])))
    result = FlowDissimilarity().fit_transform(flows)
    assert dict(result.todok().items()) == {(0, 1): 0, (1, 2): 0.75}


@pytest.mark.parametrize("normalize", ["columns", "rows", "both"])
@pytest.mark.parametrize("form", FORMS)
def test_a_block_is_measured_against_the_fitted_network(normalize, form):
    flows = np.random.default_rng(0).uniform(1, 9, (7, 7)) * (1 - np.eye(7))
    step = FlowDissimilarity(normalize=normalize)
    expected = step.fit_transform(flows) + np.eye(7)
    block = step.transform(form(flows[2:5]))
    assert_allclose(naive.filled(block, 1, None) if form is FORMS[2] else block, expected[2:5])


def test_a_flow_beyond_the_fitted_total_gives_zero():
    step = FlowDissimilarity().fit([[1, 0, 0], [3, 0, 4], [0, 0, 0]])
    assert step.transform([[8, 0.01, 1]]).tolist() == [[0, 0, 0.75]]


def test_only_both_ignores_a_missing_diagonal():
    flows = np.array([[np.nan, 2], [3, np.nan]])
    assert not FlowDissimilarity(normalize="both").fit_transform(flows).any()
    with pytest.raises(ValueError, match=r"NaN: X\[0, 0\].*fill it with 0"):
        FlowDissimilarity().fit(flows)


@pytest.mark.parametrize(
    "bad", [{"normalize": "all"}, {"diagonal": 0}, {"max_iter": 0}, {"tol": -1}]
)
def test_bad_parameters(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        FlowDissimilarity(**bad).fit([[1]])
