"""Nodes that take several labels to tell apart, such as a region and a sector."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from asymclust.io._formats._cells import cell_at
from asymclust.io._matrix._match import pair
from asymclust.io._matrix._scan import Layout, Scan

_JOINT = " / "
_MAX_MATCHES = 12


def add_levels(best: Layout, matches: list[Layout], scan: Scan) -> Layout | None:
    """Combine `best` with other matches outside its numbers, if that tells more nodes apart."""
    levels, found = [best], None
    first_row, first_column = best.rows[0], min(best.columns)
    outside = [m for m in matches if m.header_row < first_row and m.label_column < first_column]
    for match in outside[:_MAX_MATCHES]:
        if all(
            match.header_row != level.header_row and match.label_column != level.label_column
            for level in levels
        ):
            combined = _combine([*levels, match], scan)
            if len(combined.rows) > len((found or best).rows):
                levels, found = [*levels, match], combined
    return found


def _combine(levels: list[Layout], scan: Scan) -> Layout:
    """Return the layout whose keys are those of all `levels` together."""
    top = max(level.header_row for level in levels)
    rows = [row for row in scan.indices if row > top]
    columns = range(max(len(level.header) for level in levels))
    left = max(level.label_column for level in levels)
    downwards = sorted(range(len(levels)), key=lambda k: levels[k].header_row)
    rightwards = sorted(range(len(levels)), key=lambda k: levels[k].label_column)
    keys = [{i: key for key, own in level.rows_by_key.items() for i in own} for level in levels]
    beside = fill_outer([[own.get(i, "") for own in keys] for i in rows], rightwards)
    texts = [[scan.side[level.label_column].get(i, "") for level in levels] for i in rows]
    labels = dict(zip(rows, fill_outer(texts, rightwards), strict=True))
    above = [[str(cell_at(x.column_keys, j)) * (j > left) for x in levels] for j in columns]

    rows_by_key = defaultdict(list)
    for row, own in zip(rows, beside, strict=True):
        if any(own) and not any(map(scan.is_total, labels[row])):
            rows_by_key["\0".join(own)].append(row)
    layout = replace(
        levels[downwards[-1]],
        column_keys=["\0".join(own) * any(own) for own in fill_outer(above, downwards)],
        rows_by_key=dict(rows_by_key),
        levels=[(level.header_row, level.label_column) for level in levels],
    )
    pair(layout, scan)
    layout.names = join_levels([labels[row] for row in layout.rows])
    return layout


def fill_outer(lines: Sequence[Sequence[str]], order: Sequence[int]) -> Iterator[list[str]]:
    """Repeat the outer labels that a line leaves blank. `order` lists levels from the outside."""
    previous = [""] * len(order)
    for line in map(list, lines):
        for level in order if any(line) else ():
            if line[level]:
                break
            line[level] = previous[level]
        previous = line if any(line) else previous
        yield line


def join_levels(labels: list[list[str]]) -> list[str]:
    """Name each node by all its labels, beginning with the level that changes least often."""
    levels = sorted(zip(*labels, strict=True), key=lambda x: sum(a != b for a, b in pairwise(x)))
    return [_JOINT.join(filter(None, own)) for own in zip(*levels, strict=True)]
