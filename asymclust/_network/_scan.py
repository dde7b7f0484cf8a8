"""The first read of a matrix: its checksum, its zeros, its bad entries and its small entries.

The checksum is the sum, modulo 2**64, of each link's bits times an odd number for its row and one
for its column. So a change to any one link changes it, and the order of the sum plays no part. The
bits are those of a float64, mixed so that ``inf`` gives zero: dense and sparse forms agree.
"""

from typing import NamedTuple

import numpy as np

from asymclust._network._links import Block
from asymclust._runtime import BATCH, Array, Links, kernel, plain_or_compiled, prefetch, spans

_INF_BITS = np.uint64(0x7FF0_0000_0000_0000)
_HALF = np.uint64(32)
#: The groups into which the first read splits each line. They serve for 32 nearest links.
N_GROUPS = 128


class Scan(NamedTuple):
    """What one read of a block finds. The counts leave out the diagonal."""

    checksum: int
    n_zeros: int
    #: The entries that are negative or NaN.
    n_bad: int
    #: The result of `group_minima`, if the read has found it on the way.
    minima: tuple[Array, Array] | None


def scan_block(block: Block, n_nodes: int) -> Scan:
    is_transposed = not block.values.flags.c_contiguous
    values, rows, columns = block.transposed() if is_transposed else block
    keys = _keys(np.r_[rows], is_transposed), _keys(np.r_[columns], not is_transposed)
    scan = plain_or_compiled(_scan_in_numpy, _scan_by_kernel, n_nodes, 7e-9 * values.size)
    return scan(values, rows.start - columns.start, *keys, N_GROUPS)


def group_minima(values: Array, n_groups: int) -> tuple[Array, Array]:
    """For each row, then each column, the least entry of each of `n_groups` interleaved groups."""
    row_keys, column_keys = (np.zeros(length, np.uint64) for length in values.shape)
    minima = _scan_by_kernel(values, 0, row_keys, column_keys, n_groups).minima
    assert minima is not None
    return minima


def checksum_of_links(links: Links) -> int:
    total = 0
    for source, target, value in map(links.select, spans(len(links.value), BATCH)):
        total += int((_keys(source, 0) * _keys(target, 1)) @ _bits(value))
    return total % 2**64


def _keys(nodes: Array, side: int) -> Array:
    """An odd number for each node, scrambled as in Steele, Lea and Flood's SplitMix."""
    keys = (2 * nodes.astype(np.uint64) + np.uint64(1 + side)) * np.uint64(0x9E37_79B9_7F4A_7C15)
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58_476D_1CE4_E5B9)
    return keys ^ keys >> np.uint64(27) | np.uint64(1)


def _bits(values: Array) -> Array:
    bits = np.abs(values, dtype=np.float64).view(np.uint64)
    bits ^= _INF_BITS
    bits ^= bits >> _HALF
    return bits


def _scan_in_numpy(values: Array, offset: int, row_keys: Array, column_keys: Array, _: int) -> Scan:
    sums, n_zeros, n_bad = np.empty_like(row_keys), 0, 0
    for rows in spans(len(values), BATCH // values.shape[1]):
        stripe, own = values[rows].copy(), np.r_[rows] + offset
        crossed = (own >= 0) & (own < values.shape[1])
        stripe[crossed, own[crossed]] = np.inf
        sums[rows] = _bits(stripe) @ column_keys
        n_zeros += int(np.count_nonzero(stripe == 0))
        n_bad += stripe.size - int(np.count_nonzero(stripe >= 0))
    return Scan(int(sums @ row_keys), n_zeros, n_bad, None)


def _scan_by_kernel(
    values: Array, offset: int, row_keys: Array, column_keys: Array, n_groups: int
) -> Scan:
    by_row = np.full((len(values), n_groups), np.inf, values.dtype)
    by_column = np.full((n_groups, values.shape[1]), np.inf, values.dtype)
    checksum, n_zeros, n_bad = _scan(values, offset, row_keys, column_keys, by_row, by_column)
    return Scan(checksum, n_zeros, n_bad, (by_row, by_column.T))


@kernel
def _scan(
    values: Array,
    offset: int,
    row_keys: Array,
    column_keys: Array,
    by_row: Array,
    by_column: Array,
) -> tuple:
    """The loops take in the diagonal, whose terms are then taken back."""
    checksum, n_zeros, n_bad, n_groups = np.uint64(0), 0, 0, len(by_column)
    for group in range(n_groups):
        for i in range(group, len(values), n_groups):
            row, own, total = values[i], i + offset, np.uint64(0)
            for start in range(0, len(row), n_groups):
                part, keys = row[start : start + n_groups], column_keys[start:]
                in_columns, in_row = by_column[group, start:], by_row[i]
                for j in range(0, n_groups, 8):
                    prefetch(part, n_groups * len(row) + j)  # the next row of this group
                for j in range(len(part)):
                    value, above, before = part[j], in_columns[j], in_row[j]
                    in_columns[j], in_row[j] = _smaller(above, value), _smaller(before, value)
                    total += _bits_of(value) * keys[j]
                    n_zeros, n_bad = n_zeros + (value == 0), n_bad + (not value >= 0)
            if 0 <= own < len(row):
                total -= _bits_of(row[own]) * column_keys[own]
                n_zeros, n_bad = n_zeros - (row[own] == 0), n_bad - (not row[own] >= 0)
            checksum += total * row_keys[i]
    return checksum, n_zeros, n_bad


def _bits_of(value: float) -> np.uint64:
    bits = np.float64(abs(np.float64(value))).view(np.uint64) ^ _INF_BITS
    return bits ^ bits >> _HALF


def _smaller(old: float, new: float) -> float:
    """Written so, it needs no masked store. A NaN on the diagonal only loosens one bound."""
    return old if old < new else new
