"""The second stage, *build*: every tree of one network, each made once."""

from dataclasses import dataclass, replace
from functools import partial
from math import gcd

from asymclust._input import read_network
from asymclust._network import Network
from asymclust._runtime import MatrixLike
from asymclust._solvers import _dispatch
from asymclust.hierarchy import Ultrametric


@dataclass(frozen=True)
class Solver:
    """What a method's hook is given: a network, and the means to build its trees."""

    network: Network
    algorithm: str = "auto"

    def __call__(self, t: float, t_prime: float) -> Ultrametric:
        """The closure of ``max(A^t, Aᵀ^t')``, where t and t' count links and may be infinite.

        A cycle can be entered at any of its nodes, so the result depends only on t + t' and their
        greatest common divisor. No chain needs over n - 1 links; and if either limit allows that
        many, every cycle counts, whatever the other.
        """
        longest = max(self.network.n_nodes - 1, 1)
        hops = int(min(t, t_prime, longest)), int(min(max(t, t_prime), longest))
        if sum(hops) - gcd(*hops) >= longest:
            hops = longest, longest
        build = partial(_dispatch.close_cycles, self.network, hops, self.algorithm)
        return self.network.remember((sum(hops), gcd(*hops), self.algorithm), build)

    def either_way(self) -> Ultrametric:
        """The closure of ``min(A, Aᵀ)``."""
        build = partial(_dispatch.close_either_way, self.network, self.algorithm)
        return self.network.remember(("either way", self.algorithm), build)

    def on(self, X: MatrixLike) -> "Solver":
        """A solver of other dissimilarities between the same nodes, such as transformed ones."""
        return replace(
            self, network=read_network(X, workers=self.network.workers, assume_dissimilarities=True)
        )
