"""The fewest loops that join two nodes, where a loop has at most t links there and t' back.

The loops of a network can number n², even when its links are few, so they are never listed. The
search spreads from both ends, one loop at a time, until the two sides meet.
"""

from itertools import pairwise

from asymclust.inspection._graph import Chain, Graph

Loop = tuple[Chain, Chain]


def find_loops(
    graph: Graph, a: int, b: int, t: float, t_prime: float, cluster: set[int]
) -> list[Loop]:
    """The loops from a to b, or none. They begin and end in `cluster`, but may leave it."""
    if graph.reaches(a, b, t) and graph.reaches(b, a, t_prime):
        return [(graph.chain(a, b), graph.chain(b, a))]
    first, second = _Side(graph, a, t, t_prime, cluster), _Side(graph, b, t_prime, t, cluster)
    while not (meeting := first.rings[-1] & second.rings[-1]):
        if not min(first, second, key=lambda side: len(side.rings[-1])).spread():
            return []
    # The meeting nodes all lie in one ring of each side, so one step back picks among them.
    middle = first.nearest(first.way_back(min(meeting))[:2][-1], meeting, first.limits)
    stops = first.way_back(middle)[::-1] + second.way_back(middle)[1:]
    return [(graph.chain(x, y), graph.chain(y, x)) for x, y in pairwise(stops)]


class _Side:
    """The search from one end: ``rings[k]`` holds the nodes that take k loops to reach."""

    def __init__(self, graph: Graph, end: int, t: float, t_prime: float, cluster: set[int]) -> None:
        self._graph = graph
        self.limits = t, t_prime
        self.rings = [{end}]
        self._unseen = cluster - {end}

    def spread(self) -> bool:
        """Add the next ring, and say whether it holds any node.

        A candidate is near the ring in each direction, but perhaps not near the same node of it.
        Each round settles one candidate and one node of the ring, preferring a node that is
        known to gain something, so one round serves all the nodes around a hub.
        """
        waiting, ring = set(self.rings[-1]), set()
        candidates = self._partners(waiting, self.limits) & self._unseen
        if len(waiting) == 1:
            ring, candidates = candidates, set()
        while candidates and waiting:
            candidate = candidates.pop()
            if partners := self._partners({candidate}, self.limits[::-1]) & waiting:
                ring.add(candidate)
                waiting.remove(node := partners.pop())
            else:
                node = waiting.pop()
            gained = self._partners({node}, self.limits) & candidates
            ring |= gained
            candidates -= gained
        self._unseen -= ring
        self.rings.append(ring)
        return bool(ring)

    def way_back(self, node: int) -> list[int]:
        """One node of each ring, from `node` in the last to the end where the search began."""
        stops = [node]
        for ring in self.rings[-2::-1]:
            stops.append(self.nearest(stops[-1], ring, self.limits[::-1]))
        return stops

    def nearest(self, node: int, among: set[int], limits: tuple[float, float]) -> int:
        """The node of `among` with which `node` forms the shortest loop."""
        if len(among) == 1:
            return min(among)
        there, back = (
            {end: k for k, layer in enumerate(graph.layers({node}, limit)) for end in layer & among}
            for graph, limit in zip((self._graph, self._graph.reversed), limits, strict=True)
        )
        return min((there[end] + back[end], end) for end in there.keys() & back.keys())[1]

    def _partners(self, nodes: set[int], limits: tuple[float, float]) -> set[int]:
        return self._graph.within(nodes, limits[0]) & self._graph.reversed.within(nodes, limits[1])
