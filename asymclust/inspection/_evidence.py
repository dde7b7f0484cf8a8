"""The network under inspection, and what is found in it."""

from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from asymclust._network import Network, as_level
from asymclust._runtime import Array, Links
from asymclust._solvers import Solver
from asymclust.cluster import BaseClustering
from asymclust.hierarchy import Ultrametric
from asymclust.inspection._graph import Graph
from asymclust.inspection._loops import Loop
from asymclust.inspection._tally import look_up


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

    def values(self, source: Array, target: Array, resolution: float) -> Array:
        """The dissimilarity of each link. It may be inf for one above the resolution."""
        listed = [self.links(resolution)] if len(source) else []
        return look_up(self.network.n_nodes, source, target, listed, inf).astype(self.network.dtype)

    def links_of(self, evidence: Evidence, resolution: float) -> tuple[Links, Array, Array]:
        """The links of the loops, the loop of each, and whether it is on the chain back."""
        rows = [
            (source, target, position, way)
            for position, loop in enumerate(evidence.loops)
            for way, chain in enumerate(loop)
            for source, target in pairwise(chain)
        ]
        source, target, loop, way = np.array(rows, np.int64).reshape(-1, 4).T
        value = self.values(source, target, resolution)
        # Where one link stands for both directions, the dearer direction is not part of the chain.
        kept, there = np.ones(len(rows), bool), np.searchsorted(loop, list(evidence.one_way))
        kept[there + (value[there] <= value[there + 1])] = False
        return Links(source, target, value).select(kept), loop[kept], way[kept] == 1

    def called(self, node: int) -> Any:
        return node if self.network.names is None else self.network.names[node]
