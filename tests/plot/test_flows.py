import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import load_us_migration
from asymclust.plot import plot_flows
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes
from tests.plot.reading import caption, caterpillar, strings, with_gid

MOVERS = load_us_migration().data


def marks(ax):
    """The place and the area of the mark of each cluster."""
    (drawn,) = with_gid(ax, "clusters")
    places, areas = drawn.get_offsets(), drawn.get_sizes()
    labels = {t.get_position(): int(t.get_text()) for t in ax.texts if t.get_gid() is None}
    return {labels[tuple(xy)]: (xy, area) for xy, area in zip(places, areas, strict=True)}


def widths(ax):
    """The width of the arrow from each cluster to each other."""
    found = marks(ax)

    def nearest(point):
        return min(found, key=lambda label: np.linalg.norm(found[label][0] - point))

    arrows = with_gid(ax, "arrow")
    return {tuple(map(nearest, a._posA_posB)): a.get_arrowstyle().tail_width for a in arrows}


def test_marks_and_arrows_are_in_proportion_and_the_key_is_to_scale():
    fit = ac.FlowClustering(n_clusters=4).fit(MOVERS)
    ax, member = plot_flows(fit, MOVERS), np.eye(4)[fit.labels_]
    between = member.T @ MOVERS.to_numpy() @ member
    scales = [width / between[pair] for pair, width in widths(ax).items() if width > 0.5]
    key = zip(strings(ax.get_legend().get_texts()), ax.get_legend().get_lines(), strict=True)
    scales += [line.get_linewidth() / float(text.replace(",", "")) for text, line in key]
    assert (len(widths(ax)), caption(ax)) == (12, [])
    assert scales == pytest.approx([scales[0]] * len(scales))
    areas = [area / member[:, label].sum() for label, (_, area) in marks(ax).items()]
    assert areas == pytest.approx([areas[0]] * 4)
    for label, share in enumerate(np.diag(between) / between.sum(axis=1)):
        (text,) = strings(with_gid(ax, f"cluster {label}"))
        assert text.endswith(f"keeps {share:.0%} of its outflow")
        assert fit.labels_[MOVERS.index.get_loc(text.split(";")[0])] == label


def test_what_is_left_out_is_counted_and_every_cluster_keeps_its_strongest_arrows():
    model = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering(min_cluster_size=2))
    labels = model.fit_predict(MOVERS)
    ax, sizes = plot_flows(model, MOVERS, max_clusters=5, max_arrows=10), np.bincount(labels + 1)
    drawn, member = list(marks(ax)), np.eye(len(sizes))[labels][:, :-1]
    between = (member.T @ MOVERS.to_numpy() @ member)[np.ix_(drawn, drawn)] * (1 - np.eye(5))
    assert sorted(sizes[1:][drawn]) == sorted(sizes[1:])[-5:]
    for k, label in enumerate(drawn):
        assert (label, drawn[between[k].argmax()]) in widths(ax)
        assert (drawn[between[:, k].argmax()], label) in widths(ax)
    share = sum(between[drawn.index(p), drawn.index(q)] for p, q in widths(ax)) / between.sum()
    hidden = sum(sorted(sizes[1:])[:-5])
    assert caption(ax) == [
        f"10 of 20 arrows, with {share:.0%} of the flow between the marks",
        f"Not drawn: {len(sizes) - 6} more clusters with {hidden} nodes, and {sizes[0]} nodes in "
        "no cluster",
    ]


def test_cheaper_links_are_wider_and_missing_ones_have_no_arrow():
    a = shapes.make("noise", 4)
    a[0, 1], a[2, 3] = 0, np.inf
    drawn = widths(plot_flows(ac.ReciprocalClustering(resolution=0).fit(a), a))
    links = [(p, q) for p, q in np.ndindex(4, 4) if p != q and (p, q) != (2, 3)]
    assert sorted(drawn, key=drawn.get, reverse=True) == sorted(links, key=a.__getitem__)


def test_one_cluster_very_many_and_none():
    X = caterpillar(1200)
    assert not widths(plot_flows(ac.ReciprocalClustering(n_clusters=1).fit(X), X))
    ax = plot_flows(ac.ReciprocalClustering(resolution=2).fit(X), X, max_clusters=3)
    assert sorted(widths(ax)) == [(0, 1), (1, 0), (1, 2), (2, 1)]
    with pytest.raises(ValueError, match=r"found none\. Lower min_cluster_size"):
        plot_flows(ac.ReciprocalClustering(resolution=2, min_cluster_size=9).fit(X), X)
