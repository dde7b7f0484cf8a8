"""``score`` on rows that were not fitted, against its definition."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import asymclust as ac
from asymclust.metrics import rank_modularity
from tests import shapes


def naive_score(rows, labels):
    n, weights = rows.shape[1], np.zeros(rows.shape)
    for i, j in np.argwhere(np.isfinite(rows)):
        below, rank = (rows[i] < rows[i, j]).sum(), (rows[i] <= rows[i, j]).sum()
        if below < 16 and not (rank > 16 and rank - below > n / 2):
            weights[i, j] = 1 / rank
    weights = [row / row.sum() for row in weights if row.any()]
    distinct = ~np.eye(n, dtype=bool)
    together = distinct & (labels[:, None] == labels) & (labels >= 0)
    sums = np.zeros((2, 2))
    for (i, a), (k, b) in product(enumerate(weights), repeat=2):
        sums[int(i == k)] += a @ together @ b, a @ distinct @ b
    return sums[1, 0] / sums[1, 1] - sums[0, 0] / sums[0, 1]


@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links", "rings"])
def test_dissimilarities(shape, form):
    a = shapes.make(shape, 60)[::-1, ::-1]
    model = ac.NonreciprocalClustering(min_cluster_size=2).fit(form(a[:48, :48]))
    assert model.score(form(a[48:, :48])) == pytest.approx(naive_score(a[48:, :48], model.labels_))
    assert model.score(form(a[:48, :48])) == model.score()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_nearest_flows_are_the_largest(form):
    groups = np.arange(60) % 3
    flows = np.random.default_rng(0).poisson(0.5 + 5 * (groups[:, None] == groups))
    model, rows = ac.FlowClustering().fit(flows[:48, :48]), flows[48:, :48]
    expected = naive_score(np.where(rows > 0, -rows, np.inf), model.labels_)
    assert model.score(form(rows)) == pytest.approx(expected)
    assert expected > 0.5


def test_features_are_measured_against_the_fitted_rows():
    points = np.random.default_rng(0).random((60, 2)) + 3 * (np.arange(60) % 3)[:, None]
    fitted, rows = points[:48].copy(), points[48:]
    model = ac.ReciprocalClustering(metric="euclidean").fit(fitted)
    assert model.score(fitted) == model.score()
    fitted[:] = 0
    assert model.score(rows) == pytest.approx(naive_score(cdist(rows, points[:48]), model.labels_))


def test_half_a_network_is_not_taken_for_the_other_half():
    a = shapes.make("noise", 40)
    model, rows = ac.ReciprocalClustering().fit(a[:20, :20]), a[20:, :20]
    without_diagonal = np.where(np.eye(20), np.inf, rows)
    assert model.score(rows) == pytest.approx(naive_score(without_diagonal, model.labels_))
    with pytest.raises(ValueError, match="expecting 20 features"):
        model.score(a)


def test_one_row_and_rows_without_links():
    model = ac.ReciprocalClustering().fit([[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]])
    assert model.score([[1, 2, np.inf, np.inf]]) == pytest.approx(1 - 1 / 3)
    assert model.score(np.full((2, 4), np.inf)) == 0


def test_another_table_of_the_same_named_nodes_gets_its_modularity():
    names = list("abcdefghijklmnopqrst")
    before, after = (pd.DataFrame(shapes.make("islands", 20, s), names, names) for s in (0, 1))
    model = ac.ReciprocalClustering().fit(before)
    expected = rank_modularity(after, model.labels_)
    assert model.score(after.iloc[::-1]) == pytest.approx(expected)
    assert expected != model.score()


def test_the_same_network_in_another_unit_or_form_keeps_its_score():
    a = shapes.make("islands", 40)
    model, flows = ac.ReciprocalClustering().fit(a), ac.FlowClustering().fit(np.exp(-a))
    assert model.score(2 * a.astype(np.float32)) == pytest.approx(model.score())
    assert flows.score(2 * np.exp(-a)) == pytest.approx(flows.score())


@pytest.mark.parametrize("metric", ["seuclidean", "mahalanobis"])
def test_features_are_matched_by_name_and_scaled_as_in_fit(metric):
    points = pd.DataFrame(np.random.default_rng(0).random((60, 2)) * [1, 9], columns=["x", "y"])
    model = ac.ReciprocalClustering(metric=metric).fit(points[:48])
    scale = (
        {"V": points[:48].var()} if metric[0] == "s" else {"VI": np.linalg.inv(points[:48].cov())}
    )
    expected = naive_score(cdist(points[48:], points[:48], metric, **scale), model.labels_)
    assert model.score(points[48:][["y", "x"]]) == pytest.approx(expected)
