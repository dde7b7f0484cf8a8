from itertools import pairwise

import numpy as np
import pytest
from matplotlib.text import Annotation

import asymclust as ac
from asymclust.inspection import cluster_links, explain_merge
from asymclust.plot import plot_cluster
from tests import shapes
from tests.plot.reading import caption, caterpillar, strings, with_gid

CYCLE = np.array([[0, 1, 5], [5, 0, 2], [3, 5, 0]])


def is_name(text):
    return isinstance(text, Annotation) and text.get_gid() != "caption"


def names(ax):
    return {int(text.get_text()): text for text in ax.texts if is_name(text)}


def arrows(ax, gid):
    """The nodes at the tail and the head of each arrow."""
    at = {tuple(text.xy): node for node, text in names(ax).items()}
    return sorted(tuple(at[tuple(end)] for end in a._posA_posB) for a in with_gid(ax, gid))


@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
@pytest.mark.parametrize("shape", ["noise", "grades", "few_links"])
def test_each_link_of_the_cluster_is_an_arrow(shape, form):
    X = form(shapes.make(shape, 18))
    fit = ac.NonreciprocalClustering(n_clusters=1, min_cluster_size=5).fit(X)
    ax, links = plot_cluster(fit, X, 0), cluster_links(fit, X, 0)
    assert sorted(names(ax)) == list(np.flatnonzero(fit.labels_ == 0))
    assert arrows(ax, "link") == sorted(zip(links["source"], links["target"], strict=True))
    assert float(ax.get_title().split()[-1]) == pytest.approx(fit.resolution_, rel=1e-3)


def test_an_explanation_is_highlighted():
    a = shapes.make("noise", 12)
    fit = ac.SemiReciprocalClustering(n_clusters=1).fit(a)
    why, links = explain_merge(fit, a, 0, 7), cluster_links(fit, a, 0)
    ax = plot_cluster(fit, a, 0, explanation=why)
    forward, backward = set(pairwise(why.forward)), set(pairwise(why.backward))
    rest = set(zip(links["source"], links["target"], strict=True)) - forward - backward
    for gid, expected in [("forward", forward), ("backward", backward), ("link", rest)]:
        assert arrows(ax, gid) == sorted(expected)
    assert {node for node, text in names(ax).items() if text.get_weight() == "bold"} == {0, 7}
    assert strings(ax.get_legend().get_texts()) == ["forward", "backward"]


def test_few_links_bear_their_dissimilarities():
    ax = plot_cluster(ac.NonreciprocalClustering(resolution=3).fit(CYCLE), CYCLE, 0)
    values = {t.get_text(): t.get_position() for t in ax.texts if not isinstance(t, Annotation)}
    place = {node: np.array(text.xy) for node, text in names(ax).items()}
    assert len(values) == 3
    for i, j in arrows(ax, "link"):
        assert values[str(CYCLE[i, j])] == pytest.approx((place[i] + place[j]) / 2, abs=0.1)


def test_nodes_outside_the_cluster_are_hollow():
    a = np.full((4, 4), 9.0)
    a[range(4), [1, 2, 3, 0]] = 1
    fit = ac.SemiReciprocalClustering(t=3, resolution=1).fit(a)
    ax = plot_cluster(fit, a, 0, explanation=explain_merge(fit, a, 0, 2))
    (hollow,) = (line for line in ax.lines if line.get_label() == "outside the cluster")
    assert set(map(tuple, hollow.get_xydata())) == {tuple(names(ax)[node].xy) for node in (1, 3)}
    assert arrows(ax, "forward") + arrows(ax, "backward") == [(0, 1), (1, 2), (2, 3), (3, 0)]


def test_a_cycle_goes_round_the_ring():
    cycle = np.random.default_rng(0).permutation(9)
    a = np.full((9, 9), np.inf)
    a[cycle, np.roll(cycle, 1)] = 1
    ax = plot_cluster(ac.NonreciprocalClustering(resolution=1).fit(a), a, 0)
    places = np.array([names(ax)[node].xy for node in cycle])
    assert np.linalg.norm(np.diff(places, axis=0), axis=1) == pytest.approx(2 * np.sin(np.pi / 9))


def test_a_cluster_of_one_node():
    ax = plot_cluster(ac.ReciprocalClustering(resolution=1).fit(CYCLE), CYCLE, 2)
    assert (list(names(ax)), list(ax.patches)) == ([2], [])


def test_a_large_cluster_keeps_the_explanation_and_says_what_is_drawn():
    X = caterpillar(3001)
    fit = ac.ReciprocalClustering(resolution=3000).fit(X)
    ax = plot_cluster(fit, X, 0, explanation=explain_merge(fit, X, 2998, 3000), max_nodes=20)
    drawn = sum(len(arrows(ax, gid)) for gid in ("link", "forward", "backward"))
    assert {2998, 2999, 3000} < set(names(ax))
    assert ax.get_title().endswith(f"\n20 of 3,001 nodes, {drawn} of 6,000 links")
    with pytest.raises(ValueError, match="through 31 nodes, more than max_nodes=20"):
        plot_cluster(fit, X, 0, explanation=explain_merge(fit, X, 0, 30), max_nodes=20)


def test_of_very_many_links_the_strongest_are_drawn():
    a = shapes.make("noise", 8)
    ax = plot_cluster(ac.ReciprocalClustering(resolution=1).fit(a), a, 0, max_links=20)
    assert sorted(a[pair] for pair in arrows(ax, "link")) == list(np.sort(a[a > 0])[:20])
    assert ax.get_title().endswith("8 of 8 nodes, 20 of 56 links")


def test_among_many_links_each_nodes_strongest_stand_out():
    a = shapes.make("noise", 8)
    ax = plot_cluster(ac.ReciprocalClustering(resolution=1).fit(a), a, 0)
    at = {tuple(text.xy): node for node, text in names(ax).items()}
    dark = [patch._posA_posB for patch in with_gid(ax, "link") if patch.get_alpha() is None]
    others = a + np.diag([np.inf] * 8)
    strongest = {*enumerate(others.argmin(1)), *zip(others.argmin(0), range(8), strict=True)}
    assert {tuple(at[tuple(end)] for end in ends) for ends in dark} == strongest


def test_of_flows_the_largest_are_drawn_beginning_with_each_nodes_own():
    flows = shapes.make("noise", 8) * np.geomspace(1, 1000, 8)[:, None]
    ax = plot_cluster(ac.FlowClustering(n_clusters=1).fit(flows), flows, 0, title="All")
    largest = {*enumerate(flows.argmax(1)), *zip(flows.argmax(0), range(8), strict=True)}
    ranked = sorted(np.ndindex(8, 8), key=lambda pair: (pair not in largest, -flows[pair]))
    assert arrows(ax, "link") == sorted(ranked[:24])
    assert (ax.get_title(), caption(ax)) == ("All", ["8 of 8 nodes, 24 of 56 links"])


def test_an_explanation_of_another_fit_is_refused():
    why = explain_merge(ac.NonreciprocalClustering().fit(CYCLE), CYCLE, 0, 1)
    with pytest.raises(ValueError, match="of another fit"):
        plot_cluster(ac.ReciprocalClustering().fit(CYCLE), CYCLE, 0, explanation=why)


def test_an_explanation_without_chains_is_refused():
    a = [[0, 1], [np.inf, 0]]
    fit = ac.ReciprocalClustering().fit(a)
    with pytest.raises(ValueError, match="0 and 1 never merge"):
        plot_cluster(fit, a, 0, explanation=explain_merge(fit, a, 0, 1))
