r"""
Text files, in the encodings that editors save them in.
"""

from __future__ import annotations

import codecs
import re
from typing import BinaryIO

from sage_aode.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, source: str) -> str:
    """Return the text of a file in UTF-8, UTF-16 or UTF-32, with ``\\n`` for each line end."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
        encoding = "utf-16-be" if even > odd else "utf-16-le" if odd else "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, line {line}: the byte 0x{data[error.start]:02x} is not valid {encoding}, "
            "and a code page cannot be guessed; save the file as UTF-8"
        ) from None
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def read_text(stream: BinaryIO, source: str, limit: int | None = None) -> str:
    """Read and decode a stream; one with more than ``limit`` characters is refused early."""
    data = stream.read(-1 if limit is None else 4 * limit + 5)
    if limit is not None and len(data) > 4 * limit + 4:
        raise InputError(f"{source} is longer than the limit of {limit} characters")
    return decode(data, source)
