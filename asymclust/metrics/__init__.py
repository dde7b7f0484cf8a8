"""Scores of a clustering that need no known labels."""

from asymclust.metrics._modularity import rank_modularity

__all__ = ["rank_modularity"]
