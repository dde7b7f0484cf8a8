"""What users of scikit-learn try first either works or names the remedy."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn import config_context
from sklearn.base import clone
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.model_selection import (
    GridSearchCV,
    HalvingGridSearchCV,
    RandomizedSearchCV,
    cross_val_score,
)
from sklearn.pipeline import Pipeline

import asymclust as ac
from asymclust._solvers import Solver
from asymclust.datasets import make_cyclic_groups
from asymclust.model_selection import NetworkSearchCV, WholeNetwork, beta_grid
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity

X, GROUPS = make_cyclic_groups(t=4, random_state=0)
FLOWS, NAMES = (X + 0.01) ** -3, [f"node {i}" for i in range(len(X))]
METHOD, GRID = ac.SemiReciprocalClustering(), {"t": [2, 4]}
PIPELINE = Pipeline([("flow", FlowDissimilarity()), ("method", METHOD)])
MODELS = {"bare": (METHOD, GRID, X), "pipeline": (PIPELINE, {"method__t": [2, 4]}, FLOWS)}


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("scoring", [None, "adjusted_rand_score"])
@pytest.mark.parametrize("model", MODELS)
def test_both_searches_find_the_planted_t(model, scoring, routing):
    estimator, grid, data = MODELS[model]
    with config_context(enable_metadata_routing=routing):
        plain = GridSearchCV(estimator, grid, scoring=scoring, cv=WholeNetwork())
        for search in (plain, NetworkSearchCV(estimator, grid, scoring=scoring)):
            assert list(search.fit(data, GROUPS).best_params_.values()) == [4]
            assert search.score(data, GROUPS) == search.best_score_


@pytest.mark.parametrize("cv", [None, WholeNetwork()], ids=repr)
@pytest.mark.parametrize("form", [pd.DataFrame, pl.DataFrame, nx.DiGraph, np.ndarray.tolist])
@pytest.mark.parametrize("model", MODELS)
def test_what_scikit_learn_cannot_slice_is_sent_to_the_search_that_takes_it(model, form, cv):
    estimator, grid, data = MODELS[model]
    data = form(data[:12, :12])
    with pytest.raises(ValueError, match="NetworkSearchCV"):
        GridSearchCV(estimator, grid, cv=cv).fit(data)
    with pytest.raises(ValueError, match="NetworkSearchCV"):
        cross_val_score(estimator, data, cv=cv)
    assert len(NetworkSearchCV(estimator, grid).fit_predict(data)) == 12


def test_a_frame_of_features_can_be_sliced():
    method, features = ac.SemiReciprocalClustering(metric="kl"), pd.DataFrame(X[:, :5] + 1)
    search = GridSearchCV(method, GRID, cv=WholeNetwork()).fit(features)
    assert search.best_score_ == NetworkSearchCV(method, GRID).fit(features).best_score_


@pytest.mark.parametrize("form", [lambda graph: graph.nodes, iter])
def test_the_nodes_of_a_graph_as_names(form):
    graph, plain = nx.empty_graph(NAMES), GridSearchCV(METHOD, GRID, cv=WholeNetwork())
    with pytest.raises(ValueError, match=r"list\(names\)"):
        plain.fit(X, names=form(graph))
    for search, names in [(plain, list(form(graph))), (NetworkSearchCV(METHOD, GRID), form(graph))]:
        assert list(search.fit(X, names=names).best_estimator_.dendrogram_.names) == NAMES


def test_a_halving_search_is_refused_if_it_drops_nodes():
    with pytest.raises(ValueError, match="halving search drops nodes"):
        HalvingGridSearchCV(METHOD, GRID, cv=WholeNetwork()).fit(X)


@pytest.mark.parametrize("cv", [None, WholeNetwork()], ids=repr)
@pytest.mark.parametrize("blocksize", [(2, 2), (1, 5)])
def test_the_padding_of_blocks_is_not_taken_for_links(blocksize, cv):
    blocks = sparse.bsr_array(X * (X < 0.4), blocksize=blocksize)
    with pytest.raises(ValueError, match=r"BSR.*tocsr\(\).*eliminate_zeros"):
        GridSearchCV(METHOD, GRID, cv=cv).fit(blocks)
    with pytest.raises(ValueError, match="BSR"):
        cross_val_score(METHOD, blocks, cv=cv)
    converted = blocks.tocsr()
    converted.eliminate_zeros()
    plain = GridSearchCV(METHOD, GRID, cv=WholeNetwork()).fit(converted)
    assert plain.best_score_ == NetworkSearchCV(METHOD, GRID).fit(blocks).best_score_


@pytest.mark.parametrize("model", MODELS)
def test_a_plain_grid_search_finds_the_planted_t(model):
    estimator, grid, data = MODELS[model]
    search = GridSearchCV(estimator, grid, error_score="raise").fit(data)
    assert list(search.best_params_.values()) == [4]


@pytest.mark.parametrize("search", [GridSearchCV, RandomizedSearchCV, NetworkSearchCV])
@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (ac.FlowClustering(), {"n_neighbors": [2, 16]}),
        (PIPELINE, {"flow__normalize": ["rows", "columns"]}),
        (PIPELINE, {"flow": [FlowDissimilarity(), NeighborOverlap()]}),
        (PIPELINE, [{"method__t": [2]}, {"flow__diagonal": ["ignore"]}]),
        (ac.ReciprocalClustering(metric="kl"), {"metric": ["kl", "euclidean"]}),
    ],
)
def test_scores_on_different_weights_are_not_compared(search, model, grid):
    with pytest.raises(ValueError, match=r"n_neighbors, a transformer or the metric.*scoring="):
        search(model, grid).fit(FLOWS)
    if search is NetworkSearchCV:
        assert search(model, grid, scoring="adjusted_rand_score").fit(FLOWS, GROUPS).best_params_


@pytest.mark.parametrize("search", [GridSearchCV, NetworkSearchCV])
def test_a_metric_that_is_an_object_equals_itself(search):
    class Gap:
        def __call__(self, a, b):
            return abs(a - b).sum()

    fitted = search(ac.SemiReciprocalClustering(metric=Gap()), GRID).fit(X[:20, :3])
    assert np.isfinite(fitted.best_score_)


def test_candidates_share_their_trees_within_one_search_only(monkeypatch):
    trees, solve = [], Solver.__call__

    def recording(self, *limits):
        trees.append(solve(self, *limits))
        return trees[-1]

    grid = {"beta": beta_grid(X, 5), "min_cluster_size": [1, 3]}
    search = NetworkSearchCV(ac.GraftingClustering(), grid)
    monkeypatch.setattr(Solver, "__call__", recording)
    for n_distinct in (2, 4):
        search.fit(X)
        assert len(set(map(id, trees))) == n_distinct


def test_profiles_are_not_searched_on_folds():
    model = clone(PIPELINE).set_params(flow=ProfileDissimilarity())
    with pytest.raises(ValueError, match=r"WholeNetwork\(\)"):
        GridSearchCV(model, {"method__t": [3, 2]}).fit(FLOWS)
    assert GridSearchCV(model, {"method__t": [3, 2]}, cv=WholeNetwork()).fit(FLOWS).best_score_ > 0
