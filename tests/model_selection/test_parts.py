import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import make_cyclic_groups
from asymclust.model_selection import WholeNetwork, beta_grid, labels_scorer

ARI = labels_scorer(adjusted_rand_score)
PAIR = np.array([[0, 1, 7], [2, 0, 3], [6, 4, 0.0]])


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, sparse.coo_array])
def test_the_one_split_has_every_node_on_both_sides(form):
    assert np.array(list(WholeNetwork().split(form(PAIR)))).tolist() == [[[0, 1, 2]] * 2]
    assert WholeNetwork().get_n_splits() == 1


def reciprocal_levels(X):
    u = np.maximum(X, X.T)
    for k in range(len(u)):
        u = np.minimum(u, np.maximum(u[:, [k]], u[[k]]))
    return sorted(set(u[~np.eye(len(u), dtype=bool)].tolist()) - {0, np.inf})


@pytest.mark.parametrize("seed", range(20))
def test_beta_grid_holds_the_positive_finite_levels(seed):
    rng = np.random.default_rng(seed)
    X = np.where(rng.random((12, 12)) < 0.45, np.inf, rng.integers(0, 5, (12, 12)))
    assert beta_grid(X).tolist() == reciprocal_levels(X)


def test_beta_grid_is_spread_by_rank():
    points = np.cumsum(2.0 ** np.arange(-1, 9))[:, None]  # gaps of 1, 2, 4, ... 256
    assert beta_grid(points, 3, metric="cityblock").tolist() == [1, 16, 256]
    assert beta_grid(points, 1, metric="cityblock").tolist() == [16]
    for num in range(1, 12):
        assert len(set(beta_grid(points, num, metric="cityblock"))) == min(num, 9)
    with pytest.raises(ValueError, match="num"):
        beta_grid(PAIR, 0)


def test_each_beta_of_a_float32_grid_gives_another_tree():
    X = make_cyclic_groups(12, n_groups=1, random_state=0)[0].astype(np.float32)
    assert_array_equal(beta_grid(X, 20), reciprocal_levels(X))
    trees = {ac.GraftingClustering(beta=b).fit(X).ultrametric_.tobytes() for b in beta_grid(X, 20)}
    assert len(trees) == 11


def test_labels_are_found_inside_pipelines_and_searches():
    bare = ac.ReciprocalClustering(resolution=2)
    search = GridSearchCV(make_pipeline(bare), {}, cv=WholeNetwork())
    for estimator in (bare, make_pipeline(make_pipeline(bare)), search):
        assert ARI(estimator.fit(PAIR), PAIR, ["a", "a", "b"]) == 1
        assert ARI(estimator, PAIR, ["a", "b", "b"]) == -0.5


def test_the_function_gets_y_and_then_the_labels_as_they_are():
    fitted = ac.ReciprocalClustering(resolution=2, min_cluster_size=2).fit(PAIR)
    assert labels_scorer(lambda y, labels: y[0] + labels[2])(fitted, PAIR, [7, 8, 9]) == 6


def test_scoring_without_the_right_labels_is_refused():
    with pytest.raises(NotFittedError):
        ARI(ac.ReciprocalClustering(), PAIR, [0, 0, 1])
    fitted = ac.ReciprocalClustering().fit(PAIR)
    with pytest.raises(ValueError, match=r"fit\(X, y\)"):
        ARI(fitted, PAIR)
    with pytest.raises(ValueError, match=r"1 labels, but 3 nodes.*WholeNetwork"):
        ARI(fitted, PAIR[:1], [0])


def test_groups_in_another_order_than_the_nodes_are_refused():
    fitted = ac.ReciprocalClustering(resolution=2).fit(PAIR, names=[2, 0, 1])
    for index in ([2, 0, 1], list("xyz")):
        assert ARI(fitted, PAIR, pd.Series([5, 5, 6], index)) == 1
    with pytest.raises(ValueError, match=r"another order.*y\.loc"):
        ARI(fitted, PAIR, pd.Series([6, 5, 5], [1, 2, 0]))


def test_the_labels_of_the_other_half_are_refused():
    X, y = make_cyclic_groups(24, random_state=0)
    with pytest.raises(ValueError, match="WholeNetwork"):
        GridSearchCV(ac.ReciprocalClustering(), {}, cv=2, scoring=ARI, error_score="raise").fit(
            X, y
        )
