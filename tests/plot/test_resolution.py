import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import asymclust as ac
from asymclust.metrics import rank_modularity
from asymclust.plot import plot_resolution
from tests import shapes
from tests.plot.reading import with_gid


def curves(ax):
    """The levels and the values of each line, without the point that ends its last step."""
    lines = [line for axes in ax.figure.axes for line in axes.lines]
    return {line.get_label(): line.get_xydata()[:-1].T for line in lines}


@pytest.mark.parametrize("least", [1, 3])
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links"])
def test_the_lines_are_those_of_a_cut_at_each_level(shape, least):
    a = shapes.make(shape, 16)
    fit = ac.NonreciprocalClustering(min_cluster_size=least).fit(a)
    ax = plot_resolution(fit, a)
    levels, scores = curves(ax)["rank modularity"]
    assert_array_equal(levels, np.unique(fit.ultrametric_[np.isfinite(fit.ultrametric_)]))
    cuts = [fit.dendrogram_.cut(resolution=level, min_cluster_size=least) for level in levels]
    assert_allclose(scores, [rank_modularity(a, labels) for labels in cuts], atol=1e-12)
    counts = curves(ax)["all clusters" if least == 1 else "clusters of 3 or more nodes"][1]
    assert list(counts) == [labels.max() + 1 for labels in cuts]
    assert with_gid(ax, "fitted score")[0].get_ydata() == pytest.approx([scores.max()])


def test_nodes_without_flows_are_no_clusters_and_a_cut_by_branches_is_a_level_line():
    flows = np.zeros((12, 12))
    flows[:10, :10] = 1 + np.kron(np.eye(2), np.full((5, 5), 20)) + shapes.make("noise", 10)
    fit = ac.FlowClustering().fit(flows)
    ax = plot_resolution(fit, flows)
    assert list(curves(ax)["all clusters"][1]) == list(range(10, 0, -1))
    assert curves(ax)["modularity"][1].max() == pytest.approx(fit.score())
    assert list(with_gid(ax, "fitted score")[0].get_ydata()) == [fit.score()] * 2


@pytest.mark.parametrize("a", [[[0]], [[0, np.inf], [1, 0]]], ids=str)
def test_a_tree_without_levels(a):
    ax = plot_resolution(ac.ReciprocalClustering().fit(a), a)
    assert list(curves(ax)["rank modularity"][0]) == [0]
    assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()
