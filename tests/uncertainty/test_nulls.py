"""The random networks that `significance` draws, as the model receives them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.stats import spearmanr
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import significance
from tests import naive
from tests.shapes import as_sparse
from tests.uncertainty.networks import Recorder, counts, named, on_a_map, tied


def copies(X, transformer=None, count=3, distances=None):
    recorder = Recorder()
    model = make_pipeline(recorder.step(), transformer, ac.ReciprocalClustering())
    null = "shuffle" if distances is None else "distance"
    significance(model, X, null=null, distances=distances, n_permutations=count, random_state=0)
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


@pytest.mark.parametrize(
    ("mean", "decay"),
    [(0.3, lambda d: np.exp(-9 * d)), (50, lambda d: (0.02 + d) ** -2), (20, lambda d: d < 0.4)],
    ids=["thin", "power", "range"],
)
def test_the_decay_and_the_sizes_are_kept(mean, decay):
    flows, distances = on_a_map(70, np.random.default_rng(0), mean, decay=decay)
    band = np.digitize(distances, [0.1, 0.2, 0.35, 0.5]).ravel()

    def by_band(a):
        return np.bincount(band, np.log1p(a).ravel()) / np.log1p(a).sum()

    for copy in copies(sparse.csr_array(flows), FlowDissimilarity(), distances=distances):
        assert_array_equal(np.sort(copy, axis=None), np.sort(flows, axis=None))
        assert by_band(copy) == pytest.approx(by_band(flows), abs=0.04)
        assert spearmanr(copy.sum(axis=1), flows.sum(axis=1)).statistic > 0.85
        assert (copy != flows)[flows > 0].mean() > 0.5


@pytest.mark.parametrize("names", [list("abcdefghijkl"), list(range(12))])
def test_distances_are_matched_by_name(names):
    flows, distances = on_a_map(12, np.random.default_rng(0))
    expected = copies(flows, FlowDissimilarity(), distances=distances)
    frame = pd.DataFrame(distances, names, names).iloc[::-1, np.roll(range(12), 5)]
    found = copies(pd.DataFrame(flows, names, names), FlowDissimilarity(), distances=frame)
    assert_array_equal(found, expected)


def test_places_may_coincide_or_have_no_route_and_the_diagonal_may_be_blank():
    flows, distances = on_a_map(12, np.random.default_rng(0))
    distances[0, 1] = distances[1, 0] = 0
    distances[5] = np.inf
    np.fill_diagonal(distances, np.nan)
    for copy in copies(flows, FlowDissimilarity(), distances=distances):
        assert_array_equal(np.sort(copy, axis=None), np.sort(flows, axis=None))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.mask(d > 0.5), "row 'n.*is missing"),
        (lambda d: sparse.csr_array(d.mask(d > 0.5, 0)), "is missing"),
        (lambda d: -d, "'n0', column 'n1' is -"),
        (np.triu, "half of a table"),
        (lambda d: d < 0.3, "table of neighbours"),
        (lambda d: d.iloc[1:, 1:], "Only in X: 'n0'"),
        (lambda d: np.ones((12, 2)), "pairwise_distances makes one from coordinates"),
    ],
    ids=range(7),
)
def test_bad_distances(spoil, message):
    flows, distances = map(named, on_a_map(12, np.random.default_rng(0)))
    with pytest.raises(ValueError, match=message):
        copies(flows, FlowDissimilarity(), distances=spoil(distances))
