"""The best chains out of a panel of nodes and into it, one pass for each link of their length."""

from collections.abc import Iterator

import numpy as np

from asymclust._network import Block, BlockNetwork
from asymclust._runtime import LIMITS, Array, Links, Workers, spans
from asymclust._solvers import _powers
from asymclust._solvers._blockwise._pairs import forests_between


def cycles_of(
    network: BlockNetwork, hops: tuple[int, int], sources: Array, limits: Array
) -> Iterator[Links]:
    """Links that stand for every short cycle through each source that is under its limit."""
    n = network.n_nodes
    sources = sources[np.argsort(limits[sources])]
    for span in spans(len(sources), LIMITS.panel):
        panel = sources[span]
        limit = limits[panel]
        near = _extend(network, _first_links(network, panel, limit), hops[0] - 1)
        far = _extend(network, near, hops[1] - hops[0])
        costs = np.minimum(np.maximum(near[0], far[1]), np.maximum(far[0], near[1]))
        costs[costs >= limit] = np.inf
        yield from forests_between(costs, np.arange(n), panel)


def _first_links(network: BlockNetwork, panel: Array, limit: Array) -> Array:
    """Chains of one link, by side (from the panel, to it), node and member of the panel.

    Values stop at the `limit`, which lets later products skip most of their terms.
    """
    n = network.n_nodes
    chains = np.empty((2, n, len(panel)), network.dtype)
    member = np.full(n, -1, np.int32)
    member[panel] = np.arange(len(panel))
    for lines in network.map(_lines_of_members, "Chains", (member,), (member,)):
        for side, (span, members, values) in enumerate(lines):
            chains[side][span, members] = values
    chains[:, panel, member[panel]] = 0
    return np.minimum(chains, limit, out=chains)


def _lines_of_members(
    block: Block, rows: Array, columns: Array
) -> list[tuple[slice, Array, Array]]:
    return [
        (block.columns, rows[rows >= 0], block.values[rows >= 0].T),
        (block.rows, columns[columns >= 0], block.values[:, columns >= 0]),
    ]


def _extend(network: BlockNetwork, chains: Array, n_links: int) -> Array:
    for _ in range(n_links):
        longer, by_node = chains.copy(), tuple(chains)
        for lines in network.map(_extend_in_block, "Chains", by_node, by_node, small=True):
            for side, (span, values) in enumerate(lines):
                np.minimum(longer[side, span], values, out=longer[side, span])
        if np.array_equal(longer, chains):
            break
        chains = longer
    return chains


def _extend_in_block(
    block: Block, to_rows: Array, from_rows: Array, to_columns: Array, from_columns: Array
) -> list[tuple[slice, Array]]:
    """Whatever lies on the diagonal acts as a link from a node to itself, which lowers nothing."""
    onward = _powers.relax(to_columns.T.copy(), to_rows.T, block.values, Workers())
    back = _powers.relax(from_rows.T.copy(), from_columns.T, block.values.T, Workers())
    return [(block.columns, onward.T), (block.rows, back.T)]
