"""FlowClustering under inspection, whose network holds flows and not dissimilarities."""

from io import BytesIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import uncertainty
from asymclust.datasets import load_us_economy
from asymclust.inspection import cluster_links, compare, cycles, explain_merge, summarize
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity

FLOWS = load_us_economy().data
FORMS = {
    "frame": FLOWS,
    "sparse": sparse.coo_array(FLOWS.to_numpy()),
    "graph": nx.from_pandas_adjacency(FLOWS, create_using=nx.DiGraph),
}


@pytest.mark.parametrize("X", FORMS.values(), ids=FORMS)
def test_the_summary_adds_up_the_flows_of_moved_nodes_too(X):
    fit = ac.FlowClustering().fit(X)
    summary, member = summarize(fit, X), np.eye(fit.n_clusters_)[fit.labels_]
    between = member.T @ FLOWS.to_numpy() @ member
    assert not fit.core_mask_.all()
    assert_array_equal(summary.nodes["core"], fit.core_mask_)
    assert_allclose(summary.between, between)
    assert_allclose(summary.clusters["kept_share"], np.diag(between) / between.sum(axis=1))
    for label, start in summary.clusters["start"].items():
        core = fit.core_mask_ & (fit.labels_ == label)
        assert start == fit.ultrametric_[np.ix_(core, core)].max()


def test_the_summary_says_that_merges_are_by_likeness_and_marks_the_flows_inside_clusters():
    summary = summarize(fit := ac.FlowClustering().fit(FLOWS), FLOWS)
    assert "by likeness" in repr(summary)
    assert "by likeness" in summary._repr_html_()
    inside = (fit.labels_[:, None] == fit.labels_) & (FLOWS > 0) & ~np.eye(len(FLOWS), dtype=bool)
    assert_array_equal(nx.to_pandas_adjacency(summary.to_networkx(), weight="within_cut"), inside)


def test_the_links_of_a_cluster_are_its_flows_the_largest_first():
    fit = ac.FlowClustering(n_clusters=5).fit(FLOWS)
    inside = FLOWS.loc[fit.labels_ == 1, fit.labels_ == 1].stack().items()
    expected = {pair: flow for pair, flow in inside if flow > 0 and pair[0] != pair[1]}
    links = cluster_links(fit, FLOWS, 1)
    assert links.set_index(["source", "target"])["flow"].to_dict() == expected
    assert links["flow"].is_monotonic_decreasing


@pytest.mark.parametrize("ask", [cycles, lambda model, X: explain_merge(model, X, *X.index[:2])])
def test_chains_and_cycles_are_refused_in_favour_of_the_summary(ask):
    search = NetworkSearchCV(ac.FlowClustering(), {"n_clusters": [3]}).fit(FLOWS)
    for model in search, search.best_estimator_:
        with pytest.raises(TypeError, match=r"not admissible.*inspection.summarize\(model, X\)"):
            ask(model, FLOWS)
        assert len(summarize(model, FLOWS).clusters) == 3


@pytest.mark.parametrize(
    "steps", [[ac.FlowClustering(n_clusters=2)], [FlowDissimilarity(), ac.QuasiClustering()]]
)
def test_a_lone_surrogate_in_a_name_breaks_no_report_or_export(steps):
    model = make_pipeline(*steps)
    names = pd.Index(["a\udce9", *"bcdef"], dtype=object)
    flows = pd.DataFrame(np.kron(np.eye(2), np.full((3, 3), 20)) + 1, names, names)
    tree = model.fit(flows)[-1].dendrogram_
    summary = summarize(model, flows)
    support = uncertainty.bootstrap(model, flows, noise=0.1, n_resamples=2, random_state=0)
    reports = [summary, support, compare({names[0]: model})]
    texts = [*map(repr, reports), *(report._repr_html_() for report in [tree, *reports])]
    for text in [tree.to_newick(), *texts]:
        assert b"a\\udce9" in text.encode()
    assert names[0] in set(cluster_links(model, flows, 0)["source"])
    summary.to_excel(BytesIO())
    nx.write_gexf(summary.to_networkx(), BytesIO())
