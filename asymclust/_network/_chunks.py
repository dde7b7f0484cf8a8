"""The chunks of a Dask array, with or without Dask's query planning."""

from typing import Any

import numpy as np

from asymclust._runtime import Array


def delayed_chunks(array: Any) -> Array:
    """Each chunk as a ``Delayed``, in an array of objects."""
    if not hasattr(array, "to_delayed"):  # an expression, which is planned first
        from dask.array.core import Array as GraphArray

        array = array.optimize()
        name = array.__dask_keys__()[0][0][0]
        array = GraphArray(dict(array.__dask_graph__()), name, array.chunks, meta=array._meta)
    return array.to_delayed()


def chunk_spans(sizes: tuple[int, ...]) -> list[slice]:
    stops = np.cumsum(sizes).tolist()
    return [slice(stop - size, stop) for size, stop in zip(sizes, stops, strict=True)]
