"""
The paper's two toy networks
============================

"Admissible Hierarchical Clustering Methods and Algorithms for Asymmetric Networks" (Carlsson,
Mémoli, Ribeiro, Segarra) illustrates grafting and semi-reciprocal clustering on two networks that
are small enough to check by hand. Links that are not drawn are too dear to matter, and are left
out here.
"""

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

from asymclust import (
    GraftingClustering,
    NonreciprocalClustering,
    ReciprocalClustering,
    SemiReciprocalClustering,
)
from asymclust.inspection import explain_merge
from asymclust.plot import plot_dendrogram


def draw_network(
    links: dict[str, dict[str, int]], places: dict[str, tuple[float, float]]
) -> pd.DataFrame:
    """Draw the links, given by source and then by target, and return their matrix."""
    graph = nx.DiGraph({source: list(links[source]) for source in links})
    costs = {(source, target): links[source][target] for source, target in graph.edges}
    _, ax = plt.subplots(figsize=np.ptp(list(places.values()), axis=0) + 1, layout="constrained")
    style = {"connectionstyle": "arc3,rad=-0.12", "node_size": 600, "ax": ax}
    nx.draw(graph, places, with_labels=True, node_color="white", edgecolors="black", **style)
    nx.draw_networkx_edge_labels(graph, places, costs, rotate=False, label_pos=0.4, **style)
    return pd.DataFrame(links, index=list(links)).T.fillna(np.inf)


# %%
# Grafting
# --------
# The clockwise cycle costs 1. The links back cost 2, 3 and 5.
X = draw_network(
    {"a": {"b": 1, "d": 5}, "b": {"c": 1, "a": 3}, "c": {"d": 1, "b": 5}, "d": {"a": 1, "c": 2}},
    places={"a": (0, 2), "b": (3, 2), "c": (3, 0), "d": (0, 0)},
)

# %%
# Reciprocal clustering forms two pairs, at 2 and 3, and joins them at 5. Nonreciprocal clustering
# merges everything at 1. The graft at ``beta=4`` keeps the two pairs, but lets each form at 1.
methods = {
    "Reciprocal": ReciprocalClustering(),
    "Nonreciprocal": NonreciprocalClustering(),
    "R/NR grafting, beta=4": GraftingClustering(beta=4),
}
_, axes = plt.subplots(1, 3, figsize=(8, 2.4), layout="constrained")
for (title, method), ax in zip(methods.items(), axes, strict=True):
    plot_dendrogram(method.fit(X).dendrogram_, ax=ax)
    ax.set_title(title)

# %%
# Semi-reciprocal clustering
# --------------------------
# The outer cycle costs 1, and the shortcuts through x3 cost more.
X = draw_network(
    {
        "x": {"x1": 1, "x3": 4},
        "x1": {"x2": 1, "x3": 3},
        "x2": {"x4": 1, "x3": 2},
        "x3": {"x4": 2, "x6": 2, "x": 4, "x'": 4},
        "x4": {"x'": 1},
        "x5": {"x6": 1, "x3": 2},
        "x6": {"x": 1},
        "x'": {"x5": 1, "x3": 4},
    },
    places={
        **{"x1": (1, 3), "x2": (3, 3), "x4": (5, 3)},
        **{"x": (0, 1.5), "x3": (3, 1.5), "x'": (6, 1.5)},
        **{"x6": (1.5, 0), "x5": (4.5, 0)},
    },
)
# sphinx_gallery_thumbnail_number = 3

# %%
# Each further node in a chain opens a cheaper route between x and x'. They merge at 4, 3, 2 and
# then 1, when a chain of five nodes can follow the outer cycle.
fits = {t: SemiReciprocalClustering(t=t).fit(X) for t in (2, 3, 4, 5)}
for t, fitted in fits.items():
    print(f"t={t}: x and x' merge at", fitted.dendrogram_.merge_resolution("x", "x'"))

# %%
# With ``t=3`` it takes two loops, which meet at x3.
print(explain_merge(fits[3], X, "x", "x'"))
plt.show()

# sphinx_gallery_start_ignore
assert [m.distances_.tolist() for m in methods.values()] == [[2, 3, 5], [1, 1, 1], [1, 1, 5]]
assert [fit.dendrogram_.merge_resolution("x", "x'") for fit in fits.values()] == [4, 3, 2, 1]
assert [there[-1] for there, _ in explain_merge(fits[3], X, "x", "x'").loops] == ["x3", "x'"]
# sphinx_gallery_end_ignore
