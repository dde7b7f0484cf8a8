"""Stored results of the tools, and the models of flows that they describe."""

from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import inspection, uncertainty
from asymclust.preprocessing import FlowDissimilarity, ProfileDissimilarity


def results(flows):
    """What every release since the second can make. That one runs this file too."""
    shares = make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering()).fit(flows)
    profiles = make_pipeline(ProfileDissimilarity(), ac.SemiReciprocalClustering()).fit(flows)
    groups, X = ac.FlowClustering().fit(flows), shares[0].transform(flows)
    is_second_release = not hasattr(inspection, "track")
    null = None if is_second_release else "shuffle"
    made = {
        "shares": shares,
        "profiles": profiles,
        "groups": groups,
        "named": profiles[0].transform(flows),
        "summary": inspection.summarize(shares, flows),
        "flow summary": inspection.summarize(groups, flows),
        "comparison": inspection.compare({2020: shares, 2021: groups}),
        "bootstrap": uncertainty.bootstrap(shares, flows, noise=0.1, n_resamples=5, random_state=0),
        "certificate": uncertainty.certify(0.999 * X, X, estimator=shares[-1]),
        "significance": uncertainty.significance(
            shares, flows, n_permutations=5, random_state=0, null=null
        ),
        "direction": uncertainty.direction_test(
            flows, transformer=shares[0], n_permutations=5, random_state=0
        ),
    }
    if not is_second_release:
        made["history"] = inspection.track(shares, {2020: flows, 2021: flows.T})
        made["regions"] = ac.RegionClustering().fit(flows)
    return made
