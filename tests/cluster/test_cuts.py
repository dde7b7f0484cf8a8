import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust._input import read_network
from asymclust._runtime import SMALL
from tests import naive, shapes

INF = np.inf
LINE = abs(np.subtract.outer(*[np.array([0, 1, 5, 6.5, 50])] * 2))
each_shape = pytest.mark.parametrize("shape", shapes.SHAPES)


@each_shape
@pytest.mark.parametrize("size", [1, 4])
def test_the_default_cut_is_the_finest_of_the_best_levels(shape, size):
    a = shapes.make(shape, 50)
    u, weights = naive.semi_reciprocal(a, 3), naive.rank_graph(a)
    levels = naive.levels(u)
    scores = np.array([naive.modularity(weights, naive.cut(u, level, size)) for level in levels])
    best = levels[np.argmax(scores > scores.max() - 1e-13)]
    for X in (a, shapes.as_sparse(a)):
        fitted = ac.SemiReciprocalClustering(min_cluster_size=size).fit(X)
        assert fitted.resolution_ == best
        assert_array_equal(fitted.labels_, naive.cut(u, best, size))
        assert fitted.score(X) == pytest.approx(scores.max(), abs=1e-12)


@each_shape
@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.filterwarnings("ignore:Found . cluster", "ignore:Found .. cluster")
def test_n_clusters_takes_the_coarsest_level_with_enough(shape, size):
    a = shapes.make(shape, 40)
    u = naive.nonreciprocal(a)
    counts = {level: naive.cut(u, level, size).max() + 1 for level in naive.levels(u)}
    for k in (1, 2, 5, 40):
        expected = max(level for level in counts if counts[level] >= min(k, max(counts.values())))
        fitted = ac.NonreciprocalClustering(n_clusters=k, min_cluster_size=size).fit(a)
        assert (fitted.resolution_, fitted.n_clusters_) == (expected, counts[expected])
        assert_array_equal(
            fitted.labels_, fitted.dendrogram_.cut(n_clusters=k, min_cluster_size=size)
        )


@pytest.mark.parametrize(
    ("X", "options", "cause"),
    [
        (np.ones((3, 3)), {"n_clusters": 2}, "Found 3 .* leaves 1 at once"),
        (np.full((2, 2), INF), {"n_clusters": 1}, "Found 2 .* never merge"),
        (LINE, {"n_clusters": 3, "min_cluster_size": 2}, "Found 2 .* no level has more"),
        (LINE, {"n_clusters": 3, "min_cluster_size": 2, "selection": "branches"}, "2 .* disjoint"),
    ],
)
def test_another_count_gets_a_warning_with_its_cause(X, options, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        ac.ReciprocalClustering(**options).fit(X)
    assert caught[0].filename == __file__


def test_a_resolution_is_inclusive_and_compared_in_the_type_of_the_data():
    assert ac.ReciprocalClustering(resolution=1.5).fit_predict(LINE).tolist() == [0, 0, 1, 1, 2]
    pair = np.float32([[0, 0.1], [0.1, 0]])
    assert ac.ReciprocalClustering(resolution=np.float64(0.1)).fit(pair).n_clusters_ == 1
    assert ac.ReciprocalClustering(resolution=0.1).fit(pair.astype(float)).n_clusters_ == 2


@pytest.mark.parametrize(
    "cut", [{"resolution": INF}, {"resolution": 1e300}, {}, {"selection": "branches"}]
)
def test_nodes_that_never_merge_stay_apart(cut):
    one_way = np.float32([[0, 1], [INF, 0]])
    assert ac.NonreciprocalClustering(**cut).fit_predict(one_way).tolist() == [0, 1]


@each_shape
@pytest.mark.parametrize(("n", "size"), [(45, 1), (45, 4), (SMALL + 30, 3)])
def test_branches_and_assigned_noise_match_the_oracle(shape, n, size):
    a = shapes.make(shape, n)
    weights = naive.rank_graph(a)
    estimator = ac.NonreciprocalClustering(selection="branches", min_cluster_size=size)
    labels = estimator.fit_predict(a)
    best = naive.best_branches_score(estimator.ultrametric_, weights, size)
    assert estimator.resolution_ is None
    assert estimator.score() == pytest.approx(best, abs=1e-11)
    assert naive.modularity(weights, labels) == pytest.approx(best, abs=1e-11)
    expected = naive.assign_noise(weights, labels)
    for X in (a, shapes.as_sparse(a)):
        assert_array_equal(estimator.set_params(assign_noise=True).fit_predict(X), expected)
        assert estimator.score() == pytest.approx(naive.modularity(weights, expected), abs=1e-12)


@pytest.mark.parametrize(
    ("shape", "n", "size"),
    [(shape, 30, size) for shape in shapes.SHAPES for size in (1, 4)]
    + [(shape, SMALL + 30, 3) for shape in list(shapes.SHAPES)[1:4]],
)
@pytest.mark.filterwarnings("ignore:Found .* disjoint branches")
def test_a_count_of_branches_matches_the_oracle(shape, n, size):
    a = shapes.make(shape, n)
    whole, weights = ac.NonreciprocalClustering().fit(a), naive.rank_graph(a)
    u = whole.ultrametric_
    scores = naive.counted_branches_scores(u, weights, size, 12)
    for k in (1, 3, 12):
        fitted = whole.recut(a, selection="branches", n_clusters=k, min_cluster_size=size)
        assert fitted.n_clusters_ == min(k, max(scores))
        assert naive.modularity(weights, fitted.labels_) == pytest.approx(
            scores[fitted.n_clusters_], abs=1e-11
        )
        for inside in fitted.labels_ == np.arange(fitted.n_clusters_)[:, None]:
            assert inside.sum() >= size
            assert u[inside][:, inside].max() < u[inside][:, ~inside].min(initial=INF)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray])
def test_ties_too_wide_to_list_are_counted(layout):
    n, rng = SMALL + 200, np.random.default_rng(0)
    group = rng.choice(4, n, p=[0.4, 0.3, 0.29, 0.01])
    a = np.where(group[:, None] == group, 1 + group % 2, 3.0 + abs(group[:, None] - group))
    a = naive.as_dense(np.where(rng.random((n, n)) < 0.01, rng.random((n, n)), a))
    X, weights = layout(shapes.with_junk_diagonal(a)), naive.rank_graph(a)
    estimator = ac.ReciprocalClustering(min_cluster_size=20, assign_noise=True).fit(X)
    assert read_network(X).rank_graph().counted
    cuts = [naive.cut(estimator.ultrametric_, h, 20) for h in naive.levels(naive.reciprocal(a))]
    best = max(cuts, key=lambda labels: naive.modularity(weights, labels))
    assert_array_equal(estimator.core_mask_, best >= 0)
    assert_array_equal(estimator.labels_, naive.assign_noise(weights, best))
    assert estimator.score() == pytest.approx(
        naive.modularity(weights, estimator.labels_), abs=1e-13
    )


def test_noise_joins_in_rounds_and_a_tied_node_stays_out():
    steps = np.array([1, 5, 6, 7, 7, 6, 5, 1.0])
    path = shapes.sparse.diags_array([steps, steps], offsets=[1, -1])
    estimator = ac.ReciprocalClustering(resolution=1, min_cluster_size=2, assign_noise=True)
    assert estimator.fit_predict(path).tolist() == [0, 0, 0, 0, -1, 1, 1, 1, 1]


@each_shape
@pytest.mark.parametrize(
    "cut", [{}, {"selection": "branches", "min_cluster_size": 3, "assign_noise": True}]
)
def test_the_partition_does_not_depend_on_the_order_of_the_nodes(shape, cut):
    a, order = shapes.make(shape, 70), np.random.default_rng(0).permutation(70)
    estimator = ac.SemiReciprocalClustering(**cut)
    expected = naive.renumber(estimator.fit_predict(a)[order])
    assert_array_equal(estimator.fit_predict(a[np.ix_(order, order)]), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resolution": 1, "n_clusters": 2}, "not both"),
        ({"n_clusters": 6}, "at most 5"),
        ({"selection": "branches", "resolution": 2}, "selection='level'"),
        ({"resolution": -1}, "resolution"),
        ({"resolution": np.nan}, "resolution"),
        ({"min_cluster_size": 0}, "min_cluster_size"),
    ],
)
def test_bad_cuts(options, message):
    with pytest.raises(ValueError, match=message):
        ac.ReciprocalClustering(**options).fit(LINE)
