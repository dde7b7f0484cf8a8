"""What text files and sheets have in common: rows of cells."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from asymclust._runtime import Array
from asymclust.io._cells import Cell, extent


class Grid(ABC):
    """Rows of cells, counted from zero, blank rows included."""

    #: The indices of the rows that are not blank, in rising order.
    filled: Array
    #: Whether 1.200 is a fraction if no other number settles it.
    presumes_point = False

    @abstractmethod
    def raw_rows(self, indices: Array) -> Iterator[Sequence[Cell]]:
        """Yield the rows at the rising `indices`. Their cells may have outer spaces."""

    @abstractmethod
    def begin_with(self, characters: str) -> Array:
        """Tell for each filled row whether it begins with one of `characters`."""

    def outlines(self, width: int) -> Iterator[tuple[Sequence[Cell], int, int]]:
        """Yield for each filled row its first `width` cells, its length and its extent."""
        for row in self.raw_rows(self.filled):
            yield row[:width], len(row), extent(row)

    def rows(self, indices: Array) -> Iterator[list[Cell]]:
        """Yield the rows at the rising `indices`, their cells without outer spaces."""
        for row in self.raw_rows(indices):
            yield [cell.strip() if isinstance(cell, str) else cell for cell in row]
