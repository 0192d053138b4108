"""Calibrating M.I.S.S. from the lives of the standard tests."""

from os import PathLike
from pathlib import Path
from typing import Unpack

import numpy as np

from calib.core.accounts import SIMULATED, exclusion_notices, row_counts, statuses
from calib.core.arrays import BoolArray, FloatArray, floats
from calib.core.errors import InputError
from calib.core.results import Notice, Result, rows_from
from calib.core.text import Term, advice, items, text
from calib.fitters.miss.history import analysed
from calib.loaders.channels import Channels
from calib.loaders.options import ReadOptions
from calib.material.curves import stress_curve
from calib.material.schema import Miss
from calib.material.sources import MaterialSource, as_material, material_notices, save_copy
from calib.models import miss
from calib.models.curves.for_rules import for_rules
from calib.records.loads import read_loads
from calib.rules.base import History


def fit_miss(
    table: str | PathLike[str],
    *,
    material: MaterialSource = None,
    save: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> Result:
    """Each standard test's parameters and Miner sum at failure, Σ_E.

    Parameters
    ----------
    table : the plan's tests.csv with `cycles` filled in; its column `loads` names the load tables beside it
    save : a new material file, which gets the calibration for `predict(..., rule="miss")`
    """
    constants, sheet = as_material(material), Channels(table, reading)
    curve = stress_curve(constants)
    names, files, cycles, runout, shortest = _read(sheet)
    loads = [read_loads(Path(table).parent / file, {}) for file in files]
    points = floats([analysed(each.steps, curve, shortest).point for each in loads]).round(12)
    histories = [History.of_lives(each.steps.counts, for_rules(curve).line_life(each.steps.stress)) for each in loads]
    sums = floats([h.accumulated(1 / h.lives, life) for h, life in zip(histories, cycles, strict=True)])
    reasons = np.where(np.isnan(cycles), "no life recorded", np.where(runout, "did not fail", "")).tolist()
    if not (used := np.array([not reason for reason in reasons])).any():
        raise InputError(text("{source} has no failed test.", source=sheet.name), advice("Fill in the column cycles."))
    surface = miss.Surface.through(points[used], sums[used])
    is_full = max(len(np.unique(points.round(3), axis=0)), len(surface.terms)) > len(miss.REDUCED_PLAN)
    plan = miss.FULL_PLAN if is_full else miss.REDUCED_PLAN
    missing = [point for point in plan if (np.abs(points[used] - point) / miss.SPANS).max(axis=1).min() > 0.1]
    notices = [*exclusion_notices(names, reasons), *_surface_notices(surface, len(plan), len(missing))]
    tests = rows_from(
        test=names,
        **dict(zip(miss.PARAMETERS, points.T, strict=True)),
        cycles=cycles,
        sigma_E=sums,
        surface=surface(points),
        runout=runout,
        status=statuses(reasons, runout),
        note=reasons,
    )
    result = Result(
        analysis="miss",
        model=f"{len(plan)} tests",
        method="interpolation",
        statistics={"terms": len(surface.terms), "least_sum": sums[used].min(), "largest_sum": sums[used].max()},
        counts=row_counts(used, runout),
        tables={"tests": tests, "missing": [dict(zip(miss.PARAMETERS, point, strict=True)) for point in missing]},
        warnings=(*([SIMULATED] if sheet.source.simulated else material_notices(constants)), *notices),
        conventions={"shortest_life": shortest},
        inputs=(sheet.source, *(source for each in loads for source in each.sources)),
    )
    if save is not None:
        save_copy(constants, {"miss": miss_section(result)}, sheet.source.simulated, save)
    return result


def miss_section(result: Result) -> Miss:
    used = [row for row in result.tables["tests"] if row["status"] == "failure"]
    return Miss(
        shortest_life=float(result.conventions["shortest_life"]),
        points=tuple(tuple(row[name] for name in miss.PARAMETERS) for row in used),
        sums=tuple(row["sigma_E"] for row in used),
        warnings=tuple(str(notice.text) for notice in result.warnings if notice.code != SIMULATED.code),
    )


def _read(sheet: Channels) -> tuple[list[str], list[str], FloatArray, BoolArray, float]:
    """Each test's name, load file, cycles and runout mark, and the ladder's shortest life."""
    names, files = (list(sheet.texts(sheet.need(role, f"^{role}$"))) for role in ("test", "loads"))
    columns = [sheet.need("cycles", "^cycles$"), sheet.need("shortest_life", "^shortest life$")]
    cycles, shortest = sheet.numbers(columns, gaps=True)
    marks = sheet.find("runout", "^runout$")
    runout = np.zeros(len(names), bool) if marks is None else sheet.numbers([marks], gaps=True)[0] > 0
    if len(set(shortest)) != 1 or not shortest[0] > 0 or (cycles <= 0).any():
        raise InputError(
            text(
                "{source}: every test needs the same {shortest_life}, and its cycles must be over 0.", source=sheet.name
            )
        )
    return names, files, cycles, runout, float(shortest[0])


def _surface_notices(surface: miss.Surface, planned: int, missing: int) -> list[Notice]:
    notices = []
    if missing:
        said = text(
            "Of the {planned} standard tests, 1 is missing or off its parameters, so the surface omits some effects."
            if missing == 1
            else "Of the {planned} standard tests, {missing} are missing or off their parameters, so the surface "
            "omits some effects.",
            missing=missing,
            planned=planned,
        )
        notices.append(Notice("missing-tests", said))
    if flat := [name for i, name in enumerate(miss.PARAMETERS) if not any(term[i] for term in surface.terms)]:
        said = text("The tests do not determine the effect of {names}.", names=items(map(Term, flat)))
        notices.append(Notice("not-identifiable", said))
    return notices
