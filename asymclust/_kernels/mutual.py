"""The links of a sparse matrix that are present both ways."""

import numpy as np

from asymclust._kernels._compile import kernel
from asymclust._runtime import Array, Links, Sparse


def mutual_links(matrix: Sparse) -> Links:
    """Each such pair once, at the larger of its two values."""
    indptr = matrix.indptr.astype(np.int64)
    indices = np.require(matrix.indices, np.int32, ["C", "W"])
    there, back = np.empty((2, matrix.nnz // 2), np.intp)
    count = _match(indptr, indices, indptr.copy(), there, back)
    there, back = there[:count], back[:count]
    return Links(indices[back], indices[there], np.maximum(matrix.data[there], matrix.data[back]))


@kernel
def _match(indptr: Array, indices: Array, cursors: Array, there: Array, back: Array) -> int:
    """Rows are sorted and are visited in order, so the search for i in row j never steps back."""
    count = 0
    for i in range(len(indptr) - 1):
        for link in range(indptr[i], indptr[i + 1]):
            j = indices[link]
            if j > i:
                cursor, stop = cursors[j], indptr[j + 1]
                while cursor < stop and indices[cursor] < i:
                    cursor += 1
                cursors[j] = cursor
                if cursor < stop and indices[cursor] == i:
                    there[count], back[count] = link, cursor
                    count += 1
    return count
