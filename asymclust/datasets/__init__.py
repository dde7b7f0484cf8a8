"""Real networks of flows, bundled with the package, and generators of imaginary ones."""

from asymclust.datasets._bundled import (
    load_fly_connectome,
    load_us_economy,
    load_us_flights,
    load_us_migration,
)
from asymclust.datasets._commuting import make_commuting
from asymclust.datasets._planted import make_cyclic_groups

__all__ = [
    "load_fly_connectome",
    "load_us_economy",
    "load_us_flights",
    "load_us_migration",
    "make_commuting",
    "make_cyclic_groups",
]
