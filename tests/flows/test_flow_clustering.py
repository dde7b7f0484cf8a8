import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import check_estimator

import asymclust as ac
from asymclust import datasets, dioid
from asymclust._runtime import Workers
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import ProfileDissimilarity
from tests import naive
from tests.flows.networks import planted, star

MOVERS = datasets.load_us_migration().data
FLOWS, GROUPS = planted(360, 6)


def labels_of(X, **options):
    return ac.FlowClustering(**options).fit_predict(X)


def profiles_of(X, **options):
    return ProfileDissimilarity(**options).fit_transform(X).toarray()


both = pytest.mark.parametrize("result", [labels_of, profiles_of])


@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_checks():
    rows = ["check_methods_sample_order_invariance", "check_methods_subset_invariance"]
    excused = dict.fromkeys(rows, "only the whole network is recognised as the fitted one")
    features = {"check_clustering": "passes features"}
    check_estimator(ac.FlowClustering(), expected_failed_checks=excused | features)
    excused = dict.fromkeys([*rows, "check_fit_idempotent"], "transforms a fold's block")
    check_estimator(ProfileDissimilarity(), expected_failed_checks=excused)


@pytest.mark.parametrize(
    "shape",
    [
        {"n": 360, "n_groups": 12},
        {"n": 360, "n_groups": 4, "degree": 16, "shift": 1, "inside": 0.8},
        {"n": 900, "n_groups": 3, "inside": 0.6, "weighted": False},
        {"n": 400, "n_groups": 4, "degree": 80, "inside": 0.25},
    ],
    ids=["communities", "roles", "large and sparse", "dense and noisy"],
)
def test_planted_groups_are_found_without_their_number(shape):
    flows, groups = planted(**shape)
    assert adjusted_rand_score(groups, labels_of(flows)) > 0.75


@pytest.mark.parametrize(("n_groups", "size"), [(2, 3), (6, 3), (12, 4)])
def test_small_groups_in_a_full_table_are_found(n_groups, size):
    groups = np.arange(n_groups * size) // size
    counts = np.random.default_rng(0).poisson(np.where(groups[:, None] == groups, 40, 4))
    assert_array_equal(labels_of(counts), groups)


def test_an_admissible_method_finds_them_from_profiles():
    flows, groups = planted(240, 12, degree=12, inside=0.8)
    method = ac.SemiReciprocalClustering(
        selection="branches", min_cluster_size=4, assign_noise=True
    )
    labels = method.fit_predict(ProfileDissimilarity().fit_transform(flows))
    assert adjusted_rand_score(groups, labels) > 0.85


@both
def test_forms_units_threads_and_the_diagonal_change_nothing(result):
    expected, graph = result(FLOWS), nx.from_numpy_array(FLOWS, create_using=nx.DiGraph)
    same = [sparse.coo_array(FLOWS), graph, FLOWS * 4.0**300, FLOWS / 4.0**300, FLOWS + np.eye(360)]
    for X in same:
        assert_array_equal(result(X, n_jobs=2), expected)


@both
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_input_is_not_changed(result, form):
    values = FLOWS[:40, :40] + np.eye(40)
    result(X := form(values))
    assert_array_equal(sparse.csr_array(X).toarray(), values)


@pytest.mark.parametrize("n", [60, 360])
def test_the_order_of_the_nodes_does_not_matter_even_among_ties(n):
    flows, _ = planted(n, 6, degree=4, weighted=False)
    order = np.random.default_rng(1).permutation(n)
    rows = np.ix_(order, order)
    assert_array_equal(labels_of(flows[rows]), naive.renumber(labels_of(flows)[order]))
    assert_array_equal(profiles_of(flows[rows]), profiles_of(flows)[rows])


@pytest.mark.parametrize("X", [MOVERS, np.ones((51, 51)), np.roll(np.eye(51), 1, 0), star(51)])
def test_every_count_can_be_had_and_a_recut_equals_a_fit(X):
    model = ac.FlowClustering().fit(X)
    assert dioid.is_ultrametric(model.ultrametric_)
    for k in (1, 2, 9, 50, 51):
        recut, fitted = model.recut(X, n_clusters=k), ac.FlowClustering(n_clusters=k).fit(X)
        assert set(fitted.labels_) == set(range(k))
        assert_array_equal(recut.labels_, fitted.labels_)
        assert recut.score() == fitted.score()


def test_clusters_that_were_asked_for_keep_their_cores_and_over_half_their_size():
    model = ac.FlowClustering(n_clusters=12).fit(FLOWS)
    subtrees, core = model.dendrogram_.cut(n_clusters=12), model.core_mask_
    assert not core.all()
    assert adjusted_rand_score(subtrees[core], model.labels_[core]) == 1
    for label, subtree in set(zip(model.labels_[core], subtrees[core], strict=True)):
        assert np.sum(model.labels_ == label) > np.sum(subtrees == subtree) / 2


def test_an_island_does_not_use_up_one_of_two_clusters():
    mainland, groups = planted(400, 2, inside=0.8)
    flows = sparse.block_diag([mainland, np.ones((20, 20))]).toarray()
    flows[0, -1] = 0.01
    model = ac.FlowClustering(n_clusters=2).fit(flows)
    assert sorted(np.bincount(model.dendrogram_.cut(n_clusters=2))) == [20, 400]
    assert adjusted_rand_score(groups, model.labels_[:400]) > 0.9
    assert (model.n_clusters_, model.resolution_) == (2, None)
    assert not model.core_mask_[400:].any()


def test_unconnected_parts_stay_apart_and_a_node_without_flows_is_left_out():
    flows = sparse.block_diag([np.ones((3, 3)), [[7]], np.ones((2, 2)), np.ones((2, 2))])
    with pytest.warns(UserWarning, match="Found 3 clusters, not n_clusters=2: no flow connects"):
        model = ac.FlowClustering(n_clusters=2).fit(flows)
    assert model.labels_.tolist() == labels_of(flows).tolist() == [0, 0, 0, -1, 1, 1, 2, 2]
    assert_array_equal(model.core_mask_, model.labels_ >= 0)
    assert np.isinf(model.ultrametric_[0, 3:]).all()
    assert not profiles_of(flows)[3].any()
    with pytest.raises(ValueError, match="more than the 7 node"):
        labels_of(flows, n_clusters=8)


@pytest.mark.parametrize("n", [1, 3, 400])
def test_no_flows_at_all(n):
    assert labels_of(np.eye(n)).tolist() == [-1] * n
    assert not profiles_of(np.eye(n)).any()


def test_flows_of_wildly_different_sizes_all_count():
    flows = sparse.block_diag([np.full((3, 3), 1e300), np.full((3, 3), 1e-300)])
    assert labels_of(flows, n_clusters=2).tolist() == [0, 0, 0, 1, 1, 1]


@both
@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_a_bad_flow_is_named(result, bad):
    flows = pd.DataFrame([[0, 1, 2], [3, 0, bad], [5, 6, 0]], list("abc"), list("abc"))
    with pytest.raises(ValueError, match=r"'b'.*'c'"):
        result(flows)


def test_profiles_keep_names_and_refuse_a_fold():
    step = ProfileDissimilarity()
    assert list(step.fit_transform(MOVERS).names) == list(MOVERS.index)
    with pytest.raises(ValueError, match="WholeNetwork"):
        step.transform(MOVERS[:5])


def test_predict_follows_flows_beyond_chance():
    flows = sparse.block_diag([np.ones((9, 9)), np.ones((3, 3)), [[0]]]).toarray()
    model = ac.FlowClustering(n_clusters=2).fit(flows)
    rows = np.zeros((4, 13))
    rows[0, :2] = rows[1, [0, 1, 9]] = rows[2, 12] = 1
    assert model.predict(rows).tolist() == [0, 1, -1, -1]
    assert_array_equal(model.predict(flows), model.labels_)


def test_a_search_finds_the_planted_count():
    search = NetworkSearchCV(ac.FlowClustering(), {"n_clusters": [2, 6, 20]}).fit(FLOWS)
    assert search.best_params_ == {"n_clusters": 6}


def test_a_pickle_is_small_and_can_be_cut_again():
    model = ac.FlowClustering().fit(FLOWS)
    state = pickle.dumps(model)
    assert len(state) < 300 * len(FLOWS)
    loaded = pickle.loads(state)
    assert loaded.dendrogram_ == model.dendrogram_
    assert_array_equal(loaded.predict(FLOWS[:9]), model.predict(FLOWS[:9]))
    assert_array_equal(loaded.recut(FLOWS, n_clusters=4).labels_, labels_of(FLOWS, n_clusters=4))
    with pytest.raises(ValueError, match="not the network that was fitted"):
        loaded.recut(FLOWS.T)


@both
@pytest.mark.filterwarnings("ignore:IProgress")
def test_a_bar_shows_only_when_asked_for(result, capsys):
    result(FLOWS)
    assert capsys.readouterr() == ("", "")
    result(FLOWS, verbose=True)
    assert "Done: 100%" in capsys.readouterr().err.split("\r")[-1]


@pytest.mark.parametrize("stage", ["Finding communities", "Comparing profiles", "Moving nodes"])
def test_an_interrupted_fit_leaves_the_estimator_as_it_was(stage, monkeypatch):
    model = ac.FlowClustering().fit(FLOWS[:20, :20])
    before = dict(vars(model))

    def report(self, label, done, total):
        if label == stage:
            raise KeyboardInterrupt

    monkeypatch.setattr(Workers, "report", report)
    with pytest.raises(KeyboardInterrupt):
        model.fit(FLOWS)
    assert all(value is before[name] for name, value in vars(model).items())


@both
def test_what_cannot_fit_is_refused(result, limits):
    limits(memory=1e8)
    with pytest.raises(MemoryError, match="profiles of 100,000 nodes and 199,998 links needs"):
        result(star(100_000))


def test_the_default_regions_hold_within_the_margins_of_error():
    errors, rng = datasets.load_us_migration().margins / 1.645, np.random.default_rng(0)
    redrawn = (np.maximum(MOVERS + errors * rng.normal(size=errors.shape), 0) for _ in range(20))
    regions = labels_of(MOVERS)
    assert np.mean([adjusted_rand_score(regions, labels_of(X)) for X in redrawn]) > 0.8
