"""Which branches are more modular than those of networks with no groups."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from asymclust._input import shape_of
from asymclust._runtime import Array, MatrixLike, validate_params
from asymclust.hierarchy import Tree, cluster_modularities
from asymclust.uncertainty._branches import branch_frame, branches_of
from asymclust.uncertainty._copies import COUNT, RUN_CONSTRAINTS, Seed, generator_of, map_copies
from asymclust.uncertainty._models import fit_reference, read_through
from asymclust.uncertainty._nulls import distance_null, shuffle_null
from asymclust.uncertainty._results import BranchTable

#: Each size up to this is a class of its own. Above it, a class spans this part of its size.
_EXACT_SIZES = 256
#: Modularities closer than this differ only by the rounding of their sums.
_ROUNDING = 1e-13


@validate_params(
    {"n_permutations": COUNT, **RUN_CONSTRAINTS},
    prefer_skip_nested_validation=False,
)
def significance(
    model: Any,
    X: MatrixLike,
    *,
    null: str | Callable[[Any, np.random.Generator], MatrixLike] | None = None,
    distances: MatrixLike | None = None,
    n_permutations: int = 999,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> BranchTable:
    """Give each branch of a model's tree a p-value, against networks like X with no groups.

    The p-values are family-wise: if X has no groups, the chance that *any* branch gets 0.05 or
    less is 5%. That is exact for dissimilarities whose pairs are interchangeable, and approximate
    for flows.

    Parameters
    ----------
    model : estimator, pipeline or search
        It is cloned, so it need not be fitted. Its tree is built for each random network, after
        its transformers, and a search chooses again.
    X : array-like, DataFrame, sparse matrix or graph of shape (n_nodes, n_nodes)
        What the model's ``fit`` takes. Give flows as they are, with the transformer in the model.
    null : "shuffle", "distance" or callable
        What a network with no groups looks like. It must be given, as a p-value only says that X
        differs from it.

        - ``"shuffle"``: any pair of nodes could be close. On a map, neighbours then count as a
          group. It is refused for a transformer's result, for rows of features, and for what looks
          like distances between points, where it would find groups in anything.
        - ``"distance"``: flows fall with the `distances`, and know no borders.
        - ``null(X, rng)``: returns one network, given a copy of X and a NumPy ``Generator``.
    distances : array-like or DataFrame of shape (n_nodes, n_nodes), default=None
        For ``null="distance"``: how far apart every two nodes are, in any unit of length, time or
        cost. Named nodes are matched by name. A pair's two directions are averaged, and the
        diagonal is ignored.
    n_permutations : int, default=999
        The number of random networks. The smallest possible p-value is
        ``1 / (n_permutations + 1)``.
    random_state : int, RandomState or Generator, default=None
        An int fixes the result, for any `n_jobs`.
    n_jobs : int, default=None
        How many networks joblib works on at once.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    BranchTable
        A DataFrame with a row for each branch, the most significant first, indexed as in
        :meth:`asymclust.Dendrogram.to_frame`. The columns are ``members``, ``size``,
        ``modularity``, ``z`` and ``pvalue``.

    See Also
    --------
    bootstrap : Whether a cluster survives the errors of measurement.

    Notes
    -----
    A branch's ``modularity`` is what it adds to the score of a cut, on the weights that the model's
    own cut uses; for ``FlowClustering``, before it weakens any link between communities. Its ``z``
    standardises that by the best branch of at most its size in each tree, that of X included. Its
    ``pvalue`` is the share of the trees that reach so high a z anywhere.

    A small p-value says that the branch holds some structure, not that its border is right: a true
    group with a few more nodes is significant too.

    The random networks depend on what the model takes X for, and not on how X is stored:

    - Dissimilarities: the two entries of each pair move together to another pair.
    - Flows: each is split into a remainder and what the sizes of its two nodes predict, along with
      their distance for ``"distance"``. The remainders move in pairs, among pairs of like expected
      flow. The decay with distance is fitted to X, and may have any shape.
    - Where at most half of the pairs are linked, ``"shuffle"`` rewires the links first. Each node
      keeps its numbers of mutual, outgoing and incoming links.

    Each network costs one tree and a sort of its links, or for ``"distance"`` of all n² pairs. See
    :ref:`calibration` for the measured rates of false positives.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.uncertainty import significance
    >>> X, _ = make_cyclic_groups(48, random_state=0)
    >>> model = NonreciprocalClustering()
    >>> table = significance(model, X, null="shuffle", n_permutations=19, random_state=0)
    >>> float(table["pvalue"].min())
    0.05
    """
    _check_null(null, distances)
    reference, rng = fit_reference(model, X), generator_of(random_state)
    if callable(null):
        draw, against = reference.drawn_by(null, X, "null"), "networks from the given null"
    elif null == "shuffle":
        draw, against = shuffle_null(reference.data(), rng)
    else:
        draw, against = distance_null(reference.data(), distances, rng)
    tree, modularity = _modularities(reference.model, reference.X, reference.view.tree)
    branches, n = branches_of(tree), len(tree.order)
    measure = partial(_best_of_copy, reference.model, n)
    copies = map_copies(measure, draw, n_permutations, rng, n_jobs, verbose)
    best = np.array([_best_by_size(tree, modularity), *copies])
    z, pvalue = _adjusted(best, _size_class(tree.sizes[branches]), modularity)

    rows = np.argsort(-z, kind="stable")
    columns = {"modularity": modularity[rows], "z": z[rows], "pvalue": pvalue[rows]}
    frame = branch_frame(tree, reference.names, branches[rows], **columns)
    table = BranchTable(frame)
    table.attrs = frame.attrs | {
        "summary": f"Branches with a family-wise p-value of 0.05 or less: "
        f"{(pvalue <= 0.05).sum():,} of {len(rows):,}, against {n_permutations:,} {against}."
    }
    return table


def _check_null(null: Any, distances: MatrixLike | None) -> None:
    if not callable(null) and not (isinstance(null, str) and null in ("shuffle", "distance")):
        raise ValueError(
            "Say what a network with no groups looks like: null='shuffle' if any pair of nodes "
            "could be close, null='distance' with distances= for flows on a map, or a function "
            f"null(X, rng). Got null={null!r:.80}."
        )
    is_square = distances is not None and len(set(shape_of(distances))) == 1
    if not (is_square if null == "distance" else distances is None):
        raise ValueError(
            "null='distance' and distances= go together. Pass both, with a square matrix of the "
            "distances between the nodes. sklearn.metrics.pairwise_distances makes one from "
            "coordinates."
        )


def _modularities(model: Any, X: MatrixLike, tree: Tree | None = None) -> tuple[Tree, Array]:
    """The model's tree of X, unless it is known, and the modularity of each of its branches."""
    clustering, network = read_through(model, X)
    tree = Tree.of(clustering._build(network)) if tree is None else tree
    weights = clustering._weights_for_tests(network)
    return tree, cluster_modularities(weights, tree, 1)[branches_of(tree)]


def _best_of_copy(model: Any, n_nodes: int, copy: MatrixLike) -> Array:
    tree, modularity = _modularities(model, copy)
    if len(tree.order) != n_nodes:
        raise ValueError(
            f"A random network has {len(tree.order):,} nodes, but X has {n_nodes:,}. "
            "null(X, rng) must keep every node."
        )
    return _best_by_size(tree, modularity)


def _size_class(sizes: Array) -> Array:
    """Classes keep the memory for each tree logarithmic in the number of nodes."""
    large = _EXACT_SIZES * (1 + np.log(sizes / _EXACT_SIZES))
    return np.where(sizes <= _EXACT_SIZES, sizes, np.ceil(large)).astype(np.intp)


def _best_by_size(tree: Tree, modularity: Array) -> Array:
    """The highest modularity in each class of sizes, or -inf."""
    best = np.full(_size_class(tree.sizes[-1:])[0] + 1, -np.inf)
    np.maximum.at(best, _size_class(tree.sizes[branches_of(tree)]), modularity)
    return best


def _adjusted(best: Array, classes: Array, modularity: Array) -> tuple[Array, Array]:
    """The z and the p-value of each branch of X, given a row of `best` for X and for each copy.

    X is treated as each copy is, in the mean and the spread too. So if X is one more draw from the
    null, its highest z is as likely to have one rank as another, which makes the test exact.
    """
    up_to = np.maximum.accumulate(np.maximum(best, 0), axis=1)
    mean, spread = up_to.mean(axis=0), np.maximum(up_to.std(axis=0), 1000 * _ROUNDING)
    z = (modularity - mean[classes]) / spread[classes]
    highest = np.sort(((best + _ROUNDING - mean) / spread).max(axis=1))
    return z, (len(best) - np.searchsorted(highest, z)) / len(best)
