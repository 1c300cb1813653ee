"""Bytes to text, however an editor or a spreadsheet saved them."""

from __future__ import annotations

import codecs
import re
import unicodedata

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode_text(data: bytes) -> str:
    """Decode UTF-8, UTF-16 (with or without a byte-order mark), UTF-32 or Windows-1252. Never raises.

    Lines end in ``\\n``. Another legacy code page keeps its digits and ASCII letters, but not its accents.
    """
    text = _decode(data).lstrip("\ufeff").rstrip("\x1a\x00")  # DOS programs end a file with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def plain(text: str) -> str:
    """Lower case, with ² as 2, and without accents or degree signs."""
    # Â is what a second decoding leaves before ° and ².
    text = unicodedata.normalize("NFKD", re.sub("[°º˚]", " ", re.sub("Â(?=[°º²·])", "", text)))
    # A unit in another script must not vanish, or it would pass for no unit.
    text = re.sub(r"(?<=/)[^\W\x00-\x7f]+|[^\W\x00-\x7f]+(?=/)", "?", text.replace("μ", "u"))
    return re.sub("[−–]", "-", text).encode("ascii", "ignore").decode().lower().strip()


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Unmarked UTF-16 shows as a zero in every other byte wherever the text is ASCII.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
