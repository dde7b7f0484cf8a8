"""The links of a sparse matrix that are present both ways."""

import numpy as np

from asymclust._runtime import Array, Links, Sparse, kernel


def mutual_links(matrix: Sparse, transposed: Sparse) -> Links:
    """Each such pair once, at the larger of its two values. Both matrices are canonical CSR."""
    lists = [
        (part.indptr.astype(np.int64), np.require(part.indices, np.int32, ["C", "W"]))
        for part in (matrix, transposed)
    ]
    there, back, source = np.empty((3, matrix.nnz // 2), np.intp)
    count = _match(*lists[0], *lists[1], there, back, source)
    value = np.maximum(matrix.data[there[:count]], transposed.data[back[:count]])
    return Links(source[:count].astype(np.int32), lists[0][1][there[:count]], value)


@kernel
def _match(
    out_starts: Array,
    targets: Array,
    in_starts: Array,
    sources: Array,
    there: Array,
    back: Array,
    nodes: Array,
) -> int:
    """Merge each node's sorted lists of targets and of sources."""
    count = 0
    for node in range(len(out_starts) - 1):
        p, q = out_starts[node], in_starts[node]
        while p < out_starts[node + 1] and q < in_starts[node + 1]:
            target, source = targets[p], sources[q]
            if target == source and target > node:
                there[count], back[count], nodes[count] = p, q, node
                count += 1
            p, q = p + (target <= source), q + (source <= target)
    return count
