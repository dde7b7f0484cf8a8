"""Regions by their definitions, on dense arrays. This imports nothing from the package."""

from functools import cache

import numpy as np


def totals(flows, members):
    """The residents, the jobs and those who stay inside."""
    parts = flows[members], flows[:, members], flows[np.ix_(members, members)]
    return [part.sum() for part in parts]


def is_valid(flows, members, min_size, min_containment, target_size=None, target_containment=None):
    size, jobs, inside = totals(flows, members)
    if not inside:
        return False
    containment, nearly = inside / max(size, jobs), 1 - 1e-12
    if target_size is None:
        return size >= min_size * nearly and containment >= min_containment * nearly
    shortfall = max(target_size - size, 0) / (target_size - min_size)
    discount = 1 - (1 - min_containment / target_containment) * shortfall
    return min(containment, target_containment) / min_containment * discount >= nearly


def pieces(touch, members):
    """The connected sets into which the members fall."""
    left, found = set(members), []
    while left:
        piece = [left.pop()]
        for unit in piece:
            near = {other for other in left if touch[unit, other]}
            left -= near
            piece += near
        found.append(sorted(piece))
    return found


def touching(flows, borders):
    """Borders, and a bridge for the strongest flow between two land masses, until none is left."""
    between = flows + flows.T
    if borders is None:
        return between > 0
    touch = (borders + borders.T) > 0
    lands = pieces(touch, range(len(flows)))
    for flat in np.argsort(-between, axis=None)[: np.count_nonzero(between)]:
        a, b = divmod(flat, len(flows))
        if not any(a in land and b in land for land in lands):
            touch[a, b] = touch[b, a] = True
            lands = pieces(touch, range(len(flows)))
    return touch


def cohesion(flows, labels):
    total = 0.0
    for unit, label in enumerate(labels):
        rest = (labels == label) & (np.arange(len(labels)) != unit)
        for way in (flows, flows.T):
            if sent := way[unit, rest].sum():
                total += sent**2 / (way[unit].sum() * way[:, rest].sum())
    return total


def most_regions(flows, touch, **rule):
    """The most valid and connected regions that cover a connected country, by trying them all."""
    n = len(flows)
    subsets = ((mask, [i for i in range(n) if mask >> i & 1]) for mask in range(1, 1 << n))
    by_first_unit = {}
    for mask, members in subsets:
        if len(pieces(touch, members)) == 1 and is_valid(flows, members, **rule):
            by_first_unit.setdefault(mask & -mask, []).append(mask)

    @cache
    def most(left):
        options = (mask for mask in by_first_unit.get(left & -left, []) if mask & left == mask)
        return 1 + max((most(left ^ mask) for mask in options), default=-np.inf) if left else 0

    return most((1 << n) - 1)
