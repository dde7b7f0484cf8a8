"""Clusters for the nodes that a cut leaves out."""

from scipy import sparse

from asymclust._kernels.voting import spread_labels
from asymclust._runtime import Array, Links, require_memory
from asymclust.metrics._rank_graph import RankGraph

_BYTES_PER_LINK = 64


def assign_noise(graph: RankGraph, labels: Array) -> Array:
    """Let each node labelled -1 join the cluster that it is most linked to, in rounds."""
    noise = labels < 0
    if noise.all() or not noise.any():
        return labels
    parts, count = [], 0
    for links in graph.links():
        for one_way in (links, Links(links.target, links.source, links.value)):
            parts.append(one_way.select(noise[one_way.source] & (one_way.value > 0)))
            count += len(parts[-1].value)
    if not count:
        return labels
    require_memory(
        _BYTES_PER_LINK * count,
        f"Following the {count:,} nearest links of the nodes labelled -1",
        "Set assign_noise=False, or lower min_cluster_size.",
    )
    source, target, weight = Links.join(*parts)
    return spread_labels(sparse.csr_array((weight, (source, target)), (len(labels),) * 2), labels)
