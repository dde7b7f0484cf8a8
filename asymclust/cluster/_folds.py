"""Telling the network that was fitted from a cross-validation fold's block of it."""

import numpy as np
from scipy import sparse

from asymclust._blocks import Blocks
from asymclust._network import Matrix, read_table
from asymclust._runtime import Array, MatrixLike

_SAMPLE = 32


def sample_links(matrix: Matrix) -> tuple[int, Array, Array] | None:
    """A node, with the targets and the dissimilarities of a few of its links."""
    if isinstance(matrix, Blocks):
        return None
    if sparse.issparse(matrix):
        node = int(np.diff(matrix.indptr).argmax())
        links = slice(matrix.indptr[node], matrix.indptr[node + 1])
        return node, matrix.indices[links][:_SAMPLE].copy(), matrix.data[links][:_SAMPLE].copy()
    targets = np.argsort(matrix[0, 1:])[:_SAMPLE] + 1
    targets = targets[np.isfinite(matrix[0, targets])]
    return 0, targets, matrix[0, targets]


def has_links(X: MatrixLike, sample: tuple[int, Array, Array] | None) -> bool:
    """Whether X holds the sampled links, which the square block of two equal folds does not."""
    if sample is None:
        return True
    node, targets, values = sample
    try:
        table = read_table(X)
    except ValueError:  # such as a frame whose rows and columns are different nodes
        return False
    if table.lazy:
        return True
    row = table.values[[node]].toarray()[0] if sparse.issparse(table.values) else table.values[node]
    return bool(np.allclose(row[targets], values, rtol=1e-6, atol=0))
