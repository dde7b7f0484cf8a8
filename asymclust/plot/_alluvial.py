"""How nodes move between the clusters of several clusterings."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array, count, shortened
from asymclust.inspection import MISSING, Comparison
from asymclust.plot import _canvas
from asymclust.plot._block_order import rank_blocks
from asymclust.plot._canvas import FONT_SIZE, PLAIN, Axes, at_least, checked, matplotlib
from asymclust.plot._colors import GRAY, PALETTE, ink_on, told_apart

#: The blocks that are not clusters, from the top down.
_SMALL, _ALONE, _ABSENT = -1, -2, -3
_POOLS: dict[int, dict[str, Any]] = {
    _SMALL: {"label": "in a smaller cluster", "facecolor": "#777777"},
    _ALONE: {"label": "alone, or in no cluster", "facecolor": GRAY},
    _ABSENT: {"label": "missing", "facecolor": "none", "edgecolor": "#777777", "linewidth": 0.6},
}
_MOST_NAMES = 100
_BLOCK_WIDTH = 16


@checked(max_clusters=[at_least(1)])
def plot_alluvial(
    comparison: Comparison,
    *,
    max_clusters: int = 30,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each clustering as a column of blocks, with ribbons for the nodes that they share.

    A block is a cluster, as tall as it has nodes. It bears its number in ``comparison.labels``, or
    the name of a known group, and clusters that match have one colour. Nodes that are alone, and
    those that a clustering lacks, are pooled at the bottom. Up to 100 nodes are named at both ends;
    beyond that, the blocks there give their sizes. The time is O(n log n) for each column.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`~asymclust.inspection.compare` or :func:`~asymclust.inspection.track`.
    max_clusters : int, default=30
        The most clusters in a column. Smaller ones are pooled.
    title : str, default=None
        A title above the names of the columns.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import FlowClustering
    >>> from asymclust.datasets import load_us_migration
    >>> from asymclust.inspection import compare
    >>> from asymclust.plot import plot_alluvial
    >>> movers = load_us_migration().data
    >>> models = {f"{k} regions": FlowClustering(n_clusters=k).fit(movers) for k in (4, 9)}
    >>> [label.get_text() for label in plot_alluvial(compare(models)).get_xticklabels()]
    ['4 regions', '9 regions']
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(
            f"plot_alluvial takes a Comparison; got {type(comparison).__name__}. Make one with "
            "asymclust.inspection.compare({key: model, ...}) or track(model, {period: X, ...})."
        )
    labels = comparison.labels.to_numpy(np.intp, na_value=MISSING).T
    group_names = list(map(_group_names, comparison.original.values()))
    totals = np.bincount(labels[labels >= 0])
    columns = zip(labels, map(bool, group_names), strict=True)
    blocks = np.array([_blocks(own, totals, max_clusters, is_named) for own, is_named in columns])
    ranks, n = rank_blocks(blocks), blocks.shape[1]
    names = list(map(_canvas.as_text, comparison.labels.index)) if n <= _MOST_NAMES else []
    gap = 0.6 if names else 0.012 * n
    keys = [shortened(key, 30) for key in comparison.original]
    ax, half, size = _lay_out(ax, keys, names, n + gap * ranks.max(), n, any(group_names))

    from_top = [
        own[np.unique(rank, return_index=True)[1]] for own, rank in zip(blocks, ranks, strict=True)
    ]
    numbers = pd.Series(blocks[blocks >= 0]).value_counts().index.tolist()
    wishes = {number: PALETTE[k % len(PALETTE)] for k, number in enumerate(numbers)}
    colors = told_apart(wishes, *from_top)
    for k, (own, rank) in enumerate(zip(from_top, ranks, strict=True)):
        _draw_blocks(ax, k, half, own, np.bincount(rank), gap, colors, group_names[k])
    for k in range(len(ranks) - 1):
        if names:  # a node keeps its place through a block, so that the eye can follow it
            left, right = _places(ranks, k, -1, gap), _places(ranks, k + 1, -1, gap)
        else:  # one ribbon for each pair of blocks
            left, right = (
                _places(ranks[k : k + 2], 0, 1, gap),
                _places(ranks[k : k + 2], 1, -1, gap),
            )
        _draw_ribbons(ax, (k + half, k + 1 - half), left, right, blocks[k : k + 2], colors)
    for k, side in (0, -1), (len(ranks) - 1, 1):
        places = _places(ranks, k, -side, gap)
        texts = dict(zip(places + 0.5, names, strict=True)) if names else _sizes(ax, ranks[k], gap)
        style: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center_baseline"}
        for y, text in texts.items():
            ax.text(k + 1.4 * side * half, y, text, size=size, gid="end", **style, **PLAIN)
    _canvas.draw_title(ax, title, pad=24)
    pools = [style for pool, style in _POOLS.items() if pool in blocks]
    _canvas.add_legend(ax, [matplotlib("patches").Patch(**style) for style in pools])
    return ax


def _group_names(original: pd.Series) -> dict[int, str]:
    """What the numbers of a column stand for, if they are known groups with names."""
    if pd.api.types.is_integer_dtype(original):
        return {}
    return {number: shortened(name, 24) for number, name in original.items()}


def _blocks(labels: Array, totals: Array, max_clusters: int, keep_single: bool) -> Array:
    """The block of each node: its cluster, or a pool.

    Clusters are ranked by their `totals` over all columns, so that none enters a pool by chance.
    """
    sizes = np.bincount(labels[labels >= 0], minlength=len(totals))
    block_of = np.where(sizes >= (1 if keep_single else 2), _SMALL, _ALONE)
    ranked = np.argsort(-totals, kind="stable")
    largest = ranked[block_of[ranked] == _SMALL][:max_clusters]
    block_of[largest] = largest
    return np.r_[block_of, _ABSENT, _ALONE][labels]  # for MISSING, which is -2, and for -1


def _places(ranks: Array, k: int, towards: int, gap: float) -> Array:
    """The top of each node in column k, in the order of its blocks `towards` one side."""
    near, far = (ranks[k:], ranks[:k][::-1])[::towards]
    keys = np.vstack([ranks[k], near, far])
    return np.argsort(np.lexsort(keys[::-1])) + gap * ranks[k]


def _lay_out(
    ax: Axes | None, keys: list[str], names: list[str], units: float, n: int, has_groups: bool
) -> tuple[Axes, float, float]:
    """The axes, with a column at each whole x, half the width of a block, and the font size."""
    margin = _canvas.width_of(names or [count(n, "node")]) + 2 * _BLOCK_WIDTH
    if ax is None:
        spacing = max(_canvas.width_of(keys) + 16, 150 if has_groups or len(keys) < 3 else 110)
        height = units * min(_canvas.row_height(n), 14) if names else 420
        ax = _canvas.new_axes(2 * margin + spacing * (len(keys) - 1), height + 16)
    width, height = _canvas.size_of(ax)
    size = _canvas.font_size_for(height, int(units) + 1) if names else FONT_SIZE
    size = min(size, FONT_SIZE * 0.35 * width / margin)
    margin *= size / FONT_SIZE
    room = (width - 2 * margin) / (len(keys) - 1) if len(keys) > 1 else width / 2
    beyond = (width / room - len(keys) + 1) / 2
    ax.set(xlim=(-beyond, len(keys) - 1 + beyond), ylim=(1.003 * units, -0.003 * units), yticks=[])
    key_size = FONT_SIZE * min(1, room / (_canvas.width_of(keys) + 6))
    ax.set_xticks(range(len(keys)), keys, size=key_size, **PLAIN)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    return ax, min(_BLOCK_WIDTH / 2 / room, 0.2), size


def _draw_blocks(
    ax: Axes,
    k: int,
    half: float,
    blocks: Array,
    sizes: Array,
    gap: float,
    colors: dict[int, str],
    group_names: dict[int, str],
) -> None:
    tops, size = (sizes + gap).cumsum() - sizes - gap, FONT_SIZE - 1
    for block, top, n_nodes in zip(blocks.tolist(), tops, sizes, strict=True):
        style = {"linewidth": 0} | (_POOLS.get(block) or {"facecolor": colors[block]})
        patch = matplotlib("patches").Rectangle((k - half, top), 2 * half, n_nodes, **style)
        ax.add_patch(patch).set(gid=f"block {block} of column {k}", label="")
        if block < 0 or (n_nodes + gap) * _points_per_node(ax) < size:
            continue
        text = ax.text(k, top + n_nodes / 2, str(block), size=size, va="center_baseline", **PLAIN)
        if group_names:  # beside the block, on the side of the ribbons
            side, paper = -1 if k else 1, {"facecolor": ax.get_facecolor(), "linewidth": 0}
            text.set(text=group_names[block], x=k + 1.4 * side * half, ha="right" if k else "left")
            text.set_bbox(paper | {"alpha": 0.75, "pad": 1})
        else:
            fitting = min(size, size * _BLOCK_WIDTH / _canvas.width_of([str(block)], size))
            text.set(color=ink_on(colors[block]), ha="center", size=fitting)


def _draw_ribbons(
    ax: Axes,
    xs: tuple[float, float],
    left: Array,
    right: Array,
    blocks: Array,
    colors: dict[int, str],
) -> None:
    """A ribbon for each run of nodes that lie together on both sides, and are missing on none."""
    order = np.argsort(left)
    left, right, blocks = left[order], right[order], blocks[:, order]
    parted = np.diff(blocks).any(axis=0) | ~np.isclose(np.diff(right), 1)
    along = np.linspace(0, 1, 24)
    x, eased = xs[0] + along * (xs[1] - xs[0]), (1 - np.cos(np.pi * along)) / 2
    outlines, inks = [], []
    for first, stop in pairwise([0, *np.flatnonzero(parted) + 1, len(left)]):
        source, target = blocks[:, first].tolist()
        if _ABSENT not in (source, target):
            top = np.column_stack([x, left[first] + eased * (right[first] - left[first])])
            outlines.append(np.vstack([top, top[::-1] + np.array([0, stop - first])]))
            inks.append(colors.get(source, GRAY))
    ribbons = matplotlib("collections").PolyCollection(outlines, facecolors=inks, linewidths=0)
    ax.add_collection(ribbons, False).set(alpha=0.42, gid="ribbons")


def _sizes(ax: Axes, ranks: Array, gap: float) -> dict[Any, str]:
    """The size of each block that is tall enough for it, by the height of its middle."""
    sizes = np.bincount(ranks)
    middles = (sizes + gap).cumsum() - sizes / 2 - gap
    tall = (sizes + gap) * _points_per_node(ax) >= _canvas.LEADING * FONT_SIZE
    return {y: count(size, "node") for y, size in zip(middles[tall], sizes[tall], strict=True)}


def _points_per_node(ax: Axes) -> float:
    return _canvas.size_of(ax)[1] / ax.get_ylim()[0]
