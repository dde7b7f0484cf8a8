import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust.plot import plot_comparison
from tests import shapes
from tests.plot.reading import bars, caption, caterpillar, drawn_ultrametric, segments, strings


def columns(ax):
    """The nodes beside each tree, from the top."""
    texts = sorted(ax.texts, key=lambda text: text.get_position()[1])
    return [[int(t.get_text()) for t in texts if t.get_ha() == side] for side in ("left", "right")]


@pytest.mark.parametrize("max_nodes", [None, 11])
@pytest.mark.parametrize("shape", ["islands", "noise", "grades", "few_links"])
def test_both_trees_are_true_and_lines_join_the_same_node(shape, max_nodes):
    a = shapes.make(shape, 24)
    fits = [cls(min_cluster_size=2).fit(a) for cls in (ac.ReciprocalClustering, ac.QuasiClustering)]
    ax, n_rows = plot_comparison(*fits, max_nodes=max_nodes), max_nodes or 24
    left, right = columns(ax)
    for side, fit, nodes in zip(ax.child_axes, fits, (left, right), strict=True):
        assert_array_equal(drawn_ultrametric(side, n_rows), fit.ultrametric_[np.ix_(nodes, nodes)])
        assert bars(side, n_rows)[0] == list(fit.labels_[nodes])
    ends = sorted((line[0, 1], line[-1, 1]) for line in segments(ax, "same node"))
    assert ends == [(row, right.index(node)) for row, node in enumerate(left)]
    assert ("11 of 24 nodes" in strings(ax.texts)) == bool(max_nodes)
    assert [side.xaxis_inverted() for side in ax.child_axes] == [True, False]


def test_one_tree_in_two_orders_is_matched_by_name_and_untangled():
    a, order = shapes.make("islands", 30), np.random.default_rng(0).permutation(30)
    first = ac.ReciprocalClustering().fit(a, names=range(30))
    second = ac.ReciprocalClustering().fit(a[np.ix_(order, order)], names=order)
    ax = plot_comparison(first, second)
    (left, right), sides = columns(ax), ax.child_axes
    assert left == right
    assert bars(sides[0], 30)[1] == bars(sides[1], 30)[1]
    assert sides[0].get_xlim()[::-1] == sides[1].get_xlim()


def test_trees_of_different_scales_keep_their_own():
    a = 1 + shapes.make("noise", 6)
    ax = plot_comparison(*(ac.ReciprocalClustering().fit(X).dendrogram_ for X in (a, 100 * a)))
    assert max(ax.child_axes[0].get_xlim()) < 3 < 50 < min(ax.child_axes[1].get_xlim())


def test_likeness_and_dissimilarity_share_no_scale():
    a = shapes.make("noise", 12)
    ax = plot_comparison(ac.FlowClustering().fit(a), ac.ReciprocalClustering().fit(a))
    (high, low), other = (side.get_xlim() for side in ax.child_axes)
    assert low < other[1] < high


def test_trees_3000_deep():
    fit = ac.ReciprocalClustering(resolution=5).fit(caterpillar(3001))
    ax = plot_comparison(fit, fit, max_nodes=30)
    left, right = columns(ax)
    assert left == right
    assert [line[0, 0] for line in segments(ax.child_axes[1], "merges")] == sorted(left)[1:]


def test_trees_whose_nodes_differ_are_drawn_on_those_that_they_share():
    a, names = shapes.make("islands", 20), np.arange(20)
    first = ac.ReciprocalClustering().fit(a[:18, :18], names=names[:18])
    second = ac.NonreciprocalClustering().fit(a[:3:-1, :3:-1], names=names[:3:-1].astype(str))
    ax = plot_comparison(first, second, title=("before", "after"))
    (left, right), sides = columns(ax), ax.child_axes
    assert sorted(left) == sorted(right) == list(range(4, 18))
    assert_array_equal(drawn_ultrametric(sides[0], 14), first.ultrametric_[np.ix_(left, left)])
    back = 19 - np.array(right)
    assert_array_equal(drawn_ultrametric(sides[1], 14), second.ultrametric_[np.ix_(back, back)])
    assert [side.get_title() for side in sides] == ["before", "after"]
    assert caption(ax) == [
        "Only in the left tree, and not drawn: 0; 1; 2 and 1 more",
        "Only in the right tree, and not drawn: 19; 18",
    ]
    assert caption(plot_comparison(first, second, max_nodes=5))[0] == "5 of 14 shared nodes"


def test_nodes_that_cannot_be_matched_are_refused():
    def fit(n, names=None):
        return ac.ReciprocalClustering().fit(shapes.make("noise", n), names=names)

    with pytest.raises(ValueError, match=r"has 2 nodes and 'first' has 3.*fit\(X, names"):
        plot_comparison(fit(3), fit(2))
    with pytest.raises(ValueError, match="share no node: the first has names such as 'a'"):
        plot_comparison(fit(2, ["a", "b"]), fit(2, ["c", "d"]))
