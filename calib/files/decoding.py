"""Bytes to text, for tables and TOML files alike."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from calib.core.errors import InputError
from calib.core.text import Option, advice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference where nothing else tells them apart.
_CODE_PAGES = ("cp1252", "cp1250", "gb18030", "cp1251", "cp1253", "big5", "cp932", "cp949", "mac_roman", "cp850")
_USUAL_SIGNS = "°²×±·–—−“”„‘’‰€§\u00a0，。、（）：；％"
_SAMPLE = 20_000


@dataclass(frozen=True)
class Decoded:
    text: str  # with "\n" ending every line
    encoding: str
    is_guess: bool = False


def decode(
    content: bytes, name: str, encoding: str | None = None, sense: Callable[[str], int] = lambda text: 0
) -> Decoded:
    """`sense` counts the words that a trial decoding makes recognisable."""
    chosen, is_guess = encoding or _marked(content), False
    if chosen is None:
        try:
            content.decode("utf-8")
            chosen = "utf-8"
        except UnicodeDecodeError:
            chosen, is_guess = "utf-8" if _is_damaged_utf8(content) else _code_page(content, sense), True
    try:
        text = content.decode(chosen, errors="replace" if is_guess else "strict")
    except LookupError:
        raise InputError(f'"{chosen}" is not a known encoding. Try utf-8, cp1252 or cp1250.') from None
    except UnicodeError:
        remedy = advice("Save it again as UTF-8, or give {option}.", option=Option("encoding"))
        raise InputError(f"{name} is not valid {chosen} text.", remedy) from None
    # DOS ends a file with Ctrl-Z, and some loggers pad it with NULs.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file or a workbook. Save the table as CSV or XLSX.")
    return Decoded(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), chosen, is_guess)


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 6 and min(even, odd) <= max(even, odd) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_damaged_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) >= 4 * bad


def _code_page(content: bytes, sense: Callable[[str], int]) -> str:
    """A table has too little prose for a statistical detector, so known words and odd spellings decide."""
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]
    scores = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            content.decode(page)
            text = sample.decode(page, errors="ignore")
            scores[page] = sense(text) - 2 * _oddness(text, page)
    return max(scores, key=scores.__getitem__)


def _oddness(text: str, page: str) -> int:
    """Counts what no name or remark would hold: stray symbols, mixed scripts, capitals inside a word."""
    odd = sum(not (sign.isascii() or sign.isalpha() or sign in _USUAL_SIGNS) for sign in text.replace("10³", ""))
    odd += len(re.findall(r"[À-ɏ]{4,}|[a-zA-Z][\u0400-\uffff][a-z]|[a-z][\u0400-\u04ff]|[\uff61-\uff9f]", text))
    odd += sum(
        one.islower() and following.isupper() and not (one + following).isascii() for one, following in pairwise(text)
    )
    if page == "gb18030":
        # The common characters have lead bytes up to D7.
        odd += sum(
            not b"\xa1" <= sign.encode("gb2312", errors="ignore") < b"\xd8" for sign in text if not sign.isascii()
        )
    return odd
