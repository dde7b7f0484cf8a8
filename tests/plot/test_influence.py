import tracemalloc
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import asymclust as ac
from asymclust.plot import plot_influence
from tests import shapes
from tests.plot.reading import caption, strings, with_gid


@pytest.mark.parametrize("max_clusters", [60, 9])
@pytest.mark.parametrize("seed", range(3))
def test_the_arrows_are_the_transitive_reduction_and_cross_no_box(seed, max_clusters):
    a = np.where(np.random.default_rng(seed).random((24, 24)) < 0.06, 1, np.inf)
    fit = ac.QuasiClustering(resolution=1).fit(a)
    ax = plot_influence(fit, max_clusters=max_clusters)
    gids = {patch.get_gid(): patch for patch in ax.patches}
    boxes = {int(gid.split()[1]): gids[gid].get_bbox() for gid in gids if "cluster" in gid}
    arrows = {tuple(map(int, gid.split("->"))): gids[gid] for gid in gids if "->" in gid}
    reach = nx.transitive_closure(nx.DiGraph(np.argwhere(a == 1).tolist()))
    pairs = {(p, q) for p, q in fit.labels_[list(reach.edges)].tolist() if p != q}
    assert set(arrows) == set(nx.transitive_reduction(nx.DiGraph(pairs).subgraph(boxes)).edges)
    assert len(boxes) == min(fit.n_clusters_, max_clusters)
    assert any("Not drawn" in line for line in caption(ax)) == (max_clusters == 9)
    assert not any(first.overlaps(second) for first, second in combinations(boxes.values(), 2))
    for (p, q), arrow in arrows.items():
        path = arrow._path_original
        assert boxes[p].padded(0.01).contains(*path.vertices[0])
        assert boxes[q].padded(0.01).contains(*path.vertices[-1])
        assert not any(path.intersects_bbox(box.padded(-0.5), False) for box in boxes.values())


def test_clusters_are_left_out_until_the_arrows_are_few_enough():
    a = np.full((12, 12), np.inf)
    a[:4, 4:] = 1
    ax = plot_influence(ac.QuasiClustering(resolution=1).fit(a), max_arrows=21)
    assert sum("->" in patch.get_gid() for patch in ax.patches) == 20
    assert caption(ax) == ["Not drawn: 3 more clusters with 3 nodes"]


def test_boxes_name_their_members_even_without_any_arrow():
    a = np.full((3, 3), np.inf)
    a[0, 1] = a[1, 0] = 1
    ax = plot_influence(ac.QuasiClustering(resolution=1).fit(a, names=["oil", "gas", "wood"]))
    assert with_gid(ax, "cluster 0")[1].get_text() == "Cluster 0, 2 nodes:\noil; gas"
    assert "wood" in strings(ax.texts)
    assert caption(ax) == ["Boxes without arrows: no influence on or from the others"]


def test_refusals():
    a = shapes.make("noise", 4)
    with pytest.raises(TypeError, match=r"keeps no influence.*QuasiClustering"):
        plot_influence(ac.NonreciprocalClustering().fit(a))
    with pytest.raises(ValueError, match=r"found none\. Lower min_cluster_size"):
        plot_influence(ac.QuasiClustering(resolution=0, min_cluster_size=2).fit(a))


def test_memory_grows_with_the_links_and_not_with_the_pairs_that_they_connect():
    n = 5000
    chain = sparse.diags_array([np.full(n - 1, 0.5)], offsets=[1], format="csr")
    fit = ac.QuasiClustering(resolution=1).fit(chain)
    plot_influence(fit, max_clusters=2)
    tracemalloc.start()
    ax = plot_influence(fit, max_clusters=4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * n  # influence_ takes five bytes for each of 12 million pairs
    arrows = [patch.get_gid() for patch in ax.patches if "->" in patch.get_gid()]
    assert arrows == ["0 -> 1", "1 -> 2", "2 -> 3"]


def test_chains_may_pass_through_nodes_in_no_cluster():
    a = np.full((5, 5), np.inf)
    a[[0, 1, 1, 2, 3, 4], [1, 0, 2, 3, 4, 3]] = 1
    ax = plot_influence(ac.QuasiClustering(resolution=1, min_cluster_size=2).fit(a))
    assert [patch.get_gid() for patch in ax.patches if "->" in patch.get_gid()] == ["0 -> 1"]
