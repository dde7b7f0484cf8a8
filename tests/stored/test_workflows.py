"""Stored pipelines, searches and results open whole, and can still be used."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone

from asymclust.inspection import explain_merge
from asymclust.preprocessing import FlowDissimilarity
from tests.stored.workflows import GROUPS, pipeline_inputs, workflows

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("*_workflows.pickle")), ids=lambda p: p.stem
)
def old(request):
    return pickle.loads(request.param.read_bytes())


@pytest.fixture
def new(old):
    return workflows(old["flows"])


def test_pipelines_give_the_same_shares_to_the_bit_and_explain_their_merges(old, new):
    for name, X in pipeline_inputs(old["flows"]).items():
        pipeline = old["pipelines"][name]
        shares = sparse.csr_array(pipeline[0].transform(X)).toarray()
        if name == "both":  # its sums are those of the machine's BLAS
            assert_allclose(shares, old["shares"][name], rtol=1e-13)
        else:
            assert_array_equal(shares, old["shares"][name])
            nodes = X.index[:2] if name == "columns" else (0, 1)
            assert explain_merge(pipeline, X, *nodes).resolution == pipeline[-1].ultrametric_[0, 1]
        assert_array_equal(pipeline[-1].labels_, new["pipelines"][name][-1].labels_)
        assert_array_equal(clone(pipeline).fit_predict(X), pipeline[-1].labels_)


def test_new_parameters_have_their_defaults(old, new):
    assert old["unfitted"].get_params() == new["unfitted"].get_params()
    assert not hasattr(old["unfitted"], "core_mask_")
    for pick in (lambda stored: stored["overlap"], lambda stored: stored["pipelines"]["both"]):
        for before, now in zip(pick(old), pick(new), strict=True):
            assert before.get_params() == now.get_params()
    links = old["flows"] > 4
    assert old["overlap"][0].transform(links).equals(new["overlap"][0].transform(links))


def test_searches_keep_their_results_and_run_again(old, new):
    shares = FlowDissimilarity().fit_transform(old["flows"])
    for name, search in old["searches"].items():
        X, today = shares.to_numpy() if name == "plain" else shares, new["searches"][name]
        assert search.best_params_ == today.best_params_
        assert search.cv_results_.keys() == today.cv_results_.keys()
        assert search.score(X, GROUPS) == pytest.approx(today.best_score_)
        assert search.fit(X, GROUPS).best_score_ == pytest.approx(today.best_score_)
    search = old["pipeline search"]
    assert_array_equal(search.labels_, new["pipeline search"].labels_)
    assert explain_merge(search, old["flows"], "port 0", "port 3").loops


def test_splitters_and_scorers_work(old, new):
    assert [len(part) for part in next(old["splitter"].split(GROUPS))] == [24, 24]
    fitted = new["pipelines"]["columns"]
    assert old["scorer"](fitted, old["flows"], GROUPS) == new["scorer"](fitted, None, GROUPS)


def test_results_print_as_before(old, new):
    for name in ("explanation", "admissible", "not admissible"):
        assert vars(old[name]).keys() == vars(new[name]).keys()
        assert repr(old[name]) == repr(new[name])
    assert old["explanation"].loops == new["explanation"].loops
    assert old["admissible"]
    assert_array_equal(*(stored["not admissible"].counterexample.X for stored in (old, new)))
