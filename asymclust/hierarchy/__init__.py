"""Trees of clusters: their structure, their cuts and their conversions."""

from asymclust.hierarchy._dendrogram import Dendrogram

__all__ = ["Dendrogram"]
