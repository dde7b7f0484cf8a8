"""Edge lists in DataFrames."""

import numpy as np
import pandas as pd
import pytest

from asymclust.io import from_edgelist
from tests.io.files import as_links


def links(frame, **options):
    return as_links(*from_edgelist(pd.DataFrame(frame), **options))


@pytest.mark.parametrize("labels", [object, "string", "category"])
@pytest.mark.parametrize("weights", [int, "Int64", "float32", str])
def test_column_types(labels, weights):
    frame = pd.DataFrame({"km": [0, 2], "to": ["b", "a"], "from": ["a", "c"]}, index=[5, 5])
    frame = frame.astype({"km": weights, "to": labels, "from": labels})
    before = frame.copy()
    assert as_links(*from_edgelist(frame)) == {("a", "b"): 0, ("c", "a"): 2}
    pd.testing.assert_frame_equal(frame, before)


def test_labels_keep_their_type_unless_some_are_text():
    big = 2**60 + 1
    assert links({"u": [big, 2], "v": [2.0, 3.0]}) == {(big, 2): 1, (2, 3): 1}
    assert links({"u": [(0, 1)], "v": [(1, 1)]}) == {((0, 1), (1, 1)): 1}
    assert from_edgelist(pd.DataFrame({"u": [1, 2], "v": ["2", "x"]}))[1].tolist() == list("12x")


def test_integers_are_column_labels_before_they_are_positions():
    frame = {1: ["a"], 0: ["b"], "w": [3]}
    assert links(frame, source=0, target=1, weight=2) == {("b", "a"): 3}


def test_gaps_and_repeats():
    frame = {"from": ["a", "a"], "to": ["b", "b"], "weight": [2, None]}
    assert links(frame, missing=4, duplicates="mean") == {("a", "b"): 3}


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ({"u": ["a", None], "v": ["b", "a"]}, r"index 1, column 1 \('u'\) is missing"),
        ({"u": ["a", "b"], "v": [" ", "a"]}, r"index 0, column 2 \('v'\) is missing"),
        ({"u": [1, 2], "v": [2, 1], "w": [1, np.nan]}, "index 1 is missing"),
        ({"u": [1, 2], "v": [2, 1], "w": [1, "far"]}, "'far' in the row with index 1"),
        ({"u": [1, 1], "v": [2, 2]}, "index 0 and again in the row with index 1"),
        ({"u": [[1]], "v": [[2]]}, "Labels must be"),
        ({"u": [1], "v": [2], "ride": pd.to_timedelta([5], "s")}, "'ride'.* is a duration"),
        ({"u": [1]}, "two columns"),
        ({"u": [], "v": []}, "empty"),
    ],
)
def test_faults_are_located(frame, message):
    with pytest.raises(ValueError, match=message):
        links(frame)


def test_only_frames_are_accepted():
    with pytest.raises(ValueError, match=r"DataFrame.*not list"):
        from_edgelist([("a", "b")])


def test_the_matrix_carries_its_names():
    matrix, names = from_edgelist(pd.DataFrame({"from": ["x", "y"], "to": ["y", "z"]}))
    assert matrix.names.tolist() == names.tolist() == ["x", "y", "z"]


def test_links_that_are_called_undirected():
    frame = {"Source": ["a"], "Target": ["b"], "Type": ["Undirected"]}
    assert links(frame) == {("a", "b"): 1, ("b", "a"): 1}
    assert links(frame, directed=True) == {("a", "b"): 1}


def test_polars():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"to": ["b", "a"], "from": ["a", "c"], "km": [None, 2]})
    assert as_links(*from_edgelist(frame, missing=0)) == {("a", "b"): 0, ("c", "a"): 2}


def test_names_that_older_pandas_cannot_tell_apart():
    names = ["a\0b", "a\0c", "a", "\ud800", "\ud801"]
    frame = pd.DataFrame({"from": names[:-1], "to": names[1:]}, dtype=object)
    assert from_edgelist(frame)[1].tolist() == names
