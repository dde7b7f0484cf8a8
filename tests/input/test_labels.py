"""A frame's labels are labels in every function, and its margin is no node."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.datasets import load_us_migration
from asymclust.inspection import summarize
from asymclust.io import from_edgelist
from asymclust.metrics import rank_modularity
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity

MOVERS = load_us_migration().data
ORDER = np.random.default_rng(0).permutation(len(MOVERS))
CUT = {"selection": "branches", "min_cluster_size": 3, "assign_noise": True}
MODELS = {
    "flows": ac.FlowClustering(n_clusters=6),
    "shares": make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(**CUT)),
    "profiles": make_pipeline(ProfileDissimilarity(), ac.SemiReciprocalClustering(**CUT)),
    "frames": make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(**CUT)).set_output(
        transform="pandas"
    ),
}
NAMINGS = {"text": MOVERS.index, "from zero": pd.RangeIndex(51), "shuffled ids": pd.Index(ORDER)}


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("name", MODELS)
def test_the_fitted_nodes_in_any_order(name, naming):
    X = MOVERS.set_axis(NAMINGS[naming]).set_axis(NAMINGS[naming], axis=1)
    model = MODELS[name]
    labels = pd.Series(model.fit_predict(X), X.index)
    for other in (X.iloc[ORDER, ::-1], X.iloc[::-1].sort_index().sort_index(axis=1)):
        assert_array_equal(model.predict(other), labels[other.index])
        assert model.score(other) == model.score(X)
        assert summarize(model, other).nodes.equals(summarize(model, X).nodes)
    if name != "profiles":
        some = X.iloc[ORDER[:20], ::-1]
        assert_array_equal(model.predict(some), labels[some.index])


def test_a_named_sparse_matrix_in_another_order():
    links = MOVERS.stack().reset_index()
    (X, names), (other, others) = from_edgelist(links), from_edgelist(links[::-1])
    labels = pd.Series(MODELS["shares"].fit_predict(X), names)
    assert_array_equal(MODELS["shares"].predict(other), labels[others])
    labels = pd.Series(MODELS["shares"].fit_predict(MOVERS), MOVERS.index)
    assert_array_equal(MODELS["shares"].predict(other), labels[others])


def test_a_polars_result_cannot_record_another_order():
    step = NeighborOverlap().set_output(transform="polars").fit(MOVERS)
    for X in (MOVERS.iloc[::-1], MOVERS.iloc[:9]):
        with pytest.raises(ValueError, match=r"polars.*transform='pandas'"):
            step.transform(X)


def test_default_row_numbers_that_may_be_new_nodes_or_fitted_ones():
    X = pd.DataFrame([[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]])
    model, rows = ac.ReciprocalClustering().fit(X), pd.DataFrame([[9, 9, 2, 3]])
    with pytest.raises(ValueError, match=r"to_numpy\(\).*rename_axis"):
        model.predict(rows)
    assert model.predict(rows.to_numpy()).tolist() == [1]
    assert model.predict(rows.rename_axis("node")).tolist() == [0]
    assert model.predict(X[:3]).tolist() == [0, 0, 1]


def test_a_crosstab_that_lacks_a_node_is_not_matched_by_position():
    X = pd.crosstab(pd.Series([0, 1, 2, 2, 3, 4]), pd.Series([1, 2, 1, 5, 4, 3]))
    for given in (X, X.rename_axis(index=None, columns=None), X.rename(columns=str)):
        with pytest.raises(ValueError, match=r"Only in the rows: '0'.*reindex"):
            ac.FlowClustering().fit(given)
    nodes = X.index.union(X.columns)
    assert (
        ac.FlowClustering().fit(X.reindex(index=nodes, columns=nodes, fill_value=0)).n_leaves_ == 6
    )


def test_a_header_of_ids_from_one_names_the_default_rows():
    X = pd.DataFrame([[0, 1], [2, 0]], columns=["1", "2"])
    assert list(ac.ReciprocalClustering().fit(X).dendrogram_.names) == ["1", "2"]


def test_columns_that_are_the_row_numbers_in_another_order_are_ambiguous():
    X = pd.DataFrame([[0, 1, 7], [2, 0, 3], [6, 4, 0]], columns=["2", "0", "1"])
    with pytest.raises(ValueError, match=r"set_axis.*rename\(index=str\)"):
        ac.ReciprocalClustering().fit(X)
    by_position, by_label = X.set_axis(X.columns), X.rename(index=str)
    assert ac.ReciprocalClustering().fit(by_position).dendrogram_.merge_resolution("0", "1") == 4
    assert ac.ReciprocalClustering().fit(by_label).dendrogram_.merge_resolution("0", "2") == 4
    assert ac.ReciprocalClustering().fit(by_label).dendrogram_.merge_resolution("1", "2") == 2


def test_labels_indexed_from_zero_are_not_taken_by_position():
    X = FlowDissimilarity().fit_transform(MOVERS).set_axis(ORDER).set_axis(ORDER, axis=1)
    with pytest.raises(ValueError, match="another order"):
        rank_modularity(X, pd.Series(np.arange(51) % 3))


def with_margin(name, error=0):
    table = MOVERS.assign(**{name: MOVERS.sum(axis=1) + error})
    table.loc[name] = table.sum()
    return table


LINKS = MOVERS.stack().rename_axis(["from", "to"]).rename("n").reset_index()
MARGINS = {
    "All": LINKS.pivot_table("n", "from", "to", margins=True),
    "Total": with_margin("Total", error=3),
    "Sum": np.log1p(with_margin("Sum")),
    "Nation": with_margin("Nation", error=0.4).sort_index().mask(lambda X: X > 1e6),
    "Insgesamt": with_margin("Insgesamt").iloc[::-1],
}


@pytest.mark.parametrize("name", MARGINS)
def test_a_margin_is_no_node(name):
    with pytest.raises(ValueError, match=f"drop\\(index='{name}', columns='{name}'\\)"):
        ac.FlowClustering().fit(MARGINS[name])
    assert ac.FlowClustering().fit(MARGINS[name].drop(index=name, columns=name)).n_leaves_ == 51


@pytest.mark.parametrize("form", [pd.DataFrame, lambda X: X.astype(pd.SparseDtype(float, 0))])
def test_a_node_may_be_called_total(form):
    X = form(MOVERS.rename(index={"Wyoming": "Total"}, columns={"Wyoming": "Total"}))
    assert len(MODELS["shares"].fit_predict(X)) == 51
