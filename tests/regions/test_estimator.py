"""`RegionClustering` among scikit-learn's tools and ours."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

from asymclust import RegionClustering, inspection, uncertainty
from asymclust.datasets import make_commuting
from asymclust.model_selection import NetworkSearchCV

COUNTRY = make_commuting(40, random_state=3)
NAMES = [f"unit {k}" for k in range(40)]
FLOWS = pd.DataFrame(COUNTRY.flows.toarray(), NAMES, NAMES)
BORDERS = pd.DataFrame(COUNTRY.borders.toarray(), NAMES, NAMES)
PAIRS = [[60, 30, 5, 0], [10, 90, 0, 5], [0, 5, 80, 10], [5, 0, 40, 50]]


@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_checks():
    rows = ["check_methods_sample_order_invariance", "check_methods_subset_invariance"]
    excused = dict.fromkeys(rows, "only the whole network is recognised as the fitted one")
    features = {"check_clustering": "passes features"}
    check_estimator(RegionClustering(), expected_failed_checks=excused | features)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"min_size": -1}, "'min_size'"),
        ({"min_containment": 66}, "'min_containment'"),
        ({"min_containment": np.nan}, "'min_containment'"),
        ({"target_size": 10}, "both target_size and target_containment"),
        ({"min_size": 20, "target_size": 10, "target_containment": 0.8}, "target_size=10 is below"),
        ({"target_size": 10, "target_containment": 0.5}, "target_containment=0.5 is below"),
        ({"min_size": 391}, "min_size=391.* 390 residents"),
    ],
)
def test_bad_rules_are_named(rule, message):
    with pytest.raises(ValueError, match=message):
        RegionClustering(**rule).fit(PAIRS)


@pytest.mark.parametrize("targets", [(150, 0.9), (300, 0.5)])
def test_the_minima_hold_where_a_target_equals_one(targets):
    rule = dict(zip(["target_size", "target_containment"], targets, strict=True))
    model = RegionClustering(min_size=150, min_containment=0.5, **rule).fit(PAIRS)
    assert model.labels_.tolist() == [0, 0, 1, 1]


def test_validity_follows_the_formula():
    rule = {"min_size": 100, "min_containment": 0.6, "target_size": 500, "target_containment": 0.8}
    validity = RegionClustering(**rule).fit(PAIRS).regions_["validity"]
    assert_allclose(validity, 0.8 / 0.6 * (1 - 0.25 * np.array([300, 310]) / 400))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_missing_diagonal_is_refused(form):
    with pytest.raises(ValueError, match=r"diagonal.*NaN.*'b'"):
        RegionClustering().fit(form([[1, 5], [7, np.nan]]), names=["a", "b"])
    with pytest.raises(ValueError, match=r"diagonal of X is all zeros.*1e-9"):
        RegionClustering().fit(form([[0, 5], [7, 0]]))
    assert RegionClustering().fit_predict(form([[1e-9, 5], [7, 0]])).tolist() == [0, 0]


def test_the_flows_are_not_changed():
    flows = COUNTRY.flows.astype(float)
    RegionClustering().fit(flows)
    assert (flows != COUNTRY.flows).nnz == 0


def test_what_cannot_fit_in_memory_is_refused(limits):
    limits(memory=4e8)
    with pytest.raises(MemoryError, match="Regions of 1,000,000 nodes"):
        RegionClustering().fit(sparse.eye_array(1_000_000, format="csr"))


def test_another_diagonal_is_another_network():
    model = RegionClustering().fit(PAIRS)
    with pytest.raises(ValueError, match="not the network that was fitted"):
        inspection.summarize(model, PAIRS + np.eye(4))


def test_a_new_unit_goes_to_the_region_that_pulls_most():
    model = RegionClustering().fit(np.diag([100, 400, 0]))
    assert model.predict([[6, 10, 0], [4, 10, 0], [5, 10, 0], [0, 0, 9]]).tolist() == [0, 1, 0, -1]
    fitted = RegionClustering(n_rounds=10).fit(FLOWS)
    assert_array_equal(fitted.predict(FLOWS.iloc[::-1, ::-1]), fitted.labels_[::-1])


@pytest.mark.parametrize("search", [NetworkSearchCV, GridSearchCV])
def test_searches_keep_the_borders_in_folds(search):
    model = RegionClustering(connectivity=BORDERS, n_rounds=2)
    found = search(model, {"min_size": [1500, 3000]}).fit(COUNTRY.flows, names=NAMES)
    assert np.isfinite(found.cv_results_["mean_test_score"]).all()
    expected = model.set_params(**found.best_params_).fit(FLOWS)
    assert found.best_estimator_.dendrogram_ == expected.dendrogram_


def test_the_other_tools_take_regions():
    model = RegionClustering(min_size=1500, connectivity=BORDERS, n_rounds=10).fit(FLOWS)
    assert len(inspection.summarize(model, FLOWS).clusters) == model.n_clusters_
    support = uncertainty.bootstrap(model, FLOWS, noise="poisson", n_resamples=3, random_state=0)
    assert list(support.nodes.index) == NAMES
    history = inspection.track(model, {2011: FLOWS.iloc[:35, :35], 2021: FLOWS})
    assert_array_equal(history.models[2021].labels_, model.labels_)
    with pytest.raises(TypeError, match="not admissible"):
        inspection.explain_merge(model, FLOWS, "unit 0", "unit 1")
