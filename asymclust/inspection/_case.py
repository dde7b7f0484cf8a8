"""The network under inspection, and what is found in it."""

from typing import Any, NamedTuple

from asymclust._ultrametric import Ultrametric
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._solver import Solver
from asymclust.inspection._graph import Graph
from asymclust.inspection._links import links_within
from asymclust.inspection._loops import Loop


class Evidence(NamedTuple):
    """An explanation whose nodes are still positions."""

    loops: list[Loop]
    reason: str
    decided_by: dict[str, float]
    #: The loops, by position, in which one link stands for both directions.
    one_way: frozenset[int] = frozenset()


class Case:
    """A network, and the tree that each method gives it."""

    def __init__(self, clustering: BaseClustering, solve: Solver) -> None:
        self.matrix, self.names = solve.network.matrix, solve.network.names
        self._solve = solve
        self._trees = {clustering: clustering.dendrogram_._tree.ultrametric()}

    def ultrametric(self, method: BaseClustering) -> Ultrametric:
        if method not in self._trees:
            self._trees[method] = method._ultrametric(self._solve)
        return self._trees[method]

    def resolution(self, method: BaseClustering, a: int, b: int) -> float:
        return float(self.ultrametric(method).row(a)[b])

    def graph(self, resolution: float) -> Graph:
        return Graph.of(self.matrix.shape[0], links_within(self.matrix, resolution))

    def called(self, node: int) -> Any:
        return node if self.names is None else self.names[node]
