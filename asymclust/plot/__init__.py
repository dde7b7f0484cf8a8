"""Pictures of a clustering. They need the ``plot`` extra, which loads when the first is drawn."""

from asymclust._explorer import Explorer, explore
from asymclust.plot._alluvial import plot_alluvial
from asymclust.plot._cluster import plot_cluster
from asymclust.plot._comparison import plot_comparison
from asymclust.plot._dendrogram import plot_dendrogram
from asymclust.plot._flows import plot_flows
from asymclust.plot._influence import plot_influence
from asymclust.plot._map import plot_map
from asymclust.plot._matrix import plot_matrix
from asymclust.plot._resolution import plot_resolution
from asymclust.plot._search import plot_search

__all__ = [
    "Explorer",
    "explore",
    "plot_alluvial",
    "plot_cluster",
    "plot_comparison",
    "plot_dendrogram",
    "plot_flows",
    "plot_influence",
    "plot_map",
    "plot_matrix",
    "plot_resolution",
    "plot_search",
]
