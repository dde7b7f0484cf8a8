import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from asymclust._runtime import _memory
from asymclust.preprocessing import NeighborOverlap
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


def test_a_hub_is_refused_before_the_product(monkeypatch):
    monkeypatch.setattr(_memory, "available_memory", lambda: 1e9)
    n = 20_000
    star = sparse.csr_array((np.ones(n), (np.full(n, 7), np.arange(n))), shape=(n, n))
    with pytest.raises(MemoryError, match=r"400,000,000 links.*node 7 has 19,999"):
        NeighborOverlap().fit_transform(star)


def test_tight_groups_are_not_mistaken_for_hubs(monkeypatch):
    monkeypatch.setattr(_memory, "available_memory", lambda: 2e7)
    cliques = sparse.block_diag([np.ones((40, 40))] * 50, format="csr")
    assert NeighborOverlap().fit_transform(cliques).nnz == 50 * 40 * 39


def test_a_dense_overlap_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(_memory, "available_memory", lambda: 2e7)
    with pytest.raises(MemoryError, match=r"2,000 nodes needs 56 MB.*sparse"):
        NeighborOverlap().fit_transform(np.broadcast_to(1.0, (2000, 2000)))
