"""Transformers that turn flows, where more means closer, into dissimilarities."""

from asymclust.preprocessing._base import FlowTransformer
from asymclust.preprocessing._flow import FlowDissimilarity
from asymclust.preprocessing._overlap import NeighborOverlap
from asymclust.preprocessing._profile import ProfileDissimilarity
from asymclust.preprocessing._totals import totals

__all__ = ["FlowDissimilarity", "NeighborOverlap", "ProfileDissimilarity"]
