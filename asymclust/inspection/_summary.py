"""The tables that describe a fit: how they print, and how they leave Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import (
    Array,
    Links,
    Sparse,
    count,
    formatter,
    html_report,
    import_extra,
    require_memory,
    shortened,
)
from asymclust.inspection._cycles import CutLinks
from asymclust.inspection._names import distinct_writable
from asymclust.inspection._tables import Destination, as_typed, text_report, write_workbook
from asymclust.inspection._tally import MOST_KEPT, look_up

#: Gephi drops a link of weight zero, and may read weights in single precision.
_LEAST_WEIGHT = float(np.finfo(np.float32).tiny)
_NODES_FOR_GEPHI = 'summary.nodes.to_csv(path, index_label="Id") saves a table of nodes for Gephi.'
_BYTES_PER_EDGE = 650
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
        - ``support``, if a bootstrap was given.

    clusters : DataFrame
        A row for each label other than -1:

        - ``size``: the number of its nodes.
        - ``leading``: a tuple of up to three members. They have the largest flows, or for
          dissimilarities the most weight inside the cluster.
        - ``start`` and ``stop``: the resolutions at which the smallest branch that holds its core
          nodes forms, and merges into a larger one.
        - ``sent``, ``received`` and ``kept_share``, for flows: as for a node, so with the diagonal
          and with the flows to nodes labelled -1.
        - ``jaccard``, if a bootstrap was given.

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
    _within: CutLinks | None
    #: The resolutions of all the merges.
    _heights: Array
    _merges_by: str | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first stored summaries have none of these three.
        merges_by = "likeness" if state["_method"] == "FlowClustering" else None
        vars(self).update({"_within": None, "_heights": [], "_merges_by": merges_by} | state)

    def to_networkx(self) -> Any:
        r"""Return the network, with the columns of `nodes` as the attributes of its nodes.

        It is ready for ``networkx.write_gexf``, and so for Gephi. For that, what XML cannot hold
        in a name is spelled out, as in ``\x00``. This needs the ``plot`` extra.

        Returns
        -------
        networkx.DiGraph
            An edge's ``weight`` is its entry of the matrix: a flow, with the diagonal as loops, or
            a dissimilarity. Gephi reads a large weight as a strong link, which suits flows only. It
            drops zeros, so they weigh 1e-38, and the attribute ``dissimilarity`` is exact.

            ``within_cut`` marks the links that :func:`cycles` follows. For an estimator that takes
            flows, it marks those between two nodes of one cluster.
        """
        if self._links is None:
            raise ValueError(
                f"Over {MOST_KEPT:,} links are too many for networkx. {_NODES_FOR_GEPHI}"
            )
        source, target, value = self._links
        require_memory(
            _BYTES_PER_EDGE * len(value),
            f"A networkx graph of {len(value):,} links",
            _NODES_FOR_GEPHI,
        )
        edges = pd.DataFrame({"weight": np.where(value > 0, value, _LEAST_WEIGHT)})
        if self.measure == "dissimilarity":
            edges["dissimilarity"] = value
        if self._merges_by:
            labels = self.nodes["cluster"].to_numpy()
            together = (labels[source] == labels[target]) & (labels[source] >= 0)
            edges["within_cut"] = together & (source != target)
        elif self._within:
            edges["within_cut"] = (
                look_up(len(self.nodes), source, target, [self._within.links], -1) >= 0
            )
        names = np.fromiter(distinct_writable(self.nodes.index.tolist()), object)
        graph = import_extra("networkx", "plot").DiGraph()
        for name, row in zip(names, self.nodes.to_dict("records"), strict=True):
            graph.add_node(name, **{key: cell for key, cell in row.items() if pd.notna(cell)})
        graph.add_edges_from(
            zip(names[source], names[target], edges.to_dict("records"), strict=True)
        )
        return graph

    def to_excel(self, path: Destination) -> None:
        r"""Write a workbook with the sheets ``nodes``, ``clusters``, ``between`` and ``cycles``.

        The last is the table of :func:`cycles`, for the models that have one. A sparse `between`
        becomes a list of pairs. This needs the ``excel`` extra.

        Names stay text, even those that look like formulas. What a workbook cannot hold in a name
        is spelled out, as in ``\x00``. NaN is a blank, and infinity the text ``inf``. A resolution
        that is typed back in gives the same cut: it is rounded up to the 15 digits that Excel
        keeps, or else is text with all its digits.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A name must end in ``.xlsx``; a file that exists is replaced.
        """
        clusters = self.clusters.assign(**as_typed(self.clusters[["start", "stop"]], self._heights))
        if isinstance(self.between, pd.DataFrame):
            between = self.between.rename_axis("from \\ to")
        else:
            source, target, value = Links.of(self.between)
            between = pd.DataFrame({"to": target, self.measure: value}, source).rename_axis("from")
        sheets = {"nodes": self.nodes, "clusters": clusters, "between": between}
        if self._within:
            flows = [self._links] if self.measure == "flow" and self._links else None
            cycles = self._within.cycles(flows=flows).drop(columns="nodes").set_index("name")
            sheets["cycles"] = cycles.assign(**as_typed(cycles[["resolution"]], self._heights))
        write_workbook(path, sheets)

    def __repr__(self) -> str:
        return text_report(self._heading(), self._table(), self._note(), last_is_text=True)

    def _repr_html_(self) -> str:
        return html_report(self._heading(), self._table(), self._note())

    def _heading(self) -> str:
        text = f"{self._method}: {count(len(self.nodes), 'node')}, "
        text += count(len(self.clusters), "cluster")
        if n_outside := int((self.nodes["cluster"] < 0).sum()):
            text += f", {count(n_outside, 'node')} in none"
        if self.measure == "flow" and (total := self.nodes["sent"].sum()):
            inside = self.between.to_numpy() if hasattr(self.between, "index") else self.between
            text += f". {inside.diagonal().sum() / total:.0%} of all flow stays inside a cluster"
        return f"{text}."

    def _table(self) -> pd.DataFrame:
        """The largest clusters as text."""
        shown = self.clusters.nlargest(_CLUSTERS_SHOWN, "size").reset_index()
        show = formatter(shown[["start", "stop"]].dropna().to_numpy().ravel().tolist())
        formats: dict[str, Callable[[Any], str]] = {
            "cluster": str,
            "size": "{:,}".format,
            "start": show,
            "stop": show,
            "kept_share": "{:.0%}".format,
            "jaccard": "{:.2f}".format,
            "leading": _leading_text,
        }
        table = pd.DataFrame({key: shown[key].map(formats[key]) for key in formats if key in shown})
        table = table.where(shown.notna(), "")
        return table.rename(columns={"kept_share": "kept", "leading": "leading members"})

    def _note(self) -> str:
        hidden = len(self.clusters) - _CLUSTERS_SHOWN
        more = f"... and {count(hidden, 'more cluster')}. " if hidden > 0 else ""
        note = f"{more}The tables are .nodes, .clusters and .between."
        if self._merges_by:
            note += f"\nMerges are by {self._merges_by}. Start and stop do not measure a flow."
        return note


def _leading_text(names: tuple[Any, ...]) -> str:
    """As many of the names as fit, and at least one."""
    texts = [shortened(name, _LEADING_WIDTH) for name in names]
    while len("; ".join(texts)) > _LEADING_WIDTH:
        texts.pop()
    return "; ".join(texts)
