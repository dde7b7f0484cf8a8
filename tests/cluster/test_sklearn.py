"""scikit-learn's contract, for every estimator of dissimilarities."""

import inspect
import pickle

import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import NotFittedError
from sklearn.utils import estimator_html_repr
from sklearn.utils.estimator_checks import check_estimator

import asymclust as ac
from tests import methods, naive, shapes

each_class = pytest.mark.parametrize("cls", methods.ESTIMATORS)
SYMMETRIC = naive.reciprocal(shapes.make("noise", 12))


def test_discovery_finds_them_all():
    exported = {getattr(ac, name) for name in dir(ac) if name.endswith("Clustering")}
    assert set(methods.ESTIMATORS) == exported - {ac.FlowClustering, ac.RegionClustering}
    assert len(methods.ESTIMATORS) >= 9


@each_class
@pytest.mark.filterwarnings("ignore")
def test_checks_on_features(cls):
    check_estimator(cls(metric="euclidean"))


@each_class
@pytest.mark.filterwarnings("ignore")
def test_checks_on_networks(cls):
    excused = {"check_clustering": "passes features", "check_estimators_nan_inf": "inf is valid"}
    check_estimator(cls(), expected_failed_checks=excused)


@each_class
def test_parameters_are_keyword_only_and_documented(cls):
    for name, parameter in inspect.signature(cls).parameters.items():
        assert parameter.kind == parameter.KEYWORD_ONLY
        assert f"\n{name} : " in cls.__doc__


@each_class
def test_large_attributes_are_built_only_when_asked_for(cls):
    with pytest.raises(NotFittedError):
        _ = cls().ultrametric_
    fitted = cls().fit(SYMMETRIC)
    state = pickle.dumps(fitted)
    dir(fitted), repr(fitted), estimator_html_repr(fitted), inspect.getmembers(fitted)
    assert not vars(fitted).keys() & {"ultrametric_", "quasi_ultrametric_", "influence_"}
    assert fitted.ultrametric_ is fitted.ultrametric_
    assert len(pickle.dumps(fitted)) == len(state)


@each_class
def test_a_new_fit_leaves_nothing_of_the_old(cls):
    names = list("abcdefghijkl")
    fitted = cls().fit(pd.DataFrame(SYMMETRIC, names, names))
    assert list(fitted.feature_names_in_) == names
    assert_array_equal(fitted.ultrametric_, SYMMETRIC)
    fitted.fit(SYMMETRIC[:3, :3])
    assert not hasattr(fitted, "feature_names_in_")
    assert fitted.dendrogram_.names is None
    assert_array_equal(fitted.ultrametric_, SYMMETRIC[:3, :3])
