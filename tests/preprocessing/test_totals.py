"""Shares depend on the flows alone: not on the order of the nodes, nor on the form of X."""

import math
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity, totals
from tests.preprocessing import naive

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

FORMS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "sparse": sparse.csr_array,
    "Dask": lambda X: da.from_array(X, (len(X) // 2 + 1, X.shape[1] // 3 + 1)),
}


def tenths(n, seed=0):
    rng = np.random.default_rng(seed)
    return rng.choice([0.1, 0.2, 0.3, 0.7], (n, n)) * (rng.random((n, n)) < 0.4)


def as_array(shares):
    return naive.filled(shares, 1) if sparse.issparse(shares) else np.asarray(shares)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("unit", [1, 1e-300, 5e-320, 1e300])
def test_totals_are_rounded_once(form, unit):
    X, weights = tenths(400)[:, :350] * unit, np.linspace(1, 3, 400)
    X[:, 7] = X[9] = 0
    assert_array_equal(totals(FORMS[form](X), 1), [math.fsum(row) for row in X])
    expected = [math.fsum(column * weights) for column in X.T]
    assert_array_equal(totals(FORMS[form](X), 0, weights), expected)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_sparse_matrix_has_the_same_totals_with_and_without_the_compiler(axis, either_side):
    X, weights = tenths(330), np.linspace(1, 3, 330)
    assert_array_equal(totals(sparse.csr_array(X), axis, weights), totals(X, axis, weights))


@pytest.mark.parametrize("form", FORMS)
def test_terms_of_every_magnitude_add_up_alike_in_any_order(form):
    rng = np.random.default_rng(0)
    X = np.exp(rng.normal(0, 30, (400, 400)))
    assert_array_equal(totals(FORMS[form](rng.permutation(X)), 0), totals(X, 0))
    assert_allclose(totals(X, 0), [math.fsum(column) for column in X.T], rtol=3e-16)


@pytest.mark.parametrize(
    "options", [{}, {"normalize": "rows"}, {"normalize": "both"}, {"diagonal": "ignore"}], ids=str
)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [12, 350])
def test_shares_are_the_same_to_the_bit_in_any_order_and_form(n, form, options):
    flows, order = tenths(n), np.ix_(*[np.random.default_rng(1).permutation(n)] * 2)
    step = FlowDissimilarity(max_iter=2, **options)
    shuffled = as_array(step.fit_transform(FORMS[form](flows[order])))
    assert_array_equal(shuffled, step.fit_transform(flows)[order])


def test_the_order_of_the_nodes_does_not_change_the_clusters():
    pipeline = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering())
    for seed in range(40):
        flows = tenths(6, seed)
        forward, backward = pipeline.fit_predict(flows), pipeline.fit_predict(flows[::-1, ::-1])
        assert_array_equal(forward[:, None] == forward, backward[::-1, None] == backward[::-1])


def test_a_transformer_of_format_1_keeps_its_running_sums_until_it_is_fitted_again():
    flows = tenths(30)
    today = FlowDissimilarity().fit(flows)
    shares, running = today.transform(flows), (1 - flows / flows.sum(axis=0)) * (1 - np.eye(30))
    assert (shares != running).any()
    old = FlowDissimilarity.__new__(FlowDissimilarity)
    old.__setstate__(today.__getstate__() | {"_format_version": 1})
    old = pickle.loads(pickle.dumps(old))
    with pytest.raises(ValueError, match="Negative"):
        old.fit(-flows)
    assert_array_equal(old.transform(flows), running)
    frame = pd.DataFrame(flows).astype(pd.SparseDtype(float, 0))
    assert_array_equal(old.transform(frame), old.transform(np.asfortranarray(flows)))
    assert_array_equal(old.fit_transform(flows), shares)
    assert_array_equal(old.transform(flows), shares)
