"""The S-N analysis of constant-amplitude tests."""

from collections.abc import Iterable, Mapping
from typing import Unpack

import numpy as np

from calib.arrays import FloatArray, floats
from calib.errors import InputError, counted, require_choice
from calib.fitters import checks, design
from calib.fitters.common import (
    Confidence,
    analyse,
    checked_fix,
    exclusion_notices,
    row_counts,
    statuses,
    without_gaps,
)
from calib.fitters.curves import curve_form
from calib.fitters.curves.base import Curve, Lives, Settings
from calib.fitters.power_line import DIRECTIONS
from calib.loaders.levels import Level, level_of
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.models.distributions import LIFE_DISTRIBUTIONS
from calib.results import Notice, Parameter, Result, rows_from
from calib.tables import CONSTANT_AMPLITUDE, Table
from calib.units import quantity

Points = Iterable[float | str] | float | str | None
LEVEL_COLUMNS = ("level", "median_level", "median_level_lower", "median_level_upper", "design_level")


def fit_sn(
    table: TableSource,
    *,
    model: str = "basquin",
    method: str = "auto",
    distribution: str = "lognormal",
    regress: str = "life",
    level: str | None = None,
    fix: Mapping[str, float] | None = None,
    intervals: str = "auto",
    confidence: float | None = None,
    reliability: float = 0.9,
    at: Points = None,
    life: Points = None,
    seed: int = 0,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Fit an S-N curve to constant-amplitude tests.

    Parameters
    ----------
    table : a Table, a DataFrame or a path
    model : the curve's form
    method : "ls" (least squares on the failures), "mle" (maximum likelihood, runouts censored), or "auto",
        which takes "mle" when there are runouts
    distribution : of life, "lognormal" or "weibull"
    regress : the dependent variable of least squares, "life" (as ASTM E739) or "level"
    level : the column to fit against; by default the stress amplitude, derived if need be
    fix : constants to hold, such as {"k": 5}
    intervals : "auto" is exact where theory allows and the profile likelihood elsewhere
    confidence : of intervals (default 0.95) and of design values (default 0.9)
    reliability : the share of specimens that outlast a design value
    at : levels at which to give the life [MPa, or with a unit: "100 ksi"]
    life : lives at which to give the strength [cycles]
    by : a column; each of its values is fitted apart
    units : "si" or "us", for stresses in the result and in `at` and `fix`
    """
    require_choice("method", method, ("auto", "ls", "mle"))
    require_choice("distribution", distribution, LIFE_DISTRIBUTIONS)
    require_choice("regression direction", regress, DIRECTIONS)
    require_choice("kind of interval", intervals, ("auto", "profile", "wald"))
    if regress == "level" and method == "auto":
        method = "ls"
    if method == "ls" and distribution == "weibull":
        raise InputError("Least squares assumes lognormal lives. Use --method mle with --distribution weibull.")
    if regress == "level" and method == "mle":
        raise InputError("--regress level is a least-squares option. Use --method ls with it.")
    form, chosen = curve_form(model), Confidence.chosen(confidence, reliability)
    held = checked_fix(fix, form.constants)
    wanted_levels, wanted_lives = as_points(at), as_points(life)

    def fit(rows: Table) -> Result:
        stated = level_of(rows, level)
        rows, lives = usable_lives(rows, stated, drop_runouts=method == "ls")
        in_own_unit = {
            name: quantity(name, value, stated.unit, units) if name == "coefficient" else value
            for name, value in held.items()
        }
        curve = form(lives, Settings(method, distribution, regress, intervals, chosen.intervals, in_own_unit, seed))
        levels = floats([quantity("--at", point, stated.unit, units) for point in wanted_levels])
        cycles = floats([quantity("--life", point, "cycles") for point in wanted_lives])
        return _result(model, curve, rows, stated, chosen, levels, cycles)

    return analyse(table, CONSTANT_AMPLITUDE, fit, name="sn", by=by, units=units, reading=reading)


def as_points(points: Points) -> list[float | str]:
    if points is None:
        return []
    return list(points) if isinstance(points, Iterable) and not isinstance(points, str) else [points]


def usable_lives(table: Table, level: Level, drop_runouts: bool) -> tuple[Table, Lives]:
    cycles = table.numbers["cycles"]
    table = table.excluding(np.isinf(cycles), "unbroken, with no cycle count")
    table = without_gaps(table, {"level": level.values, "life": cycles})
    table = table.excluding(level.values <= 0, "its level is not positive")
    if drop_runouts:
        table = table.excluding(table.runout, "least squares cannot use runouts; --method mle can")
    used = table.in_use
    return table, Lives(level.values[used], cycles[used], ~table.runout[used], level.unit)


def _result(
    model: str,
    curve: Curve,
    table: Table,
    level: Level,
    confidence: Confidence,
    at: FloatArray,
    life: FloatArray,
) -> Result:
    lives, settings, parameters = curve.lives, curve.settings, curve.parameters()
    tested_at, mixed = checks.loading(table)
    doubts = _doubts(curve, parameters)
    with_design = not mixed and not doubts
    by_level = design.life_rows(curve, at if len(at) else design.default_levels(lives), confidence, with_design)
    by_life = design.strength_rows(curve, life if len(life) else design.default_lives(lives), confidence, with_design)
    notices = [*mixed, *doubts, *curve.notices, *checks.sample_notices(lives)]
    notices += design.extrapolation_notices(by_level if len(at) else [], "level", level.unit)
    notices += design.extrapolation_notices(by_life if len(life) else [], "cycles", "cycles")
    notices += exclusion_notices(table.specimens, table.excluded)
    if level.meaning in ("stress", "strain", "load"):
        message = (
            f"The table does not say whether its {level.meaning} is an amplitude, a range or a maximum. "
            "The slope holds for any of them; levels are of the table's own kind."
        )
        notices.append(Notice("level-kind-unstated", message))
    median = np.full(len(table), np.nan)
    with np.errstate(over="ignore"):
        median[level.values > 0] = np.exp(curve.log_life(level.values[level.values > 0], 0.5))
    specimens = rows_from(
        specimen=table.specimens,
        row=table.rows,
        level=level.values,
        cycles=table.numbers["cycles"],
        runout=table.runout,
        median_cycles=median,
        status=statuses(table.excluded, table.runout),
        note=table.excluded,
    )
    return Result(
        analysis="sn",
        model=model,
        method=curve.method,
        parameters=parameters,
        statistics={"log_likelihood": curve.log_likelihood, **curve.statistics()},
        counts=row_counts(table.in_use, table.runout),
        tables={
            "design": by_level,
            "strength": by_life,
            "specimens": specimens,
            "curve": design.life_rows(curve, design.curve_levels(lives), confidence, with_design),
        },
        warnings=tuple(notices),
        conventions={
            "equation": curve.equation,
            "level": level.meaning,
            **({"level_from": level.derived_from} if level.derived_from else {}),
            **tested_at,
            "regress": settings.regress,
            "distribution": settings.distribution,
            "intervals": curve.intervals,
            **confidence.conventions(),
        },
        units=dict.fromkeys(LEVEL_COLUMNS, level.unit),
    )


def _doubts(curve: Curve, parameters: Mapping[str, Parameter]) -> list[Notice]:
    """Reasons, if any, why no design value may be read off this curve."""
    scatter = parameters.get("scatter")
    if not curve.falls:
        return [
            Notice(
                "life-rises",
                "Life does not fall as the level rises, so there is no design curve. Check the columns.",
            )
        ]
    if scatter is not None and scatter.stderr is None and not scatter.fixed:
        failures = counted(int(curve.lives.failed.sum()), "failure")
        message = f"With {failures} no degrees of freedom are left, so there are no intervals and no design curve."
        return [Notice("no-degrees-of-freedom", message)]
    if scatter is not None and scatter.value == 0:
        message = "The failures lie exactly on the line, as no real tests do. There is no design curve without scatter."
        return [Notice("no-scatter", message)]
    if curve.settings.regress == "level":
        message = (
            "The level was regressed on life, which gives a line but no design curve. Use --regress life for that."
        )
        return [Notice("regressed-on-life", message)]
    return []
