"""The loop that causes each merge of a tree.

`explain_merge` lists the links within one resolution. Here they are listed and sorted once, and
each merge sees the beginning of every row, so thousands of merges take seconds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._network import Network
from asymclust._runtime import Array, Links
from asymclust.cluster import BaseClustering, ModelView
from asymclust.hierarchy import RangeMax, Tree, Ultrametric
from asymclust.inspection._evidence import Evidence, Explainer
from asymclust.inspection._graph import Graph, GrowingGraph
from asymclust.inspection._methods import explainable, gather
from asymclust.inspection._thinning import ThinnedLinks, distinct_links, link_keys

_MOST_LINKS = 600_000


class Cause(NamedTuple):
    """Why the parts of a merge that hold the nodes a and b merge."""

    merge: int
    a: int
    b: int
    reason: str
    #: The chain from a to b, and then the chain back. A link may point against its chain, and
    #: stand for both directions, in unilateral clustering.
    links: Links
    n_forward: int


def find_causes(
    view: ModelView, merges: Array, most_links: int = _MOST_LINKS
) -> Iterator[Cause | None]:
    """Yield the cause of each of these finite merges.

    If over `most_links` links are within the highest merge, the search keeps to each node's
    cheapest. What it finds is still a proof, and a merge that needs other links gets None.
    """
    if not len(merges):
        return
    tree, clustering = view.tree, explainable(view.clustering)
    explainer = _SortedExplainer(clustering, view.network, tree.heights[merges].max(), most_links)
    pairs = _pairs_across(tree, explainer.held)
    for merge in merges.tolist():
        a, b = pairs[merge].tolist()
        evidence = gather(clustering, explainer, a, b)
        if _leads(evidence, a, b):
            evidence = _deciding_loop(evidence, tree, merge)
            a, b = evidence.loops[0][0][0], evidence.loops[-1][0][-1]
            links, loop, is_back = explainer.links_of(evidence, tree.heights[merge])
            is_back &= ~np.isin(loop, list(evidence.one_way))
            links = links.select(np.lexsort((np.where(is_back, -loop, loop), is_back)))
            yield Cause(merge, a, b, evidence.reason, links, int((~is_back).sum()))
        else:
            yield None


class _SortedExplainer(Explainer):
    """An explainer whose graph at any resolution up to `highest` costs nothing to make."""

    def __init__(
        self, clustering: BaseClustering, network: Network, highest: float, most_links: int
    ) -> None:
        super().__init__(clustering, network)
        self.held = _useful_links(network, self.ultrametric(clustering), highest, most_links)
        self._keys = link_keys(self.held, network.n_nodes)
        # A strength is the number of distinct values that are no lower, so it loses no digit.
        self._levels, ranks = np.unique(self.held.value, return_inverse=True)
        strengths = len(self._levels) - ranks, self.held[:2]
        self._graph = GrowingGraph(sparse.csr_array(strengths, (network.n_nodes,) * 2))

    def graph(self, resolution: float) -> Graph:
        self._graph.weakest = (
            len(self._levels) + 1 - int(self._levels.searchsorted(resolution, "right"))
        )
        return self._graph

    def values(self, source: Array, target: Array, resolution: float) -> Array:
        keys = source * self.network.n_nodes + target
        at = self._keys.searchsorted(keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self.held.value[at], np.inf)


def _useful_links(network: Network, tree: Ultrametric, highest: float, limit: int) -> Links:
    """The links within `highest` or, of too many, each node's cheapest of three kinds.

    Links between distant clusters cause the last merges, and are among no node's cheapest of all.
    So the other kinds are those below the resolution at which their ends merge, and those at it,
    which come with their links back.
    """
    n = network.n_nodes
    every, early, deciding = (ThinnedLinks(n, limit) for _ in range(3))
    for links in network.map_links(Links._make, highest):
        merging = tree.between(links.source, links.target)
        every.add(links)
        early.add(links.select(links.value < merging))
        deciding.add(links.select(links.value == merging))
    parts = [every.result()]
    if every.n_added > limit:
        parts += [early.result(), deciding.result()]
        back = pd.Index(link_keys(parts[-1].reversed(), n))
        for links in network.map_links(Links._make, highest):
            parts.append(links.select(back.get_indexer(link_keys(links, n)) >= 0))
    return distinct_links(Links.join(*parts), n)


def _pairs_across(tree: Tree, links: Links) -> Array:
    """For each merge, two nodes in different parts of it that one loop is likely to join.

    They are the ends of a link at its very resolution, or else of the cheapest between its parts.
    """
    pairs = np.zeros((len(tree.parents), 2), np.intp)
    pairs[tree.joins] = np.c_[tree.order[:-1], tree.order[1:]]
    across = RangeMax(tree.joins)(tree.starts[links.source], tree.starts[links.target])
    ranked = np.lexsort((links.value, links.value != tree.heights[across], across))
    best = ranked[np.flatnonzero(np.diff(across[ranked], prepend=-1))]
    pairs[across[best]] = np.c_[links.source[best], links.target[best]]
    return pairs


def _leads(evidence: Evidence, a: int, b: int) -> bool:
    """Whether the loops lead from a to b without a break."""
    for there, back in evidence.loops:
        if not (there and back and there[0] == a):
            return False
        a = there[-1]
    return a == b


def _deciding_loop(evidence: Evidence, tree: Tree, merge: int) -> Evidence:
    """The first loop that passes from one part of the merge to another. A mean needs them all."""
    if len(evidence.decided_by) <= 1 < len(evidence.loops):
        for position, (there, back) in enumerate(evidence.loops):
            p, q = sorted(tree.starts[[there[0], there[-1]]])
            if tree.joins[p:q].max() == merge:
                one_way = frozenset({0} if position in evidence.one_way else ())
                return evidence._replace(loops=[(there, back)], one_way=one_way)
    return evidence
