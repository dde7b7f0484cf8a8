"""
Following clusters across methods
=================================

Which migration regions are found by every method, and which depend on the choice? This sets three
clusterings of the moves between US states beside the Census Bureau's divisions. For the tables of
several years, see :doc:`plot_change_over_time`.
"""

# %%
import matplotlib.pyplot as plt
import pandas as pd
from sklearn.pipeline import make_pipeline

from asymclust import FlowClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.datasets import load_us_migration
from asymclust.inspection import compare
from asymclust.plot import plot_alluvial, plot_comparison
from asymclust.preprocessing import FlowDissimilarity

migration = load_us_migration()
movers = migration.data
divisions = pd.Series(migration.target_names[migration.target], migration.names)

cut = {"selection": "branches", "min_cluster_size": 2, "assign_noise": True}
models = {
    "Reciprocal": make_pipeline(FlowDissimilarity(), ReciprocalClustering(**cut)),
    "Semi-reciprocal": make_pipeline(FlowDissimilarity(), SemiReciprocalClustering(**cut)),
    "Flow clustering": FlowClustering(n_clusters=9),
}
for model in models.values():
    model.fit(movers)

# %%
# How far do they agree?
# ----------------------
# Each fit numbers its clusters afresh. ``compare`` renumbers them to match, and takes known groups
# as one more column. The two admissible methods agree more with each other than with the Census.
comparison = compare({"Census": divisions} | models)
print(comparison)

# %%
# Where do the states go?
# -----------------------
# Each state keeps its place as it passes through a block, so it can be followed from left to right.
plot_alluvial(comparison, title="Migration regions of the US, 2011")

# %%
# States with the same row of labels are together under every method. New England is one such set.
together = comparison.labels.groupby(list(models)).groups.values()
for states in sorted(together, key=len, reverse=True)[:4]:
    print(", ".join(states))

# %%
# When the nodes differ
# ---------------------
# Tables of different years seldom have quite the same nodes, so nodes are matched by name. Here
# the second table lacks Alaska and Hawaii. The trees are drawn on the states that they share.
mainland = movers.index.difference(["Alaska", "Hawaii"])
smaller = FlowClustering(n_clusters=9).fit(movers.loc[mainland, mainland])
plot_comparison(models["Flow clustering"], smaller, title=("All states", "The contiguous states"))
plt.show()

# sphinx_gallery_start_ignore
agreement = comparison.agreement
assert agreement.loc["Reciprocal", "Semi-reciprocal"] > agreement["Census"].drop("Census").max()
assert set(divisions.index[divisions == "New England"]) in map(set, together)
# sphinx_gallery_end_ignore
