"""Giving each column its meaning and unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from calib.errors import InputError, require_choice, suggestion
from calib.loaders.grid import Grid
from calib.loaders.meanings import MEANINGS
from calib.units import find_unit


@dataclass(frozen=True)
class Column:
    index: int
    unit: str


def assign_columns(grid: Grid, named: Mapping[str, str], units: Mapping[str, str]) -> dict[str, Column]:
    found = {}
    for meaning in (*named, *units):
        require_choice("column meaning", meaning, MEANINGS)
    for header in named.values():
        if header not in grid.headers:
            raise InputError(f'{grid.source} has no column "{header}". {suggestion(header, grid.headers)}')
    chosen = {header: meaning for meaning, header in named.items()}
    for index, header in enumerate(grid.headers):
        words = re.findall(r"[^\s_\[\]()]+", header)
        unit = words.pop() if len(words) > 1 and words[-1] != "1" and find_unit(words[-1]) else ""
        meaning = "_".join(words).lower()
        if (joined := f"{meaning}_{unit}".lower()) in MEANINGS:
            meaning, unit = joined, ""
        if header in chosen or (meaning in MEANINGS and meaning not in named):
            meaning = chosen.get(header, meaning)
            found[meaning] = Column(index, units.get(meaning, unit))
    return found
