"""How much memory is left, and the refusal of what cannot fit in it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

#: Requests under this many bytes are granted without asking the system.
_ALWAYS_GRANTED = 1 << 24
_PROC, _CGROUP = Path("/proc"), Path("/sys/fs/cgroup")


def available_memory() -> float:
    """Bytes that this process can still allocate; infinite where the system does not say."""
    return min([_machine_room(), *_container_room(), *_process_room()])


def fits_in_memory(n_bytes: float) -> bool:
    return n_bytes < _ALWAYS_GRANTED or n_bytes <= available_memory()


def require_memory(n_bytes: float, what: str, alternative: str) -> None:
    """Raise MemoryError, before anything is allocated, unless `n_bytes` are free for `what`."""
    if not fits_in_memory(n_bytes):
        raise MemoryError(
            f"{what} needs {format_bytes(n_bytes)} of memory, and only "
            f"{format_bytes(max(available_memory(), 0))} are available. {alternative}"
        )


def format_bytes(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:,.0f} MB"


def _fields(path: Path) -> dict[str, int]:
    """The numbers in a file of ``name value`` lines; none if it cannot be read."""
    with suppress(OSError):
        lines = (line.split() for line in path.read_text().splitlines())
        return {words[0].rstrip(":"): int(words[1]) for words in lines if _is_field(words)}
    return {}


def _is_field(words: list[str]) -> bool:
    return len(words) > 1 and words[1].isdigit()


def _machine_room() -> float:
    if (kilobytes := _fields(_PROC / "meminfo").get("MemAvailable")) is not None:
        return 1024 * kilobytes
    try:
        import psutil  # a dependency everywhere but on Linux
    except ImportError:
        return math.inf
    return psutil.virtual_memory().available


def _container_room() -> Iterator[int]:
    """The room in each control group around this process.

    File caches give way, so they are free. Shared memory, as in /dev/shm, is listed among them but
    does not.
    """
    try:
        groups = [line.split(":", 2) for line in (_PROC / "self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controller, path in groups:
        if controller and "memory" not in controller.split(","):
            continue
        limit = "limit_in_bytes" if controller else "max"  # version 1 of control groups, or 2
        held = ("total_rss", "total_shmem") if controller else ("anon", "shmem")
        for group in (Path(path), *Path(path).parents):
            folder = Path(f"{_CGROUP}/{controller}{group}")
            with suppress(OSError, ValueError):  # no such group, or a limit of "max"
                allowed = int((folder / f"memory.{limit}").read_text())
                used = _fields(folder / "memory.stat")
                yield allowed - sum(used.get(kind, 0) for kind in held)


def _process_room() -> Iterator[int]:
    """The room under ``ulimit -v`` and ``ulimit -d``."""
    try:
        import resource
    except ImportError:  # Windows
        return
    status = _fields(_PROC / "self/status")
    for limit, used in [(resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")]:
        allowed, _ = resource.getrlimit(limit)
        if allowed != resource.RLIM_INFINITY:
            yield allowed - 1024 * status.get(used, 0)
