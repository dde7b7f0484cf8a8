"""Threads, the progress bar and Ctrl-C: how long work is run.

Kernels are serial and release the GIL, and threads are made for each call. Numba's own
``parallel=True`` aborts under joblib's threads and does not survive a fork.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Thread, local
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from joblib import effective_n_jobs, parallel_config

from asymclust._runtime._typing import Array

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Long lists of links are worked on this many at a time, so that temporary arrays stay in cache.
BATCH = 1 << 15
#: Counters of different threads lie this many cells apart, or each write would stall the others.
_CACHE_LINE = 16


class Progress(NamedTuple):
    """Two arrays, by whose first cells a running kernel hears Ctrl-C and moves the bar."""

    stop: Array
    done: Array


def spans(length: int, step: int) -> list[slice]:
    """Consecutive slices of at most `step` that cover ``range(length)``."""
    step = max(step, 1)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def in_background(function: Callable[..., Result], *args: Any) -> Future[Result]:
    """Call a function on a thread that Ctrl-C does not reach, and that does not delay the exit."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*args))
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, name="asymclust", daemon=True).start()
    return outcome


class Workers:
    """The threads and the progress bar of one call. Leaving a ``with`` block closes the bar."""

    def __init__(self, n_jobs: int | None = None, verbose: bool = False) -> None:
        with parallel_config(backend="threading"):  # others count processes, or remote workers
            self.n_threads: int = effective_n_jobs(n_jobs)
        self._verbose = verbose
        self._local = local()  # the threads of a search share a network, but not a bar

    @property
    def _bar(self) -> Any:
        return getattr(self._local, "bar", None)

    @property
    def _is_ahead(self) -> bool:
        return getattr(self._local, "is_ahead", False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if self._bar is not None:
            if error_type is None:
                self._bar.set_description("Done", refresh=False)
                self._bar.n = self._bar.total
            self._bar.close()
            self._local.bar = None

    def track(self, items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
        """Yield `items`, moving the bar."""
        for done, item in enumerate(items, 1):
            self.report(label, done, total)
            yield item

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> Iterator[Result]:
        """Yield `function` of each item, in order. Ctrl-C waits for one call, so keep it short."""
        self.report(label, 0, len(items))
        serial = self.n_threads == 1 or len(items) < 2 or self._is_ahead
        results = map(function, items) if serial else self._map_on_threads(function, items)
        return self.track(results, len(items), label)

    def each(self, function: Callable[[Item], object], items: Sequence[Item], label: str) -> None:
        """Call `function` on each item, for its effect."""
        deque(self.map(function, items, label), maxlen=0)

    def watch(self, kernel: Callable[..., Result], *args: Any, total: int, label: str) -> Result:
        """Run ``kernel(*args, progress)`` on another thread, so that this one can hear Ctrl-C."""
        return self.watch_all(kernel, [args], total=total, label=label)[0]

    def watch_all(
        self, kernel: Callable[..., Result], calls: Sequence[tuple], *, total: int, label: str
    ) -> list[Result]:
        """The same for several calls at once, each on a thread of its own."""
        stop, done = np.zeros(1, np.int64), np.zeros((len(calls), _CACHE_LINE), np.int64)
        outcomes: list[Future[Result]] = []
        try:
            self.report(label, 0, total)
            for args, steps in zip(calls, done, strict=True):
                outcomes.append(in_background(kernel, *args, Progress(stop, steps)))
            while wait(outcomes, timeout=0.1).not_done:
                self.report(label, int(done.sum()), total)
        finally:
            stop[0] = 1
            wait(outcomes, timeout=0.3)  # a kernel that is still compiling stops when it starts
        return [outcome.result() for outcome in outcomes]

    def get_ahead(self, work: Callable[[], object]) -> None:
        """If there is a thread to spare, start on it some `work` whose result is remembered.

        Whoever needs that result then waits for it, or meets its error by doing it again.
        """

        def quietly() -> None:
            self._local.is_ahead = True
            work()

        if self.n_threads > 1:
            in_background(quietly)

    def report(self, label: str, done: int, total: int) -> None:
        """Show that `done` of the `total` steps of a stage are over."""
        if not self._verbose or self._is_ahead:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._local.bar = tqdm(desc=label, total=max(total, 1), bar_format=layout, miniters=0)
        elif done < self._bar.n or self._bar.desc.rstrip(": ") != label:
            self._bar.set_description(label, refresh=False)
            self._bar.reset(max(total, 1))
        self._bar.total = max(total, 1)
        self._bar.update(min(done, total) - self._bar.n)

    def _map_on_threads(
        self, function: Callable[[Item], Result], items: Sequence[Item]
    ) -> Iterator[Result]:
        pool = ThreadPoolExecutor(self.n_threads, "asymclust")
        pending: deque[Future[Result]] = deque()
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * self.n_threads:  # results must not pile up
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
