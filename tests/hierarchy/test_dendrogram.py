import copy
import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

import asymclust as ac
from asymclust import Dendrogram
from tests import naive, shapes

INF = np.inf
#: A tie of three, a pair, and a node that never merges.
U = np.array(
    [
        [0, 4, 1, 1, 4, INF],
        [4, 0, 4, 4, 2.5, INF],
        [1, 4, 0, 1, 4, INF],
        [1, 4, 1, 0, 4, INF],
        [4, 2.5, 4, 4, 0, INF],
        [INF, INF, INF, INF, INF, 0],
    ]
)
TREE = Dendrogram.from_ultrametric(U, names=["a", "b_c", "it's", "<i>$x$", 7, "#0"])


@pytest.mark.parametrize("n", [1, 2, 40, 400])
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links"])
def test_every_view_tells_the_same_tree(shape, n):
    u = naive.nonreciprocal(shapes.make(shape, n))
    tree = Dendrogram.from_ultrametric(u)
    assert_array_equal(tree.ultrametric(), u)
    assert [tree.merge_resolution(n // 2, j) for j in range(n)] == u[n // 2].tolist()
    for level in naive.levels(u)[::7]:
        labels = tree.cut(resolution=level)
        assert_array_equal(labels, naive.cut(u, level))
        assert np.count_nonzero(np.diff(labels[tree.leaf_order])) == labels.max()
    Z = tree.to_linkage()
    assert Dendrogram.from_linkage(Z) == tree == pickle.loads(pickle.dumps(tree))
    if n > 1:
        assert hierarchy.is_valid_linkage(Z)
        assert_array_equal(squareform(hierarchy.cophenet(Z)), u)
        assert_array_equal(hierarchy.leaves_list(Z), tree.leaf_order)
        assert (Z[1:, 2] >= Z[:-1, 2]).all()


def test_a_tie_is_a_balanced_tree_for_scipy():
    n = 1000
    depth = [0] * n
    for a, b in Dendrogram.from_ultrametric(1 - np.eye(n)).to_linkage()[:, :2].astype(int):
        depth.append(1 + max(depth[a], depth[b]))
    assert depth[-1] == 10


def test_a_finite_linkage_draws_in_seaborn():
    import matplotlib
    import seaborn

    matplotlib.use("Agg")
    Z = TREE.to_linkage(finite=True)
    assert Z[:, 2].tolist() == [1, 1, 2.5, 4, 4.4]
    grid = seaborn.clustermap(np.minimum(U, 9), row_linkage=Z, col_linkage=Z)
    assert grid.dendrogram_row.reordered_ind == TREE.leaf_order.tolist() == [0, 2, 3, 1, 4, 5]
    matplotlib.pyplot.close(grid.figure)


def test_newick():
    assert TREE.to_newick() == (
        "(((a:1.0,'it''s':1.0,'<i>$x$':1.0):3.0,('b_c':2.5,7:2.5):1.5),'#0');"
    )
    assert Dendrogram.from_ultrametric([[0]]).to_newick() == "0;"


@pytest.mark.parametrize("space", ["\n", "\r\n", "\t", "\x0c", "\x85", "\u2028"], ids=ascii)
def test_newick_spells_out_a_line_break(space):
    tree = Dendrogram.from_ultrametric([[0, 1], [1, 0]], names=[f"a{space}b", "a b"])
    assert tree.to_newick() == f"('a{ascii(space)[1:-1]}b':1.0,'a b':1.0);"


def test_frame():
    assert TREE.to_frame().to_dict("index") == {
        "##0": {"resolution": 1, "size": 3, "parts": ("a", "it's", "<i>$x$")},
        "##1": {"resolution": 2.5, "size": 2, "parts": ("b_c", 7)},
        "##2": {"resolution": 4, "size": 5, "parts": ("##0", "##1")},
    }
    assert Dendrogram.from_ultrametric([[0]]).to_frame().shape == (0, 3)


def test_display():
    assert repr(TREE) == "<Dendrogram: 6 nodes, 3 merges from 1 to 4, 2 parts that never merge>"
    html = TREE._repr_html_()
    assert "<i>" not in html
    assert "a + it's + &lt;i&gt;$x$" in re.sub("</?span>", "", html)


def test_nothing_recurses_on_a_deep_tree():
    n = 5000
    steps = np.arange(1.0, n)
    tree = (
        ac.ReciprocalClustering()
        .fit(shapes.sparse.diags_array([steps] * 2, offsets=[1, -1]))
        .dendrogram_
    )
    assert tree.to_newick().startswith("(" * (n - 1) + "0:")
    assert tree.to_frame()["size"].tolist() == list(range(2, n + 1))
    assert copy.deepcopy(tree) == Dendrogram.from_linkage(tree.to_linkage())
    assert len(tree._repr_html_()) < 3000


def test_it_is_immutable():
    for tree in (TREE, pickle.loads(pickle.dumps(TREE))):
        with pytest.raises(AttributeError, match="immutable"):
            tree.names = None
        for array in (tree.names, tree.leaf_order):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 1


def test_unknown_nodes():
    with pytest.raises(KeyError, match=r"No node is named 'b c'\. Did you mean 'b_c'"):
        TREE.merge_resolution("a", "b c")
    with pytest.raises(ValueError, match="No node is named 0"):
        TREE.merge_resolution(0, 1)
    with pytest.raises(ValueError, match="position from 0 to 5"):
        Dendrogram.from_ultrametric(U).merge_resolution(0, -1)


@pytest.mark.parametrize(
    ("build", "argument", "message"),
    [
        (Dendrogram.from_ultrametric, [[0, 1], [2, 0]], "mirror image is 2"),
        (Dendrogram.from_ultrametric, [[0, 1, 3], [1, 0, 2], [3, 2, 0]], r"X\[0, 2\].* at 2"),
        (Dendrogram.from_linkage, [[0, 1, 1]], r"shape \(n - 1, 4\)"),
        (Dendrogram.from_linkage, [[0, 2, 1, 2]], "Row 0 .* does not exist"),
        (Dendrogram.from_linkage, [[0, 1, 1, 2], [0, 2, 2, 2]], "merged twice"),
        (Dendrogram.from_linkage, [[0, 1, np.nan, 2]], "negative or NaN"),
        (Dendrogram.from_linkage, [[0, 1, 2, 2], [2, 3, 1, 3]], "Row 1 .* below one of its parts"),
        (lambda _: TREE.cut(), None, "Give resolution or n_clusters"),
    ],
)
def test_bad_arguments(build, argument, message):
    with pytest.raises(ValueError, match=message):
        build(argument)
