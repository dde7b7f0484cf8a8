"""Parse an xls workbook in a process of its own.

Calamine trusts the sizes that an xls file states. Where they are damaged, it loops or aborts
the whole process, which no exception handler could prevent.
"""

import pickle
import subprocess
import sys
from typing import Any

from asymclust.io._limits import LIMITS

_SECONDS, _SECONDS_PER_BYTE = 20, 2e-6
_PROGRAM = """
import io, pickle, sys
sys.path[:], data, limit = pickle.load(sys.stdin.buffer)
from python_calamine import CalamineWorkbook
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (2**29 + 100 * len(data),) * 2)
except (ImportError, OSError, ValueError):
    pass
book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
for name in book.sheet_names:
    sheet = book.get_sheet_by_name(name)
    if (sheet.total_height + 1) * (sheet.total_width + 1) > limit:
        sys.exit("a sheet is too large")
    sheets[name] = sheet.to_python(skip_empty_area=False)
pickle.dump(sheets, sys.stdout.buffer)
"""


def read_xls(data: bytes) -> dict[str, list[list[Any]]]:
    """Return the rows of every sheet, by its name."""
    try:
        child = subprocess.run(
            [sys.executable, "-I", "-c", _PROGRAM],
            input=pickle.dumps((sys.path, data, LIMITS["workbook cells"])),
            capture_output=True,
            timeout=_SECONDS + _SECONDS_PER_BYTE * len(data),
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise ValueError(
            "The workbook is damaged, too large or protected by a password. "
            "Download it again, or save it as xlsx or CSV."
        ) from error
    return pickle.loads(child.stdout)
