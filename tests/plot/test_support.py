"""Support and p-values on a dendrogram."""

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import load_us_migration
from asymclust.plot import plot_dendrogram
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import bootstrap, significance
from tests.plot.reading import assert_readable, strings, with_gid

MOVERS = load_us_migration().data


@pytest.fixture(scope="module")
def model():
    cut = {"selection": "branches", "min_cluster_size": 2}
    return make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(**cut)).fit(MOVERS)


@pytest.fixture(scope="module")
def support(model):
    return bootstrap(model, MOVERS, noise=0.1, n_resamples=20, random_state=0)


def branch_at(ax, table, point):
    """The one branch that merges at a point's resolution and spans its row."""
    rows = [text.split(" +")[0] for text in strings(ax.get_yticklabels())]
    near = rows[round(point[1])]
    (branch,) = (b for b in table.itertuples() if b.resolution == point[0] and near in b.members)
    return branch


def dots(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines if line.get_marker() == "o"}


@pytest.mark.parametrize("max_nodes", [100, 14])
def test_every_dot_and_number_is_that_of_its_branch(model, support, max_nodes):
    ax = plot_dendrogram(model, support=support, max_nodes=max_nodes)
    grades = {"support ≥ 95%": (0.95, 2), "70% to 95%": (0.7, 0.95), "below 70%": (0, 0.7)}
    for grade, (low, high) in grades.items():
        assert len(dots(ax)[grade])
        assert all(
            low <= branch_at(ax, support.branches, xy).support < high for xy in dots(ax)[grade]
        )
    numbers, n_dots = with_gid(ax, "support"), sum(map(len, dots(ax).values()))
    assert len(numbers) >= 0.9 * n_dots
    assert n_dots == len(support.branches) or max_nodes < 51
    for number in numbers:
        expected = branch_at(ax, support.branches, number.xy).support
        assert int(number.get_text()) == round(100 * expected)
    for label, jaccard in support.clusters["jaccard"].items():
        assert strings(with_gid(ax, f"jaccard {label}")) == [f"{jaccard:.2f}"]


def test_support_is_readable_on_the_states(model, support, monkeypatch):
    assert_readable(plot_dendrogram(model, support=support).figure, monkeypatch)


def test_p_values_are_written_for_clusters_and_significant_branches(monkeypatch):
    fit = ac.FlowClustering(n_clusters=4).fit(MOVERS)
    table = significance(fit, MOVERS, null="shuffle", n_permutations=19, random_state=0)
    ax = plot_dendrogram(fit, support=table)
    table = table.assign(resolution=fit.dendrogram_.to_frame()["resolution"])
    written = {branch_at(ax, table, t.xy).Index: t.get_text() for t in with_gid(ax, "support")}
    significant = table[table["pvalue"] <= 0.05]
    assert len(dots(ax)["p ≤ 0.05"]) == len(significant) > 0
    assert set(significant.index) <= set(written)
    assert len(written) <= len(significant) + 4
    assert all(float(text) == pytest.approx(table["pvalue"][k]) for k, text in written.items())
    assert_readable(ax.figure, monkeypatch)


def test_another_cut_keeps_the_support_but_not_the_jaccard_indices(model, support):
    other = model[-1].recut(model[0].transform(MOVERS), resolution=0.92)
    for subject in other, other.dendrogram_:
        gids = {text.get_gid() for text in plot_dendrogram(subject, support=support).texts}
        assert gids - {None} == {"support"}


def test_the_support_of_another_tree_is_refused(support):
    with pytest.raises(ValueError, match="belongs to another tree"):
        plot_dendrogram(ac.FlowClustering().fit(MOVERS), support=support)
    with pytest.raises(TypeError, match="got ndarray"):
        plot_dendrogram(ac.FlowClustering().fit(MOVERS), support=np.ones(3))
