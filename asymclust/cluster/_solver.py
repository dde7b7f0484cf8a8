"""What a method's hook is given."""

from dataclasses import dataclass, field

from asymclust._network import Network
from asymclust._runtime import Workers
from asymclust._ultrametric import Ultrametric
from asymclust.dioid._merges import merges


@dataclass(frozen=True)
class Solver:
    """The network of one fit, and the means to solve it."""

    network: Network
    algorithm: str
    workers: Workers
    _solved: dict[tuple, Ultrametric] = field(default_factory=dict)

    def __call__(self, t: float, t_prime: float) -> Ultrametric:
        """The closure of ``max(A^t, Aᵀ^t')``. The parts of a combination share the results."""
        key = t, t_prime, self.algorithm
        if key not in self._solved:
            self._solved[key] = merges(self.network, *key, self.workers)
        return self._solved[key]
