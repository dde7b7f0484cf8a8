"""Types shared by the whole package."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: Whatever users may pass as X: an array, nested lists, a DataFrame, a sparse or a Dask array.
MatrixLike: TypeAlias = Any
#: A ``scipy.sparse.csr_array``.
Sparse: TypeAlias = Any


class Links(NamedTuple):
    """Links as three parallel arrays."""

    source: Array
    target: Array
    value: Array

    def select(self, which: Array | slice) -> "Links":
        return Links(self.source[which], self.target[which], self.value[which])

    def reversed(self) -> "Links":
        return Links(self.target, self.source, self.value)

    @staticmethod
    def join(*parts: "Links") -> "Links":
        return Links(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    @staticmethod
    def of(matrix: Sparse) -> "Links":
        """The stored entries of a CSR array."""
        nodes = np.arange(matrix.shape[0], dtype=matrix.indices.dtype)
        return Links(np.repeat(nodes, np.diff(matrix.indptr)), matrix.indices, matrix.data)


def read_only(array: Array) -> Array:
    """A view that cannot be written. Kernels are compiled for this one flavour of input."""
    view = array.view()
    view.flags.writeable = False
    return view
