"""Tell totals from nodes, among the labels of an edge list."""

import numpy as np

from asymclust._runtime import Array, Sparse
from asymclust.io._formats._words import TOTAL, refuse_doubtful_totals


def named_totals(names: Array) -> Array:
    """Mark the labels that are words for a total."""
    text = "\n".join(map(str, names))
    # Searching is slow. Among many nodes, the totals of other languages show by their sums.
    found = TOTAL.finditer(text) if len(names) < 10_000 or "total" in text.lower() else ()
    words = {match[0] for match in found}
    return np.array([name in words for name in names]) if words else np.zeros(len(names), bool)


def find_totals(matrix: Sparse, names: Array) -> Array:
    """Mark the labels that are words for a total, and whose links add up the others.

    Refuse a label that passes only one of the two tests, unless it may well be a firm's name.
    """
    n, named = len(names), named_totals(names)
    sizes = np.maximum(matrix.sum(axis=0), matrix.sum(axis=1))
    if not np.isfinite(sizes).all() or not (named.any() or sizes.max() > 0.2 * matrix.sum()):
        return np.zeros(n, dtype=bool)
    links = matrix.tocoo()
    plain = ~(named[links.row] | named[links.col])
    own, tallies = plain * links.data, []
    for nodes, partners in links.coords, links.coords[::-1]:
        # Compare each link with the sum and the number of the partner's other links.
        sums = np.bincount(partners, own, n)[partners] - own
        counts = np.bincount(partners, plain, n)[partners] - plain
        exact = (counts > 0) & np.isclose(links.data, sums, 1e-3, 0.5 * (links.data > 100))
        large = (counts > 0) & (links.data >= 0.9 * sums)
        tests = counts > 0, exact, exact * counts, exact & (counts > 1) & (sums > 9), large
        tallies.append([np.bincount(nodes, test, n) for test in tests])
    tried, exact, parts, evidence, large = np.sum(tallies, axis=0)
    adds_up = (tried > 0) & (exact >= 0.9 * tried)
    totals = named & adds_up & (parts > 1)
    is_firm = named & ((large < 0.9 * tried) | (tried == 0))
    is_firm[is_firm] = [name.isalpha() and len(name) < 7 for name in names[is_firm]]
    doubtful = np.where(named, ~totals & ~is_firm, adds_up & (evidence > 2))
    refuse_doubtful_totals(names[doubtful].tolist(), names[totals].tolist())
    return totals
