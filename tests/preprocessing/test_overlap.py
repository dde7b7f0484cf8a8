import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from asymclust import ReciprocalClustering
from asymclust.preprocessing import NeighborOverlap
from asymclust.preprocessing._nearest import candidate_counts
from tests.preprocessing import naive


@pytest.mark.parametrize("seed", range(30))
def test_overlap_matches_the_formula(seed):
    flows = naive.random_flows(seed)
    expected = naive.overlap(flows)
    assert_array_equal(NeighborOverlap().fit_transform(flows), expected)
    stored = NeighborOverlap().fit_transform(sparse.csr_array(flows))
    assert_array_equal(naive.filled(stored, np.inf), expected)
    assert stored.nnz == np.isfinite(expected).sum() - len(flows)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_counts_beyond_a_byte_and_rows_beyond_a_stripe(form):
    flows = np.zeros((520, 520))
    flows[:3, 200:] = flows[2, :200] = 1
    result = NeighborOverlap().fit_transform(form(flows))
    result = naive.filled(result, np.inf) if sparse.issparse(result) else result
    assert_array_equal(result, naive.overlap(flows.tolist()))


@pytest.mark.parametrize("fitted_as", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("given_as", [np.asarray, sparse.csr_array])
def test_each_row_of_a_block_joins_the_network_alone(fitted_as, given_as):
    flows, rows = naive.random_flows(3, 12) > 3, naive.random_flows(4, 12)[:5] > 2
    block = NeighborOverlap().fit(fitted_as(flows)).transform(given_as(rows))
    block = naive.filled(block, np.inf, None) if sparse.issparse(block) else block
    for row, found in zip(rows, block, strict=True):
        joined = np.pad(np.vstack([flows, row]), [(0, 0), (0, 1)])
        assert_array_equal(found, naive.overlap(joined)[-1, :-1])


def test_stored_zeros_and_the_diagonal_are_no_links():
    flows = sparse.csr_array(([0.0, np.nan], ([0, 1], [1, 1])))
    assert NeighborOverlap().fit_transform(flows).nnz == 0


def test_a_hub_is_refused_before_the_product(limits):
    limits(memory=1e9)
    n = 20_000
    star = sparse.csr_array((np.ones(n), (np.full(n, 7), np.arange(n))), shape=(n, n))
    with pytest.raises(MemoryError, match=r"400,000,000 links.*node 7 has 19,999"):
        NeighborOverlap().fit_transform(star)
    with pytest.raises(MemoryError, match="Lower n_neighbors"):
        NeighborOverlap(n_neighbors=5000).fit_transform(star)


def test_tight_groups_are_not_mistaken_for_hubs(limits):
    limits(memory=2e7)
    cliques = sparse.block_diag([np.ones((40, 40))] * 50, format="csr")
    assert NeighborOverlap().fit_transform(cliques).nnz == 50 * 40 * 39


def test_a_dense_overlap_that_cannot_fit_is_refused(limits):
    limits(memory=2e7)
    with pytest.raises(MemoryError, match=r"2,000 nodes needs 56 MB.*sparse"):
        NeighborOverlap().fit_transform(np.broadcast_to(1.0, (2000, 2000)))


def nearest(flows, k, form=sparse.csr_array):
    result = NeighborOverlap(n_neighbors=k).fit_transform(form(flows))
    return naive.filled(result, np.inf) if sparse.issparse(result) else result


def assert_keeps_the_smallest(found, full, k):
    assert_array_equal(found[found < np.inf], full[found < np.inf])
    assert_array_equal(np.sort(found)[:, :k], np.sort(full)[:, :k])
    assert np.isfinite(found).sum(axis=1).max() <= k


@pytest.mark.parametrize("k", [1, 3, 10**20])
def test_n_neighbors_keeps_the_smallest_of_each_row(k):
    for seed in range(20):
        flows = naive.random_flows(seed) > seed % 4
        assert_keeps_the_smallest(nearest(flows, k), naive.overlap(flows), min(k, 99) + 1)
        assert_array_equal(nearest(flows, k, np.asarray), nearest(flows, k))
        assert not nearest(flows, k).diagonal().any()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_n_neighbors_over_several_batches_and_in_any_order(form):
    rng = np.random.default_rng(0)
    flows, order = rng.random((500, 500)) < 0.02, rng.permutation(500)
    found = nearest(flows, 5, form)
    assert_keeps_the_smallest(found, naive.overlap(flows.tolist()), 6)
    assert_array_equal(nearest(flows[order][:, order], 5, form), found[order][:, order])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_n_neighbors_in_a_block(form):
    flows, rows = naive.random_flows(3, 12) > 3, naive.random_flows(4, 12)[:5] > 2
    rows[-1] = False
    block = NeighborOverlap(n_neighbors=2).fit(flows).transform(form(rows))
    block = naive.filled(block, np.inf, None) if sparse.issparse(block) else block
    assert_keeps_the_smallest(block, NeighborOverlap().fit(flows).transform(rows), 2)


def test_cliques_larger_than_n_neighbors_stay_whole():
    groups = np.random.default_rng(0).permutation(60) % 3
    labels = ReciprocalClustering(resolution=0.5).fit_predict(
        nearest(groups[:, None] == groups, 2) + 0.1 * (1 - np.eye(60))
    )
    assert_array_equal(labels[:, None] == labels, groups[:, None] == groups)


def test_n_neighbors_never_holds_all_the_overlaps_of_a_hub():
    n = 2500
    star = sparse.csr_array((np.ones(n), (np.full(n, 7), np.arange(n))), shape=(n, n))
    tracemalloc.start()
    try:
        assert NeighborOverlap(n_neighbors=4).fit_transform(star).nnz == 4 * n
        assert tracemalloc.get_traced_memory()[1] < 2 * n * n  # all of them take 24 n² bytes
    finally:
        tracemalloc.stop()


def hubs(n, n_hubs, seed=0):
    """Each node links to two of the hubs, and one in four to a random node."""
    rng, flows = np.random.default_rng(seed), sparse.lil_array((n, n), dtype=bool)
    flows[np.arange(n)[:, None], rng.integers(n_hubs, size=(n, 2))] = True
    flows[rng.integers(n, size=n // 4), rng.integers(n, size=n // 4)] = True
    return flows.tocsr()


@pytest.mark.parametrize("k", [1, 16])
@pytest.mark.parametrize("n_hubs", [1, 3])
def test_reading_hubs_once_keeps_the_same_links(n_hubs, k):
    flows, step = hubs(800, n_hubs), NeighborOverlap(n_neighbors=k)
    found = nearest(flows, k)
    assert_array_equal(found, nearest(flows.toarray(), k, np.asarray))
    assert_keeps_the_smallest(found, naive.overlap(flows.toarray().tolist()), k + 1)
    block = step.fit(flows).transform(flows[:700])
    assert_array_equal(naive.filled(block, np.inf, None), step.transform(flows[:700].toarray()))


def test_the_overlaps_listed_for_hubs_grow_with_the_nodes_and_not_with_the_pairs():
    flows, nodes = hubs(10_000, 3), np.arange(10_000)
    near = (flows + flows.T + sparse.eye_array(10_000, dtype=bool)).tocsr()
    found = candidate_counts(near, near.astype(np.int32), 4, nodes, nodes)
    assert sum(counts.nnz for _, counts in found) < 30 * len(nodes)
