"""What each method asks of the chains between two distinct nodes that merge."""

from functools import partial, singledispatch
from itertools import pairwise

import numpy as np

from asymclust._ultrametric import as_level
from asymclust.cluster import (
    ConvexCombinationClustering,
    GraftingClustering,
    IntermediateClustering,
    NonreciprocalClustering,
    ReciprocalClustering,
    SemiReciprocalClustering,
    SingleLinkageClustering,
    UnilateralClustering,
)
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._convex import _weighted_mean
from asymclust.inspection._case import Case, Evidence
from asymclust.inspection._graph import Chain
from asymclust.inspection._loops import Loop, find_loops
from asymclust.inspection._numbers import formatter
from asymclust.inspection._steps import find_steps


@singledispatch
def gather(method: BaseClustering, case: Case, a: int, b: int) -> Evidence:
    """A chain each way: all that nonreciprocal clustering asks, and every admissible method has."""
    graph = case.graph(case.resolution(method, a, b))
    loop = graph.chain(a, b), graph.chain(b, a)
    return Evidence([loop] if all(loop) else [], "Each reaches the other by a chain.", {})


@gather.register(ReciprocalClustering)
@gather.register(SingleLinkageClustering)
def _reciprocal(method: BaseClustering, case: Case, a: int, b: int) -> Evidence:
    chain = case.graph(case.resolution(method, a, b)).both_ways().chain(a, b)
    return Evidence(_link_by_link(chain), "Every link of a chain between them goes both ways.", {})


@gather.register
def _unilateral(method: UnilateralClustering, case: Case, a: int, b: int) -> Evidence:
    loops = _link_by_link(case.graph(case.resolution(method, a, b)).either_way().chain(a, b))
    reason = "A chain joins them, if a link in either direction counts for both."
    return Evidence(loops, reason, {}, frozenset(range(len(loops))))


@gather.register
def _semi_reciprocal(method: SemiReciprocalClustering, case: Case, a: int, b: int) -> Evidence:
    loops = _short_loops(method, case, a, b, method.t - 1, method.t - 1)
    return Evidence(loops, f"Loops of at most {method.t} nodes each way join them.", {})


@gather.register
def _intermediate(method: IntermediateClustering, case: Case, a: int, b: int) -> Evidence:
    loops = _short_loops(method, case, a, b, method.t, method.t_prime)
    there = f"{method.t} link{'' if method.t == 1 else 's'}"
    return Evidence(
        loops, f"Loops of at most {there} there and {method.t_prime} back join them.", {}
    )


@gather.register
def _grafting(method: GraftingClustering, case: Case, a: int, b: int) -> Evidence:
    parts = {"reciprocal": ReciprocalClustering(), "nonreciprocal": NonreciprocalClustering()}
    upper, lower = (case.resolution(part, a, b) for part in parts.values())
    beta = float(as_level(method.beta, case.matrix.dtype))
    show = formatter([upper, lower, beta])
    name = "nonreciprocal" if (upper <= beta) == (method.variant == "R/NR") else "reciprocal"
    reason = (
        f"Their reciprocal resolution, {show(upper)}, is {'within' if upper <= beta else 'above'} "
        f"beta = {show(beta)}, so the {name} method decides"
    )
    decided_by = {name: case.resolution(method, a, b)}
    if method.variant == "R/Rmax" and lower < beta < upper:
        reason += f". It joins them at {show(lower)}, but the merge waits for beta"
        decided_by = {"beta": beta}
    return Evidence(gather(parts[name], case, a, b).loops, f"{reason}.", decided_by)


@gather.register
def _combination(method: ConvexCombinationClustering, case: Case, a: int, b: int) -> Evidence:
    """Each step takes its loops from the part that merges it first, which is within the mean."""
    weighted = zip(method._weights(), method._parts(), strict=True)
    weights, names, parts = zip(*((w, *part) for w, part in weighted if w > 0), strict=True)
    trees, mix = [case.ultrametric(part) for part in parts], partial(_weighted_mean, list(weights))
    stops = find_steps(trees, mix, a, b, case.resolution(method, a, b))
    values = np.array([tree.between(np.array(stops[:-1]), np.array(stops[1:])) for tree in trees])
    loops: list[Loop] = []
    one_way: set[int] = set()
    for (x, y), first in zip(pairwise(stops), values.argmin(axis=0), strict=True):
        step = gather(parts[first], case, x, y)
        one_way.update(len(loops) + loop for loop in step.one_way)
        loops += step.loops
    dearest = int(mix(list(values)).argmax())
    decided_by = dict(zip(names, values[:, dearest].tolist(), strict=True))
    reason = _describe_mean(case, stops, dearest, weights, decided_by)
    return Evidence(loops, reason, decided_by, frozenset(one_way))


def _describe_mean(
    case: Case, stops: Chain, dearest: int, weights: tuple[float, ...], values: dict[str, float]
) -> str:
    show = formatter(values.values())
    terms = zip(weights, values.items(), strict=True)
    mean = " + ".join(f"{weight:.4g} * {show(value)} ({name})" for weight, (name, value) in terms)
    if len(stops) == 2:
        return f"That is {mean}. The chains are those of {min(values, key=values.__getitem__)}."
    x, y = map(case.called, stops[dearest : dearest + 2])
    return (
        f"They are joined in {len(stops) - 1} steps. The dearest, from {x!r} to {y!r}, costs "
        f"{mean}. Each step has the chains of the part that merges it first."
    )


def _link_by_link(chain: Chain) -> list[Loop]:
    return [([x, y], [y, x]) for x, y in pairwise(chain)]


def _short_loops(
    method: BaseClustering, case: Case, a: int, b: int, t: int, t_prime: int
) -> list[Loop]:
    row = case.ultrametric(method).row(a)
    graph = case.graph(float(row[b]))
    if t == t_prime == 1:
        return _link_by_link(graph.both_ways().chain(a, b))
    return find_loops(graph, a, b, t, t_prime, set(np.flatnonzero(row <= row[b]).tolist()))
