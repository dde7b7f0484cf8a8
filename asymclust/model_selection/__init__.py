"""Searches over t, beta and the cut that keep the network whole."""

from asymclust.model_selection._grids import beta_grid
from asymclust.model_selection._scoring import labels_scorer
from asymclust.model_selection._search import NetworkSearchCV
from asymclust.model_selection._split import WholeNetwork

__all__ = ["NetworkSearchCV", "WholeNetwork", "beta_grid", "labels_scorer"]
