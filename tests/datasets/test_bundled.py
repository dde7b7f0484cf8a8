import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest

from asymclust.datasets import (
    load_fly_connectome,
    load_us_economy,
    load_us_flights,
    load_us_migration,
)


@pytest.mark.parametrize(
    ("load", "n_nodes", "n_links", "credits"),
    [
        (load_us_economy, 71, 3346, ["Bureau of Economic Analysis", "Public domain"]),
        (load_us_flights, 305, 5366, ["Bureau of Transportation Statistics", "Public domain"]),
        (load_fly_connectome, 209, 7425, ["Eichler", "MIT"]),
        (load_us_migration, 51, 2383, ["Census Bureau", "Public domain"]),
    ],
)
def test_flows_are_named_and_credited(load, n_nodes, n_links, credits):
    bunch = load()
    assert list(bunch.data.index) == list(bunch.data.columns) == list(bunch.names)
    assert len(set(bunch.names)) == n_nodes
    assert (bunch.data.to_numpy() > 0).sum() == np.count_nonzero(bunch.data) == n_links
    assert all(credit in bunch.DESCR for credit in credits)


def test_the_economy_runs_from_supplier_to_user():
    economy = load_us_economy()
    food = "Food and beverage and tobacco products"
    assert economy.data.loc["Farms", food] == 304_745
    assert economy.data.loc[food, "Farms"] == 54_309
    assert dict(zip(economy.names, economy.codes, strict=True))[food] == "311FT"


def test_flights_run_from_origin_to_destination():
    flights = load_us_flights()
    assert flights.data.loc["ABE", ["ATL", "BHM"]].tolist() == [853, 1]
    assert flights.data.to_numpy().sum() == 7_009_728
    assert list(flights.airports.index) == list(flights.names)
    assert flights.airports.loc["ORD", "city"] == "Chicago"


def test_movers_run_from_origin_to_destination():
    migration = load_us_migration()
    assert migration.data.loc["Alaska", "Alabama"] == 1771
    assert migration.data.loc["Alabama", "Alaska"] == 93
    assert migration.margins.loc["Alabama", "Alaska"] == 113
    assert all(axis.equals(migration.data.index) for axis in migration.margins.axes)
    assert np.bincount(migration.target).tolist() == [6, 3, 5, 7, 9, 4, 4, 8, 5]
    division = dict(zip(migration.names, migration.target_names[migration.target], strict=True))
    assert (division["Maine"], division["Texas"]) == ("New England", "West South Central")


def test_projection_neurons_send_only_to_kenyon_cells():
    fly = load_fly_connectome()
    types, synapses = fly.target_names[fly.target], fly.data.to_numpy()
    assert np.bincount(fly.target).tolist() == [101, 21, 29, 58]
    assert set(types[synapses[types == "projection neuron"].any(axis=0)]) == {"Kenyon cell"}
    assert not synapses[:, types == "projection neuron"].any()


def test_the_licence_notices_travel_with_the_data():
    notice = (files("asymclust.datasets") / "data" / "NOTICE.txt").read_text()
    assert notice.count("Permission is hereby granted") == 2


def test_clustering_the_economy_imports_no_heavy_package():
    script = """
import sys
from asymclust import SemiReciprocalClustering
from asymclust.datasets import load_us_economy
from asymclust.model_selection import NetworkSearchCV
from asymclust.preprocessing import FlowDissimilarity
X = FlowDissimilarity().fit_transform(load_us_economy().data)
NetworkSearchCV(SemiReciprocalClustering(), {"t": [2, 3]}).fit(X)
print(sorted({"numba", "dask", "matplotlib"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.strip() == "[]", run.stderr
