"""
Which migration regions are solid?
==================================

Moves between US states are estimated from a survey, and many have margins of half their size. The
tree draws a solid region and an accident of the sample alike. Here they are told apart.
"""

# %%
import matplotlib.pyplot as plt
from sklearn.pipeline import make_pipeline

from asymclust import SemiReciprocalClustering
from asymclust.datasets import load_us_economy, load_us_migration
from asymclust.plot import plot_dendrogram
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import bootstrap, direction_test, significance

migration = load_us_migration()
movers = migration.data
cut = SemiReciprocalClustering(selection="branches", min_cluster_size=2, assign_noise=True)
model = make_pipeline(FlowDissimilarity(), cut).fit(movers)

# %%
# Would another survey give the same regions?
# -------------------------------------------
# Redraw each flow within its error, and fit again, 200 times. A margin at 90% confidence is 1.645
# standard errors. New England comes back almost whole each time. Iowa with Nebraska has a mean
# overlap of about a half, well below the usual bar of 0.75.
#
# The numbers on the tree ask something else: how often exactly that branch is in the tree. Iowa
# nearly always pairs with Nebraska, but the pair is often part of a larger cluster.
support = bootstrap(model, movers, noise=migration.margins / 1.645, random_state=0)
print(support)
plot_dendrogram(model, support=support, title="Support under the survey's errors")

# %%
# Are they more than chance?
# --------------------------
# Compare the branches with those of random tables, whose states are as large and whose flows are as
# noisy and as reciprocal. New England passes this test too. Louisiana with Mississippi is stable,
# but random tables have pairs as close. A shuffle ignores the map, so it counts mere nearness as a
# group. With a table of distances, ``null="distance"`` asks for more than that.
table = significance(model, movers, null="shuffle", n_permutations=499, random_state=0)
print(table)
plot_dendrogram(model, support=table, title="P-values against shuffled tables")

# %%
# Does direction matter here?
# ---------------------------
# Swap the two directions of each pair at random. Cycles of moves close no earlier or later than
# by chance. In the economy they close far later, as they would along one-way supply chains.
options = {"transformer": FlowDissimilarity(), "n_permutations": 199, "random_state": 0}
directions = {
    "Migration": direction_test(movers, **options),
    "Economy": direction_test(load_us_economy().data, **options),
}
_, axes = plt.subplots(2, sharex=True, figsize=(7, 4), layout="constrained")
for ax, (name, test) in zip(axes, directions.items(), strict=True):
    ax.hist(test.null_distribution, bins=20, color="lightgrey", label="Random directions")
    ax.axvline(test.statistic, color="#D55E00", label="As measured")
    ax.set(title=f"{name}: p = {test.pvalue:.3f}", ylabel="Copies")
axes[0].legend(loc="upper left")
axes[1].set_xlabel("How much earlier cycles merge nodes than they do by chance")
plt.show()

# sphinx_gallery_start_ignore
jaccard = support.nodes["cluster"].map(support.clusters["jaccard"])
assert jaccard["Maine"] > 0.95
assert jaccard["Louisiana"] > 0.75
assert 0.4 < jaccard["Iowa"] < 0.6
pvalues = dict(zip(table["members"], table["pvalue"], strict=True))
labels = support.nodes["cluster"]
assert pvalues[tuple(labels.index[labels == labels["Maine"]])] < 0.01
assert pvalues["Louisiana", "Mississippi"] > 0.05
assert directions["Migration"].pvalue > 0.05 > directions["Economy"].pvalue
assert directions["Economy"].statistic < 0
# sphinx_gallery_end_ignore
