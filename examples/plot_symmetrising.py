"""
What symmetrising gets wrong
============================

The usual way to cluster an asymmetric matrix is to replace each pair's two values by their mean,
minimum or maximum. That discards which way each link points, and with it whether anything comes
back.
"""

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

from asymclust import Dendrogram, SemiReciprocalClustering, SingleLinkageClustering
from asymclust.datasets import load_us_economy
from asymclust.preprocessing import FlowDissimilarity

# %%
# A cycle and a hierarchy look the same
# -------------------------------------
# These networks differ in the direction of one link. In the first, each node reaches the others. In
# the second, nothing returns. Arrows cost 1, and the ways back cost 9.
networks = {
    "Cycle": np.array([[0, 1, 9], [9, 0, 1], [1, 9, 0]]),
    "Hierarchy": np.array([[0, 1, 1], [9, 0, 1], [9, 9, 0]]),
}
_, axes = plt.subplots(1, 2, figsize=(7, 2.8), layout="constrained")
for (title, X), ax in zip(networks.items(), axes, strict=True):
    places = {0: (0, 0), 1: (1, 1), 2: (2, 0)}
    style = {"node_color": "white", "edgecolors": "black", "node_size": 600, "arrowsize": 18}
    nx.draw(nx.DiGraph(X == 1), places, with_labels=True, ax=ax, **style)
    ax.set_title(title)
    ax.margins(0.1)


# %%
# Their symmetrised matrices are equal, so no method can tell them apart afterwards. Semi-reciprocal
# clustering merges the cycle at 1, and the hierarchy only at 9.
def fit_all(X: np.ndarray | pd.DataFrame) -> dict[str, Dendrogram]:
    """Return the trees of the three symmetrised matrices, and of X itself."""
    symmetrised = {"minimum": np.minimum(X, X.T), "mean": (X + X.T) / 2}
    symmetrised["maximum"] = np.maximum(X, X.T)
    trees = {name: SingleLinkageClustering().fit(S).dendrogram_ for name, S in symmetrised.items()}
    return trees | {"semi-reciprocal": SemiReciprocalClustering(t=3).fit(X).dendrogram_}


merges = {
    title: {name: tree.merge_resolution(0, 2) for name, tree in fit_all(X).items()}
    for title, X in networks.items()
}
print(pd.DataFrame(merges))

# %%
# The same in the US economy
# --------------------------
# Banks are a large supplier of housing, which supplies no sector at all. Metals and machinery lie
# on a strong cycle through mining. The minimum and the mean join the one-way pair first. The
# maximum rejects that pair, but joins the cycle late as well. Semi-reciprocal clustering joins the
# cycle early, and the one-way pair only at 1, where everything merges.
trees = fit_all(FlowDissimilarity().fit_transform(load_us_economy().data))
banks = "Federal Reserve banks, credit intermediation, and related activities"
pairs = {
    "Banks and housing: one way": (banks, "Housing"),
    "Metals and machinery: a cycle": ("Primary metals", "Machinery"),
}
_, ax = plt.subplots(figsize=(7, 2.8), layout="constrained")
for (title, pair), marker in zip(pairs.items(), "so", strict=True):
    ax.plot(
        [tree.merge_resolution(*pair) for tree in trees.values()], list(trees), marker, label=title
    )
ax.set_xlabel("Resolution at which the pair merges")
ax.yaxis.set_inverted(True)
ax.grid(axis="y")
ax.margins(y=0.2)
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
plt.show()

# sphinx_gallery_start_ignore
assert [list(column.values()) for column in merges.values()] == [[1, 5, 9, 1], [1, 5, 9, 9]]
one_way, cycle = ([t.merge_resolution(*pair) for t in trees.values()] for pair in pairs.values())
assert np.less(one_way, cycle).tolist() == [True, True, False, False]
assert cycle[3] < 0.9 < 0.97 < cycle[2] < one_way[2] == one_way[3] == 1
# sphinx_gallery_end_ignore
