"""How little of a node's neighbourhood, along the links of likeness, another node's covers."""

import numpy as np
from scipy import sparse

from asymclust._flows._canonical import first_twins
from asymclust._flows._profiles import Likeness, one_step
from asymclust._flows._sparse import as_matrix
from asymclust._flows._strongest import strongest_products
from asymclust._runtime import Array, Links, Workers, kernel, plain_or_compiled, spans

#: The nodes kept in a neighbourhood.
_SIZE = 64
#: Factors are rounded down to multiples of 1 / this, so that their products add up exactly.
_SCALE = 2**26
_ROWS_PER_TASK = 1 << 12


def uncovered(likeness: Likeness, workers: Workers) -> Links:
    """``1 - sum(F[i] ** (3/4) * F[j] ** (1/4))`` for each linked pair; F holds two steps' odds.

    Among twins only ties would decide who is closest, so each is linked to the first, at zero.
    """
    n, visit = len(likeness.order), likeness.communities.order
    twin = first_twins(likeness.damped)
    later = np.flatnonzero(twin != np.arange(n)).astype(np.int32)
    alike = sparse.csr_array((np.ones(len(later), np.float32), (later, twin[later])), (n, n))
    alike += likeness.links(1 / likeness.ranks)
    pairs = alike + alike.T
    step = one_step(pairs, _SIZE, visit, workers)
    roots = strongest_products(step, step, _SIZE, visit, workers, "Finding neighbourhoods")
    odds = roots["value"]
    odds /= odds.sum(axis=1, keepdims=True)
    np.sqrt(np.sqrt(odds, out=odds), out=odds)
    links = Links.of(pairs)

    def in_numpy() -> Array:
        root = as_matrix(roots, roots["value"], n).toarray()
        own, other = (np.floor(x * _SCALE, dtype=float) for x in (root * root * root, root))
        return (own @ other.T)[links.source, links.target]

    def in_kernel() -> Array:
        covered = np.empty(pairs.nnz)
        arrays = roots, pairs.indptr.astype(np.int64), pairs.indices.astype(np.uint32), covered
        workers.each(
            lambda rows: _cover(*arrays, visit[rows], np.zeros(n, np.int32)),
            spans(n, _ROWS_PER_TASK),
            "Comparing neighbourhoods",
        )
        return covered

    values = 1 - plain_or_compiled(in_numpy, in_kernel, n)() / _SCALE**2
    differ = twin[links.source] != twin[links.target]
    kept = differ | (twin[links.source] == np.minimum(links.source, links.target))
    return links._replace(value=values * differ).select(kept)


@kernel
def _cover(
    roots: Array, starts: Array, partners: Array, covered: Array, rows: Array, own: Array
) -> None:
    """`own` holds the factors of row i in full while its partners are read, and is otherwise 0."""
    scale = np.float32(_SCALE)
    for i in rows:
        for entry in roots[i]:
            root = entry["value"]
            own[entry["column"]] = np.int32(root * root * root * scale)
        for pair in range(starts[i], starts[i + 1]):
            other, total = roots[partners[pair]], 0
            for place in range(len(other)):
                entry = other[place]
                total += np.int64(own[entry["column"]]) * np.int32(entry["value"] * scale)
            covered[pair] = total
        for entry in roots[i]:
            own[entry["column"]] = 0
