"""Which units touch, from whatever the user has: a matrix, a graph, weights or polygons."""

from collections.abc import Sequence
from typing import Any

import joblib
import numpy as np
from scipy import sparse

from asymclust._input import graph_matrix, is_graph, label_text, listed, read_table
from asymclust._runtime import Array, Links, Sparse, is_a


def read_borders(connectivity: Any, names: Array | None, n_units: int) -> Sparse:
    """The symmetric pattern of the borders between the units of X, in their order.

    Units that X lacks are ignored. Shapes that share a name are parts of one unit.
    """
    matrix, labels = _read(connectivity)
    if names is None or labels is None:
        if matrix.shape[0] != n_units:
            raise ValueError(
                f"connectivity has {matrix.shape[0]:,} units, but X has {n_units:,}. List the same "
                "units in the same order, or name them in both, so that they are matched by name."
            )
        if labels is None or set(map(label_text, labels)) != set(map(str, range(n_units))):
            return _pattern(matrix, np.arange(n_units), n_units)
        names = np.arange(n_units).astype(object)
    place = {label_text(name): unit for unit, name in enumerate(names)}
    units = np.array([place.get(label_text(label), -1) for label in labels], np.intp)
    if missing := names[~np.isin(np.arange(n_units), units)].tolist():
        raise ValueError(
            f"connectivity lacks these units of X: {listed(missing)}. Its own are called "
            f"{listed(labels, 3)}. Add them, or drop them from X. Shapes are named by their index: "
            "shapes.set_index(column) takes the names from a column."
        )
    return _pattern(matrix, units, n_units)


def digest(connectivity: Any) -> str:
    """Text that is the same for copies of `connectivity`, and differs for other borders."""
    if _is_shapes(connectivity):
        outlines = b"".join(connectivity.geometry.to_wkb().dropna())
        return joblib.hash((repr(list(connectivity.index)), outlines))
    matrix, labels = _read(connectivity)
    return joblib.hash((repr(labels), matrix.shape, np.array(matrix.nonzero(), np.int64)))


def _is_shapes(connectivity: Any) -> bool:
    return any(is_a(connectivity, "geopandas", name) for name in ("GeoDataFrame", "GeoSeries"))


def _read(connectivity: Any) -> tuple[Sparse, Sequence[Any] | None]:
    """A matrix that is not zero where units touch, and their labels if they have any."""
    if _is_shapes(connectivity):
        return _touching_shapes(connectivity.geometry), list(connectivity.index)
    if is_a(connectivity, "libpysal.weights", "W"):
        return connectivity.sparse, list(connectivity.id_order)
    if is_a(connectivity, "libpysal.graph", "Graph"):
        return connectivity.sparse, list(connectivity.unique_ids)
    if is_graph(connectivity):
        connectivity = graph_matrix(connectivity, False, np.add)
    try:
        table = read_table(connectivity)
    except ValueError as error:
        raise ValueError(
            "connectivity must be a square matrix, a graph, libpysal weights or a GeoDataFrame of "
            f"polygons. Reading it as a matrix, X, failed: {error}"
        ) from None
    matrix = sparse.csr_array(table.values)
    source, target, value = Links.of(matrix)
    if not ((value >= 0) & (value < np.inf) | (source == target)).all():
        raise ValueError(
            "connectivity has entries that are negative, infinite or NaN. Put 1 where two units "
            "touch, and 0 elsewhere."
        )
    return matrix, None if table.names is None else table.names.tolist()


def _touching_shapes(shapes: Any) -> Sparse:
    is_area = shapes.geom_type.isin(["Polygon", "MultiPolygon", "GeometryCollection"])
    if others := list(shapes.index[~is_area | shapes.is_empty]):
        raise ValueError(
            f"connectivity must hold polygons, but has none for {listed(others)}. Give each unit "
            "its area. For points, pass libpysal.weights.KNN.from_dataframe(points, k=6)."
        )
    a, b = shapes.sindex.query(shapes, predicate="intersects")
    return sparse.csr_array((a != b, (a, b)), (len(shapes),) * 2)


def _pattern(matrix: Sparse, units: Array, n_units: int) -> Sparse:
    pairs = units[np.array(matrix.nonzero())]
    a, b = pairs[:, (pairs >= 0).all(axis=0)]
    one_way = sparse.csr_array((a != b, (a, b)), (n_units, n_units))
    return one_way + one_way.T
