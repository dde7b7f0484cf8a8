"""Two habits of the space-separated edge lists that networkx reads and writes."""

import re

_ATTRIBUTES = re.compile(rb"[ \t,;]\{(?:'.*)?\}$", re.MULTILINE)
_WEIGHT = re.compile(rb"'weight': (?:np\.\w+\()?([^,)}]+)")


def tidy_networkx(data: bytes, comment: str) -> bytes:
    """Reduce each link's dictionary to its weight, and remove the comments that follow links."""
    head = re.sub(rb"(?m)(^[#%]| # ).*", b"", data[: 2**16])
    if "#" in comment and b"#" in data and not re.search(rb'[\t,;|"]', head):
        data = re.sub(rb" # .*", b"", data)
    return _ATTRIBUTES.sub(_weight_only, data) if _ATTRIBUTES.search(head) else data


def _weight_only(attributes: re.Match[bytes]) -> bytes:
    separator, text = attributes[0][:1], attributes[0][1:]
    if weight := _WEIGHT.search(text):
        return separator + weight[1]
    return b"" if text == b"{}" else separator + b'"' + text.replace(b'"', b'""') + b'"'
