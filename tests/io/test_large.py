"""Files long enough to be parsed by pandas follow the same rules."""

import io
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from asymclust.io import read_edgelist
from asymclust.io._edgelist._links import sort_with_order
from tests.io.files import as_links, links_of, matrix_of

COUNT = 900


def chain(last_row, sep=","):
    """Return a long list of plain links that ends with `last_row`."""
    rows = ["from,to,n", *(f"{i},{i + 1},{i}" for i in range(COUNT - 1))]
    return "\n".join(rows).replace(",", sep) + "\n" + last_row


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ","), (" ", "."), ("\t", ".")])
def test_every_digit_of_a_matrix_is_kept(sep, decimal):
    rng, names = np.random.default_rng(0), [f"zone {i}" for i in range(120)]
    frame = pd.DataFrame(rng.random((120, 120)) ** 9, index=names, columns=names)
    frame.iloc[100, 3], frame.iloc[101, 3] = np.nan, np.inf
    found = matrix_of(frame.iloc[:, ::-1].to_csv(sep=sep, decimal=decimal, na_rep="-"))
    assert list(found.columns) == names
    assert_array_equal(found, frame)


@pytest.mark.parametrize("name", ["007", "+7", "NA", "-", "Köln", "12345678", "x" * 63])
def test_a_late_label_stays_text(name):
    links = links_of(chain(f"# a comment\n\n7,{name},5\n"))
    assert links == {(str(i), str(i + 1)): i for i in range(COUNT - 1)} | {("7", name): 5}


@pytest.mark.parametrize(
    ("row", "link", "weight"),
    [
        ("a;b;1,5", ("a", "b"), 1.5),
        ("a;b;1.234,5", ("a", "b"), 1234.5),
        ("a;b;...", ("a", "b"), -1),
        (f"a;b;{10**30}", ("a", "b"), 1e30),
        ("a;b;2;;", ("a", "b"), 2),
        ('"a\nb";c;2', ("a\nb", "c"), 2),
        (f"{'é' * 99};b;2", ("é" * 99, "b"), 2),
    ],
)
def test_a_late_spelling_is_understood(row, link, weight):
    links = links_of(chain(row, ";"), missing=-1)
    assert (len(links), links[link], links["7", "8"]) == (COUNT, weight, 7)


@pytest.mark.parametrize(
    "row", ["a;b;1O", "a;b;True", "a;b;1.200", "a;b;1;5", "a;b", "7;;1", "7;8;1"]
)
def test_a_late_fault_is_located(row):
    with pytest.raises(ValueError, match=f"row {COUNT + 1}"):
        links_of(chain(row, ";"))


@pytest.mark.parametrize("last", ["9999999", "7:"])
def test_short_numeric_ids_keep_their_zeros_and_order(last):
    pool = [f"{number:0{width}}" for number in (0, 7, 70, 99, 1234567) for width in range(1, 8)]
    ids = np.random.default_rng(0).choice(pool, size=(33_000, 2))
    ids[-1, -1] = last
    text = "\n".join(map(",".join, ids))
    matrix, names = read_edgelist(io.StringIO(text), duplicates="sum")
    assert names.tolist() == list(dict.fromkeys(ids.ravel()))
    assert as_links(matrix, names) == Counter(map(tuple, ids.tolist()))


@pytest.mark.parametrize("key_bits", [3, 62])
def test_both_sorts_are_stable(key_bits):
    keys = np.random.default_rng(0).integers(8, size=100) << (key_bits - 3)
    found, order = sort_with_order(keys.copy(), key_bits)
    assert_array_equal(order, np.argsort(keys, kind="stable"))
    assert_array_equal(found, keys[order])


def test_a_later_chunk_may_have_longer_labels():
    count = 2**17 + 500
    text = "".join(f"{i % 1000},{i // 1000}\n" for i in range(count)) + "Rotterdam,0\n"
    matrix, names = read_edgelist(io.StringIO(text))
    assert names.tolist() == [*map(str, range(1000)), "Rotterdam"]
    links = np.divmod(np.arange(count), 1000)[::-1]
    assert matrix[links].all()
    assert (matrix.nnz, matrix[1000, 0]) == (count + 1, 1)
