"""Data as the JSON inside a page. ``assets/data.js`` unpacks it."""

import json
from base64 import b64encode
from typing import Any

import numpy as np

from asymclust._runtime import Array

#: JavaScript's typed arrays, the smallest first.
_TYPES = {"Uint8": "<u1", "Uint16": "<u2", "Int32": "<i4", "Float32": "<f4", "Float64": "<f8"}


def pack(data: Any) -> str:
    """JSON that is safe inside a script element: it has no "<" that could end it."""
    text = json.dumps(
        data, default=_pack_array, ensure_ascii=False, allow_nan=False, separators=(",", ":")
    )
    return text.replace("<", "\\u003c")


def _pack_array(values: Array) -> dict[str, str]:
    """The bytes of the values in the smallest type that changes none of them."""
    for name in _TYPES:
        with np.errstate(invalid="ignore", over="ignore"):
            narrow = values.astype(_TYPES[name])
        if np.array_equal(narrow, values, equal_nan=True):
            break
    return {"arrayType": name, "base64": b64encode(narrow.tobytes()).decode()}
