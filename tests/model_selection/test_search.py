import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn import config_context, metrics
from sklearn.base import BaseEstimator, clone
from sklearn.metrics import adjusted_rand_score, make_scorer
from sklearn.model_selection import GridSearchCV, RandomizedSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import estimator_html_repr

import asymclust as ac
from asymclust.datasets import make_cyclic_groups
from asymclust.model_selection import NetworkSearchCV, WholeNetwork, labels_scorer
from asymclust.model_selection._scoring import _PARTITION_SCORES
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap

X, Y = make_cyclic_groups(36, n_groups=3, random_state=0)
#: Missing links, and a first link of each row that is exactly zero.
GAPS = np.where(X < 0.55, X, np.inf)
GAPS[np.arange(36), np.where(X > 0, X, 1).argmin(axis=1)] = 0
LINKS = np.nonzero(np.isfinite(GAPS))
STORED = sparse.coo_array((GAPS[LINKS], LINKS))
FLOWS = np.where(X < 0.55, 1 - X, 0)
NAMES = [f"n{k}" for k in range(36)]
T = {"t": [2, 3, 100]}
ARI = labels_scorer(adjusted_rand_score)


def scores(search):
    return search.cv_results_["mean_test_score"].tolist()


def plain_scores(network):
    return [ac.SemiReciprocalClustering(t=t).fit(network).score() for t in T["t"]]


def grid_search(estimator, grid, **options):
    return GridSearchCV(estimator, grid, cv=WholeNetwork(), error_score="raise", **options)


def flow_pipeline(step=None):
    step = step or FlowDissimilarity()
    return Pipeline([("prepare", step), ("cluster", ac.SemiReciprocalClustering())])


@pytest.mark.parametrize("t", [2, 3, 5])
def test_the_planted_t_is_found_without_labels(t):
    network, y = make_cyclic_groups(80, t=t, random_state=t)
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [2, 3, 4, 5, 8, 80]})
    assert adjusted_rand_score(y, search.fit_predict(network)) == 1
    assert search.best_params_ == {"t": t}


@pytest.mark.parametrize("make", [NetworkSearchCV, grid_search])
@pytest.mark.parametrize("layout", ["dense", "csr", "csc", "coo", "lil", "dok"])
def test_zeros_and_missing_links_survive(make, layout):
    network = GAPS if layout == "dense" else STORED.asformat(layout)
    assert scores(make(ac.SemiReciprocalClustering(), T).fit(network)) == plain_scores(network)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        pd.DataFrame,
        lambda a: a.astype(np.float32),
        lambda a: da.from_array(a, ((20, 16), (7, 29))),
        lambda a: sparse.bsr_array(np.where(a < 0.55, a, 0), blocksize=(4, 4)),
        lambda a: sparse.dia_matrix(np.where(a < 0.55, a, 0)),
    ],
)
def test_input_is_read_as_fit_reads_it(form):
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), T).fit(form(GAPS))
    assert scores(search) == plain_scores(form(GAPS))
    assert search.score(form(GAPS)) == search.best_score_


@pytest.mark.parametrize("step", [FlowDissimilarity(), NeighborOverlap(), "passthrough"])
def test_a_frame_with_shuffled_columns_keeps_its_names(step):
    values = X if step == "passthrough" else FLOWS
    frame = pd.DataFrame(values, NAMES, NAMES)[sorted(NAMES)]
    grid = {"cluster__t": T["t"]}
    search = NetworkSearchCV(flow_pipeline(step), grid).fit(frame)
    assert scores(search) == pytest.approx(
        scores(grid_search(flow_pipeline(step), grid).fit(values))
    )
    assert list(search.best_estimator_[-1].dendrogram_.names) == NAMES
    assert search.score(frame) == search.best_score_


def test_names_given_to_fit_reach_the_best_estimator():
    bare = NetworkSearchCV(ac.SemiReciprocalClustering(), T).fit(STORED, names=NAMES)
    piped = NetworkSearchCV(flow_pipeline(), {}).fit(FLOWS, cluster__names=pd.Index(NAMES))
    with config_context(enable_metadata_routing=True):
        asking = ac.SemiReciprocalClustering().set_fit_request(names="nodes")
        routed = NetworkSearchCV(asking, T).fit(X, nodes=NAMES)
    for best in (bare.best_estimator_, piped.best_estimator_[-1], routed.best_estimator_):
        assert list(best.dendrogram_.names) == NAMES


def test_two_jobs_agree_with_one():
    grid = {"cluster__t": T["t"]}
    expected = scores(grid_search(flow_pipeline(), grid).fit(FLOWS))
    frame = pd.DataFrame(FLOWS, NAMES, NAMES)
    assert scores(NetworkSearchCV(flow_pipeline(), grid, n_jobs=2).fit(frame)) == pytest.approx(
        expected
    )
    drawn = RandomizedSearchCV(flow_pipeline(), grid, n_iter=3, cv=WholeNetwork(), n_jobs=2)
    assert scores(drawn.fit(FLOWS)) == expected


@pytest.mark.parametrize(
    ("estimator", "grid"),
    [
        (ac.IntermediateClustering(), {"t": [1, 2], "t_prime": [1, 2]}),
        (ac.GraftingClustering(), {"beta": [0.2, 0.9], "variant": ["R/NR", "R/Rmax"]}),
        (ac.NonreciprocalClustering(), [{"resolution": [0.1, 0.2]}, {"selection": ["branches"]}]),
        (
            ac.ConvexCombinationClustering(
                estimators=[
                    ("semi", ac.SemiReciprocalClustering()),
                    ("r", ac.ReciprocalClustering()),
                ]
            ),
            {"theta": [0.1, 1.0], "semi__t": [2, 3]},
        ),
    ],
)
def test_every_result_is_that_of_grid_search(estimator, grid):
    ours, theirs = (make(estimator, grid).fit(X) for make in (NetworkSearchCV, grid_search))
    assert set(vars(ours)) == {name for name in vars(theirs) if not name.startswith("_")}
    assert scores(ours) == scores(theirs)
    assert len(set(scores(ours))) > 1
    for name in ("best_params_", "best_index_", "best_score_", "n_splits_", "n_features_in_"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert_array_equal(ours.labels_, theirs.best_estimator_.labels_)


def test_candidates_get_the_matrix_itself():
    seen = []

    class Spy(BaseEstimator):
        def __sklearn_tags__(self):
            return ac.ReciprocalClustering().__sklearn_tags__()

        def fit(self, X, y=None):
            seen.append(X)
            return self

        def score(self, X, y=None):
            seen.append(X)
            return 0

    NetworkSearchCV(Spy(), {}).fit(X)
    assert [np.shares_memory(given, X) for given in seen] == [True] * 3


def test_a_pipeline_transforms_once_for_each_fit(monkeypatch):
    monkeypatch.setattr(FlowDissimilarity, "transform", None, raising=False)
    assert NetworkSearchCV(flow_pipeline(), {"cluster__t": [2, 3]}).fit(FLOWS).best_index_ == 1


def test_rows_of_features():
    points = pd.DataFrame({"x": [0, 1, 2, 10, 11, 12.0], "y": 0.0}, list("abcdef"))
    y = [0, 0, 0, 1, 1, 1]
    estimator = ac.ReciprocalClustering(metric="euclidean")
    search = NetworkSearchCV(estimator, {"n_clusters": [1, 2, 6]}, scoring=ARI).fit(points, y)
    assert search.best_params_ == {"n_clusters": 2}
    assert list(search.feature_names_in_) == ["x", "y"]
    grid = {"metric": ["sqeuclidean", "cityblock"]}
    search = NetworkSearchCV(ac.ReciprocalClustering(resolution=9), grid, scoring=ARI)
    assert scores(search.fit(points, y)) == [1, 0]


@pytest.mark.filterwarnings("ignore:The number of unique classes")
@pytest.mark.parametrize("scoring", [_PARTITION_SCORES, {name: name for name in _PARTITION_SCORES}])
def test_scores_by_their_scikit_learn_names(scoring):
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), T, scoring=scoring, refit="rand_score")
    results = search.fit(X, Y).cv_results_
    found = [ac.SemiReciprocalClustering(t=t).fit_predict(X) for t in T["t"]]
    for name in scoring:
        expected = [getattr(metrics, name)(Y, labels) for labels in found]
        assert results[f"mean_test_{name}"].tolist() == expected
    assert search.score(X, Y) == 1


@pytest.mark.parametrize(
    "scoring", ["accuracy", adjusted_rand_score, make_scorer(adjusted_rand_score), ["r2"]]
)
def test_scorers_that_need_predict_are_refused_with_the_remedy(scoring):
    with pytest.raises(ValueError, match=r"no predict.*labels_scorer"):
        NetworkSearchCV(ac.SemiReciprocalClustering(), T, scoring=scoring).fit(X, Y)


def test_the_ways_to_refit():
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), T, refit=lambda results: 2).fit(X)
    assert search.best_estimator_.t == 100
    assert not hasattr(search, "best_score_")
    search.set_params(refit=False).fit(X)
    assert (search.best_params_, search.best_score_) == ({"t": 3}, max(plain_scores(X)))
    assert not hasattr(search, "best_estimator_")
    assert not hasattr(search, "labels_")
    search.set_params(scoring={"ari": ARI, "t": lambda fitted, X, y: fitted.t}, refit="ari")
    assert search.fit(X, Y).best_estimator_.t == 3
    assert search.score(X, Y) == search.best_score_ == 1
    assert search.set_params(refit="t").fit(X, Y).best_estimator_.t == 100
    with pytest.raises(ValueError, match="refit must name"):
        search.set_params(refit=True).fit(X, Y)


@pytest.mark.parametrize("scoring", [None, ARI, "adjusted_rand_score"])
def test_clone_pickle_and_display(scoring):
    search = NetworkSearchCV(flow_pipeline(), {"cluster__t": [2, 3]}, scoring=scoring)
    search.fit(FLOWS, Y)
    assert search.scoring is scoring
    assert scores(clone(search).fit(FLOWS, Y)) == scores(search)
    opened = pickle.loads(pickle.dumps(search))
    assert_array_equal(opened.labels_, search.labels_)
    assert opened.score(FLOWS, Y) == search.best_score_
    assert "NetworkSearchCV" in estimator_html_repr(search)
    assert "ultrametric_" not in vars(search.best_estimator_[-1])


def test_a_search_can_end_a_pipeline():
    inner = make_pipeline(FlowDissimilarity(), NetworkSearchCV(ac.SemiReciprocalClustering(), T))
    outer = NetworkSearchCV(flow_pipeline(), {"cluster__t": T["t"]})
    assert_array_equal(inner.fit_predict(FLOWS), outer.fit_predict(FLOWS))


def test_errors_are_raised_and_leave_the_search_as_it_was():
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), T).fit(X)
    for bad, word in [(X[:5], "square"), (-X, "Negative"), ([[0, 1], [1]], "length")]:
        with pytest.raises(ValueError, match=word):
            search.fit(bad)
    with pytest.raises(ValueError, match="'t' parameter"):
        search.set_params(param_grid={"t": [3, 1]}).fit(X)
    assert scores(search) == plain_scores(X)


@pytest.mark.parametrize("cv", [2, 3])
@pytest.mark.parametrize("step", [None, FlowDissimilarity(), NeighborOverlap()])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_ordinary_splitters_run_quietly(cv, step, form):
    estimator = flow_pipeline(step) if step else ac.SemiReciprocalClustering()
    search = GridSearchCV(estimator, {"cluster__t" if step else "t": [2, 3]}, cv=cv)
    search.fit(form(FLOWS * (1 - np.eye(36)) if step else X))
    assert np.isfinite(scores(search)).all()


def test_a_sparse_frame_keeps_its_names_and_its_missing_links():
    dense = pd.DataFrame([[0, 1, 0], [2, 0, 3], [0, 4, 0.0]], list("abc"), list("abc"))
    frame = dense.astype(pd.SparseDtype(float, 0))
    search = NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [2, 3]}).fit(frame)
    assert search.best_estimator_.dendrogram_.merge_resolution("a", "c") == 4
    assert FlowDissimilarity().fit_transform(frame).equals(FlowDissimilarity().fit_transform(dense))
