"""Store fitted objects in the current format: ``python -m tests.stored.write_fixture``.

Run it once for each new format version, on the oldest dependencies that pyproject.toml allows.
A fixture is never rewritten.
"""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import asymclust as ac
from asymclust._runtime._pickling import FORMAT_VERSION
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity
from tests import methods, shapes
from tests.stored.results import results
from tests.stored.workflows import fractional_flows, workflows

NAMES = [f"node {i}" for i in range(14)]
FLOWS = np.arange(196).reshape(14, 14) % 11 // 7


def fitted_objects(network):
    frame, symmetric = pd.DataFrame(network, NAMES, NAMES), np.maximum(network, network.T)
    objects = {
        cls.__name__: cls().fit(symmetric if cls is ac.SingleLinkageClustering else frame)
        for cls in methods.ESTIMATORS
    }
    parts = [("semi", ac.SemiReciprocalClustering(t=4)), ("graft", ac.GraftingClustering())]
    options = {"selection": "branches", "min_cluster_size": 2, "assign_noise": True}
    mix = ac.ConvexCombinationClustering(estimators=parts, theta=[0.25, 0.75], **options)
    return objects | {
        "mix": mix.fit(network.astype(np.float32)),
        "sparse quasi": ac.QuasiClustering(resolution=0.5).fit(shapes.as_sparse(network)),
        "dendrogram": objects["NonreciprocalClustering"].dendrogram_,
        "regions": ac.FlowClustering(n_clusters=2).fit(pd.DataFrame(FLOWS, NAMES, NAMES)),
        "profile": ProfileDissimilarity().fit(FLOWS),
        "flow": FlowDissimilarity().fit(FLOWS),
        "overlap": NeighborOverlap().fit(FLOWS),
    }


def write(name, content):
    path = Path(__file__).parent / name
    if not path.exists():
        path.write_bytes(pickle.dumps(content, protocol=5))


if __name__ == "__main__":
    network, flows = np.round(shapes.make("rings", len(NAMES), seed=3), 2), fractional_flows()
    estimators = {"network": network, "objects": fitted_objects(network)}
    write(f"format_{FORMAT_VERSION}.pickle", estimators)
    write(f"format_{FORMAT_VERSION}_workflows.pickle", {"flows": flows, **workflows(flows)})
    write(f"format_{FORMAT_VERSION}_results.pickle", {"flows": flows, **results(flows)})
