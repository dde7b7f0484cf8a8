"""
Following a network through time
================================

Trading blocs split, merge, appear and vanish. This plants such changes in five years of made-up,
noisy trade, and recovers them with one cut for all the years.
"""

# %%
# Each row gives the bloc of 30 firms in one year, and a dot is a firm that does not trade then.
# Firms of one bloc trade about twenty times as much as others.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline

from asymclust import SemiReciprocalClustering
from asymclust.inspection import track
from asymclust.plot import plot_alluvial
from asymclust.preprocessing import FlowDissimilarity

blocs = {
    2019: "AAAAAAAAAAAABBBBBBCCCCCC......",
    2020: "AAAAAAADDDDDBBBBBBCCCCCC......",  # A splits
    2021: "AAAAAAADDDDDBBBBBBCCCCCCEEEEEE",  # E is born
    2022: "AAAAAAABBBBBBBBBBBCCCCCCEEEEEE",  # D merges with B
    2023: "AAAAAABBBBBBBBBBBB......EEEEEE",  # C dies, and one firm leaves A for B
}
rng = np.random.default_rng(0)


def trade(row):
    bloc = pd.Series({f"Firm {k + 1}": letter for k, letter in enumerate(row) if letter != "."})
    together = np.equal.outer(bloc.to_numpy(), bloc.to_numpy())
    flows = np.where(together, 20, 1) * rng.lognormal(sigma=0.5, size=together.shape)
    return pd.DataFrame(flows, bloc.index, bloc.index)


years = {year: trade(row) for year, row in blocs.items()}

# %%
# One cut for all the years
# -------------------------
# The model has no cut of its own, so ``track`` takes the level that scores best over all the years.
model = make_pipeline(FlowDissimilarity(), SemiReciprocalClustering(min_cluster_size=2))
history = track(model, years)
print(history)

# %%
# What happened?
# --------------
# The four planted events are found in their years. The one firm that changes blocs is no event.
print(history.events.drop(columns="nodes"))

# %%
# A bloc keeps its number and colour while it lasts.
plot_alluvial(history, title="Trading blocs")
plt.show()

# %%
# Which cycles last?
# ------------------
# These cycles of up to three firms are within the cut for the most years. NaN marks the others.
print(history.cycles(max_length=3).head().round(3))

# sphinx_gallery_start_ignore
found = history.events[["period", "event"]].to_numpy().tolist()
assert found == [[2020, "split"], [2021, "birth"], [2022, "merge"], [2023, "death"]]
for year, row in blocs.items():
    planted = pd.Series(list(row.replace(".", "")))
    assert (planted.factorize()[0] == history.labels[year].dropna().factorize()[0]).all()
# sphinx_gallery_end_ignore
