"""What every layer runs on: threads, memory, warnings, extras, pickling and shared types."""

from asymclust._runtime._extras import import_extra, is_a, is_dask_array
from asymclust._runtime._first_fit import (
    SMALL,
    allowance,
    allows_tree,
    among_many_fits,
    is_small,
    plain_or_compiled,
)
from asymclust._runtime._kernel import kernel, prefetch
from asymclust._runtime._limits import LIMITS
from asymclust._runtime._memory import fits_in_memory, format_bytes, require_memory
from asymclust._runtime._pickling import Stored, default_parameters, opened, stamped
from asymclust._runtime._settings import settings
from asymclust._runtime._sklearn_compat import (
    BaseComposition,
    Interval,
    NetworkInputMixin,
    StrOptions,
    calling_search,
    get_output_config,
    validate_params,
)
from asymclust._runtime._text import (
    count,
    formatter,
    html_report,
    index_of,
    setting_text,
    shortened,
    writable,
)
from asymclust._runtime._threads import BATCH, Progress, Workers, spans
from asymclust._runtime._typing import Array, Links, MatrixLike, Sparse, read_only
from asymclust._runtime._warnings import warn
