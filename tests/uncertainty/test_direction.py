import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import make_cyclic_groups
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import direction_test
from tests import naive as formulas
from tests.shapes import as_sparse
from tests.uncertainty import naive
from tests.uncertainty.networks import Recorder, counts, tied


@pytest.mark.parametrize(("linked", "store"), [(0.8, np.asarray), (0.15, as_sparse)])
def test_it_equals_its_definition_on_copies_with_swapped_pairs(linked, store):
    a, recorder = tied(20, np.random.default_rng(0), linked), Recorder()
    result = direction_test(store(a), transformer=recorder.step(), n_permutations=9, random_state=0)
    networks = [formulas.as_dense(X) for X in recorder.seen]
    assert_array_equal(networks[0], a)
    for copy in networks[1:]:
        assert_array_equal(np.minimum(copy, copy.T), np.minimum(a, a.T))
        assert_array_equal(np.maximum(copy, copy.T), np.maximum(a, a.T))
    assert np.mean((networks[1:] != a)[:, a != a.T]) == pytest.approx(0.5, abs=0.08)
    gaps = np.array([naive.direction_gap(network) for network in networks])
    gaps -= gaps.mean()
    assert_allclose([result.statistic, *result.null_distribution], gaps, atol=1e-12)
    assert result.pvalue == np.mean(abs(gaps) >= abs(gaps[0]) - 1e-12)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_flows_are_swapped_before_they_become_shares(store):
    flows = counts(20, np.random.default_rng(0))
    options = {"transformer": FlowDissimilarity(), "n_permutations": 5}
    result = direction_test(store(flows + flows.T), **options)
    assert (result.statistic, result.pvalue) == (0, 1)


def test_the_sign_tells_cycles_from_a_pecking_order():
    options = {"n_permutations": 19, "random_state": 0}
    cycles = direction_test(make_cyclic_groups(48, random_state=0)[0], **options)
    pecking = np.random.default_rng(0).random((30, 30)) + np.tri(30)
    order = direction_test(pecking, **options)
    assert cycles.statistic > 0 > order.statistic
    assert cycles.pvalue == order.pvalue == 0.05


@pytest.mark.parametrize("X", [[[0]], [[0, 1], [2, 0]], sparse.csr_array((3, 3))])
def test_a_network_without_cycles_to_compare(X):
    assert direction_test(X, n_permutations=3).pvalue == 1


@pytest.mark.parametrize(
    "model", [ac.FlowClustering(), make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering())]
)
def test_an_estimator_is_no_transformer(model):
    with pytest.raises(TypeError, match=r"pass model\[:-1\]"):
        direction_test(np.ones((3, 3)), transformer=model)


def test_shares_are_refused():
    flows = counts(20, np.random.default_rng(0))
    with pytest.raises(ValueError, match="transformer="):
        direction_test(FlowDissimilarity().fit_transform(flows + flows.T))


def test_what_looks_like_flows_needs_a_transformer_or_a_word():
    flows = counts(20, np.random.default_rng(0), mean=0.3)
    with pytest.raises(ValueError, match=r"(?s)assume_dissimilarities=True.*transformer="):
        direction_test(flows)
    for remedy in ({"assume_dissimilarities": True}, {"transformer": FlowDissimilarity()}):
        assert len(direction_test(flows, n_permutations=2, **remedy).null_distribution) == 2
