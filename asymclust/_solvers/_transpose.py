"""A transposed copy of a square matrix, in which columns are read as fast as rows."""

import numpy as np

from asymclust._runtime import Array, Workers, kernel, prefetch, read_only, spans

_TILE = 64


def transpose(matrix: Array, out: Array, workers: Workers) -> Array:
    """Write the transpose into `out`. Both may be wider than they are long."""

    def fill(rows: slice) -> None:
        _transpose(read_only(matrix), rows.start, np.empty(_TILE**2, out.dtype), out[rows])

    workers.each(fill, spans(len(out), 8 * _TILE), "Transposing")
    return out


@kernel
def _transpose(matrix: Array, first: int, tile: Array, out: Array) -> None:
    """Through a small tile, since rows that lie whole pages apart evict each other."""
    for left in range(0, len(out), _TILE):
        for top in range(0, len(matrix), _TILE):
            height, width = min(_TILE, len(matrix) - top), min(_TILE, len(out) - left)
            for i in range(height):
                row = matrix[top + i, first + left :]
                for j in range(0, _TILE, 64 // matrix.itemsize):
                    prefetch(row, _TILE * matrix.shape[1] + j)
                for j in range(width):
                    tile[_TILE * i + j] = row[j]
            for j in range(width):
                row = out[left + j, top:]
                prefetch(row, _TILE)
                for i in range(_TILE):
                    if i < height:
                        row[i] = tile[_TILE * i + j]
