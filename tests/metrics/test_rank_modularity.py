import dask.array as da
import numpy as np
import pandas as pd
import pytest

from asymclust._runtime import SMALL
from asymclust.metrics import rank_modularity
from tests import naive, shapes


def assert_matches(a, k):
    labels = np.random.default_rng(0).integers(-1, min(4, len(a)), len(a))
    expected = pytest.approx(naive.modularity(naive.rank_graph(a, k), labels), abs=1e-13)
    junk = shapes.with_junk_diagonal(a)
    chunks = len(a) // 3 + 1, len(a) // 2 + 1
    for X in (junk, np.asfortranarray(junk), shapes.as_sparse(a), da.from_array(junk, chunks)):
        assert rank_modularity(X, labels, n_neighbors=k) == expected


@pytest.mark.parametrize(
    ("n", "k"),
    [
        (1, 16),
        (2, 16),
        (17, 16),
        (60, 1),
        (60, 16),
        (SMALL + 9, 16),
        (SMALL + 9, 3),
        (SMALL + 1, 999),
    ],
)
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_it_matches_the_oracle(shape, n, k):
    assert_matches(shapes.make(shape, n), k)


@pytest.mark.parametrize("n", [40, SMALL + 20])
@pytest.mark.parametrize("n_values", [1, 2, 3, 30])
def test_ties_of_every_width(n, n_values):
    assert_matches(naive.as_dense(2 + np.random.default_rng(n).integers(n_values, size=(n, n))), 16)


def test_sorted_rows():
    nodes = np.arange(SMALL + 40.0)
    assert_matches(abs(nodes - nodes[:, None]) + 0.25 * (nodes > nodes[:, None]), 16)


def test_labels_may_be_text_or_any_numbers():
    a, labels = shapes.make("islands", 30), np.arange(30) // 8
    expected = pytest.approx(rank_modularity(a, labels))
    assert rank_modularity(a, np.array(list("wxyz"))[labels]) == expected
    assert rank_modularity(a, 1e12 * labels) == expected


@pytest.mark.parametrize(
    ("labels", "message"), [([0, 1], "each of the 3"), ([0, None, 1], r"\[1\] is missing")]
)
def test_bad_labels(labels, message):
    with pytest.raises(ValueError, match=message):
        rank_modularity(np.ones((3, 3)), labels)


def test_labels_may_be_of_any_kind():
    a = shapes.make("noise", 4)
    assert rank_modularity(a, ["a", "a", -1, -1]) == rank_modularity(a, [0, 0, -1, -1])
    for labels in (pd.cut([1, 1, 5, 5], 2), pd.to_datetime(["1960", "1960", "2001", "2001"])):
        assert rank_modularity(a, labels) == rank_modularity(a, [0, 0, 1, 1])
