"""A product and a transpose of sparse matrices that keep only the largest entries of each row.

Values are positive, in float32, and among equal ones the last column wins. The rows are taken in
the order `visit`, which changes no result. If neighbours come together, they find their data in the
processor's cache.
"""

from threading import local

import numpy as np
from scipy import sparse

from asymclust._flows._sparse import ENTRY, as_matrix
from asymclust._runtime import Array, Sparse, Workers, kernel, plain_or_compiled, prefetch, spans

#: The multiplications of one task. Ctrl-C waits for a task.
_TASK = 1 << 22


def strongest_products(
    left: Sparse | Array,
    right: Array,
    k: int,
    visit: Array,
    workers: Workers,
    label: str,
    *,
    chance: Array | None = None,
    diagonal: bool = True,
    out: Array | None = None,
) -> Array:
    """A table of the k largest positive entries in each row of the square ``left @ right``.

    `right` is a table. With the `chance` of each column, an entry x of a row of `left` that sums
    to s is first replaced by ``sqrt(x) - sqrt(s * chance)``. Rows are made one at a time, as in
    Gustavson's "Two fast algorithms for sparse matrices" (1978), and cut down at once.
    """
    n, scratch, (starts, entries) = len(visit), local(), _listed(left)
    k = min(k, n)
    table = np.empty((n, k), ENTRY) if out is None else out
    roots = np.zeros(0, np.float32) if chance is None else np.sqrt(chance).astype(np.float32)
    row_roots = roots if chance is None else np.sqrt(left.sum(axis=1))

    def in_numpy(rows: Array) -> Array:
        values = (_matrix(left, len(right))[rows] @ _matrix(right, n)).toarray()
        if len(roots):
            values = np.sqrt(values) - row_roots[rows, None] * roots
        if not diagonal:
            values[np.arange(len(rows)), rows] = 0
        return _keys(values)

    def in_kernel(rows: Array) -> Array:
        if not hasattr(scratch, "room"):
            lists = np.empty(right.size + 1, np.uint32), np.empty(n + 1, np.int64)
            scratch.room = np.zeros(n, np.float32), *lists
        keys = np.zeros((len(rows), k), np.int64)
        _multiply(starts, entries, right, row_roots, roots, diagonal, rows, keys, *scratch.room)
        return keys

    def fill(rows: Array) -> None:
        keys = plain_or_compiled(in_numpy, in_kernel, n)(rows)
        table.view(np.int64)[rows] = np.sort(keys)[:, -k:]

    task = np.cumsum(np.diff(starts)[visit] * right.shape[1] + 16 * k) // _TASK
    workers.each(fill, np.split(visit, np.flatnonzero(np.diff(task)) + 1), label)
    return table


def strongest_in_columns(
    matrix: Sparse | Array, n_columns: int, k: int, visit: Array, workers: Workers
) -> Array:
    """A table of the k largest entries in each row of ``matrix.T``. Threads share the columns."""
    keys, listed = np.zeros((n_columns, min(k, len(visit))), np.int64), _listed(matrix)

    def in_numpy(part: slice) -> None:
        keys[part] = np.sort(_keys(_matrix(matrix, n_columns).toarray().T[part]))[:, -k:]

    def in_kernel(part: slice) -> None:
        _transpose(*listed, visit, part.start, keys[part], np.zeros(len(keys[part]), np.uint32))
        keys[part].sort()

    parts = spans(n_columns, -(-n_columns // workers.n_threads))
    workers.each(plain_or_compiled(in_numpy, in_kernel, len(visit)), parts, "Keeping the strongest")
    return keys.view(ENTRY)


def _listed(matrix: Sparse | Array) -> tuple[Array, Array]:
    """Where each row starts, and the entries of all the rows."""
    if isinstance(matrix, np.ndarray):
        return np.arange(len(matrix) + 1) * matrix.shape[1], matrix.ravel()
    entries = np.empty(matrix.nnz, ENTRY)
    entries["column"], entries["value"] = matrix.indices, matrix.data
    return matrix.indptr.astype(np.int64), entries


def _matrix(matrix: Sparse | Array, n_columns: int) -> Sparse:
    return matrix if sparse.issparse(matrix) else as_matrix(matrix, matrix["value"], n_columns)


def _keys(values: Array) -> Array:
    keys = values.view(np.int32).astype(np.int64) << 32 | np.arange(values.shape[1])
    return np.where(values > 0, keys, 0)


@kernel
def _multiply(
    starts: Array,
    left: Array,
    right: Array,
    row_roots: Array,
    roots: Array,
    diagonal: bool,
    rows: Array,
    keys: Array,
    sums: Array,
    reached: Array,
    found: Array,
) -> None:
    """`sums` is zero between rows. A row lists the columns `reached`, and then their keys."""
    k, width = keys.shape[1], right.shape[1]
    for done, row in enumerate(rows):
        links, n_reached = left[starts[row] : starts[row + 1]], 0
        if done + 2 < len(rows):
            for place in range(starts[rows[done + 2]], starts[rows[done + 2] + 1], 8):
                prefetch(left, place)
            for link in left[starts[rows[done + 1]] : starts[rows[done + 1] + 1]]:
                for place in range(0, width + 7, 8):
                    prefetch(right, link["column"] * width + place)
        for link in links:
            factor, terms = link["value"], right[link["column"]]
            for place in range(width - 1 if factor else -1, -1, -1):
                column, value = terms[np.uint64(place)]["column"], terms[np.uint64(place)]["value"]
                if value == 0:
                    break
                before = sums[column]
                sums[column] = before + factor * value
                reached[np.uint64(n_reached)] = column
                n_reached += int(before == 0)
        if not diagonal:
            sums[row] = 0
        count, row_root = 0, row_roots[row] if len(roots) else np.float32(0)
        for entry in range(n_reached):
            column = reached[entry]
            value, sums[column] = sums[column], 0
            if len(roots):
                value = np.sqrt(value) - row_root * roots[column]
            found[np.uint64(count)] = _key(value, column)
            count += int(value > 0)
        if count > k:
            _move_largest_first(found[:count], k)
        for place in range(min(count, k)):
            keys[done, place] = found[place]


def _move_largest_first(keys: Array, k: int) -> None:
    """Find a floor that exactly k of the distinct `keys` exceed, and move those to the front.

    It is found by bisection, as counting takes vector instructions and Hoare's selection does not.
    """
    low, high, count = keys[0], keys[0], 0
    for place in range(len(keys)):
        low, high = min(low, keys[place]), max(high, keys[place])
    while count != k:
        floor, count = low + ((high - low) >> 1), 0
        for place in range(len(keys)):
            count += int(keys[place] > floor)
        low, high = (floor, high) if count > k else (low, floor)
    count = 0
    for key in keys:
        keys[np.uint64(count)] = key
        count += int(key > floor)


@kernel
def _transpose(
    starts: Array, entries: Array, visit: Array, first: int, keys: Array, weakest: Array
) -> None:
    """`keys` are those of the columns from `first` on, and `weakest` locates each one's least."""
    for done, row in enumerate(visit):
        ahead = visit[min(done + 1, len(visit) - 1)]
        for entry in entries[starts[ahead] : starts[ahead + 1]]:
            column = np.int64(entry["column"]) - first
            if 0 <= column < len(keys):
                prefetch(keys, column * keys.shape[1] + weakest[column])
        for entry in entries[starts[row] : starts[row + 1]]:
            column, key = np.int64(entry["column"]) - first, _key(entry["value"], row)
            if not 0 <= column < len(keys):
                continue
            kept, place = keys[column], weakest[column]
            if key > kept[place] and entry["value"] > 0:
                kept[place] = key
                weakest[column] = _smallest(kept) if kept[-1] else place + 1


def _smallest(keys: Array) -> int:
    """Its place. Two passes take vector instructions, and one does not."""
    least, found = keys[0], 0
    for place in range(len(keys)):
        least = min(least, keys[place])
    for place in range(len(keys)):
        found += place * int(keys[place] == least)
    return found


def _key(value: float, column: int) -> np.int64:
    return np.int64(np.float32(value).view(np.int32)) << 32 | np.int64(column)
