"""Both axioms, and the bounds that follow from them, for every admissible method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal
from sklearn.base import clone

import asymclust as ac
from asymclust import dioid
from tests import methods, naive

each_method = pytest.mark.parametrize(
    "estimator", [estimator for estimator, _ in methods.admissible(beta=2)], ids=repr
)
values = st.sampled_from([0, 1, 2, 3, np.inf]) | st.floats(0, 4)
algorithms = st.sampled_from(["power", "graph"])


def squares(n):
    return arrays(float, (n, n), elements=values, fill=st.nothing()).map(naive.as_dense)


networks = st.integers(1, 7).flatmap(squares)


def ultrametric(estimator, a, algorithm):
    parameters = {"algorithm": algorithm, "resolution": 1, "assume_dissimilarities": True}
    return clone(estimator).set_params(**parameters).fit(a).ultrametric_


@each_method
@given(values, values, algorithms)
def test_axiom_of_value(estimator, there, back, algorithm):
    assert ultrametric(estimator, [[0, there], [back, 0]], algorithm)[0, 1] == max(there, back)


@each_method
@given(networks, algorithms, st.data())
def test_axiom_of_transformation(estimator, a, algorithm, data):
    m = data.draw(st.integers(1, len(a)))
    image = data.draw(arrays(int, len(a), elements=st.integers(0, m - 1), fill=st.nothing()))
    lowered = data.draw(squares(m))
    np.minimum.at(lowered, np.ix_(image, image), a)
    after = ultrametric(estimator, lowered, algorithm)[np.ix_(image, image)]
    assert (after <= ultrametric(estimator, a, algorithm)).all()


@each_method
@given(networks, algorithms)
def test_every_method_lies_between_the_extremes(estimator, a, algorithm):
    u = ultrametric(estimator, a, algorithm)
    assert dioid.is_ultrametric(u)
    assert (naive.nonreciprocal(a) <= u).all()
    assert (u <= naive.reciprocal(a)).all()


@each_method
@given(networks, algorithms)
def test_all_methods_are_single_linkage_on_symmetric_networks(estimator, a, algorithm):
    a = np.minimum(a, a.T)
    expected = ultrametric(ac.SingleLinkageClustering(), a, algorithm)
    assert_array_equal(expected, naive.closure(a))
    assert_array_equal(ultrametric(estimator, a, algorithm), expected)
