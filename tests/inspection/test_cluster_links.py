import numpy as np
import pytest

import asymclust as ac
from asymclust.inspection import cluster_links
from tests import methods, naive, shapes


def assert_lists(frame, a, inside, resolution):
    expected = sorted(
        (a[i, j], i, j)
        for i in np.flatnonzero(inside)
        for j in np.flatnonzero(inside)
        if i != j and a[i, j] <= resolution and np.isfinite(a[i, j])
    )
    assert list(frame.columns) == ["source", "target", "dissimilarity"]
    assert [(value, i, j) for i, j, value in frame.itertuples(index=False)] == expected
    assert frame.attrs["resolution"] == resolution


@pytest.mark.parametrize("form", [shapes.with_junk_diagonal, shapes.as_sparse])
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links"])
def test_links_are_those_inside_the_cluster_and_its_resolution(shape, form):
    a = shapes.make(shape, 24)
    X = form(a)
    for estimator, oracle in methods.admissible(methods.middle_level(a)):
        levels = naive.levels(oracle(a))
        fit = estimator.set_params(resolution=float(levels[len(levels) // 2])).fit(X)
        for label in np.argsort(np.bincount(fit.labels_))[[0, -1]]:
            assert_lists(cluster_links(fit, X, label), a, fit.labels_ == label, fit.resolution)


@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
def test_an_infinite_resolution_lists_no_missing_link(form):
    a = shapes.make("few_links", 24)
    fit = ac.NonreciprocalClustering(resolution=np.inf).fit(form(a))
    label = np.bincount(fit.labels_).argmax()
    assert_lists(cluster_links(fit, form(a), label), a, fit.labels_ == label, np.inf)


def test_a_branch_has_the_resolution_at_which_it_formed():
    a = shapes.make("current", 40)
    options = {"selection": "branches", "min_cluster_size": 4}
    bare = ac.ReciprocalClustering(**options).fit(a).labels_
    fit = ac.ReciprocalClustering(**options, assign_noise=True).fit(a)
    assert (bare < 0).sum() > (fit.labels_ < 0).sum()
    for label in range(fit.n_clusters_):
        inside = fit.labels_ == label
        formed = naive.reciprocal(a)[np.ix_(*[inside & (bare >= 0)] * 2)].max()
        assert_lists(cluster_links(fit, a, label), a, inside, formed)


@pytest.mark.parametrize(
    ("size", "label", "message"),
    [
        (1, 2, "no cluster 2. Give a value of labels_, from 0 to 1"),
        (1, "a", "no cluster 'a'"),
        (1, True, "no cluster True"),
        (2, -1, "-1 marks the nodes that are in no cluster"),
        (3, 0, "found none. Lower min_cluster_size"),
    ],
)
def test_bad_labels(size, label, message):
    a = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
    fit = ac.ReciprocalClustering(resolution=2, min_cluster_size=size).fit(a)
    with pytest.raises(ValueError, match=message):
        cluster_links(fit, a, label)
