"""Read flow tables and edge lists as their publishers ship them and as people save them."""

from asymclust.io._edgelist._file import read_edgelist
from asymclust.io._edgelist._frame import from_edgelist
from asymclust.io._matrix._read import read_matrix

__all__ = ["from_edgelist", "read_edgelist", "read_matrix"]
