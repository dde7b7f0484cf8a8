"""The copies that `bootstrap` draws, as the model receives them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import bootstrap
from tests.shapes import as_sparse
from tests.uncertainty.networks import Recorder, named

N = 60
FLOWS = np.random.default_rng(0).integers(200, 900, (N, N)).astype(float)
SMALL = named(FLOWS[:4, :4])


def copies(X, noise, flows=True, count=4):
    recorder = Recorder()
    steps = [recorder.step(), FlowDissimilarity() if flows else None, ac.ReciprocalClustering()]
    bootstrap(make_pipeline(*steps), X, noise=noise, n_resamples=count, random_state=0)
    return np.array(recorder.last(count))


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("noise", "standardised"),
    [
        ("poisson", lambda new: (new - FLOWS) / np.sqrt(FLOWS)),
        (0.3, lambda new: np.log(new / FLOWS) / 0.3),
        (FLOWS.T / 30, lambda new: (new - FLOWS) / (FLOWS.T / 30)),
    ],
    ids=["poisson", "relative", "errors"],
)
def test_the_noise_has_the_stated_size(noise, standardised, store):
    z = standardised(copies(store(FLOWS), noise))
    assert_allclose([z.mean(), z.std()], [0, 1], atol=0.04)
    for other in (z[1], z[0].T):
        assert abs(np.corrcoef(z[0].ravel(), other.ravel())[0, 1]) < 0.1


def test_errors_are_matched_by_name():
    errors = 0 * SMALL
    errors.loc["n0", "n2"] = 5
    changed = (copies(SMALL, errors.iloc[::-1, [1, 3, 0, 2]]) != SMALL.to_numpy()).any(axis=0)
    assert np.argwhere(changed).tolist() == [[0, 2]]


@pytest.mark.parametrize("label", [np.asarray, pd.DataFrame])
def test_numbers_from_zero_are_labels_too(label):
    errors = pd.DataFrame(np.zeros((4, 4)))
    errors.loc[0, 2] = 5
    changed = (copies(label(FLOWS[:4, :4]), errors.iloc[::-1, ::-1]) != FLOWS[:4, :4]).any(axis=0)
    assert np.argwhere(changed).tolist() == [[0, 2]]


def test_sparse_copies_keep_their_names():
    recorder, X = Recorder(), ac.NamedCSR(FLOWS[:4, :4])
    X.names = SMALL.index.to_numpy(object)
    bootstrap(make_pipeline(recorder.step(), ac.FlowClustering()), X, noise=0.1, n_resamples=1)
    assert recorder.seen[-1].names.tolist() == list(SMALL)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_a_zero_flow_with_an_error_varies_and_is_cut_at_zero(store):
    flows = FLOWS * (FLOWS > 500)
    new = copies(store(flows), np.ones((N, N)))[:, flows == 0]
    assert new.min() == 0
    assert np.mean(new > 0) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("store", [np.asarray, as_sparse])
@pytest.mark.parametrize("noise", ["poisson", 0.1, np.ones((N, N))], ids=range(3))
def test_symmetry_and_missing_links_are_kept(noise, store):
    a = np.where(FLOWS + FLOWS.T < 1000, FLOWS + FLOWS.T, np.inf)
    off = ~np.eye(N, dtype=bool)
    for new in copies(store(a), noise, flows=False, count=2):
        assert_array_equal(new, new.T)
        assert_array_equal(((new > 0) & (new < np.inf))[off], (a < np.inf)[off])
        assert (new != a)[off & (a < np.inf)].mean() > 0.9


def test_an_error_may_be_blank_on_an_empty_diagonal():
    flows = SMALL * (1 - np.eye(4))
    errors = (flows / 10).where(flows > 0)
    assert not copies(flows, errors).diagonal(axis1=1, axis2=2).any()


def test_a_function_may_change_what_it_is_given():
    def doubled(X, rng):
        X *= 2
        return X

    assert_array_equal(copies(SMALL, doubled)[-1], 2 * FLOWS[:4, :4])


def with_entry(value):
    matrix = SMALL.copy()
    matrix.loc["n1", "n2"] = value
    return matrix


@pytest.mark.parametrize(
    ("X", "noise", "message"),
    [
        (SMALL, "normal", "not a kind of noise"),
        (SMALL, None, "not a kind of noise"),
        (SMALL, True, "not a kind of noise"),
        (SMALL, -0.1, "finite and not negative"),
        (SMALL, np.nan, "finite and not negative"),
        (SMALL, with_entry(-1), r"not negative.*'n1'.*'n2'.* is -1"),
        (SMALL, with_entry(np.nan), r"must be finite.*'n1'.*'n2'.* is nan"),
        (SMALL, with_entry(np.inf), r"must be finite.*'n1'.*'n2'.* is inf"),
        (SMALL, np.ones((3, 3)), r"noise has shape \(3, 3\), but X has shape \(4, 4\)"),
        (SMALL, np.ones(4), "noise cannot be read as a matrix"),
        (SMALL, SMALL.rename(index={"n3": "z"}, columns={"n3": "z"}), "Only in X: 'n3'.*: 'z'"),
        (with_entry(2.5), "poisson", r"needs counts.*'n1'.*'n2'.* is 2.5"),
        (sparse.csr_array(with_entry(2.5)), "poisson", r"needs counts.*\[1, 2\].* is 2.5"),
    ],
    ids=range(13),
)
def test_bad_noise(X, noise, message):
    with pytest.raises(ValueError, match=message):
        copies(X, noise)
