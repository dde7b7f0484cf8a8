"""What can be told of the page without a browser."""

import base64
import json
import pickle
import re
from html.parser import HTMLParser

import dask.array as da
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import asymclust as ac
from asymclust import plot, uncertainty
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity
from tests import methods, shapes


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.found = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.found.append((tag, dict(attrs)))


def html_of(explorer):
    return dict(Tags(explorer._repr_html_()).found)["iframe"]["srcdoc"]


def data_of(explorer):
    def unpack(value):
        if "arrayType" not in value:
            return value
        return np.frombuffer(base64.b64decode(value["base64"]), value["arrayType"].lower())

    text = re.search('"application/json">(.*?)</script>', html_of(explorer), re.S)[1]
    return json.loads(text, object_hook=unpack)


@pytest.mark.parametrize("store", [np.asarray, shapes.as_sparse])
@pytest.mark.parametrize("estimator", methods.ESTIMATORS)
def test_the_page_holds_the_tree_the_links_and_the_chains_of_every_estimator(estimator, store):
    a = shapes.make("noise", 12)
    a = np.maximum(a, a.T) if estimator is ac.SingleLinkageClustering else a
    model = estimator().fit(store(a))
    data = data_of(plot.explore(model, store(a)))
    order, links, chains = data["order"], data["links"], data["chains"]
    assert_array_equal(data["gaps"], model.ultrametric_[order[:-1], order[1:]])
    assert_array_equal(data["fitted"]["labels"], model.labels_[order])
    assert_array_equal(links["value"], a[order[links["source"]], order[links["target"]]])
    assert len(links["value"]) == links["total"] == 12 * 11
    if estimator is ac.FlowClustering:
        assert chains is None
    else:
        assert len(set(chains["gap"])) == len(model.dendrogram_.to_frame())
        merging = model.ultrametric_[order[chains["a"]], order[chains["b"]]]
        assert_array_equal(merging, data["gaps"][chains["gap"]])


def test_the_form_of_the_input_and_a_search_make_no_difference():
    a = shapes.make("noise", 12)
    expected = data_of(plot.explore(ac.SemiReciprocalClustering().fit(a), a))
    for X in nx.DiGraph(a), da.from_array(a, 5):
        search = NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [3]}).fit(X)
        data = data_of(plot.explore(search, X))
        np.testing.assert_equal(data | {"names": None}, expected)


def test_a_method_that_declares_no_chains_is_explored_without_them():
    class Own(ac.ReciprocalClustering):
        def _ultrametric(self, solve):
            return solve(2, 2)

    a = shapes.make("noise", 12)
    parts = [("own", Own()), ("other", ac.ReciprocalClustering())]
    for model in Own(), ac.ConvexCombinationClustering(estimators=parts):
        assert data_of(plot.explore(model.fit(a), a))["chains"] is None


def test_a_notebook_shows_the_same_page_as_the_file_and_names_make_no_tags(tmp_path):
    names = ["</iframe><b>", "</script><b>", "' onload='x", "&amp;", "$data", "caf\udce9"]
    a = shapes.make("noise", 6)
    explorer = plot.explore(ac.ReciprocalClustering().fit(a, names=names), a)
    explorer.save(str(tmp_path / "page.html"))
    saved = (tmp_path / "page.html").read_text("utf-8")
    assert saved == html_of(explorer)
    assert [tag for tag, _ in Tags(explorer._repr_html_()).found] == ["div", "style", "iframe"]
    assert "b" not in dict(Tags(saved).found)
    assert set(data_of(explorer)["names"]) == {*names[:-1], r"caf\udce9"}
    assert not re.search("https?:", saved)


def test_another_network_or_the_support_of_another_tree_is_refused():
    a, other = shapes.make("noise", 12), shapes.make("noise", 12, seed=1)
    model = ac.ReciprocalClustering().fit(a)
    with pytest.raises(ValueError, match="not the network that was fitted"):
        plot.explore(model, other)
    support = uncertainty.bootstrap(model, other, noise=0.1, n_resamples=2, random_state=0)
    with pytest.raises(ValueError, match="another tree"):
        plot.explore(model, a, support=support)
    with pytest.raises(TypeError, match="bootstrap or significance"):
        plot.explore(model, a, support=[0.5])


def test_a_page_that_an_earlier_release_pickled_opens(tmp_path):
    stored = (  # by release d758b77, with a short text in place of the page
        b"\x80\x04\x95z\x00\x00\x00\x00\x00\x00\x00\x8c\x1easymclust.plot._explorer._page\x94"
        b"\x8c\x08Explorer\x94\x93\x94)\x81\x94}\x94(\x8c\x05_html\x94\x8c\t<p>\xc3\xa9</p>\x94"
        b"\x8c\x08_summary\x94\x8c\x142 nodes in 1 cluster\x94\x8c\x07_height\x94M \x03ub."
    )
    explorer = pickle.loads(stored)
    explorer.save(tmp_path / "page.html")
    assert isinstance(explorer, plot.Explorer)
    assert (tmp_path / "page.html").read_text("utf-8") == html_of(explorer) == "<p>é</p>"
    assert "2 nodes in 1 cluster" in repr(explorer)


def test_x_is_transformed_once():
    seen = []
    flows = shapes.make("noise", 12)
    watch = FunctionTransformer(lambda X: seen.append(X) or X)
    model = make_pipeline(watch, FlowDissimilarity(), ac.ReciprocalClustering()).fit(flows)
    seen.clear()
    assert data_of(plot.explore(model, flows))["flows"] is not None
    assert len(seen) == 1
