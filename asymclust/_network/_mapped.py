"""A memory map as a Dask array, without a copy."""

from typing import Any

import numpy as np

from asymclust._runtime import Array, format_bytes


def map_as_dask_array(mapped: Array) -> Any:
    """The memory map in square chunks that are read when they are needed."""
    try:
        import dask.array as da
    except ImportError:
        raise MemoryError(
            f"X is a memory map of {format_bytes(mapped.nbytes)}, too large to transform in "
            "memory. Pass a sparse matrix, or install Dask, which reads it block by block: "
            'in a clone of asymclust, run pip install ".[dask]"'
        ) from None
    meta = np.empty((0, 0), mapped.dtype)
    return da.from_array(_Window(mapped), chunks=2048, name=False, meta=meta)


class _Window:
    """Slices of a memory map. Given the map itself, Dask would copy it, and pickle its contents."""

    def __init__(self, mapped: Array) -> None:
        self._mapped = mapped
        self.shape, self.dtype, self.ndim = mapped.shape, mapped.dtype, mapped.ndim

    def __getitem__(self, key: Any) -> Array:
        return np.array(self._mapped[key])

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes open the file for themselves."""
        view = self._mapped
        owner: Any = view
        while isinstance(owner.base, np.ndarray):
            owner = owner.base
        if getattr(owner, "filename", None) is None or owner.mode == "c":
            raise TypeError(
                "Other processes cannot open a memory map that is copy-on-write or has no file "
                "name. Save it and open it with mmap_mode='r', or use Dask's threaded scheduler."
            )
        offset = owner.offset + view.ctypes.data - owner.ctypes.data
        return _reopen, (owner.filename, view.shape, view.dtype, offset, view.strides)


def _reopen(
    path: str, shape: tuple[int, ...], dtype: np.dtype, offset: int, strides: tuple[int, ...]
) -> _Window:
    return _Window(np.ndarray(shape, dtype, np.memmap(path, np.uint8, "r"), offset, strides))
