"""Stored objects beyond single estimators: pipelines, searches, their parts and their results."""

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.inspection import check_admissible, explain_merge
from asymclust.model_selection import NetworkSearchCV, WholeNetwork, labels_scorer
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap

GROUPS = np.arange(24) % 3


def fractional_flows():
    """Flows whose totals round differently in each order of summation."""
    rng, names = np.random.default_rng(0), [f"port {i}" for i in range(len(GROUPS))]
    flows = rng.lognormal(size=(24, 24)) * np.where(GROUPS[:, None] == GROUPS, 7.1, 0.3)
    return pd.DataFrame(flows, names, names)


def pipeline_inputs(flows):
    """What each stored pipeline is fitted to."""
    return {"columns": flows, "rows": sparse.csr_array(flows), "both": flows.to_numpy()}


def workflows(flows):
    cut = {"selection": "branches", "min_cluster_size": 3, "assign_noise": True}
    pipelines = {
        normalize: make_pipeline(
            FlowDissimilarity(normalize=normalize), ac.SemiReciprocalClustering(**cut)
        ).fit(X)
        for normalize, X in pipeline_inputs(flows).items()
    }
    shares, grid = FlowDissimilarity().fit_transform(flows), {"t": [2, 3, 4]}
    method, scorer = ac.SemiReciprocalClustering(), labels_scorer(adjusted_rand_score)
    scores = {"rand": scorer, "mutual": "adjusted_mutual_info_score"}
    return {
        "pipelines": pipelines,
        "shares": {
            normalize: sparse.csr_array(pipelines[normalize][0].transform(X)).toarray()
            for normalize, X in pipeline_inputs(flows).items()
        },
        "overlap": make_pipeline(NeighborOverlap(), ac.ReciprocalClustering()).fit(flows > 4),
        "searches": {
            "own score": NetworkSearchCV(method, grid).fit(shares),
            "two scores": NetworkSearchCV(method, grid, scoring=scores, refit="rand").fit(
                shares, GROUPS
            ),
            "plain": GridSearchCV(method, grid, cv=WholeNetwork(), scoring=scorer).fit(
                shares.to_numpy(), GROUPS
            ),
        },
        "pipeline search": NetworkSearchCV(
            pipelines["columns"], {"semireciprocalclustering__t": [2, 3]}
        ).fit(flows),
        "unfitted": ac.GraftingClustering(beta=0.5),
        "splitter": WholeNetwork(),
        "scorer": scorer,
        "explanation": explain_merge(pipelines["columns"], flows, "port 0", "port 1"),
        "admissible": check_admissible(method, random_state=0, n_trials=3),
        "not admissible": check_admissible(ac.UnilateralClustering(), random_state=0),
    }
