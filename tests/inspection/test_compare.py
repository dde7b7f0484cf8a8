import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

import asymclust as ac
from asymclust.inspection import compare
from tests import shapes


def grouped(text):
    """A fit in which each word is a cluster of its letters; a single letter is in none."""
    word = np.repeat(range(len(text.split())), [len(word) for word in text.split()])
    fit = ac.ReciprocalClustering(resolution=1, min_cluster_size=2)
    return fit.fit(1 + (word[:, None] != word), names=list(text.replace(" ", "")))


def test_clusters_keep_their_numbers_as_nodes_come_and_go():
    years = {1: "abc de fg", 2: "gf edcba x", 3: "yz ed cb", 4: "fg"}
    comparison = compare({year: grouped(text) for year, text in years.items()})
    assert list(comparison.labels.index) == list("abcdefgxyz")
    assert comparison.labels.fillna(9).to_dict("list") == {
        1: [0, 0, 0, 1, 1, 2, 2, 9, 9, 9],
        2: [0, 0, 0, 0, 0, 2, 2, -1, 9, 9],
        3: [9, 0, 0, 1, 1, 9, 9, 9, 3, 3],
        4: [9, 9, 9, 9, 9, 2, 2, 9, 9, 9],
    }
    assert comparison.original[3].to_dict() == {0: 2, 1: 1, 3: 0}
    assert comparison.agreement.loc[1, 3] == comparison.agreement.loc[4, 2] == 1
    assert np.isnan(comparison.agreement.loc[3, 4])
    assert repr(comparison).splitlines()[4].split()[:4] == ["3", "6", "3", "1.00"]


@pytest.mark.parametrize("seed", range(30))
def test_the_most_nodes_keep_their_number(seed):
    rng = np.random.default_rng(seed)
    first = rng.integers(-1, rng.integers(1, 12), 40)
    second = np.where(rng.random(40) < rng.random(), rng.integers(-1, 9, 40), first * 7 % 11)
    comparison = compare({"first": pd.Series(first), "second": pd.Series(second)})
    ours, theirs = comparison.labels.to_numpy(int).T
    both = (first >= 0) & (second >= 0)
    overlap = pd.crosstab(first[both], second[both]).to_numpy()
    assert (ours == theirs)[both].sum() == overlap[linear_sum_assignment(-overlap)].sum()
    assert [comparison.original["second"].get(number, -1) for number in theirs] == list(second)
    assert comparison.agreement.loc["first", "second"] == adjusted_rand_score(first, second)


def test_known_groups_may_be_text_and_have_gaps():
    known = pd.Series({"d": "West", "a": "East", "b": "East", "c": None, "e": "West"})
    comparison = compare({"fit": grouped("de abc"), "<known>": known})
    assert comparison.labels["<known>"].tolist() == [0, 0, 1, 1, pd.NA]
    assert comparison.original["<known>"].tolist() == ["West", "East"]
    assert comparison.agreement.loc["fit", "<known>"] == 1
    assert "&lt;known&gt;" in comparison._repr_html_()


def test_names_match_by_their_text_and_otherwise_nodes_by_position():
    def fit(n, names=None):
        return ac.ReciprocalClustering(resolution=0).fit(shapes.make("noise", n), names=names)

    assert len(compare({1: fit(3, [7, 8, 9]), 2: fit(2, ["9", "7"])}).labels) == 3
    assert len(compare({1: fit(2, [7, "7"]), 2: fit(1, ["7"])}).labels) == 2
    assert list(compare({1: fit(2), 2: fit(2, ["a\ud800", "b"])}).labels.index) == ["a\ud800", "b"]
    assert compare({1: fit(60), 2: fit(60)}).agreement.loc[1, 2] == 1
    with pytest.raises(ValueError, match=r"2 has 2 nodes and 1 has 3.*names="):
        compare({1: fit(3), 2: fit(2)})


def test_refusals():
    models = [grouped("ab c")]
    with pytest.raises(TypeError, match=r"dict\(enumerate\(models\)\)"):
        compare(models)
    assert compare(dict(enumerate(models))).agreement.shape == (1, 1)
    with pytest.raises(ValueError, match="nothing to compare"):
        compare({})
    with pytest.raises(ValueError, match="not fitted"):
        compare({1: ac.ReciprocalClustering()})
