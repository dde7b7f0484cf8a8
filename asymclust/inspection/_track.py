"""One model, at one cut, through the networks of several periods."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from asymclust._runtime import MatrixLike, validate_params
from asymclust.cluster import ModelView, unwrap
from asymclust.hierarchy import cluster_modularities, totals_by_level
from asymclust.inspection._cluster import not_admissible
from asymclust.inspection._compare import Comparison, compare
from asymclust.inspection._cycles import LIMITS, NO_CYCLES, CutLinks
from asymclust.inspection._tables import as_typed


@dataclass(frozen=True, eq=False, repr=False)
class History(Comparison):
    """The :class:`Comparison` of a model's fits to several periods, as :func:`track` returns it.

    Attributes
    ----------
    models : dict
        The fitted copy of the model for each period.
    resolution : float or None
        The resolution at which every period is cut, or None if there is no common one.
    """

    models: dict[Any, Any]
    resolution: float | None
    #: The links within the cut of each period, or the reason why they are not kept.
    _within: list[CutLinks] | str

    @validate_params(LIMITS, prefer_skip_nested_validation=True)
    def cycles(self, *, max_length: int = 4, max_cycles: int = 100_000) -> pd.DataFrame:
        """Follow each cycle through the periods. Like :func:`cycles`, it needs dissimilarities.

        Parameters
        ----------
        max_length, max_cycles : int, default=4 and 100_000
            The most links in a cycle, and the most cycles in a period, as for :func:`cycles`.

        Returns
        -------
        DataFrame
            A row for each cycle, by its ``name``, and a column of its resolutions for each period.
            NaN where it is not within the cut. Those that last longest come first, the tightest
            first among equals.
        """
        if isinstance(self._within, str):
            raise TypeError(self._within)
        found = (links.cycles(max_length, max_cycles).set_index("name") for links in self._within)
        table = pd.concat([cycles["resolution"] for cycles in found], axis=1, ignore_index=True)
        order = np.lexsort((table.mean(axis=1), -table.count(axis=1)))
        return table.iloc[order].set_axis(self.labels.columns, axis=1)

    def _sheets(self) -> dict[str, pd.DataFrame]:
        if isinstance(self._within, str):
            return super()._sheets() | {
                "cycles": pd.DataFrame(index=pd.Index([], name=self._within))
            }
        cycles = self.cycles()
        heights = [ModelView(model).tree.heights for model in self.models.values()]
        typed = as_typed(cycles, np.concatenate(heights))
        return super()._sheets() | {"cycles": typed}

    def _heading(self) -> str:
        cut = "" if self.resolution is None else f" All are cut at {self.resolution!r}."
        return super()._heading() + cut


def track(model: Any, networks: Mapping[Hashable, MatrixLike]) -> History:
    """Fit a copy of a model to the network of each period, at one cut, and compare the fits.

    The cut is the model's own, if it has a `resolution`, `n_clusters` or ``selection="branches"``.
    Otherwise it is the level with the highest sum of the periods' scores, the finest among equals.
    An estimator that takes flows, such as :class:`~asymclust.FlowClustering`, has no levels that
    periods share, and cuts each by its own rule.

    The cost is that of the fits, and of a further cut of each.

    Parameters
    ----------
    model : estimator
        A clustering, or a pipeline or search that ends in one. It is not changed. A search runs in
        each period; if it chooses several resolutions, the best of them serves for all. To hold its
        other choices fixed too, pass its ``best_estimator_``.
    networks : dict
        From each period, in the order of time, to what ``fit`` takes. Nodes are matched by name,
        and may come and go.

    Returns
    -------
    History
        The ``labels``, ``agreement``, ``events`` and ``cycles()``, and the fitted ``models``.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import track
    >>> years = {2010: [[0, 1, 9], [2, 0, 9], [9, 9, 0]], 2011: [[0, 1, 9], [2, 0, 1], [3, 9, 0]]}
    >>> history = track(NonreciprocalClustering(resolution=3), years)
    >>> history.events
       period  event  before after      nodes
    0    2011  merge  (0, 1)  (0,)  (0, 1, 2)
    >>> history.cycles()  # doctest: +NORMALIZE_WHITESPACE
                 2010  2011
    name
    0 -> 1        2.0   2.0
    0 -> 1 -> 2   NaN   3.0
    """
    if not isinstance(networks, Mapping):
        raise TypeError(
            f"track takes a dict from periods to networks; got {type(networks).__name__}. "
            "For a list of networks, pass dict(enumerate(networks))."
        )
    if not networks:
        raise ValueError("There is nothing to track. Give a dict with a network or more.")
    models = {period: _fitted_copy(model, X, period) for period, X in networks.items()}
    views = [ModelView(models[period], X) for period, X in networks.items()]
    resolution = _common_level(views) if all(map(_is_cut_by_resolution, views)) else None
    if resolution is not None:
        for view in views:
            _cut_at(view, resolution)
    within = _links_within_cuts(views)
    return History(**vars(compare(models)), models=models, resolution=resolution, _within=within)


def _fitted_copy(model: Any, X: MatrixLike, period: Hashable) -> Any:
    copy = clone(model)
    if unwrap(copy)[1] is unwrap(model)[1]:
        raise TypeError("A FrozenEstimator cannot be fitted to each period. Pass its .estimator.")
    try:
        return copy.fit(X)
    except Exception as error:
        error.add_note(f"This happened in the period {period!r}.")
        raise


def _cut_at(view: ModelView, resolution: float) -> None:
    """Move the cut of the view's own estimator, wherever it is in a pipeline or search."""
    if view.clustering.resolution != resolution:
        clustering = view.clustering.set_params(resolution=resolution)
        vars(clustering).update(clustering._cut_attributes(view.tree, view.network))
        view.resolution, view.labels = resolution, clustering.labels_


def _links_within_cuts(views: list[ModelView]) -> list[CutLinks] | str:
    if views[0].clusters_flows:
        return not_admissible(views[0], NO_CYCLES)
    kept = [links for links in map(CutLinks.of, views) if links is not None]
    too_many = (
        "The links within the cut are too many to keep. Use cycles(history.models[period], X)."
    )
    return kept if len(kept) == len(views) else too_many


def _is_cut_by_resolution(view: ModelView) -> bool:
    return (
        not view.clusters_flows and view.resolution is not None and not view.clustering.n_clusters
    )


def _common_level(views: list[ModelView]) -> float:
    """The level with the highest total score: among the models' own resolutions, or among all."""
    given = {view.clustering.resolution for view in views}
    if len(given) == 1 and None not in given:
        return float(*given)
    curves = [
        totals_by_level(
            view.tree, cluster_modularities(view.weights, view.tree, view.min_cluster_size)
        )
        for view in views
    ]
    levels = np.unique(np.concatenate([own for own, _ in curves]) if None in given else list(given))
    total = sum(
        scores[own.searchsorted(levels.astype(own.dtype), "right") - 1] for own, scores in curves
    )
    return float(levels[np.argmax(total >= np.max(total) - 1e-13)])  # sums differ by their rounding
