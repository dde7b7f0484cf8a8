"""All that a page knows of a fit.

The page numbers the nodes by their *row* in the tree's leaf order. Gap p lies between the rows p
and p + 1, and holds the resolution at which they merge, so a cluster is a run of rows.
"""

from typing import Any

import numpy as np

from asymclust._explorer._chains import describe_chains
from asymclust._explorer._links import at_first_gaps, describe_flows, describe_links
from asymclust._explorer._packing import pack
from asymclust._runtime import Array, writable
from asymclust.cluster import ModelView
from asymclust.hierarchy import Stretch
from asymclust.uncertainty import BootstrapResult, branch_values

#: What the data may take, but for the table between clusters. That and the scripts take 0.3 MB.
_MOST_BYTES = 4_500_000
_FEWEST_LINKS, _MOST_LINKS = 20_000, 200_000


def describe_fit(view: ModelView, support: Any) -> dict[str, Any]:
    """Lists and arrays, under the names that ``assets/data.js`` documents."""
    tree, names = view.tree, view.names
    steps = [type(step).__name__ for step in view.transformers]
    stretch = Stretch.of(tree.gaps[np.isfinite(tree.gaps)])
    totals = None if view.flows is None else describe_flows(view.flows, tree, view.labels)
    content = {
        "title": writable(" → ".join([*steps, view.title])),
        "order": tree.order,
        "names": None if names is None else list(map(writable, names[tree.order])),
        "gaps": tree.gaps,
        "isFloat32": bool(tree.gaps.dtype == np.float32),
        "stretch": None if stretch.is_even else stretch._asdict(),
        "mergesBy": view.merges_by,
        "fitted": _describe_cut(view),
        "support": None if support is None else _describe_support(view, support),
        "chains": describe_chains(view),
        "flows": totals,
        "ranking": _ranking(view, totals),
    }
    return content | {"links": describe_links(view, _room_for_links(content))}


def _describe_cut(view: ModelView) -> dict[str, Any]:
    tree, branches, resolution = view.tree, view.branches, view.resolution
    return {
        "labels": view.labels[tree.order],
        "resolution": None if resolution is None else np.array([resolution]),  # JSON has no inf
        "minSize": view.min_cluster_size,
        "branchStart": np.where(branches < 0, 0, tree.starts[branches]),
        "branchSize": np.where(branches < 0, 0, tree.sizes[branches]),
    }


def _describe_support(view: ModelView, support: Any) -> dict[str, Any]:
    values, measure = branch_values(support, view.dendrogram)
    has_same_cut = isinstance(support, BootstrapResult) and np.array_equal(
        support.nodes["cluster"], view.labels
    )
    return {
        "measure": measure,
        "values": at_first_gaps(view.tree, values, np.nan),
        "jaccard": support.clusters["jaccard"].to_numpy() if has_same_cut else None,
    }


def _room_for_links(content: dict[str, Any]) -> int:
    # A link is two rows and a value, and base64 takes 4 bytes for 3.
    per_link = (2 * (2 if len(content["order"]) <= 1 << 16 else 4) + 8) * 4 / 3
    room = _MOST_BYTES - len(pack(content).encode())
    return int(np.clip(room / per_link, _FEWEST_LINKS, _MOST_LINKS))


def _ranking(view: ModelView, flows: dict[str, Array] | None) -> Array:
    """The rows, from the node with the most flow, or the most weight in the rank graph, down."""
    if flows is None:
        weights = view.weights.shares.sum(axis=0)[view.tree.order]
    else:
        weights = flows["sent"] + flows["received"]
    return np.argsort(-weights, kind="stable")
