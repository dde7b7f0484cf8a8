"""Flows are not taken for dissimilarities, nor the reverse, and nothing ordinary is refused."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import load_us_migration
from asymclust.metrics import rank_modularity
from asymclust.model_selection import beta_grid
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity
from tests import methods
from tests.runtime.scripts import run

MOVERS = load_us_migration().data
GROUPS = np.arange(24) // 8
TOGETHER, APART = GROUPS[:, None] == GROUPS, 1 - np.eye(24)
NOISE = np.random.default_rng(0).uniform(1, 2, (24, 24))
FLOWS = {
    "counts": 10 * NOISE * TOGETHER,
    "adjacency": TOGETHER * APART,
    "similarities": np.where(APART, NOISE / 10, 1),
    "percentages": np.where(APART, NOISE, 100),
    "confusions": NOISE + np.diag(np.arange(500, 524)),
    "sparse similarities": sparse.csr_array(np.where(APART, NOISE / 3 * TOGETHER, 1)),
    "lazy counts": da.from_array(NOISE * TOGETHER, 10),
    "movers": MOVERS,
}
TRANSFORMERS = [FlowDissimilarity(), NeighborOverlap(), ProfileDissimilarity(n_neighbors=4)]


@pytest.mark.parametrize("method", [ac.ReciprocalClustering, ac.SemiReciprocalClustering])
@pytest.mark.parametrize("name", FLOWS)
def test_flows_are_refused_unless_the_user_vouches_for_them(name, method):
    with pytest.raises(ValueError, match=r"FlowDissimilarity.*assume_dissimilarities=True"):
        method().fit(FLOWS[name])
    assert method(assume_dissimilarities=True).fit(FLOWS[name]).n_leaves_ == FLOWS[name].shape[0]


@pytest.mark.parametrize("cls", methods.ESTIMATORS)
def test_every_method_has_the_switch(cls):
    with pytest.raises(ValueError, match="mostly zeros"):
        cls().fit(np.zeros((3, 3)))
    assert cls(assume_dissimilarities=True).fit(np.zeros((3, 3))).n_clusters_ == 1


def test_functions_of_dissimilarities_have_it_too():
    for function, *more in [(beta_grid,), (rank_modularity, GROUPS)]:
        with pytest.raises(ValueError, match="assume_dissimilarities"):
            function(FLOWS["counts"], *more)
        assert np.isfinite(function(FLOWS["counts"], *more, assume_dissimilarities=True)).all()


@pytest.mark.parametrize(("n_joined", "n"), [(10, 30), (9, 12)])
def test_zeros_must_join_ten_nodes_and_a_third_to_be_a_sign(n_joined, n):
    X = 2 - 2 * np.eye(n)
    X[0, :n_joined] = X[:n_joined, 0] = 0
    assert ac.ReciprocalClustering(resolution=0).fit(X).n_clusters_ == n - n_joined + 1
    X[0, n_joined] = X[n_joined, 0] = 0
    with pytest.raises(ValueError, match=f"zeros alone join {n_joined + 1} of its {n}"):
        ac.ReciprocalClustering().fit(X)


def test_unusual_dissimilarities_are_taken_as_they_are():
    places = np.r_[np.zeros(12), 5 + np.arange(12)]
    duplicates, costs = abs(places[:, None] - places), np.where(APART, 50 * NOISE, 9999)
    for X in (duplicates, costs, sparse.csr_array(TOGETHER * APART), np.tri(24, k=-1)):
        assert ac.ReciprocalClustering().fit(X).n_leaves_ == 24


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_zeros_that_a_transformer_made_are_no_sign_even_in_a_fold(form):
    ring = form(np.roll(np.eye(12), 1, axis=1))
    pipeline = make_pipeline(FlowDissimilarity(), ac.NonreciprocalClustering())
    assert pipeline.fit(ring)[-1].n_clusters_ == 1
    overlaps = NeighborOverlap().fit_transform(form(NOISE > 1.02))
    search = GridSearchCV(ac.SemiReciprocalClustering(), {"t": [2, 3]}, error_score="raise")
    assert np.isfinite(search.fit(overlaps).best_score_)


@pytest.mark.parametrize("step", TRANSFORMERS, ids=repr)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_transformers_result_is_no_flows_in_any_copy(step, form):
    flows, order = form(NOISE * (NOISE > 1.4)), np.random.default_rng(0).permutation(24)
    X = clone(step).fit_transform(flows)
    copies = X, pickle.loads(pickle.dumps(X)), X.astype(np.float32), X[np.ix_(order, order)]
    for copy in copies:
        for model in (ac.FlowClustering(), FlowDissimilarity()):
            with pytest.raises(ValueError, match="dissimilarities that a transformer makes"):
                model.fit(copy)
    values = X.data if sparse.issparse(X) else X
    values[...] = np.maximum(1 - values, 0)
    assert ac.FlowClustering().fit(X).n_clusters_ >= 1


def test_shares_from_another_program_are_known_by_their_form():
    shares = (1 - NOISE / (NOISE * APART).sum(axis=1, keepdims=True)) * APART
    with_stayers = MOVERS + np.diag(MOVERS.sum() / 9)
    for X in (shares, (1 - with_stayers / with_stayers.sum()).round(6) * (1 - np.eye(51))):
        with pytest.raises(ValueError, match="flows are needed"):
            ac.FlowClustering().fit(X)
    for flows in (1 - shares, 0.95 * APART, NOISE / 2 * APART, (0.9 + NOISE / 20) * APART):
        assert ac.FlowClustering().fit(flows).n_clusters_ >= 1


def test_another_process_knows_a_result_by_its_mark_or_its_form(tmp_path):
    ring = sparse.csr_array(np.roll(np.eye(30), 1, axis=1))
    stored = {
        "marked": [step.fit_transform(MOVERS) for step in TRANSFORMERS],
        "zeros": [NeighborOverlap().fit_transform(MOVERS.to_numpy())[:40, :40]],
    }
    stored["zeros"].append(FlowDissimilarity().fit_transform(ring).copy())
    (tmp_path / "X").write_bytes(pickle.dumps(stored))
    code = """
        import pickle, pytest, asymclust as ac

        stored = pickle.load(open("X", "rb"))
        for X in stored["marked"]:
            pytest.raises(ValueError, ac.FlowClustering().fit, X).match("flows are needed")
        print([ac.NonreciprocalClustering().fit(X).n_leaves_ for X in stored["zeros"]])
    """
    assert run(code, cwd=tmp_path) == "[40, 30]"


def test_a_fold_of_a_transformers_result_is_no_flows_either():
    X = TRANSFORMERS[2].fit_transform(NOISE)
    with pytest.raises(ValueError, match="flows are needed"):
        GridSearchCV(ac.FlowClustering(), {"n_clusters": [2]}, refit=False).fit(X)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, pd.DataFrame])
def test_a_result_of_few_values_is_refused_but_equal_flows_are_not(form):
    ring = np.roll(np.eye(12), 1, axis=1)
    X = FlowDissimilarity().fit_transform(form(ring + ring.T))
    with pytest.raises(ValueError, match="flows are needed"):
        ac.FlowClustering().fit(X)
    assert ac.FlowClustering().fit(X.copy()).n_leaves_ == 12
