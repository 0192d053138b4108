"""--save: a copy of the material with a fit's constants added."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from calib.core.errors import InputError
from calib.core.results import Result, in_units
from calib.core.text import Option, advice
from calib.material.sources import MaterialSource, save_copy


def saved(
    result: Result,
    material: MaterialSource,
    tables_of: Callable[[Result], Mapping[str, Any]],
    path: str | PathLike[str] | None,
    units: str,
) -> Result:
    """Takes the result in MPa, and returns it in the units asked for."""
    if path is not None:
        if result.groups:
            raise InputError(
                "A material holds one group's constants.",
                advice("Choose it with {where}, in place of {by}.", where=Option("where"), by=Option("by")),
            )
        if not (tables := {name: table for name, table in tables_of(result).items() if table is not None}):
            raise InputError(
                "These tests do not determine the constants, so nothing was saved.",
                advice("Run without {save} to see why.", save=Option("save")),
            )
        save_copy(material, tables, any(source.simulated for source in result.inputs), path)
    return in_units(result, units)
