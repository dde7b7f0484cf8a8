"""Why two nodes merge."""

from math import isinf
from typing import Any

import numpy as np

from asymclust._network import links_frame
from asymclust._runtime import MatrixLike
from asymclust.cluster import ModelView
from asymclust.inspection._cluster import not_admissible
from asymclust.inspection._evidence import Evidence, Explainer
from asymclust.inspection._explanation import Explanation
from asymclust.inspection._methods import explainable, gather


def explain_merge(estimator: Any, X: MatrixLike, a: Any, b: Any) -> Explanation:
    """Find the chains and loops that force two nodes to merge.

    The explanation has the fewest loops that the method allows, and each of their chains has the
    fewest links. Among equally short chains, it follows the strongest link at each node. A
    combination is explained in steps, each by the part that merges its two ends first.

    Only the links within the resolution are listed, so a sparse network stays sparse. A grafting
    or a combination also builds the trees of its parts.

    Parameters
    ----------
    estimator : estimator
        A fitted clustering of dissimilarities, or a fitted pipeline or search that ends in one.
        For an estimator that takes flows, no chain causes a merge: see :func:`summarize`.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `estimator` was fitted to.
    a, b : name or int
        Two nodes by name, or by position where the nodes have no names.

    Returns
    -------
    Explanation
        The resolution, the chains each way, their loops and their links.

    See Also
    --------
    asymclust.plot.plot_cluster : Draws an explanation on its cluster.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import explain_merge
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    >>> clustering = NonreciprocalClustering().fit(X, names=["oil", "fuel", "roads"])
    >>> why = explain_merge(clustering, X, "oil", "fuel")
    >>> why
    'oil' and 'fuel' merge at 3.
    Each reaches the other by a chain.
      forward   1  oil -> fuel
      backward  2  fuel -> roads
      backward  3  roads -> oil  (decides)
    >>> why.backward
    ['fuel', 'roads', 'oil']
    """
    view = ModelView(estimator, X)
    if view.clusters_flows:
        raise TypeError(not_admissible(view, "no chain of links causes a merge"))
    clustering = explainable(view.clustering)
    a, b = map(view.dendrogram._node, (a, b))
    explainer = Explainer(clustering, view.network)
    resolution = explainer.resolution(clustering, a, b)
    if a == b:
        evidence = Evidence([], "They are the same node.", {})
    elif isinf(resolution):
        evidence = Evidence([], _why_apart(explainer, a, b), {})
    else:
        evidence = gather(clustering, explainer, a, b)
    return _named(explainer, a, b, resolution, evidence)


def _why_apart(explainer: Explainer, a: int, b: int) -> str:
    graph = explainer.graph(np.inf)
    there, back = b in graph.within({a}, np.inf), a in graph.within({b}, np.inf)
    if there and back:
        return "Chains lead both ways, but not in loops as short as the method asks for."
    if not (there or back):
        return "No chain leads from either to the other."
    source, target = map(explainer.called, (a, b) if there else (b, a))
    return f"A chain leads from {source!r} to {target!r}, but none leads back."


def _named(
    explainer: Explainer, a: int, b: int, resolution: float, evidence: Evidence
) -> Explanation:
    loops = [
        (list(map(explainer.called, there)), list(map(explainer.called, back)))
        for there, back in evidence.loops
    ]
    forward = [explainer.called(a), *(node for there, _ in loops for node in there[1:])]
    backward = [explainer.called(b), *(node for _, back in loops[::-1] for node in back[1:])]
    links, loop, is_back = explainer.links_of(evidence, resolution)
    frame = links_frame(links, explainer.network.names)
    return Explanation(
        a=explainer.called(a),
        b=explainer.called(b),
        resolution=resolution,
        forward=[] if isinf(resolution) else forward,
        backward=[] if isinf(resolution) else backward,
        loops=loops,
        links=frame.assign(loop=loop, chain=np.where(is_back, "backward", "forward")),
        reason=evidence.reason,
        decided_by=evidence.decided_by,
    )
