"""Each step against its oracle, below and above the size from which kernels are compiled."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import asymclust as ac
from asymclust._flows import Pooled, average_linkage, find_likeness
from asymclust._flows._communities import communities, evidence
from asymclust._flows._linkage import HubLimits
from asymclust._flows._moves import move_nodes
from asymclust._flows._sparse import as_matrix
from asymclust._flows._strongest import strongest_in_columns, strongest_products
from asymclust._runtime import Workers, among_many_fits
from asymclust.preprocessing import ProfileDissimilarity
from tests import naive as naive_trees
from tests.flows import naive
from tests.flows.networks import planted, star

LARGE = 336
each_size = pytest.mark.parametrize("n", [48, LARGE])
with_and_without_ties = pytest.mark.parametrize("weighted", [True, False])


def weights_of(n, weighted=True):
    flows, _ = planted(n, 6, weighted=weighted)
    return flows / flows.sum()


def pooled(weights):
    return Pooled.of(sparse.csr_array(weights))


def dense(table):
    return as_matrix(table, table["value"], len(table)).toarray()


@each_size
@pytest.mark.parametrize("k", [1, 5, 1000])
@pytest.mark.parametrize("options", ["plain", "no diagonal", "beyond chance"])
def test_strongest_products_and_columns(n, k, options):
    rng = np.random.default_rng(k)
    # Small whole numbers have exact sums, and many ties.
    left, right = (rng.integers(4, size=(2, n, n)) * (rng.random((2, n, n)) < 0.2)).astype("f4")
    left[3] = right[:, 5] = 0
    product, chance = left @ right, None
    if options == "no diagonal":
        np.fill_diagonal(product, 0)
    if options == "beyond chance":
        chance = rng.integers(1, 4, n) / 8
        product = np.sqrt(product) - np.sqrt(left.sum(1))[:, None] * np.sqrt(chance).astype("f4")
    left, columns, visit = sparse.csr_array(left), sparse.csr_array(right.T), rng.permutation(n)
    strongest = strongest_in_columns(columns, n, k, visit, Workers(3))
    assert_array_equal(dense(strongest), naive.top(right, k))
    table = strongest_in_columns(columns, n, n, visit, Workers())
    found = strongest_products(
        left, table, k, visit, Workers(2), "", chance=chance, diagonal=options != "no diagonal"
    )
    assert (np.diff(found["value"]) >= 0).all()
    assert_array_equal(dense(found), naive.top(product, k))


@pytest.mark.parametrize(
    "flows",
    [planted(100, 5)[0], planted(100, 2, 40, weighted=False)[0], planted(100, 5)[0] ** 30],
    ids=["weighted", "tied", "of all sizes"],
)
def test_the_kernels_and_their_twins_give_the_same_bits(flows):
    def results():
        model, step = ac.FlowClustering().fit(flows), ProfileDissimilarity()
        return model.labels_, model.ultrametric_, step.fit_transform(flows).toarray()

    plain = results()
    with among_many_fits():  # 100 nodes then take the kernels
        for expected, found in zip(plain, results(), strict=True):
            assert_array_equal(found, expected)


@each_size
def test_likeness_and_profile_dissimilarity(n):
    flows, _ = planted(n, 6)
    order, damped, cosines, _ = find_likeness(sparse.csr_array(flows), 7, Workers())
    roots, damped = np.sqrt(flows[np.ix_(order, order)]), damped.toarray().astype(float)
    assert_allclose(damped, roots / roots.max(), rtol=2**-11)
    cosines = dense(cosines).astype(float)
    assert_allclose(cosines, naive.largest_cosines(damped, 7), rtol=1e-5)
    found = ProfileDissimilarity(n_neighbors=7).fit_transform(flows).toarray()[np.ix_(order, order)]
    is_close = np.isclose(found, naive.profile_dissimilarity(cosines), atol=1e-5)
    assert_array_equal(found > 0, cosines + cosines.T > 0)
    # Walks along reciprocal ranks tie, and rounding decides which end is the last to be kept.
    assert is_close.all() if n < 64 else is_close[found > 0].mean() > 0.97
    assert_allclose(found, naive.profile_dissimilarity(cosines), atol=0.02)


@each_size
@with_and_without_ties
@pytest.mark.parametrize("floor", [None, 4])
def test_a_sweep(n, weighted, floor):
    weights, labels = weights_of(n, weighted), np.random.default_rng(0).permutation(n) // 6
    floors = floor and np.full(n // 6, floor)
    moved = move_nodes(pooled(weights), labels, floors)
    assert_array_equal(moved, naive.sweep(weights, labels, floors))
    assert naive_trees.modularity(weights, moved) > naive_trees.modularity(weights, labels)
    assert floor is None or np.bincount(moved).min() == floor


@each_size
@with_and_without_ties
def test_communities_and_their_evidence(n, weighted):
    weights = weights_of(n, weighted)
    labels, order = communities(pooled(weights))
    assert sorted(order) == list(range(n))
    assert_array_equal(labels[order], np.sort(labels))
    assert_array_equal(labels, naive.louvain(weights))
    expected = naive.evidence(weights, labels)
    assert evidence(sparse.csr_array(weights), labels) == pytest.approx(expected)


def excess_of_each_merge(weights, merges):
    """Replay the merges: each one's true height, over the lowest there was, and over its own."""
    weights, labels, ratios = weights.copy(), np.arange(len(weights)), []
    for source, target, height in zip(*merges, strict=True):
        heights, a, b = naive.merge_heights(weights), labels[source], labels[target]
        ratios.append(heights[a, b] / [heights.min(), height])
        naive.merged(weights, a, b)
        labels[labels == b] = a
    assert np.isinf(naive.merge_heights(weights)).all()
    return np.array(ratios)


@each_size
@with_and_without_ties
def test_linkage_always_takes_a_lowest_pair(n, weighted):
    parts = [weights_of(n - 12, weighted), weights_of(12, weighted)]
    weights = sparse.block_diag(parts).toarray() / 2
    merges = average_linkage(pooled(weights), Workers())
    assert_allclose(excess_of_each_merge(weights, merges), 1, rtol=1e-9)
    assert (np.diff(merges.value) > 0).all()


def test_a_hub_is_hurried_only_after_the_allowance_and_within_two_percent():
    weights = star(LARGE).toarray() / star(LARGE).sum()
    exact, hurried = (
        excess_of_each_merge(weights, average_linkage(pooled(weights), Workers(), limits))
        for limits in (HubLimits(size=8), HubLimits(8, 0, 0))
    )
    assert_allclose(exact, 1, rtol=1e-9)
    assert 1.001 < hurried.max() <= 1.02 + 1e-9


def test_a_hub_lists_its_links_a_few_hundred_times_and_not_once_for_each():
    n = 30_000
    heights = average_linkage(pooled(star(n) / star(n).sum()), Workers(), HubLimits(64, 0, 0)).value
    assert len(heights) == n - 1
    assert np.count_nonzero(np.diff(heights) > 1e-12 * heights[1:]) < 1000


@pytest.mark.parametrize(
    ("flows", "overruled"),
    [
        (planted(48, 6)[0], False),
        (planted(64, 1, degree=60)[0], False),
        (planted(LARGE, 6, shift=1)[0], False),
        (planted(LARGE, 3, degree=40, inside=0.3)[0], True),
    ],
)
def test_the_tree_and_the_default_cut_of_a_whole_fit(flows, overruled):
    order, damped, cosines, _ = find_likeness(sparse.csr_array(flows), 16, Workers())
    weights, trust = naive.affinity(damped.toarray().astype(float), dense(cosines), 16)
    assert (trust > 0) == overruled
    model, u = ac.FlowClustering(n_jobs=2).fit(flows), naive.average_linkage(weights)
    assert_allclose(model.ultrametric_[np.ix_(order, order)], u, rtol=1e-6)
    moved = subtrees = naive.best_subtrees(u, weights)
    for _ in range(3):
        moved = naive.sweep(weights, moved)
    assert_array_equal(naive_trees.renumber(model.labels_[order]), naive_trees.renumber(moved))
    assert_array_equal(model.core_mask_[order], moved == subtrees)
    assert model.score() == pytest.approx(naive_trees.modularity(weights, moved))
