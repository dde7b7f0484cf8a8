"""Networks with planted groups."""

from numbers import Integral, Real

import numpy as np
from sklearn.utils import check_random_state

from asymclust._runtime import Array, Interval, require_memory, validate_params

#: The ranges of the dissimilarities: on the loop through all groups, in cycles, and elsewhere.
_LOOP, _CYCLE, _BACKGROUND = (0.05, 0.1), (0.1, 0.3), (0.5, 1.0)


@validate_params(
    {
        "n_nodes": [Interval(Integral, 2, None, closed="left")],
        "n_groups": [Interval(Integral, 1, None, closed="left")],
        "t": [Interval(Integral, 2, None, closed="left")],
        "noise": [Interval(Real, 0, None, closed="left")],
        "random_state": ["random_state"],
    },
    prefer_skip_nested_validation=True,
)
def make_cyclic_groups(
    n_nodes: int = 100,
    *,
    n_groups: int = 4,
    t: int = 3,
    noise: float = 0.0,
    random_state: int | np.random.RandomState | None = None,
) -> tuple[Array, Array]:
    """Plant groups that semi-reciprocal clustering finds with a given t, and with no smaller one.

    Each group is woven from one-way cycles of ``max(2, 2 * t - 3)`` links, with dissimilarities
    up to 0.3. One longer loop of even stronger links runs through all groups. Every other
    dissimilarity is 0.5 or more. Without noise, a cut at a resolution of 0.4 therefore gives:

    - exactly the groups, for ``SemiReciprocalClustering(t=t)``;
    - single nodes, for any smaller t;
    - one cluster, for ``NonreciprocalClustering``, which follows the loop.

    Time and memory are O(n_nodes²).

    Parameters
    ----------
    n_nodes : int, default=100
        The number of nodes. Each group needs enough for one cycle.
    n_groups : int, default=4
        The number of groups. Their sizes differ by one at most.
    t : int, default=3
        The smallest t that joins each group.
    noise : float, default=0.0
        Stray one-way links for each node, between random nodes, as strong as those of the cycles.
    random_state : int, RandomState instance or None, default=None
        Pass an int for the same network in every call.

    Returns
    -------
    X : ndarray of shape (n_nodes, n_nodes)
        Dissimilarities, not flows, with the nodes in random order.
    y : ndarray of shape (n_nodes,)
        The group of each node.

    Examples
    --------
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> X, y = make_cyclic_groups(60, n_groups=3, t=4, random_state=0)
    >>> [SemiReciprocalClustering(t=t, resolution=0.4).fit(X).n_clusters_ for t in (3, 4, 60)]
    [60, 3, 1]
    """
    length = max(2, 2 * t - 3)
    if n_nodes < n_groups * length:
        raise ValueError(
            f"With t={t}, each of the {n_groups} groups needs {length} nodes for one cycle. "
            f"Raise n_nodes to {n_groups * length} or more, or lower t or n_groups."
        )
    require_memory(8 * int(n_nodes) ** 2, f"A network of {n_nodes:,} nodes", "Lower n_nodes.")
    rng = check_random_state(random_state)
    X, y = rng.uniform(*_BACKGROUND, (n_nodes, n_nodes)), np.empty(n_nodes, np.int64)
    groups = np.array_split(rng.permutation(n_nodes), n_groups)
    for label, group in enumerate(groups):
        y[group] = label
        _weave(X, group, length, rng)
    strays = rng.randint(n_nodes, size=(2, round(noise * n_nodes)))
    X[tuple(strays)] = rng.uniform(*_CYCLE, strays.shape[1])
    if n_groups > 1:
        # At least 2t - 1 links: too many for two chains of t nodes, there and back.
        stay = -(-(2 * t - 1) // n_groups)
        _close(X, np.concatenate([group[:stay] for group in groups]), _LOOP, rng)
    np.fill_diagonal(X, 0)
    return X, y


def _weave(X: Array, group: Array, length: int, rng: np.random.RandomState) -> None:
    """Tie each node to earlier ones by cycles.

    The k-th node has phase ``k % length``, and links lead only to the next phase. So no round trip
    is shorter than `length`, however the cycles cross.
    """
    _close(X, group[:length], _CYCLE, rng)
    phases = np.arange(length)
    for k in np.repeat(np.arange(length, len(group)), 2):
        earlier = phases + length * rng.randint((k - 1 - phases) // length + 1)
        earlier[k % length] = k
        _close(X, group[earlier], _CYCLE, rng)


def _close(X: Array, nodes: Array, costs: tuple[float, float], rng: np.random.RandomState) -> None:
    """Link each node to the next, and the last to the first."""
    X[nodes, np.roll(nodes, -1)] = rng.uniform(*costs, len(nodes))
