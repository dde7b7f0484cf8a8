"""Type aliases shared by the whole package."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: Whatever users may pass as X: an array, nested lists, a DataFrame, a sparse or a Dask array.
MatrixLike: TypeAlias = Any
