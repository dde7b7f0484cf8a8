"""Noisy copies of X."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy import sparse

from asymclust._input import describe_cell
from asymclust._runtime import Array, Links, MatrixLike
from asymclust.uncertainty._copies import Draw
from asymclust.uncertainty._input import Data, entries_at, read_beside
from asymclust.uncertainty._models import Reference

#: ``redraw(entries, rng)`` returns new entries.
Redraw: TypeAlias = Callable[[Array, Generator], Array]

_KINDS = (
    "Give 'poisson' for counts, a matrix of standard errors, a relative error such as 0.1, or a "
    "function noise(X, rng)."
)
#: NumPy draws no larger counts.
_LARGEST_COUNT = 9e18


def check_noise(noise: Any) -> None:
    """Refuse what is none of the four kinds, before anything is fitted."""
    if noise is None or isinstance(noise, bool) or (isinstance(noise, str) and noise != "poisson"):
        raise ValueError(f"noise={noise!r} is not a kind of noise. {_KINDS}")
    if isinstance(noise, Real) and not 0 <= float(noise) < np.inf:
        raise ValueError(f"A relative noise must be finite and not negative; got noise={noise}.")


def noisy_copies(X: MatrixLike, noise: Any, reference: Reference) -> Draw:
    if callable(noise):
        return reference.drawn_by(noise, X, "noise")
    data = reference.data()
    symmetric = data.meaning != "features" and _is_symmetric(data.values)
    redraw: Redraw
    if isinstance(noise, str):
        redraw = partial(_poisson, _fixed_entries(data))
    elif isinstance(noise, Real):
        redraw = partial(_log_normal, float(noise))
    else:
        errors = read_beside(noise, data, "noise", "X").values
        symmetric = symmetric and _is_symmetric(errors)
        data, errors = _with_errors(data, errors)
        is_signed = data.meaning == "features" and (_entries(data.values) < 0).any()
        redraw = partial(_normal, errors, -np.inf if is_signed else 0)
    return partial(_noisy_copy, data, redraw, symmetric)


def _noisy_copy(data: Data, redraw: Redraw, symmetric: bool, rng: Generator) -> MatrixLike:
    """An undirected network has one measurement for each pair, and so stays `symmetric`."""
    old = data.values
    new = redraw(_entries(old), rng).astype(old.dtype, copy=False)
    if sparse.issparse(old):
        new = sparse.csr_array((new, old.indices, old.indptr), old.shape)
    return data.like_X(_mirrored(new) if symmetric else new)


def _entries(matrix: Any) -> Array:
    return matrix.data if sparse.issparse(matrix) else matrix


def _cells(matrix: Any) -> tuple[Array, Array]:
    """The row and the column of each of the `_entries`, as arrays that broadcast to them."""
    if sparse.issparse(matrix):
        return Links.of(matrix)[:2]
    return np.arange(matrix.shape[0])[:, None], np.arange(matrix.shape[1])


def _is_symmetric(matrix: Any) -> bool:
    """Whether each entry equals its mirror image, but for rounding."""
    mirror = matrix.T.tocsr() if sparse.issparse(matrix) else matrix.T
    if sparse.issparse(matrix) and not np.array_equal(_cells(matrix), _cells(mirror)):
        return False
    rounding = np.finfo(matrix.dtype).eps ** 0.7
    return np.allclose(_entries(matrix), _entries(mirror), rounding, 0, equal_nan=True)


def _mirrored(matrix: Any) -> Any:
    rows, columns = _cells(matrix)
    if not sparse.issparse(matrix):
        return np.where(rows <= columns, matrix, matrix.T)
    matrix.data = np.where(rows <= columns, matrix.data, matrix.T.tocsr().data)
    return matrix


def _poisson(fixed: Array, counts: Array, rng: Generator) -> Array:
    return np.where(fixed, counts, rng.poisson(np.where(fixed, 0, counts)))


def _log_normal(spread: float, values: Array, rng: Generator) -> Array:
    return np.exp(rng.standard_normal(values.shape) * spread) * values


def _normal(errors: Array, floor: float, values: Array, rng: Generator) -> Array:
    return np.maximum(rng.standard_normal(values.shape) * errors + values, floor)


def _fixed_entries(data: Data) -> Array:
    """Check that X holds counts, and mark the entries that hold nothing to count."""
    values, (rows, columns) = _entries(data.values), _cells(data.values)
    fixed = ~np.isfinite(values)
    is_count = (values >= 0) & (values < _LARGEST_COUNT) & (values == np.floor(values))
    if data.meaning == "dissimilarities":
        fixed |= (rows == columns) & ~is_count
    if cell := _first_cell(~(is_count | fixed), data.values, data):
        raise ValueError(
            f"noise='poisson' needs counts, but {cell}. Give a matrix of standard errors, or a "
            "relative error such as noise=0.1."
        )
    return fixed


def _with_errors(data: Data, errors: Any) -> tuple[Data, Array]:
    """X, and a checked standard error for each of its `_entries`."""
    errors = _checked_errors(data, errors)
    values = data.values
    if not sparse.issparse(values):
        return data, errors.toarray() if sparse.issparse(errors) else errors
    if data.meaning != "dissimilarities":  # an omitted zero may be uncertain too
        wider = abs(values) + sparse.csr_array(errors)
        wider.data = entries_at(values, *_cells(wider), 0).astype(values.dtype)
        values = wider
    return data._replace(values=values), entries_at(errors, *_cells(values), 0)


def _checked_errors(data: Data, errors: Any) -> Any:
    """The errors, with 0 for those that may be blank, as X has no measurement there."""
    spread = _entries(errors)
    bad = ~((spread >= 0) & (spread < np.inf))
    rows, columns = (np.broadcast_to(cells, bad.shape)[bad] for cells in _cells(errors))
    absent = np.inf if data.meaning == "dissimilarities" else 0
    measured = entries_at(data.values, rows, columns, absent)
    unused = ~np.isfinite(measured)
    if data.meaning != "features":
        unused |= (rows == columns) & ((measured == 0) | (data.meaning == "dissimilarities"))
    refused = bad.copy()
    refused[bad] = ~unused | (spread[bad] < 0)
    if cell := _first_cell(refused, errors, data):
        raise ValueError(
            f"Standard errors must be finite and not negative, but in noise, "
            f"{cell.removeprefix('X')}. Give 0 for an entry that is known exactly."
        )
    errors = errors.copy()
    _entries(errors)[bad] = 0
    return errors


def _first_cell(bad: Array, matrix: Any, data: Data) -> str | None:
    """The first `bad` one of the `_entries` and its value, for a message."""
    if not bad.any():
        return None
    first = np.unravel_index(bad.argmax(), bad.shape)
    row, column = (np.broadcast_to(cells, bad.shape)[first] for cells in _cells(matrix))
    return f"{describe_cell(row, column, data.names)} is {_entries(matrix)[first]}"
