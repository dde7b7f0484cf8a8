"""From text in any encoding to UTF-8 with one kind of line end."""

import codecs
import re

from asymclust._runtime import warn

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What Windows-1252 gives for Western European text, and for a script of another alphabet.
_UNUSUAL = re.compile(r"[^\x00-\x7fÀ-ÿ\xa0€£°§©®«»²³ºª–—…\u2018’“”„œ]|[À-ÿ]{3}")
_GARBLED = re.compile(r"(?![–—…\xa0])[^\x00-\x7f]{4}")


def to_utf8(content: bytes | str, encoding: str | None) -> bytes:
    """Return `content` as UTF-8 in which every line, the last too, ends with a line feed."""
    data = content.encode() if isinstance(content, str) else _recode(content, encoding)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise ValueError(
            f"Line {line} holds a NUL character, so the file is damaged or is not text. "
            "Save it again as CSV or xlsx, or pass encoding= if it is UTF-16 or UTF-32."
        )
    return data if data.endswith(b"\n") else data + b"\n"


def preview(content: bytes | str) -> str:
    """Return the start of `content`, in which ASCII reads right whatever the encoding."""
    head = content[: 2**16]
    if isinstance(head, bytes):
        head = head.decode(_evident_encoding(head) or "latin-1", errors="replace")
    return head.removeprefix("\ufeff").replace("\r\n", "\n")


def _recode(data: bytes, encoding: str | None) -> bytes:
    encoding = encoding or _evident_encoding(data)
    try:
        if encoding:
            return data.decode(encoding).encode()
        return data if data.isascii() or _is_utf8(data) else _from_windows(data).encode()
    except LookupError as error:
        raise ValueError(
            f"encoding={encoding!r} is unknown. Pass a name such as 'utf-8' or 'cp1252'."
        ) from error
    except UnicodeError as error:
        raise ValueError(
            f"The file is not {encoding or 'UTF-8 or Windows-1252'} text ({error}). "
            "Pass its encoding, such as encoding='cp1250', or save it again as UTF-8."
        ) from error


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding shown by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) - even.count(0) > len(odd) / 3:
        return "utf-16-le"
    if even.count(0) - odd.count(0) > len(even) / 3:
        return "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _from_windows(data: bytes) -> str:
    """Decode Windows-1252. Nearly all bytes are valid in it, so check that the text is Western."""
    text = data.decode("cp1252")
    sample = text[: 2**20]
    garbled = _GARBLED.search(sample)
    if found := garbled or _UNUSUAL.search(sample):
        excerpt = sample[max(found.start() - 10, 0) : found.end() + 10]
        message = (
            f"The file is not UTF-8, and as Windows-1252 it reads {excerpt!r}. Pass its encoding, "
            "such as encoding='cp1252', 'cp1250', 'cp1251', 'mac_roman', 'gbk' or 'shift_jis'."
        )
        if garbled:
            raise ValueError(message)
        warn(message)
    return text
