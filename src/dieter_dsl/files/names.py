"""Names for files and folders that work on every system, since results are shared."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

LONGEST_NAME = 60
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.I | re.S)


def is_device_name(name: str) -> bool:
    """Windows takes `aux`, and `aux.csv` too, for a device."""
    return bool(_DEVICE.fullmatch(name))


def folder_names(texts: Sequence[str]) -> list[str]:
    """A name for each text. They stay apart from each other, and from a study's own files."""
    counts = Counter(map(_folded, texts))
    names = []
    for text in texts:
        name = re.sub(r"[^\w=,+.-]+|^[.-]|\.$", "_", text)[:LONGEST_NAME]
        if is_device_name(name):
            name = f"_{name}"
        is_taken = counts[_folded(text)] > 1 or name.lower().endswith((".csv", ".json", ".html"))
        if name != text or is_taken:
            name += "~" + hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:6]
        names.append(name)
    return names


def _folded(text: str) -> str:
    """Windows and macOS ignore letter case, and macOS also how an accent is encoded."""
    return unicodedata.normalize("NFD", text).upper().casefold()
