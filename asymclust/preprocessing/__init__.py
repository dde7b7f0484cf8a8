"""Transformers that turn flows, where more means closer, into dissimilarities."""

from asymclust.preprocessing._base import FlowTransformer
from asymclust.preprocessing._flow import FlowDissimilarity
from asymclust.preprocessing._overlap import NeighborOverlap

__all__ = ["FlowDissimilarity", "NeighborOverlap"]
