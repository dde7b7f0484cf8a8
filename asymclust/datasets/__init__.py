"""Real networks of flows, bundled with the package, and networks with planted groups."""

from asymclust.datasets._bundled import (
    load_fly_connectome,
    load_us_economy,
    load_us_flights,
    load_us_migration,
)
from asymclust.datasets._planted import make_cyclic_groups

__all__ = [
    "load_fly_connectome",
    "load_us_economy",
    "load_us_flights",
    "load_us_migration",
    "make_cyclic_groups",
]
