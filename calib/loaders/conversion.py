"""Converting a column to calib's units, without guessing silently where none is stated."""

import numpy as np

from calib.arrays import FloatArray
from calib.loaders.columns import Column
from calib.loaders.grid import Grid
from calib.loaders.meanings import MEANINGS
from calib.results import Notice
from calib.units import find_unit, unit_names

_UNIT_DIMENSION = {"stress": "stress", "strain": "ratio", "share": "ratio", "life": "life", "number": "ratio"}
_OWN_UNIT = {"stress": "MPa", "life": "cycles"}
# Beyond these a number without a unit is not in MPa, or not a fraction.
LARGEST_STRESS_MPA = 10_000
LARGEST_STRAIN = 0.1
MODULUS_RANGE_MPA = (1_000, 1_300_000)


def convert(
    grid: Grid, meaning: str, column: Column, values: FloatArray, notices: list[Notice]
) -> tuple[FloatArray, str]:
    """The values in MPa, as a fraction or in cycles, and that unit. A load keeps its own unit."""
    dimension = MEANINGS[meaning].dimension
    if dimension == "load":
        return values, column.unit
    factor = 1.0
    unit = find_unit(column.unit)
    if column.unit in ("-", "–", "1") and dimension == "life":
        pass
    elif unit is not None and unit.dimension == _UNIT_DIMENSION[dimension]:
        factor = unit.factor
    elif column.unit:
        known = ", ".join(unit_names(_UNIT_DIMENSION[dimension]))
        raise grid.error(
            column.index,
            f'"{column.unit}" is not a unit of {dimension}. Give one of {known} with --unit {meaning}=UNIT.',
        )
    else:
        notices += _check_unstated(grid, meaning, column, values)
    if meaning == "reversals" and (unit is None or unit.name != "reversals"):
        factor /= 2
    with np.errstate(over="ignore"):
        return values * factor, _OWN_UNIT.get(dimension, "")


def _check_unstated(grid: Grid, meaning: str, column: Column, values: FloatArray) -> list[Notice]:
    dimension = MEANINGS[meaning].dimension
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))

    def refuse(taken_as: str, example: str) -> Exception:
        return grid.error(
            column.index,
            f"no unit is stated, and {largest:g} is not believable as {taken_as}. "
            f"Put the unit in the header, or give it with --unit {meaning}={example}.",
        )

    if dimension == "strain" and largest > LARGEST_STRAIN:
        raise refuse(f"a plain strain, which would be {largest * 100:g} %", "%" if largest < 20 else "µε")
    if dimension == "share" and largest > 1:
        raise refuse("a fraction", "%")
    if dimension != "stress" or largest == 0:
        return []
    if meaning == "modulus" and not MODULUS_RANGE_MPA[0] <= largest <= MODULUS_RANGE_MPA[1]:
        raise refuse("a modulus in MPa", "GPa")
    if meaning != "modulus" and largest > LARGEST_STRESS_MPA:
        raise refuse("a stress in MPa", "Pa" if largest > 1e6 else "psi")
    header = grid.headers[column.index]
    message = f'Column "{header}" states no unit, so it was read as MPa. If that is wrong, use --unit {meaning}=UNIT.'
    return [Notice("unit-assumed", message)]
