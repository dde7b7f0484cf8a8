"""
The US economy under three methods
==================================

Which sectors depend on each other? The answer turns on whether supply must be mutual, or may come
back through other sectors. This follows the application in "Admissible Hierarchical Clustering
Methods and Algorithms for Asymmetric Networks" (Carlsson, Mémoli, Ribeiro, Segarra). The paper
uses the table of 2011 and this one is of 2021, so the numbers differ.
"""

# %%
# The dissimilarity from one sector to another is one minus its share of the other's inputs. So at a
# resolution of 0.9, a supplier counts if it provides a tenth of them.
import matplotlib.pyplot as plt

from asymclust import NonreciprocalClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.datasets import load_us_economy
from asymclust.inspection import explain_merge
from asymclust.plot import plot_cluster, plot_dendrogram
from asymclust.preprocessing import FlowDissimilarity

X = FlowDissimilarity().fit_transform(load_us_economy().data)
cut = {"n_clusters": 4, "min_cluster_size": 2}

# %%
# Reciprocal: mutual supply
# -------------------------
# Few sectors are large suppliers of each other, so the clusters form late. Each picture shows part
# of the tree of 71 sectors.
reciprocal = ReciprocalClustering(**cut).fit(X)
plot_dendrogram(reciprocal, max_nodes=40)

# %%
# Nonreciprocal: cycles of any length
# -----------------------------------
# Clusters form earlier, but soon run together. By 0.93, only two are left: farms with food, and
# one large core.
nonreciprocal = NonreciprocalClustering(**cut).fit(X)
plot_dendrogram(nonreciprocal, max_nodes=24)

# %%
# Semi-reciprocal: short cycles
# -----------------------------
# With at most three sectors each way, mining, metals and machinery form as early as they do above,
# but stay apart from the services for longer.
semi = SemiReciprocalClustering(t=3, **cut).fit(X)
plot_dendrogram(semi, max_nodes=24)
# sphinx_gallery_thumbnail_number = 3

# %%
# The cycle that joins a cluster
# ------------------------------
# Metals go into machinery, machinery into mining, and mining's output into metals. The supply is
# not mutual, so reciprocal clustering joins metals and machinery much later.
pair = "Primary metals", "Machinery"
for method in reciprocal, semi, nonreciprocal:
    print(f"{type(method).__name__:25} {method.dendrogram_.merge_resolution(*pair):.3f}")

why = explain_merge(semi, X, *pair)
print(why)
plot_cluster(semi, X, semi.labels_[X.index.get_loc("Machinery")], explanation=why)
plt.show()

# sphinx_gallery_start_ignore
# doc/images/dendrogram.png is a copy of the third figure, sphx_glr_plot_economy_003.png.
services = "Machinery", "Administrative and support services"
assert semi.dendrogram_.merge_resolution(*services) > 0.93
assert nonreciprocal.dendrogram_.merge_resolution(*services) < 0.91
assert why.backward == ["Machinery", "Mining, except oil and gas", "Primary metals"]
assert why.resolution == nonreciprocal.dendrogram_.merge_resolution(*pair)
assert why.resolution < 0.9 < 0.97 < reciprocal.dendrogram_.merge_resolution(*pair)
assert nonreciprocal.dendrogram_.cut(resolution=0.93, min_cluster_size=2).max() == 1
# sphinx_gallery_end_ignore
