"""The tables that describe a fit: how they print, and how they leave Python."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import IO, Any

import numpy as np
import pandas as pd

from asymclust._runtime import (
    Links,
    Sparse,
    count,
    formatter,
    import_extra,
    require_memory,
    shortened,
)
from asymclust.inspection._text import distinct_writable, html_report, node_index, text_table
from asymclust.inspection._workbook import write_workbook

#: A summary keeps a copy of at most this many links. In networkx they would take 4 GB.
MOST_EXPORTED = 10_000_000
_BYTES_PER_EDGE = 400
_CLUSTERS_SHOWN = 15
_LEADING_WIDTH = 60


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """The nodes and clusters of a fit, as :func:`summarize` returns them. It prints as a report.

    Attributes
    ----------
    nodes : DataFrame
        A row for each node, by name or else by position:

        - ``cluster`` and ``core``: its ``labels_`` and ``core_mask_``.
        - ``sent`` and ``received``, for flows: its totals, with the diagonal.
        - ``kept_share``: for flows, the part of what it sends that stays in its cluster. For
          dissimilarities, the part of the weight of its links, out and in, that does; the weights
          are those of :func:`~asymclust.metrics.rank_modularity`. NaN for a node labelled -1, or
          with nothing to share.

    clusters : DataFrame
        A row for each label other than -1:

        - ``size``: the number of its nodes.
        - ``leading``: a tuple of up to three members. They have the largest flows, or for
          dissimilarities the most weight inside the cluster.
        - ``start`` and ``stop``: the resolutions at which the smallest branch that holds its core
          nodes forms, and merges into a larger one.
        - ``sent``, ``received`` and ``kept_share``, for flows: as for a node, so with the diagonal
          and with the flows to nodes labelled -1.

    between : DataFrame or sparse array of shape (n_clusters, n_clusters)
        From the cluster of the row to that of the column: the total flow, or the cheapest link,
        which is ``inf`` if there is none. Beyond 1,000 clusters it is a ``scipy.sparse.csr_array``,
        which omits the pairs without a link.
    measure : {"flow", "dissimilarity"}
        What `between` holds.
    """

    nodes: pd.DataFrame
    clusters: pd.DataFrame
    between: pd.DataFrame | Sparse
    measure: str
    _method: str
    _links: Links | None

    def to_networkx(self) -> Any:
        r"""Return the network, with the columns of `nodes` as the attributes of its nodes.

        It is ready for ``networkx.write_gexf``, and so for Gephi. For that, what XML cannot hold
        in a name is spelled out, as in ``\x00``. This needs the ``plot`` extra.

        Returns
        -------
        networkx.DiGraph
            An edge's ``weight`` is its entry of the matrix: a flow, with the diagonal as loops, or
            a dissimilarity. Gephi reads a large weight as a strong link, which suits flows only.
        """
        if self._links is None:
            raise ValueError(
                f"This network has over {MOST_EXPORTED:,} links, too many for networkx. Save the "
                "clusters with summary.nodes.to_csv(path), which Gephi imports as a table of nodes."
            )
        source, target, weight = self._links
        require_memory(
            _BYTES_PER_EDGE * len(weight),
            f"A networkx graph of {len(weight):,} links",
            "summary.nodes.to_csv(path) saves the clusters, as a table of nodes for Gephi.",
        )
        names = np.fromiter(distinct_writable(self.nodes.index.tolist()), object)
        graph = import_extra("networkx", "plot").DiGraph()
        for name, row in zip(names, self.nodes.to_dict("records"), strict=True):
            graph.add_node(name, **{key: value for key, value in row.items() if pd.notna(value)})
        graph.add_weighted_edges_from(
            zip(names[source], names[target], weight.tolist(), strict=True)
        )
        return graph

    def to_excel(self, path: str | PathLike[str] | IO[bytes]) -> None:
        r"""Write a workbook with the sheets ``nodes``, ``clusters`` and ``between``.

        Names stay text, even those that look like formulas. What a workbook cannot hold in a name
        is spelled out, as in ``\x00``. NaN is a blank, and infinity the text ``inf``. A sparse
        `between` becomes a list of pairs. This needs the ``excel`` extra.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A name must end in ``.xlsx``; a file that exists is replaced.
        """
        leading = ["; ".join(map(str, names)) for names in self.clusters["leading"]]
        clusters = self.clusters.assign(leading=pd.Series(leading, self.clusters.index, object))
        if isinstance(self.between, pd.DataFrame):
            between = self.between.rename_axis("from \\ to")
        else:
            source, target, value = Links.of(self.between)
            between = pd.DataFrame({"to": target, self.measure: value}, source).rename_axis("from")
        nodes = self.nodes
        if nodes.index.nlevels == 1:
            names = nodes.index.tolist()
            nodes = nodes.set_axis(node_index(distinct_writable(names), len(names)))
        write_workbook(path, {"nodes": nodes, "clusters": clusters, "between": between})

    def __repr__(self) -> str:
        rows = self._rows()
        table = text_table(rows, last_is_text=True) if len(rows) > 1 else []
        return "\n".join([self._heading(), *table, self._note()])

    def _repr_html_(self) -> str:
        return html_report(self._heading(), self._rows(), self._note(), last_is_text=True)

    def _heading(self) -> str:
        text = f"{self._method}: {count(len(self.nodes), 'node')}, "
        text += count(len(self.clusters), "cluster")
        if n_outside := int((self.nodes["cluster"] < 0).sum()):
            text += f", {count(n_outside, 'node')} in none"
        if self.measure == "flow" and (total := self.nodes["sent"].sum()):
            inside = self.between.to_numpy() if hasattr(self.between, "index") else self.between
            text += f". {inside.diagonal().sum() / total:.0%} of all flow stays inside a cluster"
        return f"{text}."

    def _rows(self) -> list[list[str]]:
        """The largest clusters as text, under a row of headings."""
        shown = self.clusters.nlargest(_CLUSTERS_SHOWN, "size")
        show = formatter(shown[["start", "stop"]].dropna().to_numpy().ravel().tolist())
        columns: dict[str, Iterable[str]] = {
            "cluster": map(str, shown.index),
            "size": map("{:,}".format, shown["size"]),
            "start": map(show, shown["start"]),
            "stop": map(show, shown["stop"]),
        }
        if self.measure == "flow":
            columns["kept"] = ("" if pd.isna(x) else f"{x:.0%}" for x in shown["kept_share"])
        columns["leading members"] = map(_leading_text, shown["leading"])
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]

    def _note(self) -> str:
        hidden = len(self.clusters) - _CLUSTERS_SHOWN
        more = f"... and {count(hidden, 'more cluster')}. " if hidden > 0 else ""
        return f"{more}The tables are .nodes, .clusters and .between."


def _leading_text(names: tuple[Any, ...]) -> str:
    """As many of the names as fit, and at least one."""
    texts = [shortened(name, _LEADING_WIDTH) for name in names]
    while len("; ".join(texts)) > _LEADING_WIDTH:
        texts.pop()
    return "; ".join(texts)
