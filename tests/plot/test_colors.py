"""The colours of clusters and of known groups."""

from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import plot
from asymclust.datasets import load_us_migration
from asymclust.plot._colors import DARK_GRAYS, PALETTE, told_apart
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes
from tests.plot.reading import bars, strings, with_gid

A = shapes.make("noise", 6)
NAMES = list("abcdef")
GROUPS = {"a": "_north", "b": "$s$", "c": "_north", "d": None, "e": "$s$", "f": "_north"}
FIT = ac.ReciprocalClustering(resolution=1).fit(A, names=NAMES)


@pytest.mark.parametrize("palette", [PALETTE, DARK_GRAYS])
def test_neighbours_differ_even_where_the_palette_runs_out(palette):
    line = np.ravel(list(combinations(range(12), 2)))
    colors = told_apart(dict.fromkeys(range(13), palette[0]), line, palette=palette)
    assert (sorted(colors), len(set(colors.values()))) == (list(range(12)), 12)
    assert set(palette) < set(colors.values())


@pytest.mark.parametrize("method", [ac.ReciprocalClustering, ac.SemiReciprocalClustering])
def test_clusters_that_touch_differ_where_assigned_nodes_are_scattered(method):
    cut = {"selection": "branches", "min_cluster_size": 2, "assign_noise": True}
    model = make_pipeline(FlowDissimilarity(), method(**cut)).fit(load_us_migration().data)
    assert model[-1].n_clusters_ > len(PALETTE)
    for ax in plot.plot_dendrogram(model), *plot.plot_comparison(model, model).child_axes:
        for (a, ours), (b, theirs) in pairwise(zip(*bars(ax, 51), strict=True)):
            assert (a == b) == (ours == theirs)


def boxes(ax, group):
    """The left, top, width and height of each box of a group."""
    drawn = with_gid(ax, f"group {group}")
    return [path.get_extents().bounds for boxes in drawn for path in boxes.get_paths()]


@pytest.mark.parametrize(
    "groups",
    [
        GROUPS,
        pd.Series(GROUPS | {"z": "elsewhere"}).dropna()[::-1],
        list(GROUPS.values()),
        pd.Series(list(GROUPS.values()), dtype="category"),
    ],
    ids=["dict", "by name", "list", "by position"],
)
def test_each_row_has_the_box_of_its_group(groups):
    ax = plot.plot_dendrogram(FIT, groups=groups)
    rows = strings(ax.get_yticklabels())
    for group, members in {"_north": "acf", "$s$": "be", "no group": "d"}.items():
        assert sorted(rows[round(top + 0.4)] for _, top, _, _ in boxes(ax, group)) == [*members]
    legend = ax.get_legend()
    assert strings(legend.get_texts()) == ["$s$", "_north", "no group"]
    for text, patch in zip(legend.get_texts(), legend.get_patches(), strict=True):
        (drawn,) = with_gid(ax, f"group {text.get_text()}")
        assert tuple(drawn.get_facecolor()[0]) == patch.get_facecolor()
        assert not text.get_parse_math()


def test_the_other_plots_put_each_group_at_its_nodes():
    ax = plot.plot_matrix(FIT, A, groups=GROUPS)
    at = sorted(strings(ax.get_yticklabels()).index(name) - 0.5 for name in "be")
    assert [box[1] for box in boxes(ax, "$s$")[:2]] == [b[0] for b in boxes(ax, "$s$")[2:]] == at
    ax = plot.plot_cluster(FIT, A, 0, groups=GROUPS)
    at = {tuple(text.xy) for text in ax.texts if text.get_text() in ("b", "e")}
    assert set(map(tuple, with_gid(ax, "group $s$")[0].get_offsets())) == at
    ax = plot.plot_comparison(FIT, ac.UnilateralClustering().fit(A, names=NAMES), groups=GROUPS)
    for side, align in zip(ax.child_axes, ("left", "right"), strict=True):
        rows = {t.get_position()[1]: t.get_text() for t in ax.texts if t.get_ha() == align}
        assert {rows[round(top + 0.4)] for _, top, _, _ in boxes(side, "$s$")} == {"b", "e"}


def test_a_folded_row_is_shared_out_and_very_many_groups_are_pooled():
    fit = ac.ReciprocalClustering(resolution=1).fit(np.ones((60, 60)))
    ax = plot.plot_dendrogram(fit, groups=np.r_[[0] * 20, 1:41], max_nodes=2)
    widths = [boxes(ax, group)[0][2] for group in (0, 1, "11 smaller groups")]
    assert np.divide(widths, widths[1]) == pytest.approx([20, 1, 11])
    looks = {(patch.get_facecolor(), patch.get_hatch()) for patch in ax.get_legend().get_patches()}
    assert len(looks) == 31


@pytest.mark.parametrize(
    ("groups", "error", "message"),
    [
        ([1, 2], ValueError, "2 entries for 6 nodes"),
        ({"A": 1}, ValueError, "names none of the nodes, which are 'a', 'b'"),
        (pd.Series(1, [*"aabcde"]), ValueError, "names some node twice"),
        (pd.DataFrame({"region": NAMES}), TypeError, "got DataFrame. Of a table, pass one column"),
        ("region", TypeError, "got str"),
    ],
)
def test_groups_that_do_not_fit_are_refused(groups, error, message):
    with pytest.raises(error, match=message):
        plot.plot_dendrogram(FIT, groups=groups)
