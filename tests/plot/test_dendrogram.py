import numpy as np
import pytest
from matplotlib.colors import to_rgba
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import load_us_economy, load_us_flights
from asymclust.plot import plot_dendrogram
from asymclust.plot._colors import GRAY
from asymclust.preprocessing import FlowDissimilarity
from tests import naive, shapes
from tests.plot.reading import bars, caterpillar, drawn_ultrametric, segments, strings, with_gid

ASSIGNING = {"selection": "branches", "min_cluster_size": 4, "assign_noise": True}


def nodes_of(ax):
    return [int(text.split()[0]) for text in strings(ax.get_yticklabels())]


def sizes_of(ax):
    """How many nodes each row stands for."""
    rows = [text.partition("+") for text in strings(ax.get_yticklabels())]
    return [bool(name) + int(more.removesuffix(" assigned") or 0) for name, _, more in rows]


def chain_of(heights, **cut):
    """A fit whose nodes merge one by one at `heights`."""
    a = np.full((len(heights) + 1,) * 2, np.inf)
    a[range(len(heights)), range(1, len(a))] = heights
    return ac.UnilateralClustering(**cut).fit(a)


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_the_lines_spell_out_the_ultrametric(shape):
    a = shapes.make(shape, 20)
    fit = ac.SemiReciprocalClustering(min_cluster_size=2).fit(a)
    ax = plot_dendrogram(fit)
    nodes = nodes_of(ax)
    assert nodes == list(fit.dendrogram_.leaf_order)
    assert_array_equal(drawn_ultrametric(ax, 20), naive.semi_reciprocal(a, 3)[np.ix_(nodes, nodes)])
    assert bars(ax, 20)[0] == list(fit.labels_[nodes])
    assert list(with_gid(ax, "cut")[0].get_xdata()) == [fit.resolution_] * 2
    assert ax.get_title() == "SemiReciprocalClustering(t=3)"


def test_a_tie_is_one_merge():
    ax = plot_dendrogram(chain_of([2] * 6))
    assert [line.tolist() for line in segments(ax, "merges")] == [[[2, 0], [2, 6]]]
    assert len(segments(ax, "stems")) == 7


def test_parts_that_never_merge_run_off_the_axis():
    ax = plot_dendrogram(chain_of([1, np.inf, 2, np.inf]))
    left, right = ax.get_xlim()
    assert 2 < right < 3
    assert [line.tolist() for line in segments(ax, "never merge")] == [
        [[x, y], [right, y]] for x, y in [(1, 0.5), (2, 2.5), (left, 4)]
    ]
    assert "never merge" in ax.get_xlabel()


@pytest.mark.parametrize(
    "heights", [[], [0, 0, 1], [np.inf] * 2, [1, 1 + 1e-9], [1e-300, 2e-300], [0, 1e300]], ids=str
)
def test_extreme_trees_lie_inside_finite_limits(heights):
    fit = chain_of(heights, resolution=0)
    ax = plot_dendrogram(fit)
    ax.figure.canvas.draw()
    low, high = ax.get_xlim()
    assert -np.inf < low < high < np.inf
    assert all(low < height < high for height in heights if height < np.inf)
    assert_array_equal(drawn_ultrametric(ax, fit.n_leaves_), fit.ultrametric_)


def test_the_axis_follows_the_merges_and_not_a_far_cut():
    ax = plot_dendrogram(chain_of(np.linspace(0.88, 0.98, 12), resolution=0.1))
    assert 0.86 < ax.get_xlim()[0] < 0.88 < 0.98 < ax.get_xlim()[1] < 0.99
    assert (ax.get_xscale(), with_gid(ax, "cut")) == ("linear", [])
    assert "cut at 0.1, off the axis" in strings(ax.texts)


@pytest.mark.parametrize("outlier", [0.1, 1000])
def test_an_outlier_does_not_squeeze_the_other_merges(outlier):
    fit = chain_of([outlier, *np.linspace(0.9, 0.95, 15)], resolution=0.93)
    ax = plot_dendrogram(fit)
    along = (ax.transData - ax.transAxes).transform([(x, 0) for x in (0.9, 0.95, outlier)])
    assert along[1, 0] - along[0, 0] > 0.15
    assert 0 < along[2, 0] < 1
    assert ax.texts[-1].xy[0] == pytest.approx(0.93)
    assert "uneven scale" in ax.get_xlabel()
    assert list(map(float, strings(ax.get_xticklabels()))) == list(ax.get_xticks())
    assert any(0.9 <= tick <= 0.95 for tick in ax.get_xticks())
    assert_array_equal(drawn_ultrametric(ax, 17), fit.ultrametric_)


def test_merges_within_the_cut_have_the_colour_of_their_cluster():
    ax = plot_dendrogram(chain_of([1, 5] * 11 + [5], resolution=1))
    labels, colors = bars(ax, 24)
    assert labels == [*np.repeat(range(11), 2), -1, -1]
    assert all(colors[row] != colors[row + 2] for row in range(20))
    (merges,) = with_gid(ax, "merges")
    for ((x, top), _), color in zip(merges.get_segments(), merges.get_colors(), strict=True):
        assert tuple(color) == (colors[int(top)] if x == 1 else to_rgba(GRAY))


def test_branches_and_assigned_noise_have_bars_but_no_cut():
    fit = ac.ReciprocalClustering(**ASSIGNING).fit(shapes.make("current", 40))
    ax = plot_dendrogram(fit)
    assert bars(ax, 40)[0] == list(fit.labels_[nodes_of(ax)])
    assert not with_gid(ax, "cut")


def test_a_bare_dendrogram_has_no_clusters():
    fit = chain_of([1, 3, 2])
    ax = plot_dendrogram(fit.dendrogram_)
    assert_array_equal(drawn_ultrametric(ax, 4), fit.ultrametric_)
    assert not [*ax.patches, *ax.lines]


@pytest.mark.parametrize("shape", ["islands", "giants", "few_links", "grades"])
def test_truncation_draws_true_merges_and_counts_every_node(shape):
    fit = ac.SemiReciprocalClustering().fit(shapes.make(shape, 120))
    ax = plot_dendrogram(fit, max_nodes=15)
    nodes, u = nodes_of(ax), fit.ultrametric_
    assert len(nodes) <= 15
    assert_array_equal(drawn_ultrametric(ax, len(nodes)), u[np.ix_(nodes, nodes)])
    sizes = np.array(sizes_of(ax))
    wedges = [path.vertices[1] for c in with_gid(ax, "folded") for path in c.get_paths()]
    assert [row for _, row in wedges] == list(np.flatnonzero(sizes > 1))
    assert [(u[nodes[int(row)]] <= tip).sum() for tip, row in wedges] == list(sizes[sizes > 1])
    left_out = 120 - sizes.sum()
    assert (f"Not drawn: {left_out} of 120 nodes" in ax.get_xlabel()) == (left_out > 0)


@pytest.mark.parametrize("max_nodes", [12, 100])
@pytest.mark.parametrize(
    "model",
    [
        ac.FlowClustering(n_clusters=8),
        make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(min_cluster_size=2)),
        make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering(**ASSIGNING)),
    ],
)
def test_a_large_tree_opens_on_every_node_of_its_clusters(model, max_nodes):
    labels = model.fit_predict(load_us_flights().data.to_numpy())
    ax = plot_dendrogram(model, max_nodes=max_nodes)
    sizes = sizes_of(ax)
    drawn = np.array(bars(ax, len(sizes))[0])
    assert len(sizes) <= max_nodes
    assert list(np.bincount(drawn + 1, sizes)[1:]) == list(np.bincount(labels + 1)[1:])


def test_clusters_are_opened_if_they_fit_and_counted_if_not_even_a_row_is_left():
    fit = chain_of(list(range(1, 40)), resolution=9)
    assert set(range(10)) < set(nodes_of(ax := plot_dendrogram(fit, max_nodes=11)))
    assert ax.get_xlabel().endswith("29 of 40 nodes, alone or in no cluster")
    ax = plot_dendrogram(chain_of([1, 5] * 4 + [1, 1], resolution=1), max_nodes=3)
    assert sorted(sizes_of(ax)) == [2, 2, 3]
    assert ax.get_xlabel().endswith("4 of 11 nodes (4 in 2 smaller clusters)")


def test_a_region_of_one_unit_has_a_row_and_a_bar():
    flows = np.diag([9.0] * 2 + [0] * 6) + np.pad(np.ones((6, 6)), (2, 0))
    fit = ac.RegionClustering(min_containment=0.9).fit(flows)
    ax = plot_dendrogram(fit, max_nodes=3)
    assert sorted(zip(bars(ax, 3)[0], sizes_of(ax), strict=True)) == [(0, 1), (1, 1), (2, 6)]


def test_a_moved_node_has_the_bar_of_its_new_cluster_and_the_lines_of_its_old():
    fit = ac.FlowClustering().fit(load_us_economy().data.to_numpy())
    ax = plot_dendrogram(fit)
    nodes = nodes_of(ax)
    assert not fit.core_mask_.all()
    assert bars(ax, 71)[0] == list(fit.labels_[nodes])
    assert_array_equal(drawn_ultrametric(ax, 71), fit.ultrametric_[np.ix_(nodes, nodes)])
    (merges,) = with_gid(ax, "merges")
    n_colored = sum(tuple(color) != to_rgba(GRAY) for color in merges.get_colors())
    assert n_colored >= fit.core_mask_.sum() - fit.n_clusters_


def test_truncation_keeps_a_large_branch_among_strays():
    ax = plot_dendrogram(chain_of([1] * 29 + [2] + [1] * 19 + list(range(3, 103))), max_nodes=2)
    assert strings(ax.get_yticklabels()) == ["0 +29", "30 +19"]


def test_a_giant_is_not_opened_for_the_sake_of_strays():
    ax = plot_dendrogram(chain_of([1] * 199 + [2] * 5 + [9, 1, 1], resolution=2), max_nodes=20)
    assert strings(ax.get_yticklabels()) == ["0 +204", "205 +2"]


def test_a_tree_3000_deep():
    fit = ac.ReciprocalClustering(resolution=5).fit(caterpillar(3001))
    ax = plot_dendrogram(fit)
    nodes = nodes_of(ax)
    assert [line[0, 0] for line in segments(ax, "merges")] == nodes[1:]
    assert (len(nodes), nodes[-1]) == (100, 3000)
    assert "Not drawn: 2,901 of 3,001 nodes" in ax.get_xlabel()


def test_every_merge_is_drawn_on_request():
    fit = ac.ReciprocalClustering(resolution=5).fit(caterpillar(1100))
    ax = plot_dendrogram(fit, max_nodes=None)
    assert [line[0, 0] for line in segments(ax, "merges")] == list(range(1, 1100))


def test_refusals():
    with pytest.raises(ValueError, match="max_nodes"):
        plot_dendrogram(chain_of([1]), max_nodes=1)
    with pytest.raises(TypeError, match="got ndarray"):
        plot_dendrogram(np.ones((2, 4)))
