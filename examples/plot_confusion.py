"""
Classes that a classifier confuses
==================================

A confusion matrix is a table of flows, from the true class to the predicted one. It is far from
symmetric: a 2 may often be read as an 8, and an 8 seldom as a 2. Here a weak classifier reads the
handwritten digits that come with scikit-learn.
"""

# %%
import matplotlib.pyplot as plt
import pandas as pd
from sklearn.datasets import load_digits
from sklearn.model_selection import cross_val_predict
from sklearn.naive_bayes import GaussianNB

from asymclust import FlowClustering, ReciprocalClustering
from asymclust.inspection import explain_merge
from asymclust.plot import plot_dendrogram, plot_matrix
from asymclust.preprocessing import FlowDissimilarity

images, digits = load_digits(return_X_y=True)
confusions = pd.crosstab(digits, cross_val_predict(GaussianNB(), images, digits))
print(confusions.rename_axis(index="true", columns="predicted"))

# %%
# :class:`~asymclust.FlowClustering` ignores the diagonal, so the right answers play no part. It
# groups the classes that are mistaken for each other, or for the same others. By default a node is
# linked to the 16 most like it, which among ten is all of them, so ask for fewer.
families = FlowClustering(n_neighbors=3).fit(confusions)
for members in confusions.index.groupby(families.labels_).values():
    print(*members)

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
plot_dendrogram(families, ax=left)
plot_matrix(families, confusions, ax=right)
plt.show()

# %%
# An admissible method answers a sharper question: which classes are mistaken for each other *both
# ways*? With ``normalize="rows"``, a dissimilarity is one less the share of a class that is read as
# another. The first merge is the worst mutual confusion, and it can be traced to the table.
X = FlowDissimilarity(normalize="rows").fit_transform(confusions)
mutual = ReciprocalClustering().fit(X)
print(explain_merge(mutual, X, *confusions.index[mutual.children_[0]]))

# sphinx_gallery_start_ignore
assert confusions.loc[2, 8] > 5 * confusions.loc[8, 2]
assert 1 < families.n_clusters_ < 5
# sphinx_gallery_end_ignore
