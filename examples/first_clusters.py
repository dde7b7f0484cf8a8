"""Find regions in the bundled US migration table, then supply cycles in the US economy."""

from textwrap import fill

from asymclust import FlowClustering, SemiReciprocalClustering
from asymclust.datasets import load_us_economy, load_us_migration
from asymclust.inspection import explain_merge
from asymclust.preprocessing import FlowDissimilarity


def print_clusters(title, names, labels):
    print(f"\n{title}\n{'=' * len(title)}")
    for label in range(labels.max() + 1):
        print(fill(f"{label}: {'; '.join(names[labels == label])}", 80, subsequent_indent="   "))


movers = load_us_migration().data
print_clusters(
    "Regions, from moves between states", movers.index, FlowClustering().fit_predict(movers)
)

# An admissible method takes dissimilarities, and can show the links behind each merge.
X = FlowDissimilarity().fit_transform(load_us_economy().data)
cycles = SemiReciprocalClustering(t=3, n_clusters=4, min_cluster_size=2).fit(X)
print_clusters("Sectors in tight supply cycles of up to four links", X.index, cycles.labels_)
print(f"\n{explain_merge(cycles, X, 'Primary metals', 'Machinery')}")
