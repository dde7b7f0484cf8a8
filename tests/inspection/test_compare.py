import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

import asymclust as ac
from asymclust._runtime import Links
from asymclust.inspection import _matching, compare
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
        3: [9, 4, 4, 0, 0, 9, 9, 9, 3, 3],
        4: [9, 9, 9, 9, 9, 5, 5, 9, 9, 9],
    }
    assert comparison.original[3].to_dict() == {0: 1, 3: 0, 4: 2}
    assert comparison.agreement.loc[1, 3] == comparison.agreement.loc[4, 2] == 1
    assert np.isnan(comparison.agreement.loc[3, 4])
    assert repr(comparison).splitlines()[4].split()[:4] == ["3", "6", "3", "1.00"]


def periods(*texts):
    """Each letter is a node's group; a dot is no cluster, and a space a missing node."""
    codes = {".": -1, " ": None}
    return compare({k: [codes.get(c, c) for c in text] for k, text in enumerate(texts)})


def most_shared(overlap):
    return overlap[linear_sum_assignment(-overlap)].sum()


@pytest.mark.parametrize("seed", range(30))
def test_the_most_nodes_keep_their_number(seed):
    rng = np.random.default_rng(seed)
    first = rng.integers(-1, rng.integers(1, 12), 40)
    second = np.where(rng.random(40) < rng.random(), rng.integers(-1, 9, 40), first * 7 % 11)
    comparison = compare({"first": pd.Series(first), "second": pd.Series(second)})
    ours, theirs = comparison.labels.to_numpy(int).T
    table = pd.crosstab(first, second)
    went, came = table.div(table.sum(axis=1), axis=0), table / table.sum()
    elsewhere = np.outer(went.max(axis=1) > 0.5, came.max() > 0.5) & (went < 0.5) & (came < 0.5)
    allowed = table.mask(elsewhere, 0).loc[0:, 0:].to_numpy()
    assert (ours == theirs)[(first >= 0) & (second >= 0)].sum() == most_shared(allowed)
    assert [comparison.original["second"].get(number, -1) for number in theirs] == list(second)
    apart = (np.where(own < 0, 100 + np.arange(40), own) for own in (first, second))
    assert comparison.agreement.loc["first", "second"] == adjusted_rand_score(*apart)


@pytest.mark.parametrize("seed", range(30))
def test_the_matching_is_the_heaviest(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 30, 2)
    weights = rng.integers(1, [2, 4, 1000][seed % 3], shape) * (rng.random(shape) < rng.random())
    weights[0, 0] = 1
    links = Links(*weights.nonzero(), weights[weights > 0])
    old, new, shared = links.select(_matching._heaviest_matching(links))
    assert len(set(old)) == len(set(new)) == len(shared)
    assert shared.sum() == most_shared(weights)


@pytest.mark.parametrize("size", [2, 20_000])
def test_many_small_clusters_are_matched(size):
    nodes = np.arange(60_000)
    labels = compare({1: nodes // size, 2: (nodes + 1) // 2}).labels
    assert (labels[1] == labels[2]).sum() == min(size - 1, 2) * 60_000 // size


@pytest.mark.parametrize(
    "texts",
    [
        ["AAABBCCCBB", "AAABBCCCCC", "AAAAACCCDD"],
        ["AAAAAABBBB", "AAAAAA....", "AAAAAABBBB"],
        ["AAAAABBBB   ", "AAAAAAAADDDD"],
        ["AAAAABBBBCCCCCCCC", "AAAAAAAADCCCCCDDD"],
    ],
    ids=["merged before", "dissolved before", "a stray joins a birth", "a stray joins a split"],
)
def test_a_new_cluster_never_takes_the_number_of_one_that_ended(texts):
    labels = periods(*texts).labels.to_numpy(int, na_value=-1)
    assert labels[-1, -1] == labels[:, :-1].max() + 1


def test_clusters_match_when_most_of_their_nodes_are_replaced():
    comparison = periods("AAAAA   BBBBB   ", "   XXXXX   YYYYY")
    assert comparison.original[1].to_dict() == {0: "X", 1: "Y"}
    assert comparison.events.empty


def test_events_name_their_clusters_and_nodes():
    texts = "AAAAAABBBB   ", "AAAACCBBBB   ", "AAAABBBBBBDDD", "....BBBBBBDDD", "....BBBBBDDDD"
    assert periods(*texts).events.to_dict("split", index=False) == {
        "columns": ["period", "event", "before", "after", "nodes"],
        "data": [
            [1, "split", (0,), (0, 2), (0, 1, 2, 3, 4, 5)],
            [2, "merge", (1, 2), (1,), (4, 5, 6, 7, 8, 9)],
            [2, "birth", (), (3,), (10, 11, 12)],
            [3, "death", (0,), (), (0, 1, 2, 3)],
        ],
    }
    assert periods("AB").events.shape == periods("..", "..").events.shape == (0, 5)


def test_nodes_in_no_cluster_agree_on_nothing():
    assert periods("AABB" + "." * 20, "ABAB" + "." * 20).agreement.loc[0, 1] < 0
    assert np.isnan(periods("...", "...").agreement.loc[0, 1])


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Categorical, pd.Index, pd.Series])
def test_plain_labels_are_in_the_order_of_the_named_nodes(form):
    comparison = compare({"theirs": form([7, 7, 3, 3, -1]), "ours": grouped("ed cb a")})
    assert comparison.labels["theirs"].to_dict() == {"e": 1, "d": 1, "c": 0, "b": 0, "a": -1}
    assert comparison.agreement.loc["ours", "theirs"] == 1


def test_names_that_are_numbers_are_not_positions():
    comparison = compare({1: pd.Series(list("AAB")), 2: {2: "B", 3: "B", 0: "A"}})
    assert comparison.labels.fillna(9).to_dict("list") == {1: [0, 0, 1, 9], 2: [0, 9, 1, 1]}


def test_a_list_of_clusters_is_refused_with_a_remedy_that_works():
    clusters = [{"a", "b"}, {"c", "d"}]
    with pytest.raises(ValueError, match="one label for each node") as error:
        compare({"theirs": clusters})
    labels = eval(str(error.value).partition("pass ")[2].rstrip("."), {"clusters": clusters})
    assert compare({1: labels, 2: grouped("ab cd")}).agreement.loc[1, 2] == 1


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
