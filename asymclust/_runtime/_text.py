"""Names that no file can hold as they are, such as file names that were not valid UTF-8."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

#: What XML cannot hold, and so no SVG, workbook or GEXF file: control characters other than tabs
#: and line ends, two non-characters, and lone surrogates, which UTF-8 cannot hold either.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def writable(name: Any) -> str:
    r"""The text of a name, with what no file can hold spelled as Python would, as in ``\udce9``."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))


def index_of(names: Iterable[Any], **options: Any) -> pd.Index:
    """``pandas.Index`` of the names, as objects if pandas' strings, which are UTF-8, cannot be."""
    names = list(names)
    try:
        return pd.Index(names, **options)
    except UnicodeEncodeError:
        return pd.Index(names, object, tupleize_cols=False)
