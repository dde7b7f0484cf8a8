"""Print the merge resolutions that the paper quotes beside those computed here.

Run: python benchmarks/paper_figures.py WORKBOOK

The paper is "Admissible Hierarchical Clustering Methods and Algorithms for Asymmetric Networks".
WORKBOOK is its source, as published: the use tables for 1998 to 2011, in the November 2012
release of the U.S. Bureau of Economic Analysis. Reading it needs the excel extra.
"""

import argparse
import warnings

import pandas as pd

from asymclust import NonreciprocalClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.io import read_matrix
from asymclust.preprocessing import FlowDissimilarity

TOLERANCE = 0.001
#: The paper keeps the 61 private sectors.
GOVERNMENT = ["GFG", "GFE", "GSLG", "GSLE"]
#: The paper's abbreviations, with each sector's code in the workbook and a short name.
SECTORS = {
    "AS": ("561", "administrative services"),
    "CE": ("334", "computers and electronics"),
    "CO": ("23", "construction"),
    "FR": ("521CI", "banks and credit"),
    "IC": ("524", "insurance"),
    "MI": ("212", "mining"),
    "MP": ("5412OP", "professional services"),
    "OG": ("211", "oil and gas"),
    "PC": ("324", "petroleum and coal"),
    "RA": ("531", "real estate"),
    "RL": ("532RL", "rental and leasing"),
    "SC": ("523", "securities"),
    "UT": ("22", "utilities"),
    "WH": ("42", "wholesale trade"),
}
METHODS = {
    "reciprocal": ReciprocalClustering(),
    "nonreciprocal": NonreciprocalClustering(),
    "semi-reciprocal, t = 3": SemiReciprocalClustering(t=3),
}
QUOTED = {
    "reciprocal": [
        ("AS", "MP", 0.887),
        ("FR", "SC", 0.925),
        ("RA", "AS", 0.940),
        ("MI", "UT", 0.943),
        ("MP", "FR", 0.948),
        ("CE", "RL", 0.957),
        ("IC", "SC", 0.959),
        ("CE", "AS", 0.959),
        ("OG", "IC", 0.971),
        ("OG", "PC", 0.975),
    ],
    "nonreciprocal": [
        ("OG", "PC", 0.885),
        ("OG", "CO", 0.885),
        ("AS", "OG", 0.887),
        ("MP", "OG", 0.887),
        ("RL", "OG", 0.895),
        ("WH", "OG", 0.895),
        ("SC", "OG", 0.900),
        ("FR", "SC", 0.900),
        ("MI", "UT", 0.912),
        ("IC", "OG", 0.923),
    ],
    "semi-reciprocal, t = 3": [
        ("OG", "PC", 0.885),
        ("OG", "CO", 0.885),
        ("MP", "AS", 0.887),
        ("RA", "SC", 0.909),
        ("FR", "SC", 0.909),
        ("OG", "MP", 0.917),
        ("RL", "OG", 0.917),
    ],
}


def read_flows(workbook: str) -> pd.DataFrame:
    """Return the flows of 2011 between the private sectors."""
    with warnings.catch_warnings():
        # Final uses, value added and totals surround the table.
        warnings.filterwarnings("ignore", "Dropped numbers")
        flows = read_matrix(workbook, sheet="2011", missing=0)
    return flows.drop(index=GOVERNMENT, columns=GOVERNMENT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbook", help="BEA's use tables for 1998 to 2011, as of November 2012")
    try:
        flows = read_flows(parser.parse_args().workbook)
    except (OSError, ValueError, KeyError) as error:
        parser.error(f"cannot read the use table of 2011 from this file: {error}")
    dissimilarities = FlowDissimilarity().fit_transform(flows)
    agreements = []
    for method, estimator in METHODS.items():
        tree = estimator.fit(dissimilarities, names=flows.index).dendrogram_
        print(f"{method:56}{'paper':>7}{'ours':>8}")
        for first, second, quoted in QUOTED[method]:
            codes, names = zip(SECTORS[first], SECTORS[second], strict=True)
            ours = tree.merge_resolution(*codes)
            agreements.append(abs(ours - quoted) <= TOLERANCE)
            remark = "" if agreements[-1] else "  differs"
            print(f"  {' + '.join(names):54}{quoted:7.3f}{ours:8.4f}{remark}")
    print(
        f"{sum(agreements)} of {len(agreements)} agree within {TOLERANCE}, on {len(flows)} sectors."
    )


if __name__ == "__main__":
    main()
