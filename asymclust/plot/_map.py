"""The clusters of a fit on a map."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from asymclust._input import listed
from asymclust._runtime import Array, import_extra
from asymclust.cluster import ModelView
from asymclust.plot import _canvas
from asymclust.plot._canvas import Axes, checked, matplotlib
from asymclust.plot._colors import BLUE, GRAY, cluster_colors, told_apart
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._map_names import write_names
from asymclust.plot._support import GRADES, grades_of, node_support
from asymclust.plot._territories import Territories, find_territories, shapes_of_nodes
from asymclust.uncertainty import BootstrapResult

_INK = "#222222"
#: The share of white in the colour of the land, so that text reads on it.
_PALE = 0.4
#: From strong support to weak: the white pattern on a node, and the line along its borders.
_HATCHES = (None, "///", "xxxxx")
_BORDERS = ((1.3, "solid"), (0.6, "solid"), (0.9, (0, (1, 1.8))))
_NO_CLUSTER: dict[str, Any] = {"facecolor": "white", "edgecolor": GRAY, "hatch": "\\" * 5}


@checked(support=[BootstrapResult, None], names=[Hashable])
def plot_map(
    model: Any,
    shapes: Any,
    *,
    support: BootstrapResult | None = None,
    names: Hashable = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the clusters on a map, each with an outline, its label and its leading members.

    Neighbouring clusters have different colours. Nodes in no cluster are white with grey lines, and
    those that an admissible method leaves alone are grey. Leading members are the main destinations
    of the flows, or else those that merge first. Where a name has no room, the label stands alone,
    and a key below the map names up to 60 such clusters. A caption counts those with no label.
    This needs the ``geo`` extra. The time is about linear in the number of corners of the shapes.

    Parameters
    ----------
    model : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    shapes : GeoDataFrame or GeoSeries
        A polygon or a point for each node, with the nodes' names as its index. Other rows are left
        out. If the nodes have no names, it may instead have one row for each, in the order of X.
        A point colours the land that is nearest to it. Coordinates are drawn as they are, and
        degrees are to scale at the middle latitude: use ``shapes.to_crs`` for another projection.
    support : BootstrapResult, default=None
        The result of :func:`~asymclust.uncertainty.bootstrap` for this model. Nodes that stay in
        their cluster in under 95% of refits are hatched. Each stretch of a border is thick, thin
        or dotted, by the support of the weaker node beside it.
    names : str, default=None
        A column of `shapes` with the names to write, where the nodes go by codes.
    title : str, default=None
        In place of the name of the method.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure in the shape of the map.

    Returns
    -------
    ax : matplotlib.axes.Axes
        Its data are in the coordinates of `shapes`, so that further layers can be drawn on it.

    Examples
    --------
    >>> from geopandas import GeoSeries
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.plot import plot_map
    >>> X, towns = [[0, 1, 7], [2, 0, 3], [6, 4, 0]], ["Ayr", "Troon", "Oban"]
    >>> places = GeoSeries.from_xy([-4.63, -4.66, -5.47], [55.46, 55.54, 56.41], index=towns)
    >>> ax = plot_map(ReciprocalClustering(resolution=2).fit(X, names=towns), places)
    >>> print(ax.texts[0].get_text())
    0: Ayr;
    Troon
    """
    view = ModelView(model)
    fit, labels = CutTree.of(view), view.labels
    shapes = shapes_of_nodes(shapes, view.names, len(labels))
    called = view.names
    if names is not None:
        if names not in shapes:
            raise ValueError(f"names must be a column of shapes: {listed(shapes)}; got {names!r}.")
        called = np.where(shapes[names].isna(), shapes.index, shapes[names].astype(object))
    grades = np.zeros(len(labels), int)
    if support is not None:
        grades = grades_of(node_support(support, fit), "support")
    middle = shapes.total_bounds[1::2].mean()
    aspect = 1 / np.cos(np.radians(middle)) if shapes.crs and shapes.crs.is_geographic else 1
    land = find_territories(shapes.geometry.to_numpy(), labels, aspect)

    colors = told_apart(cluster_colors(fit.grouped), *land.neighbors)
    ax = _lay_out(ax, land.areas, aspect, len(colors))
    handles = _draw_areas(ax, land, labels, colors, grades)
    graded = _draw_borders(ax, land, labels, colors, grades)
    points = shapes.geometry[(shapes.geom_type == "Point").to_numpy()]
    size = np.clip(2000 / len(labels), 0.2, 7)
    ax.scatter(points.x, points.y, size, _INK, linewidths=0, alpha=0.6, zorder=2, gid="points")
    key = write_names(ax, land, fit, list(colors), called)
    _canvas.draw_title(ax, title, fit.title)
    _canvas.add_legend(ax, handles if support is None else graded + handles)
    by_likeness = support is not None and fit.merges_by == "likeness"
    _canvas.add_caption(ax, (fit.merge_notes() if by_likeness else []) + key)
    return ax


def _lay_out(ax: Axes | None, areas: Array, aspect: float, n_clusters: int) -> Axes:
    corners = import_extra("shapely", "geo").total_bounds(areas).reshape(2, 2)
    margin = 0.025 * (np.ptp(corners, axis=0) * [1, aspect]).max() / np.array([1, aspect])
    low, high = corners[0] - margin, corners[1] + margin
    if ax is None:
        size = (high - low) * [1, aspect]
        size *= min(np.sqrt(np.clip(n_clusters, 40, 100) * 4500 / size.prod()), 740 / size.max())
        ax = _canvas.new_axes(*np.maximum(size, [300, 60]))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=aspect)
    ax.set_axis_off()
    ax.apply_aspect()
    return ax


def _draw(ax: Axes, shapes: Array, **style: Any) -> None:
    """One collection, with a path for each shape."""
    shapely, path = import_extra("shapely", "geo"), matplotlib("path").Path
    # matplotlib leaves a hole where a ring runs against the outer one, as it does when normalized.
    shapes = shapely.normalize(shapes)
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    lines, owners = shapely.get_parts(outlines, return_index=True)
    xy, line_of = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(line_of, prepend=-1), path.MOVETO, path.LINETO)
    ends = np.searchsorted(owners[line_of], np.arange(1, len(shapes)))
    paths = list(map(path, np.split(xy, ends), np.split(codes, ends)))
    ax.add_collection(matplotlib("collections").PathCollection(paths, **style), False)


def _draw_areas(
    ax: Axes, land: Territories, labels: Array, colors: dict[int, str], grades: Array
) -> list[Any]:
    """Fill the land of each node, and return what the legend must say of those with no colour."""
    inks = matplotlib("colors").to_rgba_array([colors.get(k, GRAY) for k in labels.tolist()])
    fills, thin = 1 - (1 - inks) * (1 - _PALE), min(0.4, 12 / np.sqrt(len(labels)))
    for grade in np.unique(grades):
        own, style = grades == grade, {"edgecolor": "white", "hatch": _HATCHES[grade]}
        _draw(ax, land.areas[own], facecolors=fills[own], linewidth=thin, gid="nodes", **style)
    patch, handles = matplotlib("patches").Patch, []
    if not np.isin(labels, [-1, *colors]).all():
        handles.append(patch(facecolor=GRAY, alpha=1 - _PALE, label="alone"))
    if (labels < 0).any():
        _draw(ax, land.areas[labels < 0], linewidth=thin, gid="no cluster", **_NO_CLUSTER)
        handles.append(patch(label="in no cluster", **_NO_CLUSTER))
    return handles


def _draw_borders(
    ax: Axes, land: Territories, labels: Array, colors: dict[int, str], grades: Array
) -> list[Any]:
    """Outline the clusters, and return what a legend must say of the grades of support."""
    shapely = import_extra("shapely", "geo")
    style: dict[str, Any] = {"facecolor": "none", "capstyle": "round", "joinstyle": "round"}
    _draw(ax, land.clusters[list(colors)], edgecolor="#777777", lw=0.4, gid="outlines", **style)
    shown, weaker = np.isin(labels[land.pairs], list(colors)), grades[land.pairs].max(axis=1)
    handles, scale = [], np.clip(20 / np.sqrt(len(weaker) + 1), 0.5, 1)
    for grade, text in enumerate(GRADES["support"][1]):
        look = {"linewidth": scale * _BORDERS[grade][0], "linestyle": _BORDERS[grade][1]}
        parts = shapely.get_parts(land.borders[shown.any(axis=1) & (weaker == grade)])
        lines = shapely.line_merge(shapely.geometrycollections(parts))
        _draw(ax, np.array([lines]), edgecolor=_INK, gid=f"borders, {text}", **look, **style)
        patch = matplotlib("patches").Patch
        fill = patch(facecolor=BLUE, alpha=1 - _PALE, edgecolor="white", hatch=_HATCHES[grade])
        handles.append((fill, patch(fill=False, edgecolor=_INK, label=text, **look)))
    return handles
