"""Smooth and notched constant-amplitude tests, pooled from their tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from calib.core.accounts import exclusion_notices, row_counts, statuses
from calib.core.arrays import BoolArray, FloatArray
from calib.core.errors import InputError
from calib.core.results import Notice, Result, rows_from
from calib.core.tables import CONSTANT_AMPLITUDE, Table
from calib.core.text import Option, advice, items, text
from calib.fitters.common import analyse, first_and_more
from calib.fitters.saving import saved
from calib.fitters.stress_life.sn import usable_lives
from calib.loaders.geometry import SpecimenShape, shapes_of
from calib.loaders.levels import level_of
from calib.loaders.options import ReadOptions
from calib.loaders.ratios import series_in_use
from calib.loaders.read import TableSource
from calib.material.sources import MaterialSource

Tables: TypeAlias = "TableSource | Sequence[TableSource]"


@dataclass(frozen=True)
class Specimens:
    """The arrays hold the tests in use. `which` indexes `shapes`."""

    shapes: list[SpecimenShape]
    which: Any
    level: FloatArray
    cycles: FloatArray
    failed: BoolArray
    base: Result  # the counts, rows, warnings and inputs that every such result has


def pooled(tables: Sequence[Table]) -> Specimens:
    levels = [level_of(table) for table in tables]
    if len({level.meaning for level in levels}) > 1 or levels[0].unit != "MPa":
        raise InputError("Smooth and notched tests must all give the same kind of nominal stress.")
    tables = [usable_lives(table, level, drop_runouts=False)[0] for table, level in zip(tables, levels, strict=True)]
    ratios = list(dict.fromkeys(ratio for table in tables for ratio in series_in_use(table)))
    if not all(ratio.matches(ratios[0]) for ratio in ratios[1:]):
        said = text("These tests mix load ratios ({ratios}).", ratios=items(sorted(ratios, key=str)))
        raise InputError(said, advice("Choose one with {where}.", where=Option("where")))
    shapes = [shape for table in tables for shape in shapes_of(table)]
    level = np.concatenate([each.values for each in levels])
    cycles = np.concatenate([table.numbers["cycles"] for table in tables])
    names, rows, used, runout, reasons = _joined(tables, "specimens", "rows", "in_use", "runout", "excluded")
    distinct, which = _geometries(list(compress(shapes, used)))
    listed = rows_from(
        specimen=names,
        row=rows,
        series=np.where(used, list(map(str, shapes)), ""),
        level=level,
        cycles=cycles,
        runout=runout,
        status=statuses(reasons, runout),
        note=reasons,
    )
    base = Result(
        "",
        method="mle",
        counts=row_counts(used, runout),
        tables={"specimens": listed},
        warnings=(*exclusion_notices(names, reasons), *(notice for table in tables[1:] for notice in table.warnings)),
        conventions={"level": levels[0].meaning, "distribution": "lognormal"},
        units={"level": "MPa"},
        inputs=tuple(table.source for table in tables[1:]),
    )
    return Specimens(distinct, which, level[used], cycles[used], ~runout[used], base)


def _joined(tables: Sequence[Table], *columns: str) -> list[Any]:
    return [np.concatenate([getattr(table, name) for table in tables]) for name in columns]


def _geometries(shapes: list[SpecimenShape]) -> tuple[list[SpecimenShape], Any]:
    """The distinct ones, smooth first, and the index of each test's."""
    distinct = sorted(dict.fromkeys(shapes), key=lambda shape: not shape.is_smooth)
    if all(shape.is_smooth for shape in distinct):
        raise InputError(
            "No test has a notch.",
            advice("Add the columns kt and notch_radius_mm, or hole_radius_mm, crack_half_length_mm or profile."),
        )
    return distinct, np.array([distinct.index(shape) for shape in shapes])


def completed(tests: Specimens, analysis: str, notices: Sequence[Notice], **parts: Any) -> Result:
    base = tests.base
    merged: dict[str, Any] = {
        name: {**getattr(base, name), **value} if isinstance(value, dict) else value for name, value in parts.items()
    }
    return replace(base, analysis=analysis, warnings=(*notices, *base.warnings), **merged)


def analysed(
    name: str,
    table: Tables,
    fit: Callable[[Specimens], Result],
    saving: tuple[MaterialSource, str | PathLike[str] | None, Callable[[Result], dict[str, Any]]],
    units: str,
    reading: ReadOptions,
) -> Result:
    """`saving` is the material, the file for its copy, and what that copy gains from the result."""
    first, more = first_and_more(table, (CONSTANT_AMPLITUDE,), name, None, reading)
    result = analyse(
        first,
        CONSTANT_AMPLITUDE,
        lambda rows: fit(pooled([rows, *more])),
        name=name,
        by=None,
        units="si",
        reading=reading,
    )
    material, path, gained = saving
    return saved(result, material, gained, path, units)
