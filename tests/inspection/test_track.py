import pickle
from io import BytesIO

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.cluster import last_estimator
from asymclust.inspection import compare, cycles, track
from asymclust.model_selection import NetworkSearchCV, WholeNetwork
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes


def flows_of(groups, seed):
    """Flows among nodes in shuffled order. Each letter is a node's group; a space is missing."""
    rng = np.random.default_rng(seed)
    group = pd.Series({f"n{k}": c for k, c in enumerate(groups) if c != " "})
    group = group.iloc[rng.permutation(len(group))]
    same = group.to_numpy()[:, None] == group.to_numpy()
    return pd.DataFrame(rng.poisson(np.where(same, 200, 2)), group.index, group.index)


GROUPS = {
    2020: "AAAAAAAABBBBCCCC    ",
    2021: "AAAADDDDBBBBCCCC    ",
    2022: "AAAADDDDBBBBBBBBEEEE",
    2023: "    DDDDBBBBBBBBEEEE",
}
YEARS = {year: flows_of(groups, year) for year, groups in GROUPS.items()}
NOISE = {seed: np.random.default_rng(seed).random((12, 12)) + seed / 9 for seed in range(3)}


def shares(clustering=None):
    return make_pipeline(FlowDissimilarity(), clustering or ac.SemiReciprocalClustering())


SHARED_LEVEL = {
    "pipeline": shares(),
    "quasi": shares(ac.QuasiClustering()),
    "convex": shares(ac.ConvexCombinationClustering()),
    "search in a pipeline": shares(NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [2, 3]})),
    "search of a pipeline": NetworkSearchCV(shares(), {"semireciprocalclustering__t": [3]}),
}
OWN_LEVELS = {
    "branches": shares(ac.ReciprocalClustering(selection="branches")),
    "flows": ac.FlowClustering(),
}
MODELS = SHARED_LEVEL | OWN_LEVELS


@pytest.mark.parametrize("name", MODELS)
def test_planted_events_are_recovered(name):
    history = track(MODELS[name], YEARS)
    events = history.events
    assert events[["period", "event"]].to_numpy().tolist() == [
        [2021, "split"],
        [2022, "merge"],
        [2022, "birth"],
        [2023, "death"],
    ]
    assert set(events["nodes"][3]) == {"n0", "n1", "n2", "n3"}
    assert history.labels.equals(compare(history.models).labels)
    assert (history.resolution is None) == (name in OWN_LEVELS)
    assert {last_estimator(fit).resolution_ for fit in history.models.values()} == {
        history.resolution
    }
    assert not hasattr(MODELS[name], "n_features_in_")


@pytest.mark.parametrize("cut", [{}, {"min_cluster_size": 3, "assign_noise": True}], ids=str)
def test_the_level_has_the_highest_total_score_and_the_models_equal_new_fits(cut):
    history = track(ac.NonreciprocalClustering(**cut), NOISE)
    levels = np.unique([0, *(d for fit in history.models.values() for d in fit.distances_)])
    plain = ac.NonreciprocalClustering(**cut | {"assign_noise": False})
    totals = [
        sum(plain.set_params(resolution=level).fit(X).score() for X in NOISE.values())
        for level in levels
    ]
    assert history.resolution == levels[np.argmax(totals)]
    for period, fit in history.models.items():
        again = clone(fit).fit(NOISE[period])
        assert_array_equal(fit.labels_, again.labels_)
        assert (fit.score(), fit.resolution_) == (again.score(), history.resolution)


def test_a_model_keeps_its_own_cut():
    assert track(ac.ReciprocalClustering(resolution=0.5), NOISE).resolution == 0.5
    history = track(ac.ReciprocalClustering(n_clusters=3), NOISE)
    assert history.resolution is None
    assert list(history.labels.nunique()) == [3, 3, 3]


def test_a_search_over_resolutions_ends_in_one():
    grid = [0.1, 0.2, 0.3, 0.4]
    history = track(
        GridSearchCV(ac.NonreciprocalClustering(), {"resolution": grid}, cv=WholeNetwork()), NOISE
    )
    searches = history.models.values()
    assert len({search.best_params_["resolution"] for search in searches}) > 1
    assert {search.best_estimator_.resolution_ for search in searches} == {history.resolution}
    assert history.resolution in grid


@pytest.mark.parametrize("name", ["pipeline", "branches"])
def test_the_cycles_are_those_of_each_period_even_after_storing(name):
    history = pickle.loads(pickle.dumps(track(MODELS[name], YEARS)))
    table = history.cycles(max_length=3)
    for year, X in YEARS.items():
        own = cycles(history.models[year], X, max_length=3).set_index("name")["resolution"]
        assert table[year].dropna().to_dict() == own.to_dict() != {}
    assert table.count(axis=1).is_monotonic_decreasing
    assert table.count(axis=1).max() > 1


def test_periods_without_cycles_give_an_empty_table():
    history = track(ac.ReciprocalClustering(resolution=0), NOISE)
    assert history.cycles().shape == (0, 3)
    history.to_excel(BytesIO())


def test_the_workbook_holds_the_tables():
    history = track(shares(ac.SemiReciprocalClustering(resolution=0.8)), YEARS)
    history.to_excel(content := BytesIO())
    sheets = pd.read_excel(content, None, index_col=0, engine="openpyxl")
    assert list(sheets) == ["labels", "agreement", "events", "cycles"]
    tables = {"labels": history.labels, "agreement": history.agreement, "cycles": history.cycles()}
    for name, table in tables.items():
        assert (list(sheets[name].index), list(sheets[name])) == (list(table.index), list(YEARS))
        np.testing.assert_allclose(sheets[name].astype(float), table.astype(float), rtol=1e-14)
    assert list(sheets["events"]["nodes"]) == list(map("; ".join, history.events["nodes"]))


def test_an_event_with_more_nodes_than_a_cell_holds_is_counted():
    names = [f"{k:0>500}" for k in range(100)]
    comparison = compare({1: pd.Series(0, names), 2: pd.Series(-1, names)})
    comparison.to_excel(content := BytesIO())
    assert openpyxl.load_workbook(content)["events"]["E2"].value.endswith("; ... 100 in all")


def test_an_estimator_of_flows_says_why_it_has_no_cycles():
    history = track(ac.FlowClustering(), YEARS)
    with pytest.raises(TypeError, match="FlowClustering is not admissible"):
        history.cycles()
    history.to_excel(content := BytesIO())
    assert "not admissible" in openpyxl.load_workbook(content)["cycles"]["A1"].value


def test_refusals():
    model, networks = ac.ReciprocalClustering(), [shapes.make("noise", 5)]
    with pytest.raises(TypeError, match=r"dict\(enumerate\(networks\)\)"):
        track(model, networks)
    with pytest.raises(ValueError, match="nothing to track"):
        track(model, {})
    with pytest.raises(ValueError, match="period 2011"):
        track(model, {2010: networks[0], 2011: networks[0][:3]})
    frozen = FrozenEstimator(model.fit(networks[0]))
    with pytest.raises(TypeError, match=r"Pass its \.estimator"):
        track(frozen, dict(enumerate(networks)))
    assert track(frozen.estimator, dict(enumerate(networks))).resolution == model.resolution_
