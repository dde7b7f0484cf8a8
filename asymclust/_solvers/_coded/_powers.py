"""The powers of a matrix of codes, kept so that exact costs can be traced through them."""

import numpy as np

from asymclust._runtime import Array, Links, Workers
from asymclust._solvers._coded._chains import CodedPaths, chain_costs
from asymclust._solvers._coded._codes import NO_LINK, encode, multiply_codes, padded_width
from asymclust._solvers._transpose import transpose


def lengths_needed(hops: tuple[int, int]) -> list[int]:
    """The powers on the way to both, by squaring and by adding one link."""
    prefixes = {count >> shift for count in hops for shift in range(count.bit_length())}
    return sorted(prefixes | {count - 1 for count in prefixes if count % 2 and count > 1})


class Powers:
    """The codes of the best chains of some lengths, with the nodes numbered along `order`."""

    def __init__(
        self, matrix: Array, order: Array, levels: Array, hops: tuple[int, int], workers: Workers
    ) -> None:
        self._matrix, self._order, self._workers = matrix, order, workers
        self._lengths = lengths = lengths_needed(hops)
        shape = 2, len(lengths), len(order), padded_width(len(order))
        # First by source, then by target.
        self._codes = by_source, by_target = tuple(np.empty(shape, np.uint8))
        encode(matrix, order, levels, by_source[0], workers)
        for k, length in enumerate(lengths[1:], 1):
            left = by_source[lengths.index(length - 1 if length % 2 else length // 2)]
            multiply_codes(left, by_source[0] if length % 2 else left, by_source[k], workers)
            if np.array_equal(left, by_source[k]):  # the closure, which serves for longer chains
                self._lengths = lengths[: k + 1]
                break
        for k in range(len(self._lengths)):
            transpose(by_source[k], by_target[k], workers)[:, len(order) :] = NO_LINK

    def codes(self, length: int, backward: bool) -> Array:
        """The code of the best chain from each row's node, or `backward`, to it."""
        return self._codes[backward][self._index(length), :, : len(self._order)]

    def costs(self, pairs: Links, length: int, backward: bool) -> Array:
        """The exact costs of some entries of `codes`, which are the values of `pairs`."""
        links_left = np.arange(length)[::-1]
        guides = np.where(links_left > 0, self._index(links_left), -1)
        offsets = [self._order * len(self._order), self._order][:: -1 if backward else 1]
        links, powers = self._codes[backward][0], self._codes[not backward]
        paths = CodedPaths(links, powers, guides, self._matrix.reshape(-1), *offsets)
        return chain_costs(paths, pairs, self._workers)

    def _index(self, length: int | Array) -> Array:
        """The first power that allows so many links."""
        return np.searchsorted(self._lengths, length).clip(max=len(self._lengths) - 1)
