"""Fonts of the computer for letters that matplotlib's own cannot draw, such as Chinese or Japanese."""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib.font_manager import findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

OWN_FAMILY = "DejaVu Sans"
_UNWANTED = re.compile(r"(?i)bold|serif|light|thin|black|italic|lastresort")


def families_for(text: str) -> list[str] | None:
    """The font families that draw this text between them, or None if some letter is in none."""
    if text.isascii():
        return [OWN_FAMILY]
    families = [OWN_FAMILY, *(_family_with(letter) for letter in text if letter.isprintable())]
    return None if None in families else list(dict.fromkeys(filter(None, families)))


@cache
def _installed() -> list[str]:
    """Plain weights first, and among those the large files, which have many letters."""
    found = [Path(name) for name in findSystemFonts() if Path(name).is_file()]
    return [
        str(path) for path in sorted(found, key=lambda p: (bool(_UNWANTED.search(p.name)), -p.stat().st_size, p.name))
    ]


@cache
def _family_with(letter: str) -> str | None:
    if FT2Font(findfont(OWN_FAMILY)).get_char_index(ord(letter)):
        return OWN_FAMILY
    for path in _installed():
        with suppress(OSError, RuntimeError):
            if FT2Font(path).get_char_index(ord(letter)) and "lastresort" not in path.lower():
                return _registered(path)
    return None


@cache
def _registered(path: str) -> str:
    """matplotlib's list of fonts is cached, and misses those that were installed since."""
    known = len(fontManager.ttflist)
    fontManager.addfont(path)
    return str(fontManager.ttflist[known].name)
