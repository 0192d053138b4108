"""calib fit multiaxial"""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from typing import Any, Unpack

import numpy as np

from calib.core.accounts import exclusion_notices, row_counts, statuses
from calib.core.arrays import BoolArray, FloatArray
from calib.core.confidence import Confidence
from calib.core.errors import CalibError, InputError
from calib.core.parameters import flattened
from calib.core.results import Notice, Parameter, Result, Row, rows_from
from calib.core.tables import CONSTANT_AMPLITUDE, MULTIAXIAL, Table
from calib.core.text import Option, Text, advice, items, text
from calib.fitters.common import analyse, without_gaps
from calib.fitters.multiaxial.calibration import Calibration, Tests, calibrate
from calib.fitters.multiaxial.ranking import error_index, ranked
from calib.fitters.multiaxial.section import multiaxial_sections
from calib.fitters.saving import saved
from calib.fitters.stress_life.sn import fit_sn
from calib.loaders.combined import combined_loads
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.material.sources import MaterialSource
from calib.models.criteria import CRITERIA, Measures
from calib.models.tension_torsion import PATHS, TensionTorsion

FEW_TESTS = 12
_STRESSES = (
    "stress_amplitude",
    "mean_stress",
    "shear_amplitude",
    "mean_shear",
    "equivalent_amplitude",
    "strength",
    "strength_stderr",
    "strength_lower",
    "strength_upper",
    "measured_limit",
    "predicted_limit",
)
Calibrations = dict[str, Calibration]


def fit_multiaxial(
    table: TableSource,
    *,
    confidence: float | None = None,
    material: MaterialSource = None,
    save: str | PathLike[str] | None = None,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Calibrate multiaxial criteria on tension-torsion tests, and rank them by how they predict each from the others.

    Parameters
    ----------
    table : `stress_amplitude`, `shear_amplitude`, and optionally `mean_stress`, `mean_shear` and `phase_deg`. With
        `cycles` the rows are lives. Without, they are fatigue limits, perhaps with `bending_limit` and `torsion_limit`
    material, save : write a copy of the material with the constants and the curves in tension and torsion added
    """
    Confidence.chosen(confidence)
    result = analyse(
        table, MULTIAXIAL, lambda rows: _result(rows, confidence), name="multiaxial", by=by, units="si", reading=reading
    )
    return saved(result, material, multiaxial_sections, save, units)


def _lives(table: Table) -> FloatArray | None:
    """One life for all rows is the life at which they are limits."""
    lives = table.known.get("cycles")
    if lives is not None and len(np.unique(lives[table.in_use])) > 1:
        return lives
    if len(np.unique(table.runout[table.in_use])) > 1:
        raise InputError(
            text("{source} has outcomes but no lives.", source=str(table.source)),
            advice("Add the cycles, or give each load path's fatigue limit."),
        )
    return None


def _sets(table: Table, lives: FloatArray | None) -> Iterator[tuple[BoolArray, tuple[float, float]]]:
    """Rows that state other limits are of another material."""
    unknown = np.full(len(table), np.nan)
    pairs = np.column_stack([table.known.get(name, unknown) for name in ("bending_limit", "torsion_limit")])
    stated = np.unique(pairs[table.in_use & (pairs > 0).any(axis=1)].clip(0).astype(str), axis=0).astype(float)
    if lives is not None or len(stated) < 2:
        axial, torsion = stated[0] if lives is None and len(stated) else unknown[[0, 0]]
        yield table.in_use, (axial, torsion)
        return
    if not (pairs[table.in_use] > 0).all():
        raise InputError(f"{table.source} gives several pairs of limits, so every row needs both of its own.")
    for axial, torsion in stated:
        yield table.in_use & (pairs == (axial, torsion)).all(axis=1), (axial, torsion)


def _calibrated(tests: Tests, confidence: float, lacks: dict[str, Text]) -> Calibrations:
    found = {}
    for name, criterion in CRITERIA.items():
        try:
            found[name] = calibrate(criterion, tests, confidence)
        except CalibError as error:
            lacks[name] = error.text
    return found


def _result(table: Table, confidence: float | None) -> Result:
    level = Confidence.chosen(confidence).intervals
    (loads, notices), lives = combined_loads(table), _lives(table)
    table = table.excluding(loads.axial + loads.shear <= 0, "it has no amplitude")
    table = table if lives is None else without_gaps(table, {"life": lives})
    table = replace(table, runout=table.runout & (lives is not None))
    used, lacks, sets = table.in_use, dict[str, Text](), list[tuple[BoolArray, Tests, Calibrations]]()
    if not (used & ~table.runout).any():
        raise InputError("No specimen failed, so there is nothing to calibrate.")
    for rows, limits in _sets(table, lives):
        tests = Tests(
            loads[rows],
            Measures(loads[rows].loops()),
            ~table.runout[rows],
            None if lives is None else lives[rows],
            limits,
        )
        sets.append((rows, tests, _calibrated(tests, level, lacks)))
    if len(lacks) == len(CRITERIA):
        raise InputError(text("Too few points: no criterion can be calibrated. {cause}", cause=lacks["von-mises"]))
    misses = {
        name: _spread(len(table), [(rows, own[name].misses) for rows, _, own in sets])
        for name in CRITERIA
        if name not in lacks
    }
    ranking = ranked({name: each[used] for name, each in misses.items()}, ~table.runout[used], lives is None)
    best, (_, tests, first) = ranking[0]["criterion"], sets[0]
    equivalent = _spread(len(table), [(rows, own[best].equivalent) for rows, _, own in sets])
    curves = {} if lives is None else dict(_curves(table, loads, tests.reference_cycles, confidence))
    return Result(
        analysis="multiaxial",
        model=best,
        method="mle",
        parameters=first[best].constants if len(sets) == 1 else {},
        statistics={
            "best": best,
            "materials": len(sets),
            "reference_cycles": None if lives is None else tests.reference_cycles,
        },
        counts=row_counts(used, table.runout),
        tables={
            "criteria": _criteria(ranking, first if len(sets) == 1 else {}, lacks),
            "specimens": _specimens(table, loads, lives, equivalent, misses[best]),
            "predictions": [row for name, each in misses.items() for row in _predictions(table, lives, name, each)],
            "curves": [_curve_row(name, each, tests.reference_cycles) for name, each in curves.items()],
        },
        warnings=(
            *_notices(table, loads, ranking[0], len(sets)),
            *notices,
            *exclusion_notices(table.specimens, table.excluded),
        ),
        conventions={"measured": "limits" if lives is None else "lives", "confidence": level},
        units=dict.fromkeys(_STRESSES, "MPa"),
        curve=curves,
    )


def _spread(size: int, parts: list[tuple[BoolArray, FloatArray]]) -> FloatArray:
    whole = np.full(size, np.nan)
    for rows, values in parts:
        whole[rows] = values
    return whole


def _curves(
    table: Table, loads: TensionTorsion, cycles: float, confidence: float | None
) -> Iterator[tuple[str, Result]]:
    """Basquin's lines of the fully reversed tests in plain tension and in plain torsion, where there are enough."""
    for path, level in (("tension", loads.axial), ("torsion", loads.shear)):
        numbers = {
            "stress_amplitude": level,
            "cycles": table.numbers["cycles"],
            "stress_ratio": np.full(len(table), -1.0),
        }
        plain = replace(table, kind=CONSTANT_AMPLITUDE, numbers=numbers, warnings=())
        rows = table.in_use & ~loads.has_mean & np.equal(loads.paths, path)
        try:
            yield path, fit_sn(plain.take(rows, f"fully reversed {path}"), confidence=confidence, life=cycles)
        except CalibError:
            continue


def _curve_row(path: str, line: Result, cycles: float) -> Row:
    at: Row = next(iter(line.tables["strength"]), {})
    strength = Parameter(at.get("median_level"), None, at.get("median_level_lower"), at.get("median_level_upper"))
    return {
        "path": path,
        "tests": line.counts["used"],
        "cycles": cycles,
        **flattened("strength", strength),
        **flattened("k", line.parameters["k"]),
    }


def _criteria(ranking: list[dict[str, Any]], found: Calibrations, lacks: dict[str, Text]) -> list[Row]:
    rows = []
    for row in ranking:
        own, named = found.get(row["criterion"]), CRITERIA[row["criterion"]].constant
        for name in ("constant", "ratio", "strength", "k", "scatter"):
            row |= flattened(name, own.constants.get(name, Parameter()) if own else Parameter())
        rows.append(row | {"symbol": named[0] if named else "", "note": own.note if own else ""})
    return [*rows, *(dict.fromkeys(rows[0]) | {"criterion": name, "note": str(note)} for name, note in lacks.items())]


def _specimens(
    table: Table, loads: TensionTorsion, lives: FloatArray | None, equivalent: FloatArray, misses: FloatArray
) -> list[Row]:
    size = np.hypot(loads.axial, np.sqrt(3) * loads.shear)
    outcome = {"measured_limit": size, "predicted_limit": size * np.exp(misses), "index": error_index(misses)}
    return rows_from(
        specimen=table.specimens,
        row=table.rows,
        path=[f"{path}, with a mean" if mean else path for path, mean in zip(loads.paths, loads.has_mean, strict=True)],
        stress_amplitude=loads.axial,
        mean_stress=loads.mean,
        shear_amplitude=loads.shear,
        mean_shear=loads.mean_shear,
        phase_deg=loads.phase,
        equivalent_amplitude=equivalent,
        **(outcome if lives is None else {"cycles": lives, "predicted_cycles": lives * np.exp(misses)}),
        runout=table.runout,
        status=statuses(table.excluded, table.runout),
        note=table.excluded,
    )


def _predictions(table: Table, lives: FloatArray | None, name: str, misses: FloatArray) -> list[Row]:
    outcome = {"index": error_index(misses)} if lives is None else {"predicted_cycles": lives * np.exp(misses)}
    return rows_from(criterion=[name] * len(table), specimen=table.specimens, row=table.rows, **outcome)


def _notices(table: Table, loads: TensionTorsion, best: Row, materials: int) -> list[Notice]:
    notices, used = [], loads[table.in_use]
    if (failures := int((table.in_use & ~table.runout).sum())) < FEW_TESTS:
        template = "The ranking rests on only 1 test." if failures == 1 else "The ranking rests on only {count} tests."
        notices.append(Notice("few-specimens", text(template, count=failures)))
    tested = {"out-of-phase loads": set(used.paths) & set(PATHS[3:]), "mean stresses": used.has_mean.any()}
    if untested := [text(name) for name, so in tested.items() if not so]:
        said = text("These tests say nothing of {loads}.", loads=items(untested, separator=" or "))
        notices.append(Notice("paths-untested", said))
    if best["within_factor_3"] < 0.8 or best.get("within_10_percent", 1) < 0.8:
        said = text("Even the best criterion misses many tests widely.")
        notices.append(Notice("no-criterion-fits", said, advice("Look at their paths.")))
    return [*notices, *_material_notices(table, materials)]


def _material_notices(table: Table, materials: int) -> list[Notice]:
    if materials > 1:
        said = text(
            "The table gives {count} pairs of limits. Each was calibrated apart, and all are ranked together.",
            count=materials,
        )
        remedy = advice("For one material's constants, use {by} or {where}.", by=Option("by"), where=Option("where"))
        return [Notice("several-materials", said, remedy)]
    header = next((name for name in table.typed if name.casefold() == "material"), None)
    if header is None or len(kinds := set(table.typed[header][table.in_use])) < 2:
        return []
    said = text("These tests are of several materials ({kinds}), and were pooled.", kinds=items(sorted(kinds)))
    return [Notice("materials-pooled", said, advice("Use {by}.", by=Option("by", "material")))]
