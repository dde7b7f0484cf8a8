import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity, ProfileDissimilarity
from asymclust.uncertainty import significance
from tests import naive as formulas
from tests.shapes import as_sparse
from tests.uncertainty import naive
from tests.uncertainty.networks import counts, named, on_a_map, supplying, tied

SHARES = make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("linked", "store"), [(0.8, np.asarray), (0.15, as_sparse)])
def test_it_equals_its_definition(seed, linked, store):
    rng = np.random.default_rng(seed)
    networks = [tied(20, rng, linked) for _ in range(7)]
    networks.append(networks[0][::-1, ::-1])  # it ties with X, but sums in another order
    X, *copies = map(store, networks)
    table = significance(ac.SemiReciprocalClustering(), X, n_permutations=7, null=supplying(copies))
    trees = [naive.gains(formulas.semi_reciprocal(a, 3), formulas.rank_graph(a)) for a in networks]
    expected = naive.pvalues(trees, 20)
    assert sorted(table["members"]) == sorted(expected) != []
    for members, size, *figures in table.to_numpy():
        assert size == len(members)
        assert_allclose(figures, [trees[0][members], *expected[members]], atol=1e-9)
    assert table["pvalue"].is_monotonic_increasing


def test_large_branches_are_compared_within_classes_of_size():
    rng, group = np.random.default_rng(0), np.arange(600) % 2
    X = rng.random((600, 600)) + (group[:, None] != group)
    table = significance(
        ac.ReciprocalClustering(), X, null="shuffle", n_permutations=4, random_state=0
    )
    assert table.loc[table["size"] == 300, "pvalue"].tolist() == [0.2, 0.2]
    copies = significance(ac.ReciprocalClustering(), X, n_permutations=1, null=lambda X, rng: X)
    assert set(copies["pvalue"]) == {1}


@pytest.mark.parametrize(
    "model",
    [
        SHARES,
        ac.FlowClustering(),
        make_pipeline(ProfileDissimilarity(), ac.ReciprocalClustering()),
    ],
    ids=["shares", "flows", "profiles"],
)
def test_planted_groups_are_significant(model):
    flows = counts(40, np.random.default_rng(0), spread=0.3, boost=40)
    table = significance(model, flows, null="shuffle", n_permutations=19, random_state=0)
    found = table.loc[table["pvalue"] <= 0.05, "members"]
    assert {tuple(range(group, 40, 4)) for group in range(4)} <= set(found)


def test_flow_clustering_is_measured_on_its_own_weights():
    rng = np.random.default_rng(0)
    model = ac.FlowClustering(n_clusters=2)
    flows = np.kron(np.eye(2), 1 + rng.random((20, 20)))
    table = significance(model, flows, null="shuffle", n_permutations=1, random_state=0)
    gains = table.loc[table["size"] == 20, "modularity"]
    alone = ac.FlowClustering(n_clusters=40).fit(flows).score()
    assert gains.sum() == pytest.approx(model.fit(flows).score() - alone)


def smallest_pvalue(model, X, null, rng, **options):
    table = significance(model, X, null=null, n_permutations=4, random_state=rng, **options)
    return table["pvalue"].min()


def test_small_counts_between_unequal_nodes_are_seldom_significant():
    smallest = [
        smallest_pvalue(SHARES, counts(40, rng, mean=8, spread=1.3), "shuffle", rng)
        for rng in map(np.random.default_rng, range(30))
    ]
    assert np.mean(smallest) > 0.5  # 0.6 for an exact test, with a standard error of 0.05


def test_a_decay_with_distance_is_no_group_unless_pairs_are_shuffled():
    plain, shuffled = [], []
    for rng in map(np.random.default_rng, range(12)):
        flows, distances = on_a_map(30, rng)
        plain.append(smallest_pvalue(SHARES, flows, "distance", rng, distances=distances))
        shuffled.append(smallest_pvalue(SHARES, flows, "shuffle", rng))
    assert np.mean(shuffled) < 0.3 < 0.45 < np.mean(plain)


def test_a_border_is_significant_beyond_the_decay():
    flows, distances = on_a_map(40, np.random.default_rng(0), border=30)
    options = {"distances": distances, "n_permutations": 19, "random_state": 0}
    table = significance(SHARES, flows, null="distance", **options)
    assert table.loc[table["size"] == 20, "pvalue"].tolist() == [0.05, 0.05]
    assert "keep the decay with distance" in table.attrs["summary"]


def test_a_seed_fixes_the_result_for_any_jobs():
    flows = named(counts(30, np.random.default_rng(0), mean=0.3))
    serial = significance(SHARES, flows, null="shuffle", n_permutations=6, random_state=1)
    with parallel_config(backend="threading"):
        parallel = significance(
            SHARES, flows, null="shuffle", n_permutations=6, random_state=1, n_jobs=2
        )
    assert_frame_equal(serial, parallel)
    assert not serial.equals(
        significance(SHARES, flows, null="shuffle", n_permutations=6, random_state=2)
    )


@pytest.mark.parametrize("X", [[[0]], [[3, 1], [2, 3]], np.zeros((4, 4)), np.eye(4)])
@pytest.mark.parametrize("model", [SHARES, ac.FlowClustering()], ids=["shares", "flows"])
def test_a_tree_without_branches(model, X):
    assert significance(model, X, null="shuffle", n_permutations=2).empty


def test_features_need_a_null_of_their_own():
    rng, model = np.random.default_rng(0), ac.SingleLinkageClustering(metric="euclidean")
    points = rng.random((40, 2)) + 5 * (np.arange(40) % 2)[:, None]
    with pytest.raises(ValueError, match="does not hold for rows of features"):
        significance(model, points, null="shuffle")
    options = {"n_permutations": 19, "random_state": 0}
    table = significance(model, points, null=lambda X, rng: rng.random(X.shape), **options)
    assert table.loc[table["size"] == 20, "pvalue"].tolist() == [0.05, 0.05]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "null='shuffle' if .* null='distance' with"),
        ({"null": "poisson"}, "Got null='poisson'"),
        ({"null": "shuffle", "n_permutations": 0}, "n_permutations"),
        ({"null": "distance"}, "distances= go together"),
        ({"null": "shuffle", "distances": np.ones((4, 4))}, "distances= go together"),
        ({"null": "distance", "distances": np.ones((4, 4))}, "is for flows"),
        ({"null": lambda X, rng: X[:3, :3]}, "has 3 nodes, but X has 4"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        significance(ac.ReciprocalClustering(), np.arange(16).reshape(4, 4), **options)


@pytest.mark.parametrize("transformer", [FlowDissimilarity(), ProfileDissimilarity(n_neighbors=3)])
def test_a_transformer_belongs_in_the_model(transformer):
    flows, method = counts(30, np.random.default_rng(0)), ac.ReciprocalClustering()
    with pytest.raises(ValueError, match=r"make_pipeline\(transformer, estimator\)"):
        significance(method, transformer.fit_transform(flows), null="shuffle")
    model = make_pipeline(transformer, method)
    table = significance(model, flows, null="shuffle", n_permutations=1)
    assert "approximate" in table.attrs["summary"]


@pytest.mark.parametrize("null", ["shuffle", "distance"])
def test_a_nested_or_frozen_transformer_changes_nothing(null):
    flows, distances = on_a_map(20, np.random.default_rng(0))
    options = {"null": null, "n_permutations": 3, "random_state": 0}
    options["distances"] = distances if null == "distance" else None
    expected = significance(SHARES, flows, **options)
    for step in (SHARES[:1], FrozenEstimator(FlowDissimilarity().fit(flows))):
        assert_frame_equal(significance(make_pipeline(step, SHARES[1]), flows, **options), expected)
