"""What every analysis does around its own fit: reading, grouping, provenance and the row counts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from calib.arrays import BoolArray, FloatArray
from calib.errors import CalibError, InputError, counted, listing, require_choice, require_probability
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource, read_kind
from calib.loaders.selection import split
from calib.results import Notice, Parameter, Result, in_units
from calib.tables import Table

if TYPE_CHECKING:
    from calib.material import Material

MaterialSource: TypeAlias = "Material | str | PathLike[str] | None"
Points: TypeAlias = Iterable[float | str] | float | str | None
SIMULATED = Notice("simulated", "These data are simulated, not measured. Do not design from them.")


@dataclass(frozen=True)
class Confidence:
    """Two-sided for intervals; one-sided for design values, which `reliability` of specimens exceed."""

    intervals: float
    design: float
    reliability: float

    @classmethod
    def chosen(cls, confidence: float | None, reliability: float = 0.9) -> "Confidence":
        require_probability("reliability", reliability)
        if confidence is None:
            return cls(0.95, 0.9, reliability)
        require_probability("confidence", confidence)
        return cls(confidence, confidence, reliability)

    def conventions(self) -> dict[str, float]:
        return {
            "confidence": self.intervals,
            "reliability": self.reliability,
            "design_confidence": self.design,
        }


def analyse(
    source: TableSource,
    kind: str | tuple[str, ...],
    fit: Callable[[Table], Result],
    *,
    name: str,
    by: str | None,
    units: str,
    reading: ReadOptions,
    compare: Callable[[Mapping[str, Table]], Result] | None = None,
) -> Result:
    kinds = (kind,) if isinstance(kind, str) else kind
    table = read_kind(source, kinds, reading)
    table.require_kind(kinds, f"`fit {name}`")
    if by is None:
        return in_units(_stamped(fit(table), table), units)
    groups, tables, notices = {}, split(table, by), []
    for group, rows in tables.items():
        try:
            groups[group] = _stamped(fit(rows), rows)
        except CalibError as error:
            notices.append(Notice("group-not-fitted", f"{by} = {group} could not be fitted. {error}"))
    if not groups:
        raise InputError(f"No group could be fitted. {notices[0].message}")
    can_compare = compare is not None and len(groups) > 1
    comparison = compare({group: tables[group] for group in groups}) if compare and can_compare else Result(name)
    return in_units(
        replace(
            comparison,
            groups=groups,
            warnings=(*notices, *comparison.warnings),
            conventions={**comparison.conventions, "by": by},
            inputs=(table.source,),
        ),
        units,
    )


def _stamped(result: Result, table: Table) -> Result:
    inputs = (table.source, *result.inputs)
    simulated = [SIMULATED] if any(source.simulated for source in inputs) else []
    own = [notice for notice in result.warnings if not (simulated and notice.code == SIMULATED.code)]
    selection = {"selection": "; ".join(table.selection)} if table.selection else {}
    return replace(
        result,
        inputs=inputs,
        warnings=tuple(dict.fromkeys([*simulated, *own, *table.warnings])),
        conventions={**result.conventions, **selection},
    )


def as_material(source: MaterialSource) -> "Material":
    # Imported here because pydantic is slow to load and an S-N fit needs no material.
    from calib.material import Material, read_material

    if source is None:
        return Material()
    return source if isinstance(source, Material) else read_material(source)


def material_notices(material: "Material") -> list[Notice]:
    message = "The material's constants come from simulated data. Do not design from them."
    return [Notice("simulated", message)] if material.simulated else []


def without_gaps(table: Table, needed: Mapping[str, FloatArray]) -> Table:
    """Leave out, with the reason, each row that lacks one of the `needed` values."""
    for name, values in needed.items():
        table = table.excluding(~np.isfinite(values), f"no {name} recorded")
    return table


def row_counts(used: BoolArray, runout: BoolArray) -> dict[str, int]:
    """`runouts` counts every unbroken specimen, used or not."""
    return {
        "rows": len(used),
        "used": int(used.sum()),
        "runouts": int(runout.sum()),
        "excluded": int((~used).sum()),
    }


def statuses(excluded: Iterable[str], runout: Iterable[bool]) -> list[str]:
    return [
        "excluded" if reason else "runout" if unbroken else "failure"
        for reason, unbroken in zip(excluded, runout, strict=True)
    ]


def exclusion_notices(names: Iterable[str], reasons: Iterable[str]) -> list[Notice]:
    by_reason: dict[str, list[str]] = {}
    reasons = list(reasons)
    for name, reason in zip(compress(names, reasons), filter(None, reasons), strict=True):
        by_reason.setdefault(reason, []).append(name)
    return [
        Notice("rows-excluded", f"{counted(len(left_out), 'specimen')} left out ({reason}): {listing(left_out)}.")
        for reason, left_out in by_reason.items()
    ]


def generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
    return np.random.default_rng(seed)


def checked_fix(fix: Mapping[str, float] | None, names: Iterable[str]) -> dict[str, float]:
    known = list(names)
    for name, value in (fix or {}).items():
        require_choice("constant to fix", name, known)
        if not np.isfinite(value):
            raise InputError(f"--fix {name} needs a finite number, not {value}.")
    return {name: float(value) for name, value in (fix or {}).items()}


def exponential(logarithm: Parameter, unit: str = "") -> Parameter:
    """exp of a parameter: its limits carry over, and its standard error by the delta method."""
    parts = np.array([logarithm.value, logarithm.lower, logarithm.upper, logarithm.stderr], dtype=float)
    with np.errstate(over="ignore", invalid="ignore"):
        value, lower, upper = np.exp(parts[:3])
        return Parameter(value, value * parts[3], lower, upper, unit, logarithm.fixed)


def scaled(parameter: Parameter, factor: float, unit: str = "", offset: float = 0.0) -> Parameter:
    parts = np.array([parameter.value, parameter.lower, parameter.upper, parameter.stderr], dtype=float) * factor
    lower, upper = parts[1:3] if factor > 0 else parts[2:0:-1]
    return Parameter(parts[0] + offset, abs(parts[3]), lower + offset, upper + offset, unit, parameter.fixed)


def reciprocal(parameter: Parameter) -> Parameter:
    """1 / parameter. An interval that holds zero has no finite image."""
    value, lower, upper = parameter.value, parameter.lower, parameter.upper
    if not value:
        return Parameter()
    stderr = None if parameter.stderr is None else parameter.stderr / value**2
    if lower is None or upper is None or lower * upper <= 0:
        return Parameter(1 / value, stderr, fixed=parameter.fixed)
    return Parameter(1 / value, stderr, 1 / upper, 1 / lower, fixed=parameter.fixed)


def flattened(name: str, parameter: Parameter) -> dict[str, float | None]:
    """A parameter as four columns of a table."""
    return {name: parameter.value} | {
        f"{name}_{part}": getattr(parameter, part) for part in ("stderr", "lower", "upper")
    }


def as_points(points: Points) -> list[float | str]:
    if points is None:
        return []
    return list(points) if isinstance(points, Iterable) and not isinstance(points, str) else [points]
