"""
Regions in US flights
=====================

The flights of 2008 between 305 airports form a network of hubs and spokes. The clustering sees only
the number of flights on each route, so a map is an independent check of it.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from asymclust import ReciprocalClustering
from asymclust.datasets import load_us_flights
from asymclust.plot import plot_dendrogram
from asymclust.preprocessing import FlowDissimilarity

flights = load_us_flights()
X = FlowDissimilarity().fit_transform(flights.data)
airports = flights.airports.assign(departures=flights.data.sum(axis=1))

# %%
# Most flights return, but the shares are lopsided: a hub may send a small airport all its arrivals,
# and get a sliver of its own from there. Reciprocal clustering asks for a large share both ways.
# Regions form at different resolutions, so ``selection="branches"`` cuts each at its own.
options = {"selection": "branches", "min_cluster_size": 5}
cores = ReciprocalClustering(**options).fit(X)
for label in range(cores.n_clusters_):
    members = airports[cores.labels_ == label].sort_values("departures", ascending=False)
    print(f"Cluster {label}, {len(members)} airports:", *members.index[:8])
print(sum(cores.labels_ == -1), "airports are in no cluster.")
plot_dendrogram(cores, max_nodes=30)

# %%
# Most airports are left out. ``assign_noise=True`` attaches each to the cluster that it is most
# linked to. The clusters are then broadly regional, though an airport follows its routes and not
# its neighbours.
regions = ReciprocalClustering(**options, assign_noise=True).fit(X)
# Each fit numbers its clusters afresh. Give every region the label of its core.
core_of = [cores.labels_[regions.labels_ == label].max() for label in range(regions.n_clusters_)]


def draw_map(labels: np.ndarray, title: str, ax: Axes) -> None:
    """Draw each airport at its place, with the colour and the marker of its cluster."""
    colors = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"]
    for label, members in airports.groupby(labels):
        style = {"c": "lightgrey", "label": "No cluster"}
        if label >= 0:
            busiest = " ".join(members["departures"].nlargest(2).index)
            style = {"c": colors[label], "marker": "os^Dv"[label], "label": busiest}
        ax.scatter(members["longitude"], members["latitude"], s=14, **style)
    ax.set(title=title, xticks=[], yticks=[], aspect=1.25)
    ax.legend(title="Busiest airports", loc="upper right", ncols=2, fontsize="small")


_, axes = plt.subplots(2, figsize=(7, 9), layout="constrained")
draw_map(cores.labels_, "The cores", axes[0])
draw_map(np.take(core_of, regions.labels_), "With the other airports attached", axes[1])
plt.show()
# sphinx_gallery_thumbnail_number = 2

# sphinx_gallery_start_ignore
assert np.mean(cores.labels_ == -1) > 0.5
assert regions.labels_.min() == 0
# sphinx_gallery_end_ignore
