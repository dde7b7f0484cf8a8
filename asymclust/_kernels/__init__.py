"""Compiled loops: one algorithm a file, arrays in and out. Nothing else imports numba.

Rules for a kernel:

- It allocates nothing. A plain function beside it makes its arrays.
- The functions that it calls live in its own file, since numba's cache watches only that file.
- It is serial, and never uses ``fastmath``, which breaks ``inf``.
"""

from asymclust._kernels._compile import SMALL

__all__ = ["SMALL"]
