"""The graph of weights on which a cut is chosen and scored."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Protocol

import numpy as np

from asymclust._runtime import BATCH, Array, Links, spans

Batches = Callable[[], Iterator[Links]]


class CountedLinks(Protocol):
    """Links so many that their weights are added up without listing them."""

    #: The weight that leaves each node, and the weight that reaches it.
    strengths: Array
    #: The links after all, for the few questions that need them.
    batches: Batches

    def inside(self, order: Array, starts: Array, stops: Array) -> Array:
        """The weight between the nodes of each run ``order[start:stop]``."""


class Weights:
    """Listed links, and perhaps `counted` ones. A link may come twice, and its weights add up."""

    def __init__(self, n_nodes: int, batches: Batches, counted: CountedLinks | None = None) -> None:
        self.n_nodes = n_nodes
        self.counted = counted
        self._batches = batches
        strengths = counted.strengths.copy() if counted else np.zeros((2, n_nodes))
        for source, target, weight in self.listed_links():
            np.add.at(strengths[0], source, weight)
            np.add.at(strengths[1], target, weight)
        self.total = float(strengths[0].sum())
        #: The fraction of all weight that leaves each node, and the fraction that reaches it.
        self.shares: Array = strengths / (self.total or 1)

    def listed_links(self) -> Iterator[Links]:
        """Batches of the weighted links, without the counted ones."""
        for links in self._batches():
            yield from map(links.select, spans(len(links.value), BATCH))

    def links(self) -> Iterator[Links]:
        """Batches of all the weighted links."""
        return chain(self.listed_links(), self.counted.batches() if self.counted else ())
