"""An imaginary country of commuters."""

from numbers import Integral

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree, Voronoi
from sklearn.utils import Bunch, check_random_state

from asymclust._runtime import Array, Interval, require_memory, validate_params

#: People work in one of this many nearest units, their own included.
_N_WORKPLACES = 30
#: The distance over which the appeal of a workplace falls by a factor of e.
_REACH = 0.55


@validate_params(
    {"n_units": [Interval(Integral, 1, None, closed="left")], "random_state": ["random_state"]},
    prefer_skip_nested_validation=True,
)
def make_commuting(
    n_units: int = 200, *, random_state: int | np.random.RandomState | None = None
) -> Bunch:
    """Make an island of towns and villages, with the journeys to work between them.

    The units lie about 1 apart. Most have a few hundred workers, and a few have very many. A worker
    picks one of the 30 nearest units, in proportion to ``size ** 1.2 * exp(-distance / 0.55)``.
    Time and memory are about linear in `n_units`.

    Parameters
    ----------
    n_units : int, default=200
        The number of units, such as municipalities.
    random_state : int, RandomState instance or None, default=None
        Pass an int for the same country in every call.

    Returns
    -------
    country : Bunch
        ``flows``
            Sparse array of shape (n_units, n_units): workers from home (rows) to work (columns),
            with those who stay on the diagonal.
        ``borders``
            Symmetric sparse array of the same shape: 1 where two units share a border.
        ``coordinates``
            Array of shape (n_units, 2): the centre of each unit.
        ``outlines``
            For each unit, an array of its corners, which ``shapely.Polygon`` takes.

    Examples
    --------
    >>> from asymclust.datasets import make_commuting
    >>> country = make_commuting(50, random_state=0)
    >>> country.flows.shape, country.coordinates.shape, len(country.outlines)
    ((50, 50), (50, 2), 50)
    """
    n = int(n_units)
    require_memory(4000 * n, f"A country of {n:,} units", "Lower n_units.")
    rng = check_random_state(random_state)
    cells = Voronoi(_places(n, rng))
    pairs = cells.ridge_points[(cells.ridge_points < n).all(axis=1)]
    borders = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), (n, n))
    return Bunch(
        flows=_journeys(cells.points[:n], rng),
        borders=borders + borders.T,
        coordinates=cells.points[:n],
        outlines=[cells.vertices[cells.regions[cell]] for cell in cells.point_region[:n]],
    )


def _places(n: int, rng: np.random.RandomState) -> Array:
    """The points of a shaken grid. The first n are the island, and the others the sea around it."""
    reach = int(0.8 * np.sqrt(n)) + 3
    grid = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    x, y = grid + rng.uniform(-0.4, 0.4, grid.shape)
    waves = np.outer(np.arctan2(y, x), [2, 3, 5]) + rng.uniform(0, 2 * np.pi, 3)
    coast = 1 + np.sin(waves) @ [0.15, 0.1, 0.05]
    return np.c_[x, y][np.argsort(np.hypot(x, y) / coast)]


def _journeys(places: Array, rng: np.random.RandomState) -> sparse.csr_array:
    n = len(places)
    sizes = 200 * (1 + rng.pareto(1.2, n).clip(max=500))
    distances, workplaces = KDTree(places).query(places, range(1, min(n, _N_WORKPLACES) + 1))
    appeal = sizes[workplaces] ** 1.2 * np.exp(-distances / _REACH)
    workers = rng.poisson(sizes[:, None] * appeal / appeal.sum(axis=1, keepdims=True))
    home, choice = workers.nonzero()
    return sparse.csr_array((workers[home, choice], (home, workplaces[home, choice])), (n, n))
