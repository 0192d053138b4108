"""The pearl string after DIN 50100:2016: a line through the failures of the finite-life zone, with unbiased scatter."""

from dataclasses import replace

import numpy as np
from scipy import special

from calib.core.errors import InputError
from calib.core.results import Result
from calib.core.tables import Table
from calib.core.text import Option, advice
from calib.loaders.levels import Level

ZONES = ALL, FINITE = "all", "finite"


def finite_zone(table: Table, level: Level) -> Table:
    """The zone lies above the highest level with a runout."""
    if "cycles_upper" in table.known:
        raise InputError(
            "The pearl string needs exact lives, and these lie between inspections.",
            advice("Leave out {zone}.", zone=Option("zone")),
        )
    highest = np.nanmax(level.values[table.in_use & table.runout], initial=0)
    table = table.excluding(level.values <= highest, "at or under a runout's level, so not in the finite-life zone")
    if len(np.unique(level.values[table.in_use])) < 2 or table.in_use.sum() < 3:
        raise InputError(
            "Too few points: the finite-life zone, above the highest runout, needs 3 failures on 2 levels or more."
        )
    return table


def as_pearl_string(result: Result) -> Result:
    """Intervals and design values are exact already, so only the estimates of scatter are corrected."""
    constants, size = dict(result.parameters), result.counts["used"]
    scatter, k = constants["scatter"], constants["k"]
    if scatter.value and k.value and not scatter.fixed:
        dof = size - 2 + k.fixed
        unbiased = scatter.value * (dof + 0.26) / dof
        life_ratio = 10 ** (2 * special.ndtri(0.9) * unbiased)
        for name, value in {"scatter": unbiased, "T_N": life_ratio, "T_S": life_ratio ** (1 / k.value)}.items():
            constants[name] = replace(constants[name], value=value)
    return replace(result, parameters=constants, conventions={**result.conventions, "zone": FINITE})
