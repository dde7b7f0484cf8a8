"""The first read of a matrix: its checksum, its zeros, and its entries that are not allowed.

The checksum is the sum, modulo 2**64, of each link's bits times an odd number for its row and one
for its column. So a change to any one link changes it, and the order of the sum plays no part. The
bits are those of a float64, mixed so that ``inf`` gives zero: dense and sparse forms agree.
"""

import numpy as np

from asymclust._runtime import BATCH, Array, Links, kernel, plain_or_compiled, spans

_INF_BITS = np.uint64(0x7FF0_0000_0000_0000)
_HALF = np.uint64(32)


def scan_block(values: Array, first_row: int, first_column: int, n_nodes: int) -> tuple[int, ...]:
    """The checksum of a block, its zeros, and its negative or NaN entries, off the diagonal."""
    row_keys = _keys(first_row + np.arange(values.shape[0]), 0)
    column_keys = _keys(first_column + np.arange(values.shape[1]), 1)
    offset = first_row - first_column
    if not values.flags.c_contiguous:
        values, row_keys, column_keys, offset = values.T, column_keys, row_keys, -offset
    scan = plain_or_compiled(_scan_in_numpy, _scan, n_nodes, 7e-9 * values.size)
    return tuple(map(int, scan(values, offset, row_keys, column_keys)))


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


def _scan_in_numpy(values: Array, offset: int, row_keys: Array, column_keys: Array) -> tuple:
    sums, n_zeros, n_bad = np.empty_like(row_keys), 0, 0
    for rows in spans(len(values), BATCH // values.shape[1]):
        stripe, own = values[rows].copy(), np.r_[rows] + offset
        crossed = (own >= 0) & (own < values.shape[1])
        stripe[crossed, own[crossed]] = np.inf
        sums[rows] = _bits(stripe) @ column_keys
        n_zeros += int(np.count_nonzero(stripe == 0))
        n_bad += stripe.size - int(np.count_nonzero(stripe >= 0))
    return sums @ row_keys, n_zeros, n_bad


@kernel
def _scan(values: Array, offset: int, row_keys: Array, column_keys: Array) -> tuple:
    checksum, n_zeros, n_bad = np.uint64(0), 0, 0
    for i in range(len(values)):
        diagonal = i + offset
        for side in (slice(0, max(diagonal, 0)), slice(max(diagonal + 1, 0), len(column_keys))):
            row = values[i][side]
            total, all_positive = _sum_bits(row, column_keys[side])
            checksum += total * row_keys[i]
            for j in range(0 if all_positive else len(row)):
                n_zeros += row[j] == 0
                n_bad += not row[j] >= 0
    return checksum, n_zeros, n_bad


def _sum_bits(row: Array, keys: Array) -> tuple:
    total, all_positive = np.uint64(0), np.uint64(1)
    for j in range(len(row)):
        value = np.float64(row[j])
        bits = np.float64(abs(value)).view(np.uint64) ^ _INF_BITS
        total += (bits ^ bits >> _HALF) * keys[j]
        all_positive &= np.uint64(value > 0)
    return total, all_positive
