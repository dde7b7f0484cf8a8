"""How much memory is left, and the refusal of what cannot fit in it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from asymclust._runtime._limits import LIMITS

#: Requests under this many bytes are granted without asking the system.
_ALWAYS_GRANTED = 1 << 24
_OWN_GROUPS, _CGROUP = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def available_memory() -> float:
    """Bytes that this process can still allocate."""
    return min(
        [LIMITS.memory, psutil.virtual_memory().available, *container_room(), *_process_room()]
    )


def fits_in_memory(n_bytes: float) -> bool:
    return n_bytes < min(_ALWAYS_GRANTED, LIMITS.memory) or n_bytes <= available_memory()


def require_memory(n_bytes: float, what: str, alternative: str) -> None:
    """Raise MemoryError, before anything is allocated, unless `n_bytes` are free for `what`."""
    if not fits_in_memory(n_bytes):
        raise MemoryError(
            f"{what} needs {format_bytes(n_bytes)} of memory, and only "
            f"{format_bytes(max(available_memory(), 0))} are available. {alternative}"
        )


def format_bytes(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:,.0f} MB"


def container_room(membership: Path = _OWN_GROUPS, groups: Path = _CGROUP) -> Iterator[int]:
    """The room in each control group around this process.

    File caches give way, so they are free. Shared memory, as in /dev/shm, is listed among them but
    does not.
    """
    lines = os.fsdecode(membership.read_bytes()).splitlines() if membership.exists() else []
    for _, controller, path in (line.split(":", 2) for line in lines):
        if controller and "memory" not in controller.split(","):
            continue
        limit = "limit_in_bytes" if controller else "max"  # version 1 of control groups, or 2
        held = ("total_rss", "total_shmem") if controller else ("anon", "shmem")
        for group in (Path(path), *Path(path).parents):
            folder = Path(f"{groups}/{controller}{group}")
            with suppress(OSError, ValueError):  # no such group, or a limit of "max"
                allowed = int((folder / f"memory.{limit}").read_text())
                used = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                yield allowed - sum(int(used.get(kind, 0)) for kind in held)


def _process_room() -> Iterator[int]:
    """The room under ``ulimit -v`` and ``ulimit -d``, which Linux enforces."""
    if psutil.LINUX:
        process = psutil.Process()
        used = process.memory_info()
        for limit, size in [(psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)]:
            if (allowed := process.rlimit(limit)[0]) != psutil.RLIM_INFINITY:
                yield allowed - size
