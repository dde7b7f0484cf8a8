"""
Labour markets from a table of commuters
========================================

Divide a country into as many regions as possible, each in one piece, and each a place where most
residents work and most workers live. The input is what a statistical office has: a list of journeys
to work, and a file of shapes. The output is a table, a map and a GeoPackage.
"""

# %%
# The two files
# -------------
# They are written here from an imaginary island. With files of your own, skip this step.
import tempfile
from pathlib import Path

import geopandas
import matplotlib.pyplot as plt
import pandas as pd
import shapely

from asymclust import RegionClustering
from asymclust.datasets import make_commuting
from asymclust.io import read_edgelist
from asymclust.plot import plot_map
from asymclust.uncertainty import bootstrap

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

island = make_commuting(200, random_state=0)
codes = pd.Index([f"M{unit:03}" for unit in range(200)], name="code")
links = island.flows.tocoo()
journeys = pd.DataFrame({"home": codes[links.row], "work": codes[links.col], "workers": links.data})
journeys.to_csv(folder / "commuters.csv", index=False)
polygons = [shapely.Polygon(5000 * corners) for corners in island.outlines]
geopandas.GeoSeries(polygons, codes, crs="EPSG:3857").to_file(folder / "municipalities.gpkg")

# %%
# The regions
# -----------
# The list must include those who work in their own municipality. Shapes are matched to the flows
# by their index. Here a region of 10,000 residents needs two thirds of its commuting inside, and
# one of 2,000 needs three quarters. None may be smaller.
flows, names = read_edgelist(
    folder / "commuters.csv", source="home", target="work", weight="workers", directed=True
)
shapes = geopandas.read_file(folder / "municipalities.gpkg").set_index("code")
model = RegionClustering(
    min_size=2000,
    min_containment=2 / 3,
    target_size=10_000,
    target_containment=0.75,
    connectivity=shapes,
).fit(flows)
print(model.regions_.round(2))
plot_map(model, shapes, title="Labour markets")

# %%
# Which borders are firm?
# -----------------------
# Redraw each count with the noise of a sample, and fit again. Towns keep their surroundings, while
# villages between two towns change sides.
support = bootstrap(model, flows, noise="poisson", n_resamples=20, random_state=0)
plot_map(model, shapes, support=support, title="Labour markets, and how firm they are")

# %%
# A GeoPackage
# ------------
# One layer has each municipality with its region, and the other each region with its figures.
units = shapes.join(pd.Series(model.labels_, names, name="region"))
regions = units.dissolve("region").join(model.regions_)
units.to_file(folder / "labour_markets.gpkg", layer="municipalities")
regions.to_file(folder / "labour_markets.gpkg", layer="regions")
print(geopandas.list_layers(folder / "labour_markets.gpkg"))

scratch.cleanup()
plt.show()
