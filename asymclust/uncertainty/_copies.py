"""Work on many random copies of a network, with joblib."""

import warnings
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

import numpy as np
from joblib.parallel import get_active_backend
from numpy.random import Generator, SeedSequence, default_rng
from sklearn.utils import check_random_state
from sklearn.utils.parallel import Parallel, delayed

from asymclust._runtime import Interval, MatrixLike, Workers, among_many_fits

Result = TypeVar("Result")
#: Makes one random copy of X.
Draw: TypeAlias = Callable[[Generator], MatrixLike]
Seed: TypeAlias = int | np.random.RandomState | Generator | None

COUNT = [Interval(Integral, 1, None, closed="left")]
RUN_CONSTRAINTS = {
    "random_state": ["random_state", Generator],
    "n_jobs": [Integral, None],
    "verbose": ["verbose"],
}


def generator_of(random_state: Seed) -> Generator:
    if isinstance(random_state, Generator):
        return random_state
    return default_rng(check_random_state(random_state).randint(2**32, size=4, dtype=np.uint32))


def map_copies(
    measure: Callable[[MatrixLike], Result],
    draw: Draw,
    count: int,
    rng: Generator,
    n_jobs: int | None,
    verbose: bool,
) -> Iterator[Result]:
    """Yield `measure` of `count` copies, in order, keeping no copy.

    Each copy has a random stream of its own, so it does not matter which worker makes it.
    """
    entropy = rng.integers(2**63, size=2).tolist()
    tasks = (delayed(_measure_copy)(measure, draw, entropy, number) for number in range(count))
    # The filters are restored here too, because joblib's threads would restore each other's.
    with warnings.catch_warnings(), Workers(verbose=verbose) as workers:
        workers.report("Random copies", 0, count)
        streams = get_active_backend()[0].supports_return_generator  # multiprocessing does not
        results = Parallel(n_jobs, return_as="generator" if streams else "list")(tasks)
        yield from workers.track(results, count, "Random copies")


def _measure_copy(measure: Callable, draw: Draw, entropy: list[int], number: int) -> Any:
    copy = draw(default_rng(SeedSequence(entropy, spawn_key=[number])))
    with warnings.catch_warnings(), among_many_fits():  # this may be another thread or process
        # X itself has had its warnings, which each copy would repeat.
        warnings.simplefilter("ignore", UserWarning)
        try:
            return measure(copy)
        except ValueError as error:
            error.add_note(f"This is about random copy {number + 1} of X. X itself was accepted.")
            raise
