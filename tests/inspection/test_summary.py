import pickle
from io import BytesIO

import dask.array as da
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import mmread, mmwrite
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import asymclust as ac
from asymclust.inspection import _summarize, _tally, _workbook, summarize
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap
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


def test_many_clusters_give_a_sparse_table_that_keeps_zeros(monkeypatch):
    a = shapes.make("few_links", 30)
    cases = [(ac.ReciprocalClustering(resolution=0).fit(a), a), (pipeline().fit(FLOWS), FLOWS)]
    dense = [summarize(*case) for case in cases]
    monkeypatch.setattr(_tally, "MOST_DENSE", 2)
    for case, small, blank in zip(cases, dense, [np.inf, 0], strict=True):
        summary = summarize(*case)
        stored, filled = summary.between.tocoo(), np.full(small.between.shape, float(blank))
        filled[stored.coords] = stored.data
        assert_array_equal(filled, small.between)
        assert repr(summary) == repr(small)
        summary.to_excel(content := BytesIO())
        pairs = pd.read_excel(content, "between", engine="openpyxl")
        assert list(pairs) == ["from", "to", summary.measure]
        assert_array_equal(pairs.T, [*stored.coords, stored.data])
    assert (dense[0].between == 0).any(axis=None)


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
    assert_array_equal(again.ultrametric_, fit.ultrametric_)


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
    assert book.sheetnames == ["nodes", "clusters", "between"]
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


def test_what_cannot_be_exported_is_refused_with_a_remedy_that_works(tmp_path, monkeypatch):
    monkeypatch.setattr(_summarize, "MOST_EXPORTED", 10)
    monkeypatch.setattr(_tally, "MOST_DENSE", 2)
    summary = summarize(pipeline().fit(FLOWS), FLOWS)
    with pytest.raises(ValueError, match=r"End the name in \.xlsx"):
        summary.to_excel(tmp_path / "out.csv")
    with pytest.raises(FileNotFoundError):
        summary.to_excel(tmp_path / "nowhere" / "out.xlsx")
    with pytest.raises(ValueError, match=r"too many for networkx.*nodes\.to_csv"):
        summary.to_networkx()
    monkeypatch.setattr(_workbook, "_MOST_ROWS", 20)
    with pytest.raises(ValueError, match=r"'nodes' would have 20 rows.*mmwrite"):
        summary.to_excel(tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())
    summary.nodes.to_csv(tmp_path / "nodes.csv")
    assert list(pd.read_csv(tmp_path / "nodes.csv")["node"]) == NAMES
    mmwrite(tmp_path / "between.mtx", summary.between)
    assert_array_equal(mmread(tmp_path / "between.mtx").toarray(), summary.between.toarray())
