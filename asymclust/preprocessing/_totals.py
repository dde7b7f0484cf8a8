"""Totals of rows and columns that do not depend on the order of the nodes, or on the form of X.

A plain sum rounds at each step, so another order can part two equal shares, and change the
clusters. Here each term is written as two digits, in a unit that the largest term of its *line*,
the row or column, sets. The digits are whole numbers, small enough to add up exactly, and the
total is rounded once. For 10,000 nodes they keep 78 bits from the largest term down, where a float
has 53.

This is the pre-rounding of Demmel and Nguyen, "Fast Reproducible Floating-Point Summation".
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from asymclust._network import Matrix, chunk_spans, delayed_chunks
from asymclust._runtime import (
    BATCH,
    Array,
    Links,
    is_dask_array,
    kernel,
    plain_or_compiled,
    read_only,
    spans,
)

#: ``totals(matrix, axis, weights)``
Totals = Callable[[Matrix, int, Array | None], Array]
_SMALLEST_EXPONENT = -1074
#: What a pass takes for each stored entry, without its kernel.
_SECONDS = 1e-8


def totals(matrix: Matrix, axis: int, weights: Array | None = None) -> Array:
    """The sums of entries that are zero or more, along an axis, each times its place's weight."""
    n_terms = matrix.shape[axis]
    weights = np.ones(n_terms) if weights is None else weights
    bits = 53 - int(n_terms).bit_length()
    with np.errstate(over="ignore", invalid="ignore"):
        largest = _largest(matrix, axis, weights)
        units = np.ldexp(1.0, np.maximum(np.frexp(largest)[1] - bits, _SMALLEST_EXPONENT))
        first, second = _digit_sums(matrix, axis, weights, units, 2.0**bits)
        return np.where(np.isinf(largest), np.inf, (first + second / 2.0**bits) * units)


def running_totals(matrix: Matrix, axis: int, weights: Array | None = None) -> Array:
    """The same, rounded at each step. Transformers stored in format 1 were fitted with these."""
    if is_dask_array(matrix):
        if weights is not None:
            matrix = matrix * np.expand_dims(weights, 1 - axis)
        return matrix.sum(axis, dtype=np.float64).compute()
    if weights is None and not sparse.issparse(matrix):
        return matrix.sum(axis, dtype=np.float64)
    weights = np.ones(matrix.shape[axis]) if weights is None else weights
    return matrix @ weights if axis else matrix.T @ weights


def _largest(matrix: Matrix, axis: int, weights: Array) -> Array:
    largest = np.zeros(matrix.shape[1 - axis])
    if _takes_kernel(matrix):
        _largest_terms(*_parts(matrix), axis, weights, largest)
    elif sparse.issparse(matrix):
        np.maximum.at(largest, *_stored_terms(matrix, axis, weights))
    elif is_dask_array(matrix):
        for lines, part in _by_chunk(_largest, matrix, axis, weights):
            np.maximum(largest[lines], part, out=largest[lines])
    else:
        for lines, terms in _stripes(matrix, axis, weights):
            np.maximum(largest[lines], terms.max(axis=0, initial=0), out=largest[lines])
    return largest


def _digit_sums(matrix: Matrix, axis: int, weights: Array, units: Array, base: float) -> Array:
    sums = np.zeros((2, len(units)))
    if _takes_kernel(matrix):
        _add_digits(*_parts(matrix), axis, weights, units, base, sums)
    elif sparse.issparse(matrix):
        line, terms = _stored_terms(matrix, axis, weights)
        sums[:] = [np.bincount(line, d, len(units)) for d in _digits(terms, units[line], base)]
    elif is_dask_array(matrix):
        for lines, part in _by_chunk(partial(_digit_sums, base=base), matrix, axis, weights, units):
            sums[:, lines] += part
    else:
        for lines, terms in _stripes(matrix, axis, weights):
            sums[:, lines] += [digit.sum(axis=0) for digit in _digits(terms, units[lines], base)]
    return sums


def _digits(terms: Array, units: Array, base: float) -> tuple[Array, Array]:
    """Each term's whole units, and its next digit in `base`. It overwrites `terms`."""
    terms /= units
    whole = np.rint(terms)
    terms -= whole
    terms *= base
    return whole, np.rint(terms, out=terms)


def _takes_kernel(matrix: Matrix) -> bool:
    return sparse.issparse(matrix) and plain_or_compiled(
        False, True, max(matrix.shape), _SECONDS * matrix.nnz
    )


def _stored_terms(matrix: Matrix, axis: int, weights: Array) -> tuple[Array, Array]:
    """The line of each stored entry, and its term."""
    line, place, value = Links.of(matrix) if axis else Links.of(matrix).reversed()
    return line, value * weights[place]


def _parts(matrix: Matrix) -> Iterator[Array]:
    return (
        read_only(np.ascontiguousarray(a)) for a in (matrix.indptr, matrix.indices, matrix.data)
    )


def _stripes(matrix: Array, axis: int, weights: Array) -> Iterator[tuple[slice, Array]]:
    """Some lines, and a new array with terms of each in a column, in the order of memory."""
    matrix = matrix.T if axis else matrix
    n_terms, n_lines = matrix.shape
    if matrix.flags.f_contiguous:
        for lines in spans(n_lines, BATCH // max(n_terms, 1)):
            yield lines, matrix[:, lines] * weights[:, None]
    else:
        for places in spans(n_terms, BATCH // n_lines):
            yield slice(None), matrix[places] * weights[places, None]


def _by_chunk(
    function: Callable[..., Array], matrix: Matrix, axis: int, weights: Array, *by_line: Array
) -> Iterator[tuple[slice, Array]]:
    """The lines of each chunk of a Dask array, and what `function` makes of the chunk."""
    import dask

    sides = [chunk_spans(sizes) for sizes in matrix.chunks]
    lines, tasks = [], []
    for (i, j), chunk in np.ndenumerate(delayed_chunks(matrix)):
        place = sides[0][i], sides[1][j]
        lines.append(place[1 - axis])
        parts = weights[place[axis]], *(array[lines[-1]] for array in by_line)
        tasks.append(dask.delayed(function)(chunk, axis, *parts))
    return zip(lines, dask.compute(*tasks), strict=True)


@kernel
def _largest_terms(
    indptr: Array, indices: Array, data: Array, axis: int, weights: Array, largest: Array
) -> None:
    for row in range(len(indptr) - 1):
        for p in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            line, place = _ends(row, indices[p], axis)
            largest[line] = max(largest[line], data[p] * weights[place])


@kernel
def _add_digits(
    indptr: Array,
    indices: Array,
    data: Array,
    axis: int,
    weights: Array,
    units: Array,
    base: float,
    sums: Array,
) -> None:
    """Add each term's whole units to ``sums[0]``, and the next digit in `base` to ``sums[1]``."""
    for row in range(len(indptr) - 1):
        for p in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            line, place = _ends(row, indices[p], axis)
            term = data[p] * weights[place] / units[line]
            whole = np.rint(term)
            sums[0, line] += whole
            sums[1, line] += np.rint((term - whole) * base)


def _ends(row: int, column: int, axis: int) -> tuple[np.uint64, np.uint64]:
    """An entry's line and its place in it. Unsigned indices need no test for being negative."""
    i, j = np.uint64(row), np.uint64(column)
    return (i, j) if axis else (j, i)
