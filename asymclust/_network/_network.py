"""What the layers above may ask of a network, however it is stored."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from threading import RLock
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from asymclust._network._links import as_level
from asymclust._network._ranks import N_NEIGHBORS, without_idle_nodes
from asymclust._network._weights import Weights
from asymclust._runtime import Array, Links, Workers, require_memory

Result = TypeVar("Result")
#: Values of ``"unknown"`` kind are taken as dissimilarities, unless they show a sign of flows.
Meaning: TypeAlias = Literal["flows", "dissimilarities", "unknown"]

#: What a link costs by the time it is sorted and indexed from both ends.
_BYTES_PER_LINK = 64


class Asymmetry(NamedTuple):
    """An entry that differs from its mirror image."""

    source: int
    target: int
    there: float
    back: float


class Network(ABC):
    """Checked links from rows to columns, in float32 or float64. The diagonal plays no part."""

    #: What the values are. `asymclust._input` decides that, and the layers above ask here.
    meaning: Meaning = "dissimilarities"

    def __init__(
        self, n_nodes: int, dtype: np.dtype, names: Array | None, workers: Workers
    ) -> None:
        self.n_nodes = n_nodes
        self.dtype = dtype
        self.names = names
        self.workers = workers
        self._results: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, build: Callable[[], Result]) -> Result:
        """The result of `build`, made once, even by the threads of a search.

        This is the only cache. It lives as long as the network, which is one fit or one search,
        because X may be changed in place after that.
        """
        with self._locks.setdefault(key, RLock()):
            if key not in self._results:
                self._results[key] = build()
            return self._results[key]

    @property
    @abstractmethod
    def checksum(self) -> int:
        """A number that depends on every link, and not on the form in which X came."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """The memory that the links take."""

    @abstractmethod
    def to_array(self) -> Array:
        """A new array with a zero diagonal, and inf where there is no link."""

    @abstractmethod
    def find_asymmetry(self) -> Asymmetry | None:
        """The first entry that differs from its mirror image by more than rounding."""

    @abstractmethod
    def _map_links(self, function: Callable[[Links], Result], level: float) -> Iterator[Result]: ...

    @abstractmethod
    def _rank_graph(self, k: int) -> Weights: ...

    def copy_links(self) -> Any:
        """The links as plain arrays, which any SciPy can unpickle. `restore_network` takes them."""
        n = self.n_nodes
        require_memory(
            n * n * self.dtype.itemsize,
            f"QuasiClustering's copy of {n:,} nodes",
            "NonreciprocalClustering gives the same dendrogram_ without one.",
        )
        return self.to_array()

    def map_links(
        self, function: Callable[[Links], Result], resolution: float = np.inf
    ) -> Iterator[Result]:
        """Yield `function` of each batch of the links of at most `resolution`."""
        level = min(as_level(resolution, self.dtype), np.finfo(self.dtype).max)
        return self._map_links(function, float(level))

    def links_within(self, resolution: float, among: Array | None = None) -> Links:
        """The links of at most `resolution`, between the nodes of the mask `among` if given."""
        batches, count = [], 0
        for batch in self.map_links(partial(_among, among), resolution):
            batches.append(batch)
            count += len(batch.value)
            require_memory(
                count * _BYTES_PER_LINK,
                f"Listing over {count:,} links within resolution {resolution:.4g}",
                "Ask about nodes that merge at a lower resolution.",
            )
        return Links.join(*batches)

    def rank_graph(self, k: int = N_NEIGHBORS) -> Weights:
        """Each node's k nearest links, out and in, weighed by 1 / rank."""

        def build() -> Weights:
            graph = self._rank_graph(k)
            if self.n_nodes <= 2 * k:  # beyond that, "no flow" is background and has no weight
                graph = without_idle_nodes(graph, self.to_array())
            return graph

        return self.remember(("rank graph", k), build)


def _among(nodes: Array | None, links: Links) -> Links:
    return links if nodes is None else links.select(nodes[links.source] & nodes[links.target])


def differ(there: Array, back: Array) -> Array:
    """Whether they differ by more than rounding: 1e-11 of their size, or 1e-5 in float32.

    A value such as ``1 - correlation`` is as coarse as the numbers near 1, however small it is.
    """
    eps, gap = np.finfo(there.dtype).eps, abs(there - back)
    coarse = (np.minimum(there, 1) % (eps / 2) == 0) & (np.minimum(back, 1) % (eps / 2) == 0)
    return gap > np.maximum(eps**0.7 * np.minimum(there, back), 8 * eps * coarse)
