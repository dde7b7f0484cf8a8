"""What is particular to each method."""

import pickle

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform
from sklearn.base import clone
from sklearn.cluster import KMeans

import asymclust as ac
from tests import naive, shapes

CYCLE = np.array([[0, 1, 5], [5, 0, 2], [3, 5, 0.0]])
R, NR, SEMI = ac.ReciprocalClustering(), ac.NonreciprocalClustering(), ac.SemiReciprocalClustering()
Convex = ac.ConvexCombinationClustering


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_combinations_of_many_parts_and_of_combinations(shape):
    a = shapes.make(shape, 60)
    r, nr, semi = naive.reciprocal(a), naive.nonreciprocal(a), naive.semi_reciprocal(a, 3)
    three = Convex(estimators=[("r", R), ("nr", NR), ("semi", SEMI)], theta=[0.2, 0.7, 0.1])
    assert_array_equal(three.fit(a).ultrametric_, naive.convex([r, nr, semi], [0.2, 0.7, 0.1]))
    nested = Convex(estimators=[("semi", SEMI), ("inner", Convex(n_clusters=99, metric="cosine"))])
    expected = naive.convex([semi, naive.convex([r, nr], [0.5, 0.5])], [0.5, 0.5])
    assert_array_equal(nested.fit(a).ultrametric_, expected)
    assert not hasattr(SEMI, "labels_")


def test_a_zero_weight_silences_an_infinite_part():
    one_way = np.where(CYCLE == 5, np.inf, CYCLE)
    assert Convex(theta=0).fit(one_way).distances_.tolist() == [3, 3]
    assert np.isinf(Convex(theta=1e-9).fit(one_way).distances_).all()


def test_rounding_never_moves_a_merge_on_which_the_parts_agree():
    for theta in np.linspace(0, 1, 41):
        assert Convex(theta=theta).fit([[0, 0.7], [0.7, 0]]).distances_[0] == 0.7


def test_parts_have_nested_parameters():
    mix = clone(Convex(estimators=[("semi", SEMI), ("r", R)])).set_params(semi__t=2, theta=1.0)
    assert mix.get_params()["semi__t"] == 2
    assert mix.fit(CYCLE).distances_.tolist() == [5, 5]
    assert mix.set_params(semi=NR).fit(CYCLE).distances_.tolist() == [3, 3]


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (ac.SemiReciprocalClustering(t=1), "'t' parameter"),
        (ac.SemiReciprocalClustering(t=2.5), "'t' parameter"),
        (ac.IntermediateClustering(t_prime=0), "'t_prime' parameter"),
        (ac.GraftingClustering(beta=0), "'beta' parameter"),
        (ac.GraftingClustering(variant="NR/R"), "not an ultrametric"),
        (Convex(theta=[0.5, 0.6]), "sum to 1"),
        (Convex(theta=[1.5, -0.5]), "zero or more"),
        (Convex(theta=["a", "b"]), "must hold numbers"),
        (Convex(estimators=[("a", R), ("b", R), ("c", R)]), "one weight for each"),
        (Convex(estimators=[R, NR]), r"\(name, estimator\) pairs"),
        (Convex(estimators=[("a", R), ("b", KMeans())]), "asymclust's methods"),
        (Convex(estimators=[("a", R), ("a", NR)]), "not unique"),
        (Convex(estimators=[("a", R), ("b", ac.SemiReciprocalClustering(t=0))]), "'t' parameter"),
    ],
)
def test_bad_parameters(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(CYCLE)


def test_huge_limits_are_nonreciprocal():
    for estimator in (
        ac.SemiReciprocalClustering(t=10**30),
        ac.IntermediateClustering(t_prime=10**30),
    ):
        assert estimator.fit(CYCLE).distances_.tolist() == [3, 3]


FORMS = [np.asarray, shapes.as_sparse, lambda a: da.from_array(a, 7)]


@pytest.mark.parametrize("form", FORMS)
def test_single_linkage_is_scipys_and_allows_only_rounding(form):
    condensed = np.random.default_rng(0).random(190)
    a, estimator = squareform(condensed), ac.SingleLinkageClustering()
    assert_array_equal(
        estimator.fit(form(a)).ultrametric_, squareform(cophenet(linkage(condensed)))
    )
    a[3, 17] *= 1 + 1e-15
    assert_array_equal(estimator.fit(form(a)).ultrametric_, naive.reciprocal(a))
    for wrong in (a[3, 17] * (1 + 1e-9), np.inf):
        a[3, 17] = wrong
        with pytest.raises(ValueError, match=r"X\[(3, 17|17, 3)\].*ReciprocalClustering"):
            estimator.fit(form(a))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("shape", ["few_links", "rings", "pecking_order", "current"])
def test_quasi_clustering(shape, size, form):
    a = shapes.make(shape, 60)
    chains, levels = naive.closure(a), naive.levels(naive.nonreciprocal(a))
    for level in (0, levels[len(levels) // 3], np.inf):
        X = a.copy()
        fitted = ac.QuasiClustering(resolution=level, min_cluster_size=size).fit(form(X))
        X[:] = 7  # the estimator must not depend on X any more
        fitted = pickle.loads(pickle.dumps(fitted))
        assert_array_equal(fitted.quasi_ultrametric_, chains)
        first = [list(fitted.labels_).index(label) for label in range(fitted.n_clusters_)]
        reach = ((chains <= level) & np.isfinite(chains))[np.ix_(first, first)]
        assert_array_equal(
            fitted.influence_.toarray(), reach & ~np.eye(len(first), dtype=bool), strict=True
        )


@pytest.mark.parametrize("form", FORMS)
def test_single_linkage_allows_the_rounding_of_one_minus_a_correlation(form):
    close = np.array([[0, 1 - 0.99999], [1 - np.nextafter(0.99999, 0), 0]])
    assert ac.SingleLinkageClustering().fit(form(close)).distances_ == close.max()
    with pytest.raises(ValueError, match="symmetric"):
        ac.SingleLinkageClustering().fit(form(np.array([[0, 1e-20], [2e-20, 0]])))


def test_the_default_parts_have_names():
    assert Convex().get_params()["reciprocal__algorithm"] == "auto"
    assert Convex().set_params(theta=0.2).estimators is None
    mix = Convex().set_params(reciprocal=clone(SEMI), reciprocal__t=2, theta=1.0)
    assert clone(mix).fit(CYCLE).distances_.tolist() == [5, 5]
    assert mix.set_params(reciprocal__t=3).fit(CYCLE).distances_.tolist() == [3, 3]
