"""Find and read a square table."""

from asymclust.io._matrix._read import read_matrix
