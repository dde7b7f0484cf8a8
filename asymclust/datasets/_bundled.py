"""Loaders of the bundled networks."""

from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Bunch

_CELL_TYPES = {
    "K": "Kenyon cell",
    "I": "input neuron",
    "O": "output neuron",
    "P": "projection neuron",
}
_DIVISIONS = [
    "New England",
    "Middle Atlantic",
    "East North Central",
    "West North Central",
    "South Atlantic",
    "East South Central",
    "West South Central",
    "Mountain",
    "Pacific",
]


def load_us_migration() -> Bunch:
    """Load how many people moved between the US states in 2011, with margins of error.

    These are the U.S. Census Bureau's estimates from the American Community Survey, in the public
    domain. The District of Columbia counts as a state.

    Returns
    -------
    migration : :class:`~sklearn.utils.Bunch`
        With these attributes:

        data : DataFrame of shape (51, 51)
            People who moved from the state in the row to the state in the column. The diagonal
            is zero.
        margins : DataFrame of shape (51, 51)
            The margin of error of each estimate, at 90% confidence. Divide it by 1.645 for the
            standard error.
        names : ndarray of shape (51,)
            The states, which label both axes of `data` and `margins`.
        target : ndarray of shape (51,)
            The Census division of each state, as a position in `target_names`.
        target_names : ndarray of shape (9,)
            The divisions.
        DESCR : str
            The description, source and terms of use.

    Examples
    --------
    >>> from asymclust.datasets import load_us_migration
    >>> migration = load_us_migration()
    >>> print(migration.data.loc["Alaska", "Alabama"], migration.margins.loc["Alaska", "Alabama"])
    1771 1098
    """
    movers = _read("us_migration.csv", index_col=0)
    return _bunch(
        "us_migration",
        movers.to_numpy(),
        movers.index,
        margins=_read("us_migration_margins.csv", index_col=0).rename_axis(None),
        target=pd.Index(_DIVISIONS).get_indexer(_read("us_divisions.csv")["division"]),
        target_names=np.array(_DIVISIONS, object),
    )


def load_us_economy() -> Bunch:
    """Load what 71 sectors of the US economy supplied to each other in 2021.

    This is the use table of the U.S. Bureau of Economic Analysis, in the public domain.

    Returns
    -------
    economy : :class:`~sklearn.utils.Bunch`
        With these attributes:

        data : DataFrame of shape (71, 71)
            Millions of dollars, from the supplier in the row to the user in the column.
        names : ndarray of shape (71,)
            The sectors, which label both axes of `data`.
        codes : ndarray of shape (71,)
            The Bureau's code for each sector.
        DESCR : str
            The description, source and terms of use.

    Examples
    --------
    >>> from asymclust.datasets import load_us_economy
    >>> flows = load_us_economy().data
    >>> print(flows.loc["Oil and gas extraction", "Petroleum and coal products"])
    374441
    """
    table = _read("us_economy.csv", index_col=0)
    codes = np.array(table.columns, object)
    return _bunch("us_economy", table.to_numpy(), table.index, codes=codes)


def load_us_flights() -> Bunch:
    """Load the number of flights between 305 US airports in 2008.

    The counts are from the U.S. Bureau of Transportation Statistics, in the public domain.

    Returns
    -------
    flights : :class:`~sklearn.utils.Bunch`
        With these attributes:

        data : DataFrame of shape (305, 305)
            Flights from the airport in the row to the airport in the column. Most are zero.
        names : ndarray of shape (305,)
            The IATA codes, which label both axes of `data`.
        airports : DataFrame of shape (305, 5)
            The name, city, state, latitude and longitude of each airport, by code.
        DESCR : str
            The description, source and terms of use.

    Examples
    --------
    >>> from asymclust.datasets import load_us_flights
    >>> flights = load_us_flights()
    >>> flights.airports.loc[flights.data.loc["JFK"].idxmax(), "city"]
    'Los Angeles'
    """
    airports = _read("us_airports.csv", index_col=0)
    flows = _flows(_read("us_flights.csv"), airports.index)
    return _bunch("us_flights", flows, airports.index, airports=airports)


def load_fly_connectome() -> Bunch:
    """Load the synapses between 209 neurons of a larval fruit fly, with their cell types.

    This is the left mushroom body as mapped by Eichler et al. (2017), from the graspologic
    package, under the MIT licence.

    Returns
    -------
    fly : :class:`~sklearn.utils.Bunch`
        With these attributes:

        data : DataFrame of shape (209, 209)
            Synapses from the neuron in the row to the neuron in the column.
        names : ndarray of shape (209,)
            The letter of each neuron's type and its position, such as ``K0``. They label both
            axes of `data`.
        target : ndarray of shape (209,)
            The cell type of each neuron, as a position in `target_names`.
        target_names : ndarray of shape (4,)
            The cell types.
        DESCR : str
            The description, source and terms of use.

    Examples
    --------
    >>> from asymclust.datasets import load_fly_connectome
    >>> fly = load_fly_connectome()
    >>> fly.data.shape, fly.target_names[fly.target[0]]
    ((209, 209), 'Kenyon cell')
    """
    letters = _read("fly_neurons.csv")["cell_type"]
    return _bunch(
        "fly_connectome",
        _flows(_read("fly_synapses.csv"), letters.index),
        [f"{letter}{position}" for position, letter in letters.items()],
        target=pd.Index(list(_CELL_TYPES)).get_indexer(letters),
        target_names=np.array(list(_CELL_TYPES.values()), object),
    )


def _read(name: str, **options: Any) -> pd.DataFrame:
    with (files("asymclust.datasets") / "data" / name).open("rb") as file:
        return pd.read_csv(file, **options)


def _flows(links: pd.DataFrame, nodes: pd.Index) -> np.ndarray:
    """The matrix of a table with one row for each link: source, target and flow."""
    source, target, flow = (links[column] for column in links)
    flows = np.zeros((len(nodes), len(nodes)), np.int64)
    flows[nodes.get_indexer(source), nodes.get_indexer(target)] = flow
    return flows


def _bunch(name: str, flows: np.ndarray, nodes: Any, **extras: Any) -> Bunch:
    description = (files("asymclust.datasets") / "descr" / f"{name}.rst").read_text("utf-8")
    data = pd.DataFrame(flows, index=list(nodes), columns=list(nodes), copy=True)
    return Bunch(data=data, names=np.array(nodes, object), **extras, DESCR=description)
