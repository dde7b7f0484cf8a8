"""Which clusters reach which at one resolution."""

from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse

from asymclust._network import Network
from asymclust._runtime import Array, Links, Sparse, require_memory


def reach_between_clusters(
    network: Network, resolution: float, components: Array, labels: Array
) -> Sparse:
    """Whether each labelled cluster reaches each other. `components` labels every node's."""
    label_of = np.full(components.max() + 1, -1, np.int32)
    label_of[components] = labels
    graph, k = _links_between(network, resolution, components), labels.max() + 1
    successors = {
        int(p): graph.indices[graph.indptr[p] : graph.indptr[p + 1]].tolist()
        for p in np.flatnonzero(np.diff(graph.indptr))
    }
    reached: dict[int, Array] = {}  # each component's label, and those of all that it reaches
    seen_by = np.full(k, -1)
    total = checked = 0
    for p in TopologicalSorter(successors).static_order():  # successors first
        found = [label_of[p : p + 1][: int(label_of[p] >= 0)]]
        for q in sorted(successors.get(p, ()), key=lambda q: -len(reached[q])):
            if label_of[q] < 0 or seen_by[label_of[q]] != p:
                found.append(reached[q][seen_by[reached[q]] != p])
                seen_by[found[-1]] = p
        reached[p] = np.concatenate(found)
        total += len(reached[p])
        if total > 2 * checked:
            checked = total
            require_memory(
                32 * total,
                f"influence_, with over {total:,} pairs of clusters,",
                "Raise min_cluster_size or the resolution, to get fewer clusters.",
            )
    rows = [np.empty(0, np.int32)] * k
    for p, targets in reached.items():
        if label_of[p] >= 0:
            rows[label_of[p]] = np.sort(targets[1:])
    indptr = np.cumsum([0, *map(len, rows)])
    indices = np.concatenate([np.empty(0, np.int32), *rows])
    return sparse.csr_array((np.ones(len(indices), bool), indices, indptr), shape=(k, k))


def _links_between(network: Network, resolution: float, components: Array) -> Sparse:
    """The pairs of components with a link within the resolution. They close no cycle."""
    k = components.max() + 1

    def between(links: Links) -> Sparse:
        p, q = components[links.source], components[links.target]
        return sparse.csr_array((np.ones((p != q).sum(), bool), (p[p != q], q[p != q])), (k, k))

    return sum(network.map_links(between, resolution), sparse.csr_array((k, k), dtype=bool))
