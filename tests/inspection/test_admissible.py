import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.inspection import check_admissible
from asymclust.inspection._axioms import random_image, random_network
from asymclust.preprocessing import FlowDissimilarity
from tests import methods, naive


class Formula:
    """A method that knows nothing of scikit-learn."""

    def __init__(self, formula):
        self.formula = formula

    def fit(self, X):
        self.ultrametric_ = self.formula(X)


def linked(how):
    return lambda a: squareform(cophenet(linkage(squareform(np.maximum(a, a.T)), how)))


def reciprocal_when_large(a):
    return naive.reciprocal(a) if len(a) > 6 else naive.nonreciprocal(a)


@pytest.mark.parametrize(
    "method", [cls for cls in methods.ESTIMATORS if cls is not ac.UnilateralClustering]
)
def test_admissible_methods_pass_whatever_their_cut(method):
    estimator = method(n_clusters=50, metric="cosine")
    result = check_admissible(estimator, random_state=0, n_trials=15)
    assert result
    assert (result.counterexample, result.n_trials) == (None, 15)
    assert estimator.n_clusters == 50
    assert not hasattr(estimator, "labels_")


def test_a_foreign_method_may_compute_in_float32():
    method = Formula(lambda a: naive.semi_reciprocal(a.astype(np.float32), 3))
    assert check_admissible(method, random_state=0)


def test_the_last_step_of_a_pipeline_is_tried():
    pipeline = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering())
    assert check_admissible(pipeline, random_state=0, n_trials=5)


def test_unilateral_clustering_breaks_the_axiom_of_value():
    result = check_admissible(ac.UnilateralClustering(), random_state=0)
    found = result.counterexample
    assert not result
    assert (found.axiom, found.X.shape) == ("value", (2, 2))
    assert found.X[0, 1] != found.X[1, 0]
    assert repr(result) == f"Not admissible. {found.message}"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("formula", [linked("average"), linked("complete"), reciprocal_when_large])
def test_a_counterexample_to_transformation_holds_up(formula, seed):
    found = check_admissible(Formula(formula), random_state=seed).counterexample
    image = np.ix_(found.mapping, found.mapping)
    assert found.axiom == "transformation"
    assert (found.Y[image] <= found.X).all()
    assert formula(found.Y)[image][found.nodes] > formula(found.X)[found.nodes]


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        (lambda a: np.maximum(a, a.T), "above both resolutions with a third node"),
        (lambda a: naive.reciprocal(a) + np.eye(len(a)), "is not zero"),
        (lambda a: np.triu(naive.reciprocal(a)), "differs from its mirror image"),
        (lambda a: naive.reciprocal(a) * (1 if len(a) == 2 else np.nan), "is not a number"),
    ],
)
def test_results_must_be_ultrametrics(formula, fault):
    found = check_admissible(Formula(formula), random_state=0).counterexample
    assert found.axiom == "ultrametric"
    assert fault in found.message


@pytest.mark.parametrize("symmetric", [False, True])
def test_random_maps_raise_no_dissimilarity(symmetric):
    random = np.random.RandomState(0)
    for n in 20 * list(range(3, 13)):
        X = random_network(n, symmetric, random)
        Y, mapping = random_image(X, symmetric, random)
        assert (Y[np.ix_(mapping, mapping)] <= X).all()
        assert np.isfinite(Y).all()
        assert np.array_equal(Y > 0, ~np.eye(len(Y), dtype=bool))
        assert not symmetric or np.array_equal(Y, Y.T)


def test_a_seed_repeats_the_result():
    first, second = (check_admissible(Formula(linked("average")), 5) for _ in range(2))
    assert np.array_equal(first.counterexample.X, second.counterexample.X)


def test_refusals():
    with pytest.raises(TypeError, match="Expected an instance"):
        check_admissible(ac.ReciprocalClustering)
    with pytest.raises(TypeError, match="must set ultrametric_"):
        check_admissible(Formula(lambda a: a[0]))
    with pytest.raises(ValueError, match="n_trials"):
        check_admissible(ac.ReciprocalClustering(), n_trials=0)
