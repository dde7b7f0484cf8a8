"""The shapes of the nodes, and the territories and borders of their clusters."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from asymclust._input import label_text, listed
from asymclust._runtime import Array, import_extra


class Territories(NamedTuple):
    """Arrays of shapely's geometries, in the coordinates of the user's shapes."""

    #: The land of each node.
    areas: Array
    #: The land of each cluster.
    clusters: Array
    #: A row for each pair of clusters that touch or nearly do, and for each cluster with itself.
    neighbors: Array
    #: A row for each pair of nodes that touch and have different labels.
    pairs: Array
    #: The line between the nodes of each pair.
    borders: Array


def shapes_of_nodes(shapes: Any, names: Array | None, n_nodes: int) -> Any:
    """A GeoDataFrame with the row of each node, in the fitted order."""
    geopandas = import_extra("geopandas", "geo")
    if isinstance(shapes, geopandas.GeoSeries):
        shapes = shapes.to_frame("geometry")
    if not isinstance(shapes, geopandas.GeoDataFrame):
        raise TypeError(
            f"shapes must be a GeoDataFrame or GeoSeries; got {type(shapes).__name__}. Make one "
            "with geopandas.read_file(path), or with geopandas.GeoSeries.from_xy(x, y)."
        )
    nodes = list(map(label_text, range(n_nodes) if names is None else names))
    keys = list(map(label_text, shapes.index))
    if names is None and len(keys) == n_nodes and set(keys) != set(nodes):
        keys = nodes
    row_of, wanted = {key: row for row, key in enumerate(keys)}, set(nodes)
    if repeated := {key: 0 for row, key in enumerate(keys) if row_of[key] != row and key in wanted}:
        raise ValueError(
            f"shapes has several rows for {listed(repeated)}. Join them with "
            "shapes.dissolve(shapes.index)."
        )
    if missing := [node for node in nodes if node not in row_of]:
        columns = [name for name, own in shapes.items() if wanted <= set(map(label_text, own))]
        remedy = f"Pass shapes.set_index({columns[0]!r})." if columns else "It must name each node."
        raise ValueError(f"The index of shapes lacks {listed(missing)}. {remedy}")
    shapes = shapes.iloc[[row_of[node] for node in nodes]]
    if len(unfit := np.flatnonzero(~np.isfinite(shapes.bounds).all(axis=1))):
        raise ValueError(f"shapes has no polygon or point for {listed(nodes[k] for k in unfit)}.")
    return shapes


def find_territories(shapes: Array, labels: Array, aspect: float) -> Territories:
    """Join polygons or points by their labels. A unit of y is `aspect` times as long as one of x.

    Real polygons cross themselves, overlap and leave slivers. So they are repaired, and two count
    as touching across a gap that is too thin to see. A shape with no area is a point at its centre.
    """
    shapely = import_extra("shapely", "geo")
    areas = shapely.make_valid(shapely.force_2d(shapes))
    is_point = shapely.area(areas) == 0
    left, bottom, right, top = shapely.total_bounds(shapes)
    extent = max(right - left, aspect * (top - bottom)) or 1
    if is_point.any():
        places = shapely.get_coordinates(shapely.centroid(shapes[is_point])) * [1, aspect]
        cells = _cells(places, extent / (12 if is_point.all() else 100))
        areas[is_point] = shapely.transform(cells, lambda xy: xy / [1, aspect])
    gap = min(extent / 1500, np.median(shapely.length(shapely.envelope(areas))) / 80)
    areas = shapely.buffer(shapely.simplify(areas, gap / 3), 0)  # which drops stray lines
    grown = shapely.buffer(areas, gap, quad_segs=1)
    members = np.split(grown[np.argsort(labels)], np.bincount(labels + 1).cumsum())[1:-1]
    # Shrinking by the whole gap would erase a cluster that is smaller than it.
    clusters = shapely.buffer(list(map(shapely.union_all, members)), -gap / 2, quad_segs=1)
    pairs = shapely.STRtree(grown).query(grown).T
    first, second = pairs[(labels[pairs[:, 0]] < labels[pairs[:, 1]])].T
    borders = shapely.intersection(shapely.boundary(areas[second]), grown[first])
    touch = ~shapely.is_empty(borders)
    pairs = np.column_stack([first, second])[touch]
    return Territories(areas, clusters, _neighbors(clusters, 2 * gap), pairs, borders[touch])


def _neighbors(clusters: Array, gap: float) -> Array:
    """The pairs that are near for the size of the smaller, as across a river or a strait."""
    shapely = import_extra("shapely", "geo")
    reach = gap + np.sqrt(shapely.area(clusters)) / 8
    pairs = shapely.STRtree(clusters).query(clusters, "dwithin", reach)
    return pairs.T[reach[pairs[0]] <= reach[pairs[1]]]


def _cells(places: Array, reach: float) -> Array:
    """The land that is nearest to each point, within their usual spacing and within `reach`."""
    shapely = import_extra("shapely", "geo")
    places, cell_of = np.unique(places, axis=0, return_inverse=True)
    points = shapely.points(places)
    spacing = np.quantile(KDTree(places).query(places, [2])[0], 0.9, method="lower")
    discs = shapely.buffer(points, min(1.2 * spacing, reach))
    if len(points) > 1:
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points)))
        own, found = shapely.STRtree(cells).query(points, "intersects")
        discs[own] = shapely.intersection(discs[own], cells[found])
    return discs[cell_of.ravel()]
