"""Cluster the bundled US input-output table with three methods, and print what merges where."""

from sklearn.pipeline import make_pipeline

from asymclust import NonreciprocalClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.datasets import load_us_economy
from asymclust.preprocessing import FlowDissimilarity

flows = load_us_economy().data
cut = {"n_clusters": 4, "min_cluster_size": 2}

for title, method in [
    ("Reciprocal: sectors that supply each other", ReciprocalClustering(**cut)),
    ("Nonreciprocal: supply cycles of any length", NonreciprocalClustering(**cut)),
    ("Semi-reciprocal: supply cycles of up to four sectors", SemiReciprocalClustering(t=3, **cut)),
]:
    labels = make_pipeline(FlowDissimilarity(), method).fit_predict(flows)
    tree = method.dendrogram_
    clusters = [tree.names[labels == label] for label in range(method.n_clusters_)]
    print(f"\n{title}\n{'=' * len(title)}")
    print(f"Cut at {method.resolution_:.3f}, where {sum(labels < 0)} sectors are still alone.")
    for label, sectors in enumerate(clusters):
        formed = max(tree.merge_resolution(sectors[0], sector) for sector in sectors)
        merge, other = min(
            (tree.merge_resolution(sectors[0], others[0]), k)
            for k, others in enumerate(clusters)
            if k != label
        )
        print(f"\nCluster {label}: complete at {formed:.3f}, joins cluster {other} at {merge:.3f}")
        print(*(f"  {sector}" for sector in sectors), sep="\n")
