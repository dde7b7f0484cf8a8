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


class Progress(NamedTuple):
    """Two arrays of one cell, by which a running kernel hears Ctrl-C and moves the bar."""

    stop: Array
    done: Array


def spans(length: int, step: int) -> list[slice]:
    """Consecutive slices of at most `step` that cover ``range(length)``."""
    step = max(step, 1)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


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
        serial = self.n_threads == 1 or len(items) < 2
        results = map(function, items) if serial else self._map_on_threads(function, items)
        return self.track(results, len(items), label)

    def each(self, function: Callable[[Item], object], items: Sequence[Item], label: str) -> None:
        """Call `function` on each item, for its effect."""
        deque(self.map(function, items, label), maxlen=0)

    def watch(self, kernel: Callable[..., Result], *args: Any, total: int, label: str) -> Result:
        """Run ``kernel(*args, progress)`` on another thread, so that this one can hear Ctrl-C."""
        progress = Progress(np.zeros(1, np.int64), np.zeros(1, np.int64))
        outcome: Future[Result] = Future()

        def run() -> None:
            try:
                outcome.set_result(kernel(*args, progress))
            except BaseException as error:
                outcome.set_exception(error)

        thread = Thread(target=run, name="asymclust", daemon=True)
        try:
            self.report(label, 0, total)
            thread.start()
            while not wait([outcome], timeout=0.1).done:
                self.report(label, int(progress.done[0]), total)
        finally:
            progress.stop[0] = 1
            if thread.is_alive():
                thread.join(timeout=0.3)  # a kernel that is still compiling stops when it starts
        return outcome.result()

    def report(self, label: str, done: int, total: int) -> None:
        """Show that `done` of the `total` steps of a stage are over."""
        if not self._verbose:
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
