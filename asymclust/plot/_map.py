"""The clusters of a fit on a map."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from asymclust._input import listed
from asymclust._runtime import Array, count, import_extra, validate_params
from asymclust.cluster import ModelView
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, LEADING, PLAIN, matplotlib
from asymclust.plot._captions import member_lines
from asymclust.plot._colors import GRAY, cluster_colors, told_apart
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._support import GRADES, grades_of, node_support
from asymclust.plot._territories import Territories, find_territories, shapes_of_nodes
from asymclust.uncertainty import BootstrapResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = "#222222"
#: From strong support to weak: how deep a node's colour is, and how its borders are drawn.
_DEPTHS = np.array([0.62, 0.36, 0.14])
_BORDERS: list[dict[str, Any]] = [
    {"linewidth": 1.4},
    {"linewidth": 0.7},
    {"linewidth": 0.8, "linestyle": (0, (1, 1.6))},
]
_NO_CLUSTER: dict[str, Any] = {"facecolor": "white", "edgecolor": GRAY, "hatch": "/////"}
_MOST_NAMED = 300


@validate_params(
    {"support": [BootstrapResult, None], "names": [Hashable], "title": [str, None]},
    prefer_skip_nested_validation=True,
)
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

    Clusters that touch have different colours. Nodes in no cluster are hatched, and those that an
    admissible method leaves alone are grey. Leading members are those that receive the most flow,
    or else that merge first. Where a name would touch another, the label stands alone or is left
    out, and a caption says so. It needs the ``geo`` extra. The time is about linear in the number
    of corners of the shapes.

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
        The result of :func:`~asymclust.uncertainty.bootstrap` for this model. A node is paler the
        less often it stays in its cluster. A border is as firm as the weaker node along it.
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
    >>> [text.get_text() for text in ax.texts]
    ['0 Ayr']
    """
    view = ModelView(model)
    fit, labels = CutTree.of(view), view.labels
    shapes = shapes_of_nodes(shapes, view.names, len(labels))
    if names is not None and names not in shapes:
        raise ValueError(f"names must be a column of shapes: {listed(shapes)}; got {names!r}.")
    called = np.asarray(fit.texts(np.arange(len(labels))), object)
    if names is not None:
        called = np.where(shapes[names].isna(), called, shapes[names].astype(object))
    grades = np.zeros(len(labels), int)
    if support is not None:
        grades = grades_of(node_support(support, fit), "support")
    middle = shapes.total_bounds[1::2].mean()
    aspect = 1 / np.cos(np.radians(middle)) if shapes.crs and shapes.crs.is_geographic else 1
    land = find_territories(shapes.geometry.to_numpy(), labels, aspect)

    # One unit can be a whole region. Among dissimilarities, it has merely not merged yet.
    wishes = cluster_colors(labels, least=1 if view.clusters_flows else 2)
    touching = np.unique(labels[land.pairs], axis=0)
    colors = told_apart(wishes, *touching, *np.array(list(wishes))[:, None])
    ax = _lay_out(ax, land.areas, aspect, len(colors))
    handles = _draw_areas(ax, land, labels, colors, grades)
    graded = _draw_borders(ax, land, labels, colors, grades)
    points = shapes.geometry[(shapes.geom_type == "Point").to_numpy()]
    if len(points):
        size = np.clip(2000 / len(points), 0.2, 7)
        ax.scatter(points.x, points.y, size, _INK, linewidths=0, alpha=0.6, zorder=3, gid="points")
    leading = fit.leading_members(list(colors)[:_MOST_NAMED])
    n_named = _write_names(ax, land, labels, {k: called[own] for k, own in leading.items()})
    _canvas.draw_title(ax, title, fit.title)
    if support is None:
        _canvas.add_legend(ax, handles)
    else:
        _canvas.add_legend(ax, graded + handles, "Refits in which a node stays in its cluster")
    if n_named < len(colors):
        _canvas.add_caption(ax, [f"{n_named:,} of {count(len(colors), 'cluster')} are named"])
    return ax


def _lay_out(ax: Axes | None, areas: Array, aspect: float, n_clusters: int) -> Axes:
    corners = import_extra("shapely", "geo").total_bounds(areas).reshape(2, 2)
    sides = np.ptp(corners, axis=0)
    if ax is None:
        size = sides * [1, aspect]
        size *= np.clip(70 * np.sqrt(n_clusters), 480, 720) / size.max()
        ax = _canvas.new_axes(*np.maximum(size, [300, 60]))
    low, high = corners + 0.02 * sides * [[-1], [1]]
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
    fills = 1 - (1 - inks) * _DEPTHS[grades, None]
    thin = min(0.4, 12 / np.sqrt(len(labels)))
    _draw(ax, land.areas, facecolors=fills, edgecolors="white", linewidths=thin, gid="nodes")
    patch, handles = matplotlib("patches").Patch, []
    if not np.isin(labels, [-1, *colors]).all():
        handles.append(patch(facecolor=GRAY, alpha=_DEPTHS[0], label="alone"))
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
    handles = []
    for grade, (look, text) in enumerate(zip(_BORDERS, GRADES["support"][1], strict=True)):
        parts = shapely.get_parts(land.borders[shown.any(axis=1) & (weaker == grade)])
        lines = shapely.line_merge(shapely.geometrycollections(parts))
        _draw(ax, np.array([lines]), edgecolor=_INK, gid=f"borders, {text}", **look, **style)
        fill = matplotlib("colors").to_rgba("#0072B2", _DEPTHS[grade])
        handles.append(matplotlib("patches").Patch(fc=fill, ec=_INK, label=text, **look))
    return handles


def _write_names(ax: Axes, land: Territories, labels: Array, leading: dict[int, Array]) -> int:
    """Label the clusters in turn, where no texts touch, and count those that got a name."""
    shapely, sizes = import_extra("shapely", "geo"), np.bincount(labels + 1)[1:]
    size = FONT_SIZE if len(leading) <= 30 else FONT_SIZE - 2.5
    to_points = ax.transData + matplotlib("transforms").Affine2D().scale(72 / ax.figure.dpi)
    halo = matplotlib("patheffects").withStroke(linewidth=1.8, foreground="white", alpha=0.8)
    style = {"size": size, "color": "black", "ha": "center", "va": "center", **PLAIN}
    taken, n_named = np.empty((0, 4)), 0
    for label, members in leading.items():
        territory = shapely.transform(land.clusters[label], to_points.transform)
        largest = max(shapely.get_parts(territory), key=shapely.area, default=territory)
        spots = _spots(largest)
        several = member_lines([f"{label} {members[0]}", *members[1:]], sizes[label], 3, 20)
        one = member_lines([f"{label} {members[0]}"], 1, 1, 15)
        for lines in several, one, [str(label)]:
            half = np.array([_canvas.width_of(lines, size) + 2, len(lines) * LEADING * size]) / 2
            boxes = np.hstack([spots - half, spots + half])
            free = _canvas.count_touching(boxes, taken) == 0
            if lines is several:
                free &= shapely.contains(largest, shapely.box(*boxes.T))
            if free.any():
                taken = np.vstack([taken, boxes[free][0]])
                x, y = to_points.inverted().transform(spots[free][0])
                ax.text(
                    x, y, "\n".join(lines), path_effects=[halo], gid=f"cluster {label}", **style
                )
                n_named += lines != [str(label)]
                break
    return n_named


def _spots(area: Any) -> Array:
    """Points inside a polygon, those farthest from its edge first."""
    shapely = import_extra("shapely", "geo")
    left, bottom, right, top = area.bounds
    grid = np.mgrid[left:right:16j, bottom:top:16j].reshape(2, -1).T
    inside = grid[shapely.contains_xy(area, *grid.T)]
    spots = np.vstack([shapely.get_coordinates(area.representative_point()), inside])
    return spots[np.argsort(-shapely.distance(area.boundary, shapely.points(spots)), kind="stable")]
