"""Bytes to text, for tables and TOML files alike."""

import codecs
from collections.abc import Callable
from dataclasses import dataclass

from calib.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference where nothing else tells them apart.
_CODE_PAGES = ("cp1252", "cp1250", "gb18030", "cp1251", "cp1253", "big5", "cp932", "cp949", "mac_roman", "cp850")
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
            chosen, is_guess = _code_page(content, sense), True
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f'"{chosen}" is not a known encoding. Try utf-8, cp1252 or cp1250.') from None
    except UnicodeError:
        raise InputError(f"{name} is not valid {chosen} text. Save it again as UTF-8, or give --encoding.") from None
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


def _code_page(content: bytes, sense: Callable[[str], int]) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]
    scores = {}
    for page in _CODE_PAGES:
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        scores[page] = sense(sample.decode(page, errors="ignore"))
    best = [page for page, score in scores.items() if score == max(scores.values())]
    if len(best) == 1:
        return best[0]
    # A table has too little prose to tell languages apart, so only a decoding that looks garbled is passed over.
    mess = {page: min((found.chaos for found in from_bytes(sample, cp_isolation=[page])), default=1.0) for page in best}
    return next(page for page in best if mess[page] <= min(mess.values()) + 0.1)
