"""From a text file or a workbook to rows of cells, and from cells to labels and numbers."""

from asymclust.io._formats._body import Body, read_body
from asymclust.io._formats._cells import (
    FAULTS,
    TOTAL_LABELS,
    Cell,
    Grid,
    cell_at,
    counts_up,
    extent,
    filled,
    is_total,
    label,
    label_key,
    listing,
    quote,
    quote_row,
)
from asymclust.io._formats._foreign import ADJACENCY_READER, DIMACS, DL_EDGES, MATRICES
from asymclust.io._formats._numbers import NumberParser, check_missing, is_number
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._ranges import column_index, spell_range
from asymclust.io._formats._separator import WHITESPACE
from asymclust.io._formats._source import Source, check_size
from asymclust.io._formats._text import TextGrid
