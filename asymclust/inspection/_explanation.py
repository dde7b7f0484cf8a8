"""The answer to why two nodes merge, and how it prints."""

from dataclasses import dataclass
from math import isinf
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import formatter, writable

_LINKS_AT_EACH_END = 7


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why two nodes merge, as :func:`explain_merge` returns it. It prints as a few lines.

    Nodes go by name if they have names, and otherwise by position.

    Attributes
    ----------
    a, b : name or int
        The two nodes.
    resolution : float
        Where they merge, or ``inf`` if they never do.
    forward, backward : list of nodes
        Chains from a to b and from b to a, with no link above the resolution. They are empty if
        the nodes never merge. In unilateral clustering, a link of a chain may point either way.
    loops : list of (list of nodes, list of nodes)
        The two chains, split into the pairs of a chain there and a chain back that the method
        allows. Each loop begins where the chain there of the one before ends.
    links : DataFrame
        The links of the loops, as they lie in the network: ``source``, ``target``,
        ``dissimilarity``, the position of their ``loop``, and their ``chain``, which is
        ``"forward"`` or ``"backward"``.
    reason : str
        What the method asks of the chains, or why there are none.
    decided_by : dict of str to float
        For a grafting, the one of ``"reciprocal"``, ``"nonreciprocal"`` and ``"beta"`` that sets
        the resolution. For a combination, the resolutions of the parts whose weighted mean it
        is. Empty for other methods, and if there are no loops.
    """

    a: Any
    b: Any
    resolution: float
    forward: list[Any]
    backward: list[Any]
    loops: list[tuple[list[Any], list[Any]]]
    links: pd.DataFrame
    reason: str
    decided_by: dict[str, float]

    def __repr__(self) -> str:
        shown = self.links.iloc[self._rows_to_show()]
        show = formatter([self.resolution, *shown["dissimilarity"].tolist()])
        outcome = "never merge" if isinf(self.resolution) else f"merge at {show(self.resolution)}"
        lines = [f"{self.a!r} and {self.b!r} {outcome}.", *wrap(self.reason, 100)]
        width = max(map(len, map(show, shown["dissimilarity"].tolist())), default=0)
        before, loop_before = -1, None
        for row, source, target, value, loop, chain in shown.itertuples():
            if row > before + 1:
                lines.append(f"  ... {row - before - 1:,} more in .links")
            if loop != loop_before and len(self.loops) > 1:
                lines.append(f"Loop {loop + 1:,} of {len(self.loops):,}:")
            mark = "  (decides)" if value == self.resolution else ""
            lines.append(f"  {chain:<8}  {show(value):<{width}}  {source} -> {target}{mark}")
            before, loop_before = row, loop
        return writable("\n".join(lines))

    def _rows_to_show(self) -> list[int]:
        """All links if they are few; otherwise the first, the last and the dearest."""
        rows = range(len(self.links))
        if len(rows) <= 2 * _LINKS_AT_EACH_END + 2:
            return list(rows)
        dearest = int(np.argmax(self.links["dissimilarity"]))
        return sorted({*rows[:_LINKS_AT_EACH_END], dearest, *rows[-_LINKS_AT_EACH_END:]})
