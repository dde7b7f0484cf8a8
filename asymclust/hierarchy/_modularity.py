"""Directed modularity (Leicht and Newman), of one partition and of every cluster of a tree."""

import numpy as np

from asymclust._network import Weights
from asymclust._runtime import Array
from asymclust.hierarchy._tree import Tree
from asymclust.hierarchy._ultrametric import RangeMax


def partition_modularity(graph: Weights, labels: Array) -> float:
    n = graph.n_nodes
    clusters = np.where(labels < 0, np.arange(n, 2 * n), labels).astype(np.int32)
    outgoing, incoming = graph.shares
    inside = sum(
        weight[clusters.take(source) == clusters.take(target)].sum()
        for source, target, weight in graph.listed_links()
    )
    if graph.counted:
        stops = np.cumsum(np.bincount(clusters))
        inside += graph.counted.inside(np.argsort(clusters), np.r_[0, stops[:-1]], stops).sum()
    expected = (np.bincount(clusters, outgoing) * np.bincount(clusters, incoming)).sum()
    return float(inside / graph.total - expected) if graph.total else 0.0


def cluster_modularities(graph: Weights, tree: Tree, min_cluster_size: int) -> Array:
    """What each cluster of `tree` adds to the modularity, over leaving its nodes alone."""
    n = graph.n_nodes
    # A link is inside every cluster from the smallest that holds both ends, so it is booked on a
    # gap of that cluster. Then every total is a sum over a run of the leaf order.
    smallest_common, positions = (
        RangeMax(tree.joins.astype(np.int32)),
        tree.starts[:n].astype(np.int32),
    )
    booked = np.zeros(len(tree.parents))
    for source, target, weight in graph.listed_links():
        np.add.at(booked, smallest_common(positions.take(source), positions.take(target)), weight)
    at_gaps = booked[tree.joins] / np.bincount(tree.joins)[tree.joins] / (graph.total or 1)
    starts, stops = tree.starts[n:], tree.starts[n:] + tree.sizes[n:]
    outgoing, incoming = (share[tree.order] for share in graph.shares)
    scores = np.zeros(len(tree.parents))
    scores[n:] = (
        _run_sums(at_gaps, starts, stops - 1)
        - _run_sums(outgoing, starts, stops) * _run_sums(incoming, starts, stops)
        + _run_sums(outgoing * incoming, starts, stops)
    )
    if graph.counted:
        scores[n:] += graph.counted.inside(tree.order, starts, stops) / graph.total
    return np.where(tree.sizes >= min_cluster_size, scores, 0)


def _run_sums(values: Array, starts: Array, stops: Array) -> Array:
    sums = np.r_[0, np.cumsum(values)]
    return sums[stops] - sums[starts]
