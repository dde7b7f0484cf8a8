"""The network under inspection, and what is found in it."""

from math import inf
from typing import Any, NamedTuple

from asymclust._network import Network, as_level
from asymclust._runtime import Links
from asymclust._solvers import Solver
from asymclust.cluster import BaseClustering
from asymclust.hierarchy import Ultrametric
from asymclust.inspection._graph import Graph
from asymclust.inspection._loops import Loop


class Evidence(NamedTuple):
    """An explanation whose nodes are still positions."""

    loops: list[Loop]
    reason: str
    decided_by: dict[str, float]
    #: The loops, by position, in which one link stands for both directions.
    one_way: frozenset[int] = frozenset()


class Explainer:
    """A fitted network, and the tree that each method gives it."""

    def __init__(self, clustering: BaseClustering, network: Network) -> None:
        self.network = network
        self._solve = Solver(network, clustering.algorithm)
        self._trees = {clustering: clustering.dendrogram_._tree.ultrametric()}
        self._listed_up_to = -inf

    def ultrametric(self, method: BaseClustering) -> Ultrametric:
        if method not in self._trees:
            self._trees[method] = method._ultrametric(self._solve)
        return self._trees[method]

    def resolution(self, method: BaseClustering, a: int, b: int) -> float:
        return float(self.ultrametric(method).row(a)[b])

    def links(self, resolution: float) -> Links:
        """The links within a resolution, taken from the last list if that holds them."""
        if not resolution <= self._listed_up_to:
            self._listed, self._listed_up_to = self.network.links_within(resolution), resolution
        return self._listed.select(self._listed.value <= as_level(resolution, self.network.dtype))

    def graph(self, resolution: float) -> Graph:
        return Graph.of(self.network.n_nodes, self.links(resolution))

    def called(self, node: int) -> Any:
        return node if self.network.names is None else self.network.names[node]
