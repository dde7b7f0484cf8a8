"""What may be inspected, and what is refused."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.inspection import cluster_links, explain_merge
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes

A = shapes.make("noise", 12)
NAMES = list("abcdefghijkl")


def method():
    return ac.SemiReciprocalClustering(resolution=0.5)


def assert_same_answers(first, X, second, Y):
    ours, theirs = explain_merge(first, X, "a", "h"), explain_merge(second, Y, "a", "h")
    assert ours.loops
    assert (ours.resolution, ours.loops) == (theirs.resolution, theirs.loops)
    pd.testing.assert_frame_equal(ours.links, theirs.links)
    pd.testing.assert_frame_equal(cluster_links(first, X, 0), cluster_links(second, Y, 0))


@pytest.mark.parametrize(
    "X",
    [
        A.tolist(),
        np.asfortranarray(A),
        pd.DataFrame(A, NAMES, NAMES)[NAMES[::-1]],
        shapes.as_sparse(A).tocsc(),
        shapes.as_sparse(A).tocoo(),
        da.from_array(A, chunks=5),
    ],
    ids=lambda X: type(X).__name__,
)
def test_every_form_of_a_network_gets_the_same_answers(X):
    assert_same_answers(method().fit(X, names=NAMES), X, method().fit(A, names=NAMES), A)


def test_a_pickled_fit_gets_the_same_answers():
    fit = method().fit(A, names=NAMES)
    assert_same_answers(pickle.loads(pickle.dumps(fit)), A, fit, A)


def test_an_asymmetric_metric_keeps_its_direction():
    points = np.arange(12.0)[:, None]
    fit = method().set_params(metric=lambda x, y: A[int(x[0]), int(y[0])]).fit(points, names=NAMES)
    assert_same_answers(fit, points, method().fit(A, names=NAMES), A)


@pytest.mark.parametrize("normalize", ["columns", "rows", "both"])
def test_pipelines_and_searches_take_the_flows(normalize):
    flows = pd.DataFrame(1 + 100 * A, NAMES, NAMES)
    dissimilarity = FlowDissimilarity(normalize=normalize).fit_transform(flows)
    plain = ac.SemiReciprocalClustering(t=4).fit(dissimilarity)
    step = FlowDissimilarity(normalize=normalize)
    whole = make_pipeline(step, "passthrough", ac.SemiReciprocalClustering(t=4))
    for subject in [
        whole,
        NetworkSearchCV(whole, {"semireciprocalclustering__t": [4]}),
        make_pipeline(step, NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [4]})),
    ]:
        assert_same_answers(subject.fit(flows), flows, plain, dissimilarity)


def test_float32_links_are_compared_in_their_own_type():
    a = np.array([[0, 0.1], [0.1, 0]], np.float32)
    fit = ac.ReciprocalClustering(resolution=0.1).fit(a)
    assert list(cluster_links(fit, a, 0)["dissimilarity"]) == [a[0, 1]] * 2
    assert repr(explain_merge(fit, a, 0, 1)).count("0.1  ") == 2


def test_numbers_as_names_are_not_positions():
    a = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    fit = ac.NonreciprocalClustering().fit(a, names=np.array([2, 0, 1]))
    why = explain_merge(fit, a, 2, 0)
    assert (why.forward, why.backward) == ([2, 0], [0, 1, 2])
    assert repr(why).startswith("2 and 0 merge at 3.")


def test_inspection_leaves_the_fit_alone():
    fit = method().fit(A)
    before = set(vars(fit))
    explain_merge(fit, A, 0, 1), cluster_links(fit, A, 0)
    assert set(vars(fit)) == before


@pytest.mark.parametrize(
    "ask", [lambda fit, X: explain_merge(fit, X, 0, 1), lambda fit, X: cluster_links(fit, X, 0)]
)
def test_refusals(ask):
    fit = method().fit(A)
    for other, cause in [(A[:5, :5], "5 nodes, not 12"), (A.T, "differ"), (2 * A, "differ")]:
        with pytest.raises(ValueError, match=f"not the network that was fitted.*{cause}"):
            ask(fit, other)
    with pytest.raises(ValueError, match="present parameters it gives another tree"):
        ask(fit.set_params(t=2), A)
    with pytest.raises(NotFittedError):
        ask(method(), A)
    with pytest.raises(NotFittedError):
        ask(NetworkSearchCV(method(), {"t": [2]}), A)
    with pytest.raises(ValueError, match="refit=True"):
        ask(NetworkSearchCV(method(), {"t": [2]}, refit=False).fit(A), A)
    with pytest.raises(TypeError, match="got KMeans"):
        ask(KMeans(), A)


def test_unknown_nodes_get_a_hint():
    with pytest.raises(ValueError, match="position from 0 to 11"):
        explain_merge(method().fit(A), A, 0, 12)
    with pytest.raises(ValueError, match="Did you mean 'a'"):
        explain_merge(method().fit(A, names=NAMES), A, "aa", "b")
