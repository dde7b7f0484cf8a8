"""What one build serves: other cuts, and the labels of further nodes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone

import asymclust as ac
from asymclust.cluster._base import BaseClustering
from asymclust.inspection import explain_merge
from tests import methods, shapes

INF = np.inf
X = shapes.make("rings", 30, seed=1)
PAIRS = np.array([[0, 1, 8, 9], [2, 0, 7, 6], [9, 8, 0, 1], [7, 9, 2, 0.0]])
CUTS = [
    {},
    {"resolution": 0.3},
    {"selection": "branches", "min_cluster_size": 3, "assign_noise": True},
]


@pytest.mark.parametrize("cut", CUTS, ids=str)
@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
@pytest.mark.parametrize("cls", [ac.SemiReciprocalClustering, ac.ConvexCombinationClustering])
def test_recut_equals_a_new_fit_and_builds_no_tree(cls, form, cut, monkeypatch):
    fitted = pickle.loads(pickle.dumps(cls(resolution=0.1, min_cluster_size=2).fit(form(X))))
    before, expected = fitted.labels_.copy(), cls(**cut).fit(form(X))
    monkeypatch.setattr(cls, "_build", None)
    again = fitted.recut(form(X), **cut)
    methods.assert_same_fit(again, expected)
    assert_array_equal(again.core_mask_, expected.core_mask_)
    assert again.get_params(deep=False) == expected.get_params(deep=False)
    assert_array_equal(fitted.labels_, before)


def test_recut_of_a_quasi_clustering_has_the_influence_of_the_new_cut():
    fitted = ac.QuasiClustering(resolution=2).fit(PAIRS)
    assert fitted.influence_.nnz == 0
    again, expected = fitted.recut(PAIRS, resolution=6), clone(fitted).set_params(resolution=6)
    assert_array_equal(again.influence_.toarray(), expected.fit(PAIRS).influence_.toarray())
    assert again.influence_.nnz == 1


def test_recut_refuses_another_network_and_another_method():
    fitted = ac.SemiReciprocalClustering(t=2).fit(X)
    for other in (X.T, X[:-1, :-1], X.astype(np.float32), np.nextafter(X, INF)):
        with pytest.raises(ValueError, match="not the network that was fitted"):
            fitted.recut(other, resolution=1)
    with pytest.raises(TypeError, match=r"only.*got 't'"):
        fitted.recut(X, t=3)
    with pytest.raises(ValueError, match="another tree"):
        fitted.set_params(t=30).recut(X)


def test_the_core_is_what_the_tree_placed():
    network = np.pad(PAIRS, (0, 1), constant_values=20)
    network[4, 0] = 3
    fitted = ac.ReciprocalClustering(resolution=2, min_cluster_size=2, assign_noise=True)
    assert fitted.fit_predict(network).tolist() == [0, 0, 1, 1, 0]
    assert fitted.core_mask_.tolist() == [True] * 4 + [False]


@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
def test_predict_follows_the_cheapest_link(form):
    fitted = ac.ReciprocalClustering(resolution=2).fit(PAIRS)
    rows = np.array([[5, 5, 5, 0], [INF, 3, 4, 4], [INF] * 4, [1] * 4, [9, 2, 2, 9]])
    if form is not np.asarray:
        at = np.nonzero(np.isfinite(rows))
        rows = sparse.csr_array((rows[at], at), rows.shape)
    assert fitted.predict(rows).tolist() == [1, 0, -1, -1, 0]


def test_predict_knows_the_fitted_network_in_any_order_and_matches_columns_by_name():
    names = [f"node {i}" for i in range(len(X))]
    frame = pd.DataFrame(X, names, names)
    fitted = ac.SemiReciprocalClustering(min_cluster_size=3).fit(frame)
    assert_array_equal(fitted.predict(frame.iloc[::-1]), fitted.labels_[::-1])
    new = frame.iloc[:9].rename(index=str.upper) + 1
    assert_array_equal(fitted.predict(new.iloc[:, ::-1]), fitted.predict(new.to_numpy()))
    with pytest.raises(ValueError, match="lacks 'node 0'"):
        fitted.predict(new.rename(columns={"node 0": "other"}))
    assert not hasattr(ac.ReciprocalClustering(metric="kl"), "predict")


def test_a_new_method_is_explained_within_its_limits_or_not_at_all():
    class Declared(BaseClustering):
        def _limits(self):
            return 1, 2

    class Undeclared(BaseClustering):
        def _ultrametric(self, solve):
            return solve(1, 2)

    fitted = Declared().fit(X)
    for node in range(1, len(X)):
        for loop in explain_merge(fitted, X, 0, node).loops:
            assert sum(len(chain) - 1 for chain in loop) <= 3
    with pytest.raises(TypeError, match="_limits"):
        explain_merge(Undeclared().fit(X), X, 0, 1)
