"""Read flow tables and edge lists as their publishers ship them and as people save them."""

from asymclust.io._edgelist import from_edgelist, read_edgelist
from asymclust.io._graph import from_graph
from asymclust.io._matrix import read_matrix

__all__ = ["from_edgelist", "from_graph", "read_edgelist", "read_matrix"]
