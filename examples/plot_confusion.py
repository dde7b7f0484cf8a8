"""
Classes that a classifier confuses
==================================

A confusion matrix is a table of flows, from the true class to the predicted one. It is far from
symmetric: a 2 may often be read as an 8, and an 8 seldom as a 2. Here a weak classifier reads the
handwritten digits that come with scikit-learn, upright and turned upside down: twenty classes.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.datasets import load_digits
from sklearn.model_selection import cross_val_predict
from sklearn.naive_bayes import GaussianNB

from asymclust import FlowClustering, ReciprocalClustering
from asymclust.inspection import explain_merge
from asymclust.plot import plot_dendrogram, plot_matrix
from asymclust.preprocessing import FlowDissimilarity

images, digits = load_digits(return_X_y=True)
images = np.vstack([images, images[:, ::-1]])
classes = [f"{digit}{side}" for side in ("", " turned") for digit in digits]
confusions = pd.crosstab(pd.Series(classes), cross_val_predict(GaussianNB(), images, classes))

# %%
# :class:`~asymclust.FlowClustering` ignores the diagonal, so the right answers play no part. It
# groups the classes that are mistaken for each other, or for the same others. A 6 lands with a
# turned 9, and a 9 with a turned 6.
families = FlowClustering().fit(confusions)
for members in confusions.index.groupby(families.labels_).values():
    print(*members, sep=", ")

_, (left, right) = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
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
assert confusions.loc["2", "8"] > 5 * confusions.loc["8", "2"]
family = dict(zip(confusions.index, families.labels_, strict=True))
assert family["6"] == family["9 turned"] != family["9"] == family["6 turned"]
# sphinx_gallery_end_ignore
