"""The networks of the quality benchmark, each with its known groups."""

from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs

from asymclust.datasets import load_fly_connectome, make_cyclic_groups

#: A matrix, and the group of each node.
Network = tuple[np.ndarray, np.ndarray]


def cycles(seed: int, t: int) -> Network:
    return make_cyclic_groups(120, t=t, noise=0.25, random_state=seed)


def supply_chain(seed: int, links_per_node: int = 4) -> Network:
    """Groups of triangles, with strong one-way links from earlier groups to later ones."""
    X, y = make_cyclic_groups(120, t=3, random_state=seed)
    rng = np.random.default_rng(seed)
    downstream = rng.choice(np.argwhere(y[:, None] < y), links_per_node * len(y), replace=False)
    X[tuple(downstream.T)] = rng.uniform(0.1, 0.3, len(downstream))
    return X, y


def windy_blobs(seed: int) -> Network:
    """Travel times between overlapping clouds of points, with a wind along the first axis."""
    points, y = make_blobs(200, centers=6, cluster_std=1.2, random_state=seed)
    return cdist(points, points) + 0.5 * (points[:, 0] - points[:, [0]]), y


def block_flows(
    seed: int, flow_per_node: float = 200, n_nodes: int = 200, n_groups: int = 8
) -> Network:
    """Poisson counts between unequal nodes in unequal groups; about half stays in the group."""
    rng = np.random.default_rng(seed)
    y = rng.choice(n_groups, n_nodes, p=rng.dirichlet(np.full(n_groups, 4)))
    sends, receives = rng.lognormal(0, 0.7, n_nodes) * rng.lognormal(0, 0.4, (2, n_nodes))
    rate = np.outer(sends, receives) * np.where(y[:, None] == y, n_groups, 1)
    np.fill_diagonal(rate, 0)
    return rng.poisson(rate * flow_per_node * n_nodes / rate.sum()).astype(float), y


def block_links(seed: int) -> Network:
    """A tenth of that traffic, without its weights."""
    flows, y = block_flows(seed, flow_per_node=20)
    return np.minimum(flows, 1), y


def fly() -> Network:
    connectome = load_fly_connectome()
    return connectome.data.to_numpy(float), connectome.target


def email(links: Path, departments: Path) -> Network:
    """email-Eu-core, from its files of "sender receiver" and "person department" lines."""
    people, groups = np.loadtxt(departments, dtype=int).T
    if not np.array_equal(people, np.arange(len(people))):
        raise ValueError(
            f"{departments} does not list each person once, from 0 up. "
            "Give the file of links first, and that of departments second."
        )
    flows = np.zeros((len(people), len(people)))
    flows[tuple(np.loadtxt(links, dtype=int).T)] = 1
    return flows, groups
