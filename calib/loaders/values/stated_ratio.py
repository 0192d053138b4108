"""A load ratio that is stated once, in a title, a header, a heading among the tests or the sheet's name."""

import re
from collections.abc import Iterable

import numpy as np

from calib.core.arrays import FloatArray
from calib.core.errors import listing
from calib.core.text import advice, items
from calib.loaders.cells.grid import Cell, CellGrid, shortened, text_of
from calib.loaders.cells.numbers import plain_text
from calib.loaders.layout.body import SECTION
from calib.loaders.meaning.columns import AssignedColumn
from calib.loaders.meaning.headers import read_header
from calib.loaders.meaning.meanings import MEANINGS

STATES_A_MEAN = {"stress_ratio", "strain_ratio", "mean_stress", "min_stress", "mean_strain"}
_VALUE = r"[-+]?\s?(?:\d+(?:[.,]\d+)?|[.,]\d+|∞|inf\b)"
_NOT_A_RATIO = r"(?![\d.,]*\d|\s*(?:mm|µm|μm|um|%|MPa|in\b|\"))"
_STATED = re.compile(
    rf"(?:(?P<words>(?i:stress|load|strain)[ -]ratio(?: of)?(?: R)?\s*[=:]?)|(?<![^\W_])R_?(?P<of>[σεs]|eps)?\s*[=:])"
    rf"\s*(?P<value>{_VALUE}){_NOT_A_RATIO}"
    rf"(?P<more>\s*(?:[/,;&…]|\.\.\.?|and|und|or|to|bis)\s*{_VALUE}(?![\d.,]*\s*[^\W\d]|[\d.,]*\s*[°%]))?"
)
_OF_A_NOTCH = re.compile(r"(?i)(notch|radius|kerb|fillet|correl|korrel|coefficient|rough)\w*(\W+\w+)?\W*$")
_LAST_CLAUSE = re.compile(r"[^,;:(/–]*$")
_AS_A_QUOTIENT = re.compile(r"(?i)(?:[SσFP]|sigma)_?min\s*/\s*(?:[SσFP]|sigma)_?max\)?\s*[=:]")
_A_RATIO = re.compile(rf"(?:\bA[ -](?i:ratio)|(?i:amplitude ratio)(?: A)?)\s*[=:]?\s*(?:A\s*=\s*)?({_VALUE})")
Stated = tuple[str, float]  # "stress", "strain" or "" if it does not say; and NaN for several values


def _number(text: str) -> float:
    return float(text.replace(" ", "").replace(",", ".").replace("∞", "inf"))


def _in_terms_of_r(text: str) -> str:
    """With the other ways of stating a ratio written as "R = …"."""

    def from_a(found: re.Match[str]) -> str:
        a = _number(found[1])
        return f"; stress ratio {-1 if a == np.inf else (1 - a) / (1 + a):.2f}" if a > 0 else ""

    text = _A_RATIO.sub(from_a, _AS_A_QUOTIENT.sub("; R =", plain_text(text)))
    text = re.sub(
        r"(R\s*[=:]\s*)(-?1)/([1-9]\d*)\b", lambda found: f"{found[1]}{int(found[2]) / int(found[3]):.4g}", text
    )
    return re.sub(r"(?i)\b(?:fully|completely)[ -]reversed", "; R = -1;", text)


def _ratios_in(text: str) -> list[Stated]:
    text = _in_terms_of_r(text)
    key, colon, value = text.partition(":")
    header = read_header(key)
    if colon and header.meaning in ("stress_ratio", "strain_ratio") and not header.unknown and len(key) > 1:
        text = f"{header.meaning.replace('_', ' ')} {value.strip()}" if "R" not in value else f"{key}; {value}"
    found: list[Stated] = []
    for match in _STATED.finditer(text):
        number, before = _number(match["value"]), _LAST_CLAUSE.findall(text[: match.start()])[0]
        words = f"{match['words'] or ''} {match['of'] or ''} {key if header.meaning else ''}".casefold()
        if _OF_A_NOTCH.search(before if number < 1 else text[: match.start()]) or number == 1:
            continue
        is_named = "ratio" in header.concepts | read_header(before).concepts | {*words.split()}
        kind = "strain" if re.search(r"strain|ε|eps|dehn", words) else "stress" if re.search(r"stress|σ", words) else ""
        found.append((kind, np.nan if match["more"] or not (is_named or _is_usual(number, before)) else number))
    return found


def _is_usual(ratio: float, words_before: str) -> bool:
    """A bare "R = 5" is more likely a radius than a test in compression, and "fit R = 0.98" no load ratio at all."""
    if 1 < ratio < np.inf:
        return ratio == 10
    return not words_before.strip() or ratio <= 0 or round(ratio, 1) == ratio or ratio in (0.01, 0.05, np.inf)


def _one_ratio(grid: CellGrid, texts: Iterable[str]) -> Stated | None:
    found = {text: ratios for text in texts if (ratios := _ratios_in(text))}
    stated = [each for ratios in found.values() for each in ratios]
    if len({value for _, value in stated}) > 1 or any(np.isnan(value) for _, value in stated):
        grid.warn(
            "ratio-unclear",
            "No single load ratio follows from {texts}, so none was used.",
            advice("Add a column R."),
            texts=items(f'"{shortened(text)}"' for text in found),
        )
        return "", np.nan
    return max(stated) if stated else None


def add_stated_ratio(grid: CellGrid, columns: dict[str, AssignedColumn]) -> None:
    """As a column, so that it counts exactly as one would."""
    if columns.keys() & STATES_A_MEAN:
        return
    headers = [grid.headers[column.index] for column in columns.values()]
    places = [headers, *grid.captions, [grid.source.sheet or ""]]
    kind, ratio = next(filter(None, (_one_ratio(grid, texts) for texts in places)), ("", np.nan))
    ratios = np.full(len(grid.rows), ratio)
    if SECTION in grid.headers:
        sections = list(map(text_of, grid.columns[grid.headers.index(SECTION)]))
        own = {section: found[1] for section in set(sections) if (found := _one_ratio(grid, [section]))}
        ratios = np.array([own.get(section, ratio) for section in sections])
    if np.isnan(ratios).all():
        return
    is_in_strain = any(MEANINGS[meaning].dimension == "strain" for meaning in columns)
    meaning = "strain_ratio" if kind == "strain" or (is_in_strain and not kind) else "stress_ratio"
    cells: list[Cell] = ["" if np.isnan(each) else float(each) for each in ratios]
    columns[meaning] = AssignedColumn(grid.add_column(meaning, cells))
    values = list(dict.fromkeys(ratios[~np.isnan(ratios)].tolist()))
    grid.decisions.append(("Load ratio", f"{listing(f'{each:g}' for each in values)}, from the text around the table"))
    if grid.holds_loads and ratio != -1:
        template = "The text around the table gives the load ratio {ratios:g}, which was used."
        grid.warn("ratio-from-title", template, ratios=items(values))


def signed_maximum(grid: CellGrid, numbers: dict[str, FloatArray]) -> FloatArray:
    """At R above 1 both peaks are compressive, so a positive "maximum" is the size of the lower one."""
    maximum, ratio = numbers["max_stress"], numbers["stress_ratio"]
    is_size = (maximum > 0) & ((ratio > 1) | np.isinf(ratio))
    if not is_size.any() or numbers.keys() & {"min_stress", "mean_stress"}:
        return maximum
    grid.warn(
        "compression-assumed",
        "At a stress ratio above 1 the whole cycle is compressive, so the positive maximum stress of "
        "{places} was taken as the size of the compressive peak.",
        places=items(map(grid.place, np.flatnonzero(is_size).tolist())),
    )
    if np.isinf(ratio[is_size]).any():  # the upper peak is then 0, and only the lower one gives the amplitude
        numbers["min_stress"] = np.where(is_size, -maximum, maximum * np.where(is_size, 0, ratio))
    return np.where(is_size, -maximum / np.where(is_size, ratio, 1), maximum)
