import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import make_commuting, make_cyclic_groups
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import bootstrap
from tests.methods import ESTIMATORS
from tests.shapes import as_sparse
from tests.uncertainty import naive
from tests.uncertainty.networks import counts, named, supplying, tied


def assert_same(first, second):
    for table in ("clusters", "nodes", "branches"):
        assert_frame_equal(getattr(first, table), getattr(second, table))


def assert_meets_definition(result, fit, refits):
    trees = [naive.branches(refit.ultrametric_) for refit in refits]
    expected = {b: np.mean([b in tree for tree in trees]) for b in naive.branches(fit.ultrametric_)}
    assert dict(result.branches[["members", "support"]].to_numpy()) == pytest.approx(expected)
    assert any(0 < support < 1 for support in expected.values())
    for members, size, resolution, _ in result.branches.to_numpy():
        assert (size, resolution) == (len(members), naive.birth(fit.ultrametric_, members))
    staying = np.full(len(fit.labels_), np.nan)
    for label, cluster in enumerate(naive.clusters(fit.labels_)):
        indices, matches = zip(*(naive.best_match(cluster, r.labels_) for r in refits), strict=True)
        assert_allclose(result.clusters.loc[label], [len(cluster), np.mean(indices)])
        for node in cluster:
            staying[node] = np.mean([node in match for match in matches])
    assert_array_equal(result.nodes["cluster"], fit.labels_)
    assert_allclose(result.nodes["support"], staying)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("linked", "store"), [(0.8, np.asarray), (0.12, as_sparse)])
def test_each_figure_equals_its_definition(seed, linked, store):
    rng = np.random.default_rng(seed)
    a = tied(24, rng, linked)
    copies = [store(a + rng.integers(0, 9, a.shape)) for _ in range(6)]
    model = ac.SemiReciprocalClustering(selection="branches", min_cluster_size=2)
    result = bootstrap(model, store(a), noise=supplying(copies), n_resamples=6)
    assert_meets_definition(result, clone(model).fit(store(a)), list(map_fit(model, copies)))


def map_fit(model, copies):
    return (clone(model).fit(copy) for copy in copies)


def test_flow_clustering_equals_the_definition():
    rng = np.random.default_rng(0)
    flows = counts(30, rng, boost=2)
    flows[7] = flows[:, 7] = 0
    copies, model = [rng.poisson(flows) for _ in range(6)], ac.FlowClustering()
    result = bootstrap(model, flows, noise=supplying(copies), n_resamples=6)
    assert_meets_definition(result, clone(model).fit(flows), list(map_fit(model, copies)))
    assert result.nodes.loc[7, "cluster"] == -1


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_without_noise_everything_comes_back(estimator):
    X = np.random.default_rng(0).random((15, 15))
    result = bootstrap(estimator(), X + X.T, noise=0, n_resamples=2)
    assert set(result.branches["support"]) == set(result.clusters["jaccard"]) == {1}
    assert set(result.nodes["support"]) == {1}


def test_a_search_chooses_again_for_each_copy():
    X, _ = make_cyclic_groups(24, n_groups=3, t=3, random_state=0)
    other, _ = make_cyclic_groups(24, n_groups=3, t=4, random_state=0)
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [3, 4]})
    result = bootstrap(search, X, noise=supplying([X, other]), n_resamples=2)
    first, second = (fit.best_estimator_ for fit in map_fit(search, [X, other]))
    assert first.t != second.t
    assert_meets_definition(result, first, [first, second])


def test_a_seed_fixes_the_result_for_any_jobs_and_the_arguments_are_untouched():
    flows = named(counts(20, np.random.default_rng(0), mean=4))
    model, before = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering()), flows.copy()
    options = {"noise": "poisson", "n_resamples": 6}
    serial = bootstrap(model, flows, random_state=1, **options)
    with parallel_config(backend="threading"):
        assert_same(serial, bootstrap(model, flows, random_state=1, n_jobs=2, **options))
    assert not serial.branches.equals(bootstrap(model, flows, random_state=2, **options).branches)
    assert_same(serial, pickle.loads(pickle.dumps(serial)))
    assert flows.equals(before)
    assert not hasattr(model[-1], "labels_")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_lambda_runs_under_the_multiprocessing_backend():
    X = np.random.default_rng(0).random((12, 12))
    options = {"noise": lambda X, rng: X + rng.random(X.shape), "n_resamples": 4, "random_state": 0}
    with parallel_config(backend="multiprocessing"):
        parallel = bootstrap(ac.ReciprocalClustering(), X, n_jobs=2, **options)
    assert_same(parallel, bootstrap(ac.ReciprocalClustering(), X, **options))


@pytest.mark.parametrize("noise", [0, lambda X, rng: X], ids=["number", "function"])
def test_the_copies_of_regions_meet_their_borders_by_name(noise):
    country = make_commuting(30, random_state=0)
    borders = named(country.borders.toarray()).iloc[::-1, ::-1]
    model = ac.RegionClustering(min_size=1000, connectivity=borders)
    model.fit(country.flows, names=borders.index[::-1])
    result = bootstrap(model, country.flows, noise=noise, n_resamples=1)
    assert_array_equal(result.nodes["cluster"], model.labels_)
    assert set(result.nodes["support"]) == {1}


def test_a_frozen_clustering_is_refused():
    flows = counts(12, np.random.default_rng(0))
    model = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering()).fit(flows)
    for frozen in (FrozenEstimator(model), make_pipeline(model[0], FrozenEstimator(model[1]))):
        with pytest.raises(ValueError, match=r"frozen.*\.estimator"):
            bootstrap(frozen, flows, noise=0.1)


@pytest.mark.parametrize("noise", [0, lambda X, rng: X.to_numpy()], ids=["number", "array"])
def test_a_frozen_transformer_may_know_the_nodes_in_another_order(noise):
    flows = named(counts(12, np.random.default_rng(0)))
    frozen = FrozenEstimator(FlowDissimilarity().fit(flows.iloc[::-1, ::-1]))
    model = make_pipeline(frozen, ac.ReciprocalClustering())
    assert set(bootstrap(model, flows, noise=noise, n_resamples=1).branches["support"]) == {1}


def test_copies_with_many_zeros_are_still_dissimilarities():
    X, model = np.random.default_rng(0).random((30, 30)), ac.NonreciprocalClustering()
    result = bootstrap(model, X, noise=np.full(X.shape, 5), n_resamples=2, random_state=0)
    assert set(result.branches["support"]) == {0}
    with pytest.raises(ValueError, match="looks like flows"):
        bootstrap(model, X * (X > 0.7), noise=0.1)


@pytest.mark.parametrize("label", [named, pd.DataFrame])
def test_a_copy_in_another_order_is_matched_by_name(label):
    def reordered(X, rng):
        order = rng.permutation(len(X))
        return X.iloc[order, order]

    X = label(np.random.default_rng(0).random((12, 12)))
    result = bootstrap(ac.ReciprocalClustering(), X, noise=reordered, n_resamples=3)
    assert set(result.branches["support"]) == set(result.nodes["support"]) == {1}
    assert result.nodes.index.equals(X.index)


def test_names_come_from_a_graph_or_from_the_fit_to_the_same_network():
    graph = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": 9})])
    model, options = ac.ReciprocalClustering(), {"noise": 0.1, "n_resamples": 1}
    assert bootstrap(model, graph, **options).branches["members"].tolist() == [("a", "b")]
    X = np.array([[0, 1, 9], [1, 0, 9], [9, 9, 0]])
    model.fit(X, names=list("xyz"))
    assert list(bootstrap(model, X, **options).nodes.index) == list("xyz")
    assert list(bootstrap(model, named(2 * X), **options).nodes.index) == ["n0", "n1", "n2"]


@pytest.mark.parametrize("X", [[[0]], [[0, 1], [2, 0]], np.full((3, 3), np.inf)])
def test_a_tree_without_branches(X):
    result = bootstrap(ac.ReciprocalClustering(), X, noise=0.1, n_resamples=2)
    assert (len(result.branches), len(result.nodes)) == (0, len(X))
    assert "0 of 0" in " ".join(repr(result).split())


def test_a_deep_tree_lists_its_members_when_they_are_read():
    n = 2100
    chain = nx.path_graph(n)
    nx.set_edge_attributes(chain, {edge: edge[1] for edge in chain.edges}, "weight")
    table = bootstrap(ac.ReciprocalClustering(), chain, noise=0, n_resamples=1).branches
    assert table["size"].tolist() == list(range(2, n))
    members = table["members"].iloc[500]
    assert members == tuple(range(502))
    assert (len(members), members[-1], members[:2], 7 in members) == (502, 501, (0, 1), True)
    assert len(pickle.dumps(table)) < 200 * n
    assert set(table["support"]) == {1}


def test_rows_of_features_are_resampled_too():
    points = pd.DataFrame({"x": [-9, -8.9, 0, 0.1, 0.2], "y": [0, 0, 5, 5, 5]}, list("abcde"))
    model = ac.SingleLinkageClustering(metric="euclidean", n_clusters=2)
    result = bootstrap(model, points, noise=0 * points + 0.3, n_resamples=20, random_state=0)
    support = dict(result.branches[["members", "support"]].to_numpy())
    assert support.pop(("a", "b")) == support.pop(("c", "d", "e")) == 1
    assert max(support.values(), default=0) < 0.7
    assert result.nodes["cluster"].tolist() == [0, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"model": KMeans(2)}, TypeError, "one of asymclust's estimators"),
        ({"model": ac.ReciprocalClustering}, TypeError, "one of asymclust's estimators"),
        ({"n_resamples": 0}, ValueError, "n_resamples"),
        ({"noise": lambda X, rng: None}, TypeError, "returned None"),
        ({"noise": lambda X, rng: X[:3, :3]}, ValueError, "has 3 nodes, but X has 4"),
        ({"noise": lambda X, rng: -X}, ValueError, "random copy 1 of X"),
    ],
)
def test_bad_arguments(changes, error, message):
    X = np.arange(16.0).reshape(4, 4)
    with pytest.raises(error, match=message):
        bootstrap(**{"model": ac.ReciprocalClustering(), "X": X, "noise": 0.1} | changes)
