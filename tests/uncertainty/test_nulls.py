"""The random networks that `significance` draws, as the model receives them."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.stats import chisquare, spearmanr
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import rewire, significance
from tests import naive
from tests.shapes import as_sparse
from tests.uncertainty.networks import Recorder, counts, tied


def copies(X, transformer=None, count=3):
    recorder = Recorder()
    model = make_pipeline(recorder.step(), transformer, ac.ReciprocalClustering())
    significance(model, X, n_permutations=count, random_state=0)
    return (
        recorder.last(count) if transformer else list(map(naive.as_dense, recorder.seen[-count:]))
    )


def pairs(a):
    upper = np.triu_indices(len(a), 1)
    return sorted(zip(np.minimum(a, a.T)[upper], np.maximum(a, a.T)[upper], strict=True))


def degrees(linked):
    """Mutual, outgoing and incoming links."""
    one_way = linked & ~linked.T
    return [(linked & linked.T).sum(axis=1), one_way.sum(axis=1), one_way.sum(axis=0)]


@pytest.mark.parametrize("linked", [0.8, 0.1])
def test_dissimilarities_move_in_pairs_however_they_are_stored(linked):
    a = tied(30, np.random.default_rng(0), linked)
    found = copies(a)
    assert_array_equal(found, copies(as_sparse(a)))
    for copy in found:
        assert pairs(copy) == pairs(a)
        assert np.mean((copy == a)[a < np.inf], where=a[a < np.inf] > 0) < 0.1


def test_sparse_networks_keep_their_degrees_and_lose_their_groups():
    flows = counts(80, np.random.default_rng(0), mean=0.1, boost=20)
    linked, inside = flows > 0, np.equal.outer(*[np.arange(80) % 4] * 2)
    assert inside[linked].mean() > 0.7
    as_flows = [copy > 0 for copy in copies(sparse.csr_array(flows), FlowDissimilarity())]
    as_costs = [(copy > 0) & (copy < np.inf) for copy in copies(sparse.csr_array(flows))]
    for copy in as_flows + as_costs:
        assert_array_equal(degrees(copy), degrees(linked))
        assert inside[copy].mean() < 0.35


@pytest.mark.parametrize(("n_mutual", "n_networks"), [(3, 15), (0, 6)])
def test_rewiring_favours_no_network(n_mutual, n_networks):
    """Six nodes pair up in 15 ways; three senders and three receivers, in 6."""
    rng, ends, seen = np.random.default_rng(0), np.arange(6).reshape(2, 3), Counter()
    for _ in range(900):
        ends = rewire(6, ends, n_mutual, rng)
        seen[frozenset(map(frozenset, ends.T.tolist()))] += 1
    assert len(seen) == n_networks
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("mean", [3, 300])
def test_flows_keep_their_values_sizes_and_reciprocity_and_lose_their_groups(mean):
    flows = counts(60, np.random.default_rng(0), mean=mean, boost=3)
    flows[np.diag_indices(60)] = np.arange(60)
    off, inside = ~np.eye(60, dtype=bool), np.equal.outer(*[np.arange(60) % 4] * 2)

    def beyond_chance(a):
        a = a * off
        return a / np.maximum(np.outer(a.sum(axis=1), a.sum(axis=0)), 1) * a.sum()

    def reciprocity(a):
        return spearmanr(beyond_chance(a)[off], beyond_chance(a).T[off]).statistic

    for copy in copies(flows, FlowDissimilarity()):
        assert_array_equal(copy.diagonal(), flows.diagonal())
        assert_array_equal(np.sort(copy[off]), np.sort(flows[off]))
        for axis in (0, 1):
            assert spearmanr((copy * off).sum(axis), (flows * off).sum(axis)).statistic > 0.95
        assert reciprocity(copy) == pytest.approx(reciprocity(flows), abs=0.06)
        assert beyond_chance(copy)[inside & off].mean() == pytest.approx(1, abs=0.2)
    assert beyond_chance(flows)[inside & off].mean() > 1.7


@pytest.mark.parametrize("mean", [0.1, 30])
def test_symmetric_flows_stay_symmetric_and_the_unit_plays_no_part(mean):
    flows = counts(40, np.random.default_rng(0), mean=mean)
    flows += flows.T
    found = np.array(copies(flows, FlowDissimilarity()))
    assert_array_equal(found, found.transpose(0, 2, 1))
    assert_array_equal(copies(flows / 1024, FlowDissimilarity()), found / 1024)


def test_a_node_without_flows_gets_none():
    flows = counts(30, np.random.default_rng(0), mean=5)
    flows[3] = flows[:, [3, 8]] = 0
    for copy in copies(flows, FlowDissimilarity()):
        assert not copy[3].any()
        assert not copy[:, [3, 8]].any()


def test_a_transformer_of_the_user_that_inverts_is_taken_to_read_flows():
    flows = counts(20, np.random.default_rng(0))
    inverse = FunctionTransformer(lambda X: 1 / (1 + X))
    assert_array_equal(copies(flows, inverse), copies(flows, FlowDissimilarity()))
