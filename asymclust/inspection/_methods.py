"""What each method asks of the chains between two distinct nodes that merge."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import inf
from typing import TypeGuard

import numpy as np

from asymclust._network import as_level
from asymclust._runtime import formatter
from asymclust._solvers import weighted_mean
from asymclust.cluster import (
    BaseClustering,
    ConvexCombinationClustering,
    GraftingClustering,
    IntermediateClustering,
    NonreciprocalClustering,
    ReciprocalClustering,
    SemiReciprocalClustering,
    SingleLinkageClustering,
    TreeEstimator,
    UnilateralClustering,
)
from asymclust.inspection._evidence import Evidence, Explainer
from asymclust.inspection._graph import Chain
from asymclust.inspection._loops import Loop, find_loops
from asymclust.inspection._steps import find_steps


def declares_chains(method: TreeEstimator) -> TypeGuard[BaseClustering]:
    """Whether its tree, and that of each of its parts, is known to follow from chains in X."""
    parts = method._parts() if isinstance(method, ConvexCombinationClustering) else []
    return _has_known_formula(method) and all(declares_chains(part) for _, part in parts)


def _has_known_formula(method: TreeEstimator) -> TypeGuard[BaseClustering]:
    return (
        isinstance(method, BaseClustering)
        and _owner(method, "_read") is _owner(method, "_build") is BaseClustering
        and _owner(method, "_ultrametric") in _BY_FORMULA
    )


def explainable(method: TreeEstimator) -> BaseClustering:
    """The method, which is refused unless its tree is known to follow from chains in X."""
    if _has_known_formula(method):
        return method
    raise TypeError(
        f"{type(method).__name__} does not declare which chains it allows, so its merges cannot "
        "be explained. cluster_links lists the links inside a cluster. If the method only limits "
        "the length of chains, let it define _limits, and no other hook."
    )


def gather(method: BaseClustering, explainer: Explainer, a: int, b: int) -> Evidence:
    """The evidence that the method's own formula calls for, whatever class it derives from."""
    return _BY_FORMULA[_owner(explainable(method), "_ultrametric")](method, explainer, a, b)


def _owner(method: TreeEstimator, hook: str) -> type:
    return next(cls for cls in type(method).__mro__ if hook in vars(cls))


def _within_limits(method: BaseClustering, explainer: Explainer, a: int, b: int) -> Evidence:
    t, t_prime = (1, 1) if isinstance(method, SingleLinkageClustering) else method._limits()
    row = explainer.ultrametric(method).row(a)
    graph = explainer.graph(float(row[b]))
    if t == t_prime == 1:
        loops = _link_by_link(graph.both_ways.chain(a, b))
    elif t == t_prime == inf:
        loops = [(graph.chain(a, b), graph.chain(b, a))]
    else:
        loops = find_loops(graph, a, b, t, t_prime, set(np.flatnonzero(row <= row[b]).tolist()))
    return Evidence(loops, _describe_limits(method, t, t_prime), {})


def _describe_limits(method: BaseClustering, t: float, t_prime: float) -> str:
    if isinstance(method, SemiReciprocalClustering) and t == t_prime:
        return f"Loops of at most {t + 1} nodes each way join them."
    if t == t_prime == 1 and not isinstance(method, IntermediateClustering):
        return "Every link of a chain between them goes both ways."
    if t == t_prime == inf:
        return "Each reaches the other by a chain."
    return f"Loops of at most {t} link{'' if t == 1 else 's'} there and {t_prime} back join them."


def _unilateral(method: UnilateralClustering, explainer: Explainer, a: int, b: int) -> Evidence:
    graph = explainer.graph(explainer.resolution(method, a, b))
    loops = _link_by_link(graph.either_way.chain(a, b))
    reason = "A chain joins them, if a link in either direction counts for both."
    return Evidence(loops, reason, {}, frozenset(range(len(loops))))


def _grafting(method: GraftingClustering, explainer: Explainer, a: int, b: int) -> Evidence:
    parts = {"reciprocal": ReciprocalClustering(), "nonreciprocal": NonreciprocalClustering()}
    upper, lower = (explainer.resolution(part, a, b) for part in parts.values())
    beta = float(as_level(method.beta, explainer.network.dtype))
    show = formatter([upper, lower, beta])
    name = "nonreciprocal" if (upper <= beta) == (method.variant == "R/NR") else "reciprocal"
    reason = (
        f"Their reciprocal resolution, {show(upper)}, is {'within' if upper <= beta else 'above'} "
        f"beta = {show(beta)}, so the {name} method decides"
    )
    decided_by = {name: explainer.resolution(method, a, b)}
    if method.variant == "R/Rmax" and lower < beta < upper:
        reason += f". It joins them at {show(lower)}, but the merge waits for beta"
        decided_by = {"beta": beta}
    return Evidence(gather(parts[name], explainer, a, b).loops, f"{reason}.", decided_by)


def _combination(
    method: ConvexCombinationClustering, explainer: Explainer, a: int, b: int
) -> Evidence:
    """Each step takes its loops from the part that merges it first, which is within the mean."""
    weighted = zip(method._part_weights(), method._parts(), strict=True)
    weights, names, parts = zip(*((w, *part) for w, part in weighted if w > 0), strict=True)
    trees, mix = (
        [explainer.ultrametric(part) for part in parts],
        partial(weighted_mean, list(weights)),
    )
    stops = find_steps(trees, mix, a, b, explainer.resolution(method, a, b))
    values = np.array([tree.between(np.array(stops[:-1]), np.array(stops[1:])) for tree in trees])
    loops: list[Loop] = []
    one_way: set[int] = set()
    for (x, y), first in zip(pairwise(stops), values.argmin(axis=0), strict=True):
        step = gather(parts[first], explainer, x, y)
        one_way.update(len(loops) + loop for loop in step.one_way)
        loops += step.loops
    dearest = int(mix(list(values)).argmax())
    decided_by = dict(zip(names, values[:, dearest].tolist(), strict=True))
    reason = _describe_mean(explainer, stops, dearest, weights, decided_by)
    return Evidence(loops, reason, decided_by, frozenset(one_way))


def _describe_mean(
    explainer: Explainer,
    stops: Chain,
    dearest: int,
    weights: tuple[float, ...],
    values: dict[str, float],
) -> str:
    show = formatter(values.values())
    terms = zip(weights, values.items(), strict=True)
    mean = " + ".join(f"{weight:.4g} * {show(value)} ({name})" for weight, (name, value) in terms)
    if len(stops) == 2:
        return f"That is {mean}. The chains are those of {min(values, key=values.__getitem__)}."
    x, y = map(explainer.called, stops[dearest : dearest + 2])
    return (
        f"They are joined in {len(stops) - 1} steps. The dearest, from {x!r} to {y!r}, costs "
        f"{mean}. Each step has the chains of the part that merges it first."
    )


def _link_by_link(chain: Chain) -> list[Loop]:
    return [([x, y], [y, x]) for x, y in pairwise(chain)]


#: By the class that defines a method's `_ultrametric`.
_BY_FORMULA: dict[type, Callable[..., Evidence]] = {
    BaseClustering: _within_limits,
    SingleLinkageClustering: _within_limits,
    UnilateralClustering: _unilateral,
    GraftingClustering: _grafting,
    ConvexCombinationClustering: _combination,
}
