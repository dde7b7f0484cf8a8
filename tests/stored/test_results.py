"""Stored results open whole, print, and still go to the tools that take them."""

import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

from asymclust import inspection, plot
from tests.stored.results import results
from tests.stored.workflows import fractional_flows

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
LOOSELY = {"check_dtype": False, "check_index_type": False, "check_column_type": False}


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*_results.pickle")), ids=lambda p: p.stem)
def old(request):
    return pickle.loads(request.param.read_bytes())


@pytest.fixture(scope="module")
def new():
    return results(fractional_flows())


def test_every_result_keeps_its_class_and_prints(old, new):
    for name in old.keys() - {"flows"}:
        assert type(old[name]) is type(new[name])
        assert repr(old[name])
        if hasattr(new[name], "_repr_html_"):
            assert "<" in old[name]._repr_html_()


def test_the_tables_are_whole(old, new):
    for name, tables in [
        ("summary", ("nodes", "clusters", "between")),
        ("comparison", ("labels", "agreement", "events")),
    ]:
        for table in tables:
            assert_frame_equal(getattr(old[name], table), getattr(new[name], table), **LOOSELY)
    assert list(old["named"].names) == list(old["flows"].index)
    assert old["direction"].statistic == pytest.approx(new["direction"].statistic)
    for name in ("certificate", "significance"):
        assert list(old[name].columns) == list(new[name].columns)
        assert len(old[name]) == len(new[name])


def test_results_still_export_and_go_into_plots(old, tmp_path):
    for name in ("summary", "flow summary", "comparison"):
        old[name].to_excel(tmp_path / "out.xlsx")
        assert len(
            next(iter(pd.read_excel(tmp_path / "out.xlsx", None, engine="openpyxl").values()))
        )
    assert list(old["summary"].to_networkx()) == list(old["flows"].index)
    for name in ("bootstrap", "significance"):
        assert plot.plot_dendrogram(old["shares"], support=old[name]).collections
    assert plot.plot_alluvial(old["comparison"]).get_xticklabels()
    plt.close("all")


@pytest.mark.filterwarnings("ignore:This ProfileDissimilarity was stored by an earlier release")
@pytest.mark.parametrize("name", ["shares", "groups", "profiles"])
def test_a_model_is_matched_to_its_flows_or_says_to_fit_again(old, name):
    model, flows = old[name], old["flows"]
    labels = (model[-1] if name != "groups" else model).labels_
    assert_array_equal(model.predict(flows), labels)
    if name == "profiles" and "history" not in old:
        with pytest.raises(ValueError, match="fit again"):
            inspection.summarize(model, flows)
    else:
        assert_array_equal(inspection.summarize(model, flows).nodes["cluster"], labels)
