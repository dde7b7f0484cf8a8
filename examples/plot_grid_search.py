"""
A grid search over t and beta
=============================

:class:`~asymclust.model_selection.NetworkSearchCV` fits each candidate to the whole network and
scores its clusters by :term:`rank modularity`, which needs no labels.
"""

# %%
import matplotlib.pyplot as plt
from sklearn.metrics import adjusted_rand_score

from asymclust import GraftingClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.datasets import load_us_economy, make_cyclic_groups
from asymclust.model_selection import NetworkSearchCV, beta_grid
from asymclust.plot import plot_matrix, plot_search
from asymclust.preprocessing import FlowDissimilarity

# %%
# The length of chains, t
# -----------------------
# These four groups are woven from one-way cycles that need ``t=4``, and one longer cycle runs
# through them all. A smaller t misses the groups, and a large one follows the long cycle.
X, groups = make_cyclic_groups(120, n_groups=4, t=4, random_state=0)
search = NetworkSearchCV(SemiReciprocalClustering(), {"t": range(2, 10)}).fit(X)
plot_search(search)

# %%
# The search never saw the groups, and recovers them exactly.
agreement = adjusted_rand_score(groups, search.labels_)
print(search.best_params_, f"adjusted Rand index: {agreement:.2f}")
plot_matrix(search, X)

# sphinx_gallery_start_ignore
assert search.best_params_ == {"t": 4}
assert agreement == 1
# sphinx_gallery_end_ignore

# %%
# The resolution of a graft, beta
# -------------------------------
# Most merges of the US economy lie above 0.9, so an even grid from 0 to 1 would miss them.
# :func:`~asymclust.model_selection.beta_grid` takes its values from the reciprocal tree.
X = FlowDissimilarity().fit_transform(load_us_economy().data)
grid = {"beta": beta_grid(X, num=20), "variant": ["R/NR", "R/Rmax"]}
search = NetworkSearchCV(GraftingClustering(), grid).fit(X)
plot_search(search)

# %%
# R/NR approaches reciprocal clustering as beta falls, and R/Rmax as it rises. Both score best at
# that end: on this table, no graft in the grid beats the plain method.
plain = ReciprocalClustering().fit(X).score()
print(f"best graft: {search.best_score_:.3f}, reciprocal: {plain:.3f}")
plt.show()

# sphinx_gallery_start_ignore
assert abs(search.best_score_ - plain) < 1e-12
# sphinx_gallery_end_ignore
