from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import asymclust as ac
from asymclust.inspection import compare, track
from asymclust.plot import plot_alluvial
from tests.plot.reading import strings, with_gid

SMALL, ALONE, MISSING = -1, -2, -3


def blocks(ax, column):
    """The patch of each block of a column, from the top."""
    own = [patch for patch in ax.patches if patch.get_gid().endswith(f"column {column}")]
    return {int(patch.get_gid().split()[1]): patch for patch in own}


def block_at(ax, column, y):
    (block,) = (k for k, patch in blocks(ax, column).items() if patch.get_bbox().containsy(y))
    return block


def ribbons(ax, column):
    """The top of each ribbon on the left and on the right, and its number of nodes."""
    outlines = [path.vertices[:48, 1] for path in with_gid(ax, "ribbons")[column].get_paths()]
    return [(y[0], y[23], round(y[47] - y[0])) for y in outlines]


def drifting(n, n_columns=3):
    """Groups in which a fifth of the nodes move at each step, and a few are missing."""
    rng = np.random.default_rng(0)
    columns = [rng.integers(0, 10, n)]
    for _ in range(n_columns - 1):
        columns.append(np.where(rng.random(n) < 0.2, rng.integers(-1, 10, n), columns[-1]))
    names = [f"n{k}" for k in range(n)]
    return compare({k: pd.Series(own, names).drop(names[k::19]) for k, own in enumerate(columns)})


def expected_blocks(comparison):
    table = comparison.labels.astype(float)
    sizes = table.apply(lambda column: column.map(column.value_counts()))
    return table.mask((sizes == 1) | (table == -1), ALONE).fillna(MISSING).astype(int)


@pytest.mark.parametrize("n", [40, 400])
def test_blocks_and_ribbons_count_the_nodes(n):
    comparison = drifting(n)
    ax, table = plot_alluvial(comparison), expected_blocks(comparison)
    for k in range(3):
        assert {b: p.get_height() for b, p in blocks(ax, k).items()} == Counter(table[k])
        clusters = [patch for block, patch in blocks(ax, k).items() if block >= 0]
        assert all(a.get_facecolor() != b.get_facecolor() for a, b in pairwise(clusters))
    for k in range(2):
        drawn = Counter()
        for left, right, size in ribbons(ax, k):
            drawn[block_at(ax, k, left + 0.5), block_at(ax, k + 1, right + size - 0.5)] += size
        pairs = zip(table[k], table[k + 1], strict=True)
        assert drawn == Counter(pair for pair in pairs if MISSING not in pair)


def test_a_named_node_can_be_followed_from_end_to_end():
    comparison = drifting(40, n_columns=4)
    ax, table = plot_alluvial(comparison), expected_blocks(comparison)
    ends = {(t.get_ha(), t.get_text()): t.get_position()[1] for t in with_gid(ax, "end")}
    for name, route in table[(table != MISSING).all(axis=1)].iterrows():
        y = ends["right", name]
        for k in range(3):
            assert block_at(ax, k, y) == route[k]
            (y,) = (y + b - a for a, b, size in ribbons(ax, k) if a < y < a + size)
        assert y == pytest.approx(ends["left", name])


def test_a_renumbered_clustering_crosses_no_ribbons_and_known_groups_are_named():
    groups = pd.Series(np.random.default_rng(0).choice(list("vwxyz"), 30))
    ax = plot_alluvial(compare({"known": groups, "found": groups.map("zxvyw".index)}))
    assert [left for left, _, _ in ribbons(ax, 0)] == [right for _, right, _ in ribbons(ax, 0)]
    assert set("vwxyz") < set(strings(ax.texts))
    assert strings(ax.get_xticklabels()) == ["known", "found"]


def test_clusters_that_only_merge_cross_no_ribbons():
    rng = np.random.default_rng(0)
    fine = pd.Series(rng.permutation(np.repeat(range(12), rng.integers(2, 6, 12))))
    ax = plot_alluvial(compare({"fine": fine, "middle": fine % 6, "coarse": fine % 3}))
    for k in range(2):
        assert np.all(np.diff([right for _, right, _ in ribbons(ax, k)]) > 0)


def test_small_clusters_are_pooled_and_one_column_is_enough():
    ax = plot_alluvial(compare({0: pd.Series([0, 0, 1, 1, 1, 2, 2, 3])}), max_clusters=1)
    assert {b: p.get_height() for b, p in blocks(ax, 0).items()} == {1: 3, SMALL: 4, ALONE: 1}
    assert len(ax.get_legend().get_texts()) == 2


def test_a_history_is_drawn_under_its_own_numbers():
    groups = {2001: [0, 0, 1, 1, 2, 2], 2011: [0, 0, 0, 0, 1, 1], 2021: [0, 0, 1, 1, 2, 2]}
    networks = {year: np.where(np.equal.outer(own, own), 1, 9) for year, own in groups.items()}
    history = track(ac.ReciprocalClustering(resolution=1), networks)
    ax = plot_alluvial(history)
    assert strings(ax.get_xticklabels()) == ["2001", "2011", "2021"]
    assert set(blocks(ax, 2)) == set(history.labels[2021]) != set(blocks(ax, 0))


def test_a_dict_is_refused():
    with pytest.raises(TypeError, match=r"got dict.*compare\("):
        plot_alluvial({})


def test_many_nodes_share_one_ribbon_for_each_pair_of_blocks():
    comparison = drifting(2000, n_columns=5)
    ax, table = plot_alluvial(comparison), expected_blocks(comparison)
    pairs = {pair for pair in zip(table[1], table[2], strict=True) if MISSING not in pair}
    assert len(ribbons(ax, 1)) == len(pairs)
