"""The page as one piece of HTML: in a file, and in a notebook."""

import os
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from asymclust._explorer._content import describe_fit
from asymclust._explorer._packing import pack
from asymclust._runtime import MatrixLike, count
from asymclust.cluster import ModelView

#: They share one scope, and `main` comes last.
_SCRIPTS = (
    *("data", "branches", "clusters", "exchange", "folding"),  # the fit
    *("elements", "text", "widgets", "support", "scale"),  # pieces of drawings
    *("tree", "matrix", "ring", "details"),  # the panes
    *("search", "csv", "state", "main"),  # what the reader does
)
#: A notebook's frame grows by a row of text for each node, if that lets every name show.
_MOST_NAMED, _ROW_HEIGHT = 75, 12
_CLUSTERS_WITHOUT_SCRIPTS, _MEMBERS_WITHOUT_SCRIPTS = 50, 20
#: A frame takes the preferred colours from its element: give it those of JupyterLab or VS Code.
_FOLLOW_THEME = (
    ":is([data-jp-theme-light=false], .vscode-dark) iframe.asymclust { color-scheme: dark } "
    ":is([data-jp-theme-light=true], .vscode-light) iframe.asymclust { color-scheme: light }"
)


class Explorer:
    """An interactive page, as :func:`explore` returns it.

    It shows itself as the last line of a notebook's cell. The constructor is not public.
    """

    def __init__(self, _html: str, _summary: str, _height: int) -> None:
        self._html, self._summary, self._height = _html, _summary, _height

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page as one HTML file, which needs no server, kernel or network.

        Parameters
        ----------
        path : str or path-like
            Where to write. A file that is there is replaced.
        """
        Path(path).expanduser().write_bytes(self._html.encode())

    def __repr__(self) -> str:
        return f"<Explorer of {self._summary}: show it in a notebook, or call .save('page.html')>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page shares no name, style or event with its host.
        page = self._html.replace("&", "&amp;").replace("'", "&#39;").replace("<", "&lt;")
        return (
            f"<div><style>{_FOLLOW_THEME}</style><iframe class='asymclust' srcdoc='{page}' "
            f"sandbox='allow-scripts allow-downloads' title='Explorer of {self._summary}' "
            f"allow='clipboard-write *' style='width: 100%; height: {self._height}px; border: 0'>"
            "Trust this notebook, or run the cell again, to see the explorer.</iframe></div>"
        )


def explore(model: Any, X: MatrixLike, *, support: Any = None) -> Explorer:
    """Make a page in which to move the cut, find nodes, and ask about clusters and merges.

    The page shows the tree beside the matrix or a cluster's links, and opens on ``labels_``. Drag
    the cut, and the clusters are those of :meth:`asymclust.Dendrogram.cut`. Click a cluster for its
    members, its strongest links and what it exchanges with the others, or a merge for the chains
    that cause it. It speaks of flows where :func:`~asymclust.inspection.summarize` does.

    Up to 5,000 nodes take under 5 MB. The page always holds the whole tree, and folds the branches
    that are too small to draw. Of over 200,000 links it holds each node's strongest, and it has
    chains for up to 5,000 merges. It says what it leaves out. See :ref:`explorer`.

    Parameters
    ----------
    model : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `model` was fitted to.
    support : BootstrapResult or DataFrame, default=None
        The result of :func:`~asymclust.uncertainty.bootstrap` or
        :func:`~asymclust.uncertainty.significance`, by which to shade the branches.

    Returns
    -------
    Explorer
        It shows in a notebook, and ``save`` writes it as one HTML file. It holds the names and the
        values of the links, so share it only with those who may see X. Matplotlib is not needed.

    Examples
    --------
    >>> from asymclust import FlowClustering
    >>> from asymclust.datasets import load_us_migration
    >>> from asymclust.plot import explore
    >>> movers = load_us_migration().data
    >>> explore(FlowClustering(n_clusters=9).fit(movers), movers)
    <Explorer of 51 nodes in 9 clusters: show it in a notebook, or call .save('page.html')>
    """
    view = ModelView(model, X)
    content = describe_fit(view, support)
    n = len(view.labels)
    summary = f"{count(n, 'node')} in {count(view.n_clusters, 'cluster')}"
    html = Template(_asset("page.html")).substitute(
        title=escape(content["title"]),
        summary=summary,
        clusters=_clusters_as_text(content),
        style=_asset("page.css"),
        data=pack(content),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
    height = 280 + n * _ROW_HEIGHT if n <= _MOST_NAMED else 0
    return Explorer(html, summary, max(height, 800))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text("utf-8")


def _clusters_as_text(content: dict[str, Any]) -> str:
    """The largest clusters and their leading members, for a viewer that runs no scripts."""
    names, ranking = content["names"] or content["order"], content["ranking"]
    labels = content["fitted"]["labels"][ranking]
    sizes, items = np.bincount(labels + 1)[1:], []
    for label in np.argsort(-sizes, kind="stable")[:_CLUSTERS_WITHOUT_SCRIPTS]:
        rows = ranking[labels == label]
        members = "; ".join(str(names[row]) for row in rows[:_MEMBERS_WITHOUT_SCRIPTS])
        more = "; …" if len(rows) > _MEMBERS_WITHOUT_SCRIPTS else ""
        items.append(
            f"<li>Cluster {label}, {count(len(rows), 'node')}: {escape(members)}{more}</li>"
        )
    return "\n".join(items)
