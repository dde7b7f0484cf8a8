"""The networks of the quality benchmark, each with its known groups."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs

from asymclust.datasets import load_fly_connectome, load_us_migration, make_cyclic_groups

#: A matrix, and the group of each node.
Network = tuple[np.ndarray | sparse.csr_array, np.ndarray]


def read(path: Path) -> Network:
    """Flows from the arrays source, target, weight and labels of an .npz file."""
    with np.load(path) as arrays:
        if missing := {"source", "target", "weight", "labels"} - set(arrays):
            raise ValueError(f"{path} lacks the array(s) {', '.join(sorted(missing))}.")
        ends, groups = (arrays["source"], arrays["target"]), arrays["labels"]
        return _shuffled(sparse.coo_array((arrays["weight"], ends), (len(groups),) * 2), groups)


def bundled() -> dict[str, Network]:
    loaded = {"Migration": load_us_migration(), "Fly": load_fly_connectome()}
    return {name: _shuffled(each.data.to_numpy(), each.target) for name, each in loaded.items()}


def _shuffled(flows: np.ndarray | sparse.coo_array, groups: np.ndarray) -> Network:
    """Publishers often list the nodes by group, which would help a method that breaks ties so."""
    order = np.random.default_rng(0).permutation(len(groups))
    numbers = np.unique(groups, return_inverse=True)[1]
    return sparse.csr_array(flows, dtype=float)[order][:, order], numbers[order]


def blocks(
    seed: int, *, n_nodes: int, n_groups: int, trips: int, inside: float, shift: int = 0
) -> Network:
    """Poisson counts between unequal nodes in unequal groups.

    A node sends `trips` on average, and the share `inside` goes to the group `shift` places on.
    """
    rng = np.random.default_rng(seed)
    y = rng.choice(n_groups, n_nodes, p=rng.dirichlet(np.full(n_groups, 8)))
    sends, gets = rng.lognormal(0, 0.5, n_nodes) * rng.lognormal(0, 0.25, (2, n_nodes))
    rate, favoured = np.outer(sends, gets), (y[:, None] + shift) % n_groups == y
    np.fill_diagonal(rate, 0)
    rate *= np.where(favoured, inside / rate[favoured].sum(), (1 - inside) / rate[~favoured].sum())
    counts = sparse.csr_array(rng.poisson(rate * trips * n_nodes).astype(float))
    return counts, np.unique(y, return_inverse=True)[1]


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


PLANTED_FLOWS = {
    "Few, large": partial(blocks, n_nodes=900, n_groups=3, trips=8, inside=0.68),
    "Many, small": partial(blocks, n_nodes=800, n_groups=40, trips=10, inside=0.5),
    "Dense, faint": partial(blocks, n_nodes=400, n_groups=5, trips=100, inside=0.35),
    "Roles": partial(blocks, n_nodes=400, n_groups=5, trips=16, inside=0.75, shift=1),
}
PLANTED_DISSIMILARITIES = {
    **{f"Cycles, t = {t}": partial(cycles, t=t) for t in (2, 3, 5)},
    "Supply chain": supply_chain,
    "Windy blobs": windy_blobs,
}
