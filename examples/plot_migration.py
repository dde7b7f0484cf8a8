"""
Regions in US migration
=======================

Which states trade people with the same places? :class:`~asymclust.FlowClustering` sees only the
movers between each pair of states in 2011, so a map is an independent check of it.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

from asymclust import FlowClustering
from asymclust.datasets import load_us_migration
from asymclust.plot import plot_dendrogram, plot_flows

movers = load_us_migration().data
regions = FlowClustering().fit(movers)
for label, states in movers.index.groupby(regions.labels_).items():
    print(f"Region {label}:", ", ".join(states))

# %%
# The tree holds every number of regions. Below a resolution of 1, two clusters are linked more than
# chance would have it. ``recut`` takes another number from the same tree.
finer = regions.recut(movers, n_clusters=8)
plot_dendrogram(finer)

# %%
# On a map with a tile for each state, both cuts are broadly geographic. Florida goes with the
# Northeast, where many of its newcomers are from.
TILES = """
AK .  .  .  .  .  .  .  .  .  ME
.  .  .  .  .  .  .  .  .  VT NH
WA ID MT ND MN WI .  MI NY MA RI
OR NV WY SD IA IL IN OH PA NJ CT
CA UT CO NE MO KY WV VA MD DE .
.  AZ NM KS AR TN NC SC DC .  .
.  .  .  OK LA MS AL GA .  .  .
HI .  .  TX .  .  .  .  FL .  .
"""
CODES = """
AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO
MT NE NV NH NJ NM NY NC ND OH OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY
"""  # in the order of the states' names
tiles = np.array([row.split() for row in TILES.strip().splitlines()])

_, axes = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
for ax, model in zip(axes, [regions, finer], strict=True):
    for code, label in zip(CODES.split(), model.labels_, strict=True):
        row, column = np.argwhere(tiles == code)[0]
        ax.bar(column, 0.92, 0.92, bottom=-row - 0.46, color=plt.get_cmap("Set2")(label))
        ax.text(column, -row, f"{code}\n{label}", ha="center", va="center", fontsize="small")
    ax.set(title=f"{model.n_clusters_} regions", aspect="equal")
    ax.set_axis_off()
# sphinx_gallery_thumbnail_number = 2

# %%
# The regions are far from closed: many movers leave theirs.
plot_flows(regions, movers)
plt.show()

# sphinx_gallery_start_ignore
# doc/images/regions.png is a copy of the second figure.
region_of = dict(zip(movers.index, regions.labels_, strict=True))
assert movers.index.is_monotonic_increasing
assert region_of["Florida"] == region_of["New York"] == region_of[movers["Florida"].idxmax()]
# sphinx_gallery_end_ignore
