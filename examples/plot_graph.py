"""
Cell types in a networkx graph
==============================

A graph can stand wherever a matrix does. This one holds the synapses between 209 neurons of a fruit
fly larva. Neurons of one type have the same partners, but need not connect to each other, so the
types are *roles* and not communities.
"""

# %%
import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

from asymclust import FlowClustering
from asymclust.datasets import load_fly_connectome
from asymclust.plot import plot_flows

fly = load_fly_connectome()
graph = nx.from_pandas_adjacency(fly.data, create_using=nx.DiGraph)
print(graph)

# %%
# An edge's ``weight`` is its flow, and the labels come in the order of ``graph.nodes``.
model = FlowClustering().fit(graph)
nx.set_node_attributes(graph, dict(zip(graph, model.labels_.tolist(), strict=True)), "cluster")

cell_types = fly.target_names[fly.target]
print(pd.crosstab(cell_types, model.labels_, rownames=["cell type"], colnames=["cluster"]))

# %%
# The Louvain method looks for groups that keep their links to themselves, and misses the types.
communities = nx.community.louvain_communities(graph, seed=0)
community_of = {node: label for label, nodes in enumerate(communities) for node in nodes}
ours = adjusted_mutual_info_score(cell_types, model.labels_)
louvain = adjusted_mutual_info_score(cell_types, [community_of[node] for node in graph])
print(f"Agreement with the cell types: FlowClustering {ours:.2f}, Louvain {louvain:.2f}")

# %%
# Most synapses run between the clusters, and some only one way.
plot_flows(model, graph)
plt.show()

# sphinx_gallery_start_ignore
assert ours > 0.5 > 0.2 > louvain
cluster = graph.nodes(data="cluster")
between = sum(w for a, b, w in graph.edges(data="weight") if cluster[a] != cluster[b])
assert between > graph.size("weight") / 2
# sphinx_gallery_end_ignore
