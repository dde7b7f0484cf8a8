import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust.datasets import load_us_economy
from asymclust.plot import plot_matrix
from tests import naive, shapes
from tests.plot.reading import caterpillar, strings, with_gid


def cells(ax):
    return ax.images[0].get_array().filled(np.inf)


def in_leaf_order(fit, a):
    order = fit.dendrogram_.leaf_order
    return np.where(np.eye(len(a)), np.inf, a[np.ix_(order, order)])


@pytest.mark.parametrize("form", [shapes.with_junk_diagonal, shapes.as_sparse])
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links"])
def test_cells_outlines_and_key(shape, form):
    a = shapes.make(shape, 20)
    fit = ac.NonreciprocalClustering(min_cluster_size=2).fit(form(a))
    ax, order = plot_matrix(fit, form(a)), fit.dendrogram_.leaf_order
    assert_array_equal(cells(ax), in_leaf_order(fit, a))
    assert strings(ax.get_xticklabels()) == strings(ax.get_yticklabels()) == list(map(str, order))
    assert (ax.get_ylabel(), ax.get_xlabel(), ax.yaxis_inverted()) == ("From", "To", True)
    for label in range(fit.n_clusters_):
        rows, (box,) = np.flatnonzero(fit.labels_[order] == label), with_gid(ax, f"cluster {label}")
        assert box.get_bbox().bounds == (rows[0] - 0.5, rows[0] - 0.5, len(rows), len(rows))
    assert sorted(map(int, strings(ax.texts))) == list(range(fit.n_clusters_)) != []

    image, values = ax.images[0], np.unique(cells(ax)[np.isfinite(cells(ax))])
    key = [float(text.removeprefix("≤ ")) for text in strings(image.colorbar.ax.get_yticklabels())]
    assert_array_equal(image.norm(values), np.searchsorted(key, values))
    assert (np.diff(image.to_rgba(values[None])[0, :, :3].sum(axis=1)) >= 0).all()


def test_a_large_matrix_shows_the_strongest_link_of_each_block():
    X = caterpillar(1200)
    X[0, 1] = 0.5
    fit = ac.ReciprocalClustering(resolution=99).fit(X)
    ax = plot_matrix(fit, X)
    blocks = in_leaf_order(fit, naive.as_dense(X)).reshape(400, 3, 400, 3)
    assert_array_equal(cells(ax), blocks.min(axis=(1, 3)))
    assert (strings(ax.get_yticklabels()), list(ax.get_yticks())) == (["cluster 0"], [49.5])


@pytest.mark.parametrize("n", [1, 3])
def test_a_network_without_links_is_blank(n):
    a = np.full((n, n), np.inf)
    ax = plot_matrix(ac.ReciprocalClustering().fit(a), a)
    ax.figure.canvas.draw()
    assert_array_equal(cells(ax), a)
    assert (ax.images[0].colorbar, list(ax.patches)) == (None, [])


def test_flows_are_dark_where_they_are_large_and_moved_nodes_are_inside_their_outline():
    flows = load_us_economy().data.to_numpy()
    fit = ac.FlowClustering().fit(flows)
    ax = plot_matrix(fit, flows)
    order = list(map(int, strings(ax.get_yticklabels())))
    expected = np.where(np.eye(71), 0, flows[np.ix_(order, order)])
    assert_array_equal(-ax.images[0].get_array().filled(0), expected)
    assert not fit.core_mask_.all()
    for label in range(fit.n_clusters_):
        _, top, _, height = with_gid(ax, f"cluster {label}")[0].get_bbox().bounds
        inside = order[round(top + 0.5) : round(top + 0.5 + height)]
        assert sorted(inside) == list(np.flatnonzero(fit.labels_ == label))
    key = strings(ax.images[0].colorbar.ax.get_yticklabels())
    bounds = np.array([float(text.removeprefix("≥ ").replace(",", "")) for text in key])
    values = expected[expected > 0]
    assert_array_equal(ax.images[0].norm(-values), (values[:, None] < bounds).sum(axis=1))
