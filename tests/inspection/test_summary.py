import pickle
from dataclasses import replace
from io import BytesIO

import dask.array as da
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import asymclust as ac
from asymclust.inspection import _tables, cycles, summarize
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap
from asymclust.uncertainty import bootstrap
from tests import shapes

NAMES = list("abcdefghijklmnopqrst")
CUTS = [{}, {"min_cluster_size": 3}, {"selection": "branches", "min_cluster_size": 3}]
CUTS += [CUTS[-1] | {"assign_noise": True}, {"resolution": np.inf}, {"min_cluster_size": 99}]


def make_flows():
    """Four groups with a diagonal and zeros, and a last node with no flows at all."""
    rng = np.random.default_rng(0)
    flows = rng.poisson(0.4 + np.kron(np.eye(4), np.full((5, 5), 6))).astype(float)
    flows[-1] = flows[:, -1] = 0
    return pd.DataFrame(flows, NAMES, NAMES)


FLOWS = make_flows()


def pipeline(**cut):
    cut = {"n_clusters": 4, "min_cluster_size": 3} | cut
    return make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(**cut))


def assert_adds_up(summary, labels, flows):
    inside = (labels[:, None] == labels) * flows
    groups = [labels == label for label in range(labels.max() + 1)]
    assert_allclose(summary.between, [[flows[p][:, q].sum() for q in groups] for p in groups])
    assert_allclose(summary.clusters["sent"], [flows[p].sum() for p in groups])
    assert_allclose(summary.clusters["received"], [flows[:, p].sum() for p in groups])
    shares = [inside[p].sum() / flows[p].sum() for p in groups]
    assert_allclose(summary.clusters["kept_share"], shares)
    nodes, member = summary.nodes, labels >= 0
    assert_array_equal(nodes["cluster"], labels)
    assert_allclose(nodes[["received", "sent"]].T, [flows.sum(axis=0), flows.sum(axis=1)])
    assert_allclose(nodes["kept_share"][member], inside[member].sum(1) / flows[member].sum(1))
    assert nodes["kept_share"][~member].isna().all()


FORMS = {
    "frame": FLOWS,
    "shuffled columns": FLOWS[NAMES[::-1]],
    "float32": FLOWS.to_numpy(np.float32),
    "sparse": sparse.coo_array(FLOWS.to_numpy()),
    "dask": da.from_array(FLOWS.to_numpy(), chunks=7),
    "parallel edges": nx.from_pandas_adjacency(FLOWS, nx.MultiDiGraph),
}
FORMS["parallel edges"].remove_edge("a", "b")
FORMS["parallel edges"].add_weighted_edges_from([("a", "b", FLOWS.loc["a", "b"] / 2)] * 2)


@pytest.mark.parametrize("form", FORMS)
def test_flows_add_up_in_every_form(form):
    model = pipeline().fit(X := FORMS[form])
    assert set(model[-1].labels_) == {-1, 0, 1, 2, 3}
    assert_adds_up(summarize(model, X), model[-1].labels_, FLOWS.to_numpy())


def test_the_flows_are_those_that_the_transformer_was_given():
    search = NetworkSearchCV(pipeline(), {"semireciprocalclustering__t": [3]})
    model = make_pipeline(FunctionTransformer(lambda X: X.T, check_inverse=False), search)
    labels = model.fit(FLOWS)[-1].best_estimator_[-1].labels_
    assert_adds_up(summarize(model, FLOWS), labels, FLOWS.to_numpy().T)


def test_a_table_in_another_order_is_matched_by_name():
    model = pipeline().fit(FLOWS)
    assert_adds_up(summarize(model, FLOWS.iloc[::-1]), model[-1].labels_, FLOWS.to_numpy())


def test_a_blank_diagonal_is_no_flow():
    blank = FLOWS.mask(np.eye(20, dtype=bool)).where(lambda X: X != 1, 0)
    model = make_pipeline(NeighborOverlap(), ac.ReciprocalClustering(min_cluster_size=2)).fit(blank)
    assert_adds_up(summarize(model, blank), model[-1].labels_, blank.fillna(0).to_numpy())


def test_the_leading_members_have_the_largest_flows():
    summary = summarize(pipeline().fit(FLOWS), FLOWS)
    totals = FLOWS.sum(axis=0) + FLOWS.sum(axis=1)
    for label, leading in summary.clusters["leading"].items():
        assert leading == tuple(totals[summary.nodes["cluster"] == label].nlargest(3).index)


@pytest.mark.parametrize("cut", CUTS, ids=str)
@pytest.mark.parametrize("shape", ["islands", "grades", "few_links"])
def test_dissimilarities_give_the_cheapest_links_and_the_life_of_each_cluster(shape, cut):
    a = shapes.make(shape, 30)
    fit = ac.SemiReciprocalClustering(**cut).fit(X := shapes.as_sparse(a))
    summary, u = summarize(fit, X), fit.ultrametric_
    np.fill_diagonal(a, np.inf)
    groups = [fit.labels_ == label for label in range(fit.n_clusters_)]
    assert summary.between.to_numpy().tolist() == [
        [a[p][:, q].min() for q in groups] for p in groups
    ]
    cores = [group & fit.core_mask_ for group in groups]
    assert list(summary.clusters["size"]) == [group.sum() for group in groups]
    assert list(summary.clusters["start"]) == [u[p][:, p].max() for p in cores]
    assert list(summary.clusters["stop"]) == [u[p][:, ~p].min(initial=np.inf) for p in cores]
    assert_array_equal(summary.nodes["core"], fit.core_mask_)
    assert "kept_share" not in summary.clusters
    assert repr(summary).startswith(f"SemiReciprocalClustering: 30 nodes, {len(groups)} cluster")


def test_a_nodes_share_of_dissimilarities_is_that_of_its_rank_weights():
    a = shapes.make("noise", 9)
    fit = ac.ReciprocalClustering(n_clusters=3).fit(a)
    np.fill_diagonal(a, np.inf)
    weights = sum(1 / (a.argsort(axis).argsort(axis) + 1) for axis in (0, 1)) * (a < np.inf)
    weights += weights.T
    inside = (weights * (fit.labels_[:, None] == fit.labels_)).sum(axis=1)
    assert_allclose(summarize(fit, a).nodes["kept_share"], inside / weights.sum(axis=1))


def test_many_clusters_give_a_sparse_table_that_keeps_zeros():
    X = sparse.csr_array(([0.0, 2, 3], ([0, 1, 1000], [1, 0, 5])), shape=(1001, 1001))
    summary = summarize(
        ac.ReciprocalClustering(resolution=1, assume_dissimilarities=True).fit(X), X
    )
    assert "986 more clusters" in repr(summary)
    summary.to_excel(content := BytesIO())
    pairs = pd.read_excel(content, "between", engine="openpyxl").to_dict("list")
    assert pairs == {"from": [0, 1, 1000], "to": [1, 0, 5], "dissimilarity": [0, 2, 3]}


def test_many_clusters_give_a_sparse_table_of_flows():
    flows = sparse.csr_array(sparse.eye_array(1001) * 3 + sparse.eye_array(1001, k=1))
    model = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering(resolution=0)).fit(flows)
    summary = summarize(model, flows)
    assert (summary.between != flows).nnz == 0
    assert "75% of all flow" in repr(summary)


def test_the_graph_is_the_network_as_it_was_when_summarized():
    X = FLOWS.copy()
    summary = summarize(pipeline().fit(X), X)
    X.iloc[0, 1] = 1000
    graph = pickle.loads(pickle.dumps(summary)).to_networkx()
    pd.testing.assert_frame_equal(nx.to_pandas_adjacency(graph), FLOWS)
    assert dict(graph.nodes(data="cluster")) == summary.nodes["cluster"].to_dict()
    a = shapes.make("few_links", 30)
    fit = ac.NonreciprocalClustering().fit(a)
    again = ac.NonreciprocalClustering().fit(summarize(fit, a).to_networkx())
    assert_allclose(again.ultrametric_, fit.ultrametric_, atol=1e-37)


@pytest.mark.parametrize("cut", [{"resolution": 1}, {"selection": "branches"}], ids=str)
def test_gephi_gets_every_link_and_which_are_within_the_cut(cut):
    a = shapes.make("few_links", 30)
    fit = ac.NonreciprocalClustering(**cut).fit(a)
    summary = summarize(fit, a)
    nx.write_gexf(summary.to_networkx(), content := BytesIO())
    edges = nx.to_pandas_edgelist(nx.read_gexf(BytesIO(content.getvalue()), node_type=int))
    ends, labels = (edges["source"], edges["target"]), fit.labels_
    assert_array_equal(edges["dissimilarity"], a[ends])
    assert edges["dissimilarity"].min() == 0 < edges["weight"].astype(np.float32).min()
    own = np.where(labels[:, None] == labels, summary.clusters["start"].to_numpy()[labels], -1)
    assert_array_equal(edges["within_cut"], (a <= cut.get("resolution", own))[ends])


def test_flows_are_within_the_cut_by_their_dissimilarity():
    model = pipeline().fit(FLOWS)
    within = (model[0].transform(FLOWS) <= model[-1].resolution_) & ~np.eye(20, dtype=bool)
    graph = summarize(model, FLOWS).to_networkx()
    assert_array_equal(nx.to_pandas_adjacency(graph, weight="within_cut"), within)


def test_a_bootstrap_adds_its_columns():
    model = pipeline().fit(FLOWS)
    result = bootstrap(model, FLOWS, noise="poisson", n_resamples=3, random_state=0)
    summary = summarize(model, FLOWS, support=result)
    assert_array_equal(summary.nodes["support"], result.nodes["support"])
    assert_array_equal(summary.clusters["jaccard"], result.clusters["jaccard"])
    assert "jaccard" in repr(summary)
    turned = bootstrap(model, FLOWS.iloc[::-1, ::-1], noise=1.0, n_resamples=3, random_state=0)
    other = summarize(model, FLOWS, support=turned)
    assert_array_equal(other.nodes["support"], turned.nodes.loc[NAMES, "support"])
    members = [leading[0] for leading in other.clusters["leading"]]
    expected = turned.clusters["jaccard"][turned.nodes.loc[members, "cluster"]]
    assert_array_equal(other.clusters["jaccard"], expected)
    assert summary.to_networkx().nodes["a"]["support"] == result.nodes.loc["a", "support"]
    with pytest.raises(ValueError, match="other nodes or other clusters"):
        summarize(pipeline(n_clusters=1).fit(FLOWS), FLOWS, support=result)
    with pytest.raises(TypeError, match=r"uncertainty\.bootstrap"):
        summarize(model, FLOWS, support=result.nodes)


TEXTS = ["=1+1", "@SUM(A1)", "-2", "007", "{=A1}", "#N/A", "http://a.b", "<r>&</r>", "$1 <b>$"]
AWKWARD = [*TEXTS, "a\udce9", "a\\udce9", "nul\x00", "\uffff", 5, "5", 10**18 + 1, (1, 2)]
WRITTEN = [*TEXTS, "a\\udce9'", "a\\udce9", "nul\\x00", "\\uffff", "5'", "5"]
WRITTEN += [str(10**18 + 1), "(1, 2)"]


@pytest.fixture(scope="module")
def awkward():
    a = shapes.make("islands", len(AWKWARD))
    return summarize(ac.ReciprocalClustering(resolution=0).fit(a, names=AWKWARD), a)


def test_any_name_reaches_gephi(awkward, tmp_path):
    assert list(awkward.nodes.index) == AWKWARD
    nx.write_gexf(awkward.to_networkx(), tmp_path / "out.gexf")
    assert list(nx.read_gexf(tmp_path / "out.gexf")) == WRITTEN


def test_any_name_is_text_in_a_workbook(awkward, tmp_path):
    awkward.to_excel(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["nodes", "clusters", "between", "cycles"]
    assert [cell.value for cell in book["nodes"]["A"][1:]] == WRITTEN
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert not any(cell.hyperlink for cell in cells)


def test_any_name_prints(awkward):
    assert b"a\\udce9" in repr(awkward).encode()
    assert "2 more clusters" in repr(awkward)
    assert b"<span>$</span>1 &lt;b&gt;" in awkward._repr_html_().encode()


def test_a_workbook_holds_the_tables():
    X = FLOWS.copy()
    X.index = X.columns = pd.MultiIndex.from_product([["UK", "FR"], range(10)])
    summary = summarize(pipeline().fit(X), X)
    summary.to_excel(content := BytesIO())
    nodes = pd.read_excel(content, "nodes", index_col=[0, 1], engine="openpyxl")
    assert list(nodes.index) == list(X.index)
    assert_allclose(nodes.astype(float), summary.nodes.astype(float))
    assert_allclose(
        pd.read_excel(content, "between", index_col=0, engine="openpyxl"), summary.between
    )
    clusters = pd.read_excel(content, "clusters", index_col=0, engine="openpyxl").drop(
        columns="leading"
    )
    assert_allclose(clusters, summary.clusters.drop(columns="leading"))


def test_a_workbook_lists_the_cycles():
    model = pipeline().fit(FLOWS)
    summarize(model, FLOWS).to_excel(content := BytesIO())
    expected = cycles(model, FLOWS).drop(columns="nodes").set_index("name")
    sheet = pd.read_excel(content, "cycles", index_col=0, engine="openpyxl")
    assert len(sheet) > 5
    pd.testing.assert_frame_equal(sheet, expected, check_dtype=False, rtol=1e-14)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("scale", [1e-30, 1e-3, 1, 1e20])
def test_a_resolution_typed_from_a_workbook_gives_the_same_cut(scale, dtype):
    values = (scale * np.random.default_rng(0).random(30)).astype(dtype)
    values = np.r_[values, np.nextafter(values[:5], dtype(np.inf))]
    pairs = np.arange(2 * len(values))
    X = sparse.csr_array((values.repeat(2), (pairs, pairs ^ 1)))
    fit = ac.ReciprocalClustering(resolution=np.inf).fit(X)
    summarize(fit, X).to_excel(content := BytesIO())
    book = openpyxl.load_workbook(content)
    for cells, exact in [(book["clusters"]["D"], values), (book["cycles"]["C"], np.sort(values))]:
        for cell, value in zip(cells[1:], exact, strict=True):
            shown = cell.value if cell.data_type == "s" else f"{cell.value:.15g}"
            assert (values <= dtype(shown)).sum() == (values <= value).sum()
    if scale == 1:
        assert sum(cell.data_type == "n" for cell in book["clusters"]["D"]) >= 30


def test_a_summary_that_was_stored_without_its_cut_still_exports():
    summary = summarize(ac.FlowClustering().fit(FLOWS), FLOWS)
    fields = ["nodes", "clusters", "between", "measure", "_method", "_links"]
    old = object.__new__(type(summary))
    old.__setstate__({name: getattr(summary, name) for name in fields})
    assert repr(old) == repr(summary)
    assert nx.utils.graphs_equal(old.to_networkx(), summary.to_networkx())
    old.to_excel(BytesIO())


def test_what_cannot_be_exported_is_refused_with_a_remedy_that_works(tmp_path):
    summary = summarize(pipeline().fit(FLOWS), FLOWS)
    with pytest.raises(ValueError, match=r"End the name in \.xlsx"):
        summary.to_excel(tmp_path / "out.csv")
    with pytest.raises(FileNotFoundError):
        summary.to_excel(tmp_path / "nowhere" / "out.xlsx")
    with pytest.raises(ValueError, match=r'too many for networkx.*index_label="Id"'):
        replace(summary, _links=None).to_networkx()
    with pytest.raises(ValueError, match=r"'nodes' would have 1,048,576 rows.*to_csv"):
        _tables.write_workbook(tmp_path / "out.xlsx", {"nodes": pd.DataFrame(index=range(2**20))})
    assert not list(tmp_path.iterdir())
    summary.nodes.to_csv(tmp_path / "nodes.csv", index_label="Id")
    assert list(pd.read_csv(tmp_path / "nodes.csv")["Id"]) == list(summary.to_networkx())
