"""Find and read a list of links."""

from asymclust.io._edgelist._file import read_edgelist
from asymclust.io._edgelist._frame import from_edgelist
