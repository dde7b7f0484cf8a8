"""Small changes to the flows make small changes to the groups."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.linalg import block_diag
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import datasets
from asymclust.preprocessing import ProfileDissimilarity
from tests.flows.networks import planted

BRANCHES = ac.SemiReciprocalClustering(selection="branches", min_cluster_size=4, assign_noise=True)
both = pytest.mark.parametrize(
    "model",
    [ac.FlowClustering(), make_pipeline(ProfileDissimilarity(), BRANCHES)],
    ids=["flows", "profiles"],
)
TIED = planted(120, 6, degree=5, inside=0.6, weighted=False)[0]


def changed(flows, factor, seed):
    flows = flows.copy()
    flows.flat[np.random.default_rng(seed).choice(np.flatnonzero(flows))] *= factor
    return flows


@both
@pytest.mark.parametrize("flows", [TIED, datasets.load_us_economy().data.to_numpy(float)])
def test_a_millionth_and_the_unit_change_nothing(model, flows):
    expected = model.fit_predict(flows)
    for X in changed(flows, 1 + 1e-6, 0), changed(flows, 1 - 1e-6, 1), np.float32(0.37 * flows):
        assert_array_equal(model.fit_predict(X), expected)


@both
def test_one_link_less_changes_little(model):
    flows = planted(120, 6, weighted=False)[0]
    labels, others = model.fit_predict(flows), (changed(flows, 0, seed) for seed in range(4))
    assert np.mean([adjusted_rand_score(labels, model.fit_predict(X)) for X in others]) > 0.95


@both
@pytest.mark.parametrize("n", [5, 18, 33, 50, 120])
def test_equal_flows_make_one_group(model, n):
    assert not model.fit_predict(np.full((n, n), 0.3)).any()


def test_flows_that_the_sizes_explain_make_one_group():
    rng = np.random.default_rng(0)
    sizes, equal = rng.uniform(1, 3, 80), np.ones((80, 80))
    for flows in np.outer(sizes, sizes), changed(equal, 0, 0), rng.uniform(1, 1.05, (80, 80)):
        assert ac.FlowClustering().fit(flows).n_clusters_ == 1


@both
def test_each_part_of_equal_flows_is_a_group_and_nodes_without_flows_are_in_none(model):
    for a, b in (90, 6), (50, 50):
        flows = block_diag(np.ones((a, a)), np.ones((b, b)), np.eye(5))
        assert model.fit_predict(flows).tolist() == [0] * a + [1] * b + [-1] * 5


def stored_in_format_2(estimator, **changes):
    old = type(estimator).__new__(type(estimator))
    old.__setstate__(estimator.__getstate__() | changes | {"_format_version": 2})
    return pickle.loads(pickle.dumps(old))


def test_a_stored_tree_is_cut_again_only_on_an_affinity_that_gives_its_score():
    model = ac.FlowClustering().fit(TIED)
    assert stored_in_format_2(model).recut(TIED, n_clusters=3).n_clusters_ == 3
    old = stored_in_format_2(model, _score=model.score() + 0.05)
    assert_array_equal(old.predict(TIED), model.labels_)
    with pytest.raises(ValueError, match=r"earlier release.*refit"):
        old.recut(TIED, n_clusters=3)
    assert old.fit(TIED).recut(TIED, n_clusters=3).n_clusters_ == 3


def test_stored_profiles_say_to_refit_until_they_are():
    old = stored_in_format_2(ProfileDissimilarity().fit(TIED))
    with pytest.warns(UserWarning, match="refit the pipeline"):
        before = old.transform(TIED)
    assert_array_equal(old.fit(TIED).transform(TIED).toarray(), before.toarray())
