import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.cluster import ModelView
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import bootstrap, branch_values, certify, direction_test, significance
from tests.uncertainty.networks import counts, named

X = named(np.random.default_rng(0).random((40, 40)))
MODEL = ac.ReciprocalClustering().fit(X)


@pytest.fixture(scope="module")
def results():
    return {
        "support": bootstrap(MODEL, X, noise=0.1, n_resamples=5, random_state=0),
        "pvalue": significance(MODEL, X, null="shuffle", n_permutations=5, random_state=0),
        "certified": certify(X, estimator=MODEL),
        "direction": direction_test(X, n_permutations=5, random_state=0),
    }


def test_results_print_as_short_tables(results):
    for result in results.values():
        lines = repr(result).splitlines()
        assert 3 <= len(lines) <= 17
        assert max(map(len, lines)) <= 88
        assert result._repr_html_().count("<tr>") <= 13
    assert repr(results["certified"]).endswith("... and 26 more in this DataFrame")


def test_names_stay_text_in_a_notebook():
    bounds = [[0, 1, 9], [1, 0, 9], [9, 9, 0]]
    labels = {"n0": "<b>R&D", "n1": "$1 $2"}
    html = certify(named(np.array(bounds)).rename(index=labels, columns=labels))._repr_html_()
    assert "&lt;b&gt;R&amp;D" in html
    assert "$1" not in html


@pytest.mark.parametrize("measure", ["support", "pvalue"])
def test_each_value_goes_to_the_cluster_with_those_members(results, measure):
    result, tree = results[measure], MODEL.dendrogram_._tree
    table = getattr(result, "branches", result)
    for given, rows in [(result, table), (table[table["size"] > 2],) * 2]:
        by_members = dict(zip(rows["members"], rows[measure], strict=True))
        clusters = (tuple(X.index[np.sort(tree.members(c))]) for c in range(len(tree.parents)))
        values, found = branch_values(given, MODEL.dendrogram_)
        assert found == measure
        assert_array_equal(values, [by_members.get(members, np.nan) for members in clusters])


def test_values_of_anything_else_are_refused(results):
    with pytest.raises(ValueError, match="another tree"):
        branch_values(results["support"], ac.NonreciprocalClustering().fit(X).dendrogram_)
    with pytest.raises(ValueError, match="no longer names its branches"):
        branch_values(results["pvalue"].reset_index(), MODEL.dendrogram_)
    for other in (results["certified"], results["direction"], X):
        with pytest.raises(TypeError, match="bootstrap or significance"):
            branch_values(other, MODEL.dendrogram_)


@pytest.mark.parametrize(
    "model",
    [ac.FlowClustering(), make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering())],
    ids=["flows", "shares"],
)
def test_the_kernels_that_refits_use_give_the_tree_of_a_single_small_fit(model):
    flows = counts(100, np.random.default_rng(0), mean=2, boost=3)
    result = bootstrap(model, flows, noise=0, n_resamples=1)
    fitted = ModelView(clone(model).fit(flows))
    values, _ = branch_values(result, fitted.dendrogram)
    assert set(values[100:-1]) == {1}
    assert_array_equal(result.nodes["cluster"], fitted.labels)
