"""Strain-life constants: Basquin and Coffin-Manson lines or one direct fit, and the cyclic curve."""

from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from scipy import special

from calib.core.accounts import LEAST_SQUARES_RUNOUT, exclusion_notices, row_counts, statuses
from calib.core.arrays import LN10, BoolArray, FloatArray, floats
from calib.core.confidence import Confidence
from calib.core.errors import InputError, require_choice
from calib.core.parameters import exponential, scaled, spanning
from calib.core.results import Notice, Parameter, Result, Row, rows_from
from calib.core.tables import CONSTANT_AMPLITUDE, Table
from calib.core.text import Advice, Option, Quantity, Term, Text, advice, items, text
from calib.core.units import quantity
from calib.fitters import checks
from calib.fitters.common import Points, analyse, as_points
from calib.fitters.likelihood.line import DIRECTIONS, Line
from calib.fitters.likelihood.linear import LinearFit
from calib.fitters.strain_life.design import StrainEvidence, design_rows, strength_rows
from calib.fitters.strain_life.direct import fit_total_strain
from calib.fitters.strain_life.specimens import StrainTests, strain_tests
from calib.fitters.stress_life import tables
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.material.sources import MaterialSource, as_material
from calib.models.curves.curve import LifeCurve
from calib.models.curves.shapes import TotalStrain
from calib.models.lives import Lives
from calib.models.small_samples import tails
from calib.models.strain_life import StrainLifeCurve

# Below this, plastic strain is mostly measuring error (Williams, Lee and Rilly, 2003).
PLASTIC_FLOOR = 0.0005
COMPATIBLE_WITHIN = 0.2
POORLY_DETERMINED = 3
_R_SQUARED = {"b": "r_squared_elastic", "c": "r_squared_plastic", "n": "r_squared_cyclic"}
_REMEDIES = {LEAST_SQUARES_RUNOUT: advice("To use them, give {regress}.", regress=Option("regress", "life"))}
_UNITS = {"sigma_f": "MPa", "b": "", "epsilon_f": "", "c": "", "K": "MPa", "n": ""}


def fit_strain_life(
    table: TableSource,
    *,
    material: MaterialSource = None,
    modulus: float | str | None = None,
    method: str = "auto",
    regress: str = "life",
    plastic: str = "auto",
    plastic_floor: float = PLASTIC_FLOOR,
    confidence: float | None = None,
    reliability: float = 0.9,
    at: Points = None,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Fit ε = σ'f / E · (2N)^b + ε'f · (2N)^c and the cyclic curve σ = K · εp^n.

    Parameters
    ----------
    material : gives the modulus, unless `modulus` does; otherwise the table's own is used
    modulus : Young's modulus [MPa, or with a unit: "116 GPa"]
    method : "lines" fits the elastic and plastic lines apart; "direct" fits the total strain;
        "auto" takes "lines" unless the table has only total strain and life
    regress : the lines' dependent variable, "life" (plastic strain for the cyclic curve) or "level"
    plastic : "measured", "derived" from the modulus, or "auto", which prefers measured values
    plastic_floor : smaller plastic strain amplitudes stay out of the plastic line and the cyclic curve [-]
    at : strain amplitudes at which to give the median and the design life [-, or "0.4 %"]
    """
    require_choice("method", method, ("auto", "lines", "direct"))
    require_choice("regression direction", regress, DIRECTIONS)
    require_choice("source of plastic strain", plastic, ("auto", "measured", "derived"))
    if not 0 <= plastic_floor < 0.01:
        raise InputError(
            f"The plastic-strain floor is a fraction from 0 to 0.01, such as 0.0005, not {plastic_floor:g}."
        )
    given = None if modulus is None else quantity(Option("modulus"), modulus, "MPa", units)
    if given is not None and given < 500:
        raise InputError(
            text("A modulus of {modulus:g} is not believable.", modulus=Quantity(given, "MPa")),
            advice('Give it in MPa, or as "{typed} GPa".', typed=str(modulus)),
        )
    of_material, chosen = as_material(material).modulus_MPa, Confidence.chosen(confidence, reliability)
    strains = floats([quantity(Option("at"), point, "") for point in as_points(at)])

    def fit(rows: Table) -> Result:
        tests = strain_tests(rows, given or of_material, plastic)
        has_parts = np.isfinite(tests.stress).any() or np.isfinite(tests.plastic).any()
        direct = method == "direct" or (method == "auto" and not has_parts)
        return _StrainAnalysis(tests, regress, plastic_floor, chosen).result(direct, strains)

    return analyse(table, CONSTANT_AMPLITUDE, fit, name="strain-life", by=by, units=units, reading=reading)


def _floor_notice(names: list[str], floor: float, direct: bool) -> Notice:
    said = text(
        "1 specimen with a plastic strain under {floor:g} left out of {fits}: {names}."
        if len(names) == 1
        else "{count} specimens with a plastic strain under {floor:g} left out of {fits}: {names}.",
        count=len(names),
        floor=floor,
        fits=text("the cyclic curve" if direct else "the plastic line and the cyclic curve"),
        names=items(names),
    )
    return Notice("below-plastic-floor", said)


@dataclass
class _StrainAnalysis:
    tests: StrainTests
    regress: str
    floor: float
    confidence: Confidence
    parameters: dict[str, Parameter] = field(default_factory=lambda: {n: Parameter(unit=u) for n, u in _UNITS.items()})
    statistics: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    lines: dict[str, Line] = field(default_factory=dict)

    @property
    def above_floor(self) -> BoolArray:
        return (self.tests.plastic >= self.floor) & (self.tests.plastic > 0)

    def result(self, direct: bool, at: FloatArray) -> Result:
        tests, table = self.tests, self.tests.table
        if not direct and self.regress == "level":
            table = table.excluding(table.runout, LEAST_SQUARES_RUNOUT)
        if not direct:
            table = (
                table.excluding(
                    np.isnan(tests.stress) & np.isnan(tests.plastic), "no stress or plastic strain recorded"
                )
                if np.isfinite(np.fmax(tests.stress, tests.plastic)).any()
                else table
            )
        used, failed = table.in_use, ~table.runout
        with_strain = used & np.isfinite(tests.strain)
        lives = Lives(tests.strain[with_strain], tests.cycles[with_strain], failed[with_strain])
        curve = self._direct(lives) if direct else self._two_lines(used, failed, lives)
        in_cyclic = tests.table.in_use & self.above_floor & np.isfinite(tests.stress)
        if np.isfinite(tests.stress).any():
            self._line("cyclic curve", ("K", "n"), tests.stress, tests.plastic, in_cyclic, np.ones_like(failed))
        self._compatibility()
        below = used & np.isfinite(tests.plastic) & ~self.above_floor
        if below.any():
            self.notices.append(_floor_notice(table.specimens[below].tolist(), self.floor, direct))
        loading = checks.loading(table)
        lives = Lives(np.fmax(tests.strain, tests.plastic)[used], tests.cycles[used], failed[used])
        few = [*checks.sample_notices(lives), *checks.scatter_notices(lives)]
        fitted = self._life_curve(curve, lives, loading) if curve is not None and lives.failed.any() else None
        read_off = self._read_off(fitted, lives, at)
        specimens = rows_from(
            specimen=table.specimens,
            row=table.rows,
            strain_amplitude=tests.strain,
            stress_amplitude=tests.stress,
            elastic_strain=tests.stress / tests.modulus,
            plastic_strain=tests.plastic,
            cycles=tests.cycles,
            runout=table.runout,
            median_cycles=curve.life(tests.strain) if curve else tests.cycles * np.nan,
            in_plastic_line=used & self.above_floor,
            status=statuses(table.excluded, table.runout),
            note=np.where(below, "plastic strain under the floor", table.excluded),
        )
        return Result(
            analysis="strain-life",
            model="basquin-coffin-manson",
            method="direct" if direct else "lines",
            parameters=self.parameters,
            statistics={"modulus": tests.modulus, **self.statistics},
            counts=row_counts(used, table.runout) | {"below_plastic_floor": int(below.sum())},
            tables={**read_off, "specimens": specimens},
            warnings=(
                *loading.notices,
                *self.notices,
                *few,
                *exclusion_notices(table.specimens, table.excluded, _REMEDIES),
            ),
            conventions={
                "equation": "ε = σ'f / E · (2N)^b + ε'f · (2N)^c and σ = K' · εp^n', in amplitudes",
                **loading.conventions,
                "regress": self.regress,
                "distribution": "lognormal",
                "plastic_strain": tests.plastic_from,
                "plastic_floor": self.floor,
                "modulus_from": tests.modulus_from,
                **self.confidence.conventions(),
            },
            units=dict.fromkeys(("stress_amplitude", "modulus", "K_compatible"), "MPa"),
            curve=None if loading.mixed else fitted,
            load_ratio=loading.ratio,
        )

    def _life_curve(self, equation: StrainLifeCurve, lives: Lives, loading: checks.Loading) -> LifeCurve:
        scatter = self.parameters["scatter"].value if "scatter" in self.parameters else self.statistics.get("scatter")
        evidence = StrainEvidence(equation, lives, self.parameters["b"].lower)
        has_design = loading.mixed is None and evidence.fit is not None
        return LifeCurve(
            TotalStrain(equation, scatter),
            "strain_amplitude",
            "strain-life curve",
            loading.ratio,
            scatter=scatter,
            has_design=has_design,
            evidence=evidence if has_design else None,
            failure_levels=lives.tested,
        )

    def _read_off(self, curve: LifeCurve | None, lives: Lives, at: FloatArray) -> dict[str, list[Row]]:
        if curve is None:
            return {"design": [], "strength": [], "curve": []}
        span = curve.strength(np.geomspace(lives.cycles.min() / 1.5, lives.cycles.max() * 1.5, tables.CURVE_POINTS))
        by_strain = design_rows(curve, at if len(at) else tables.default_levels(lives), self.confidence)
        self.notices += tables.extrapolation_notices(
            by_strain if len(at) else [], "strain_amplitude", "", lives.tested[0]
        )
        return {
            "design": by_strain,
            "strength": strength_rows(curve, tables.default_lives(lives), self.confidence),
            "curve": design_rows(curve, span, self.confidence),
        }

    def _undetermined(self, names: tuple[str, ...], reason: Text, *remedies: Advice) -> None:
        said = text("{names} cannot be determined: {reason}", names=items(map(Term, names)), reason=reason)
        self.notices.append(Notice("not-identifiable", said, remedies))

    def _line(
        self,
        title: str,
        names: tuple[str, str],
        level: FloatArray,
        life: FloatArray,
        rows: BoolArray,
        failed: BoolArray,
    ) -> None:
        """Fit one line and record its coefficient and exponent under `names`, or say why not."""
        points = Lives(level[rows], life[rows], failed[rows])
        if (count := int(points.failed.sum())) < 3 or points.failure_levels < 2 or np.ptp(points.cycles) == 0:
            self._undetermined(
                names,
                text(
                    "the {line} needs 3 points at 2 levels, and has {count} at {levels}.",
                    line=Term(title),
                    count=count,
                    levels=points.failure_levels,
                ),
            )
            return
        line = Line(
            np.log(points.level),
            points.cycles,
            points.failed,
            confidence=self.confidence.intervals,
            least_squares=bool(points.failed.all()),
            regress=self.regress,
        )
        if (line.slope.value or 0) * (1 if names[1] == "n" else -1) < 1e-9:
            self._undetermined(names, text("the {line} slopes the wrong way in these tests.", line=Term(title)))
            return
        if line.slope.lower is None or line.exponent.lower is None:
            self._undetermined(
                names,
                text(
                    "the {count} points of the {line} show no trend beyond their scatter.",
                    count=count,
                    line=Term(title),
                ),
            )
            return
        self.lines[names[1]] = line
        self.parameters |= {names[0]: line.level_at(1.0, _UNITS[names[0]]), names[1]: line.exponent}
        if names[1] == "n":
            self._either_way(points)
        if line.fit.least_squares:
            self.statistics[_R_SQUARED[names[1]]] = line.r_squared
        low, high = sorted(abs(limit or np.inf) for limit in (line.exponent.lower, line.exponent.upper))
        if not high < POORLY_DETERMINED * low:
            said = text(
                "{coefficient} and {exponent} are poorly determined: the {count} points of the {line} leave its slope "
                "open by more than a factor of {factor}. Do not design from them; test at higher strains.",
                coefficient=Term(names[0]),
                exponent=Term(names[1]),
                count=count,
                line=Term(title),
                factor=POORLY_DETERMINED,
            )
            self.notices.append(Notice("poorly-determined", said))

    def _either_way(self, points: Lives) -> None:
        """Scatter in the variable that a regression takes as exact biases it, and here both scatter.

        The truth lies between the two directions of regression, so the intervals of K' and n' span both.
        """
        other = next(direction for direction in DIRECTIONS if direction != self.regress)
        line = Line(points.x, points.cycles, points.failed, confidence=self.confidence.intervals, regress=other)
        for name, found in (("K", line.level_at(1.0, "MPa")), ("n", line.exponent)):
            self.parameters[name] = spanning(self.parameters[name], self.parameters[name], found)

    def _two_lines(self, used: BoolArray, failed: BoolArray, lives: Lives) -> StrainLifeCurve | None:
        tests, reversals = self.tests, 2 * self.tests.cycles
        if np.isnan(tests.stress).all() and np.isnan(tests.plastic).all():
            raise InputError(
                "The two lines need stress or plastic strain.",
                advice("With total strain alone, use {method}.", method=Option("method", "direct")),
            )
        if np.isnan(tests.plastic).all():
            raise InputError(
                "Plastic strain cannot be derived without the modulus.",
                advice("Give {modulus} or {material}.", modulus=Option("modulus"), material=Option("material")),
            )
        self._line(
            "elastic line",
            ("sigma_f", "b"),
            tests.stress,
            reversals,
            used & np.isfinite(tests.stress),
            failed,
        )
        self._line("plastic line", ("epsilon_f", "c"), tests.plastic, reversals, used & self.above_floor, failed)
        if not self.lines:
            raise InputError(
                text("Too few points, or no trend, for a strain-life curve. {cause}", cause=self.notices[0].text)
            )
        sigma_f, b, epsilon_f, c = (self.parameters[name].value for name in ("sigma_f", "b", "epsilon_f", "c"))
        if not (sigma_f and b and epsilon_f and c and np.isfinite(tests.modulus)):
            return None
        curve = StrainLifeCurve(sigma_f / tests.modulus, b, epsilon_f, c)
        self._transition(curve, self._lines_covariance(curve), min(line.fit.sample.dof for line in self.lines.values()))
        if (dof := int(lives.failed.sum()) - 4) > 0:
            residuals = np.log(lives.cycles / curve.life(lives.level))
            scale = LinearFit(np.empty((len(residuals), 0)), residuals, lives.failed).scale * np.sqrt((dof + 4) / dof)
            self.statistics["scatter"] = scale / LN10
            self._record_covariance(curve, lives, scale, dof)
        return curve

    def _direct(self, lives: Lives) -> StrainLifeCurve:
        fit, level, modulus = fit_total_strain(lives), self.confidence.intervals, self.tests.modulus
        self.statistics["log_likelihood"] = fit.optimum.value
        names = ("sigma_f", "b", "epsilon_f", "c")
        caveat = text(
            "Total strain alone does not separate the two lines; their sum holds within the tested strains only."
        )
        if not fit.is_curved(level):
            self._undetermined(
                names, text("total strain against life is a straight line within its scatter. {caveat}", caveat=caveat)
            )
        elif not fit.is_interior:
            self._undetermined(names, text("the tests point to an exponent that no metal has. {caveat}", caveat=caveat))
        else:
            found = fit.parameters(level)
            if np.isfinite(modulus):
                found["sigma_f"] = scaled(found.pop("elastic_coefficient"), modulus, "MPa")
            else:
                self._undetermined(
                    ("sigma_f",),
                    text("only σ'f / E follows from strains."),
                    advice("Give {modulus}.", modulus=Option("modulus")),
                )
            self.parameters |= found
            if loose := [name for name, p in found.items() if p.lower is None or p.upper is None]:
                said = text(
                    "These tests bound {names} on one side at most, so the estimate means little. {caveat}",
                    names=items(map(Term, loose)),
                    caveat=caveat,
                )
                self.notices.append(Notice("poorly-determined", said))
            pivot = np.eye(4)
            pivot[[0, 2], [1, 3]] = -fit.log_reversals
            self._transition(fit.curve, pivot @ fit.optimum.covariance[:4, :4] @ pivot.T, fit.sample.dof)
        self.parameters["scatter"] = fit.scatter(level)
        scale = np.exp(fit.optimum.point[4]) * np.sqrt(fit.sample.size / fit.sample.dof)
        self._record_covariance(fit.curve, lives, scale, fit.sample.dof)
        return fit.curve

    def _record_covariance(self, curve: StrainLifeCurve, lives: Lives, scale: float, dof: int) -> None:
        """The total curve's uncertainty, linearised, for whatever later reads lives off it."""
        root = scale * np.linalg.pinv(curve.log_life_gradient(lives.level[lives.failed]), rcond=1e-6)
        self.statistics |= {"degrees_of_freedom": dof, "covariance": root @ root.T}

    def _lines_covariance(self, curve: StrainLifeCurve) -> FloatArray:
        """Of ln σ'f, b, ln ε'f and c, with the two lines taken as independent."""
        covariance = np.zeros((4, 4))
        for start, name, coefficient in (
            (0, "b", curve.elastic_coefficient * self.tests.modulus),
            (2, "c", curve.epsilon_f),
        ):
            fit = self.lines[name].fit
            change = -np.array([[1, np.log(coefficient)], [0, 1 / fit.theta[1]]]) / fit.theta[1]
            change = change if self.regress == "life" else np.eye(2)
            covariance[start : start + 2, start : start + 2] = change @ fit.covariance[:2, :2] @ change.T
        return covariance

    def _transition(self, curve: StrainLifeCurve, covariance: FloatArray, dof: int) -> None:
        if not 0.5 <= (cycles := curve.transition_life()) < 1e12:
            self._undetermined(
                ("transition_cycles",), text("the two lines do not cross at any life that a specimen can have.")
            )
            self.parameters["transition_cycles"] = Parameter(unit="cycles")
            return
        at = np.log(2 * cycles)
        gradient = np.array([-1, -at, 1, at]) / (curve.b - curve.c)
        stderr = float(np.sqrt(max(gradient @ covariance @ gradient, 0)))
        lower, upper = np.log(cycles) + stderr * special.stdtrit(dof, tails(self.confidence.intervals))
        self.parameters["transition_cycles"] = exponential(Parameter(np.log(cycles), stderr, lower, upper), "cycles")

    def _compatibility(self) -> None:
        sigma_f, b, epsilon_f, c, _, n = (self.parameters[name].value for name in _UNITS)
        if not (sigma_f and b and epsilon_f and c and n):
            return
        with np.errstate(over="ignore", divide="ignore"):
            self.statistics |= {
                "n_compatible": b / c,
                "K_compatible": sigma_f / np.float64(epsilon_f) ** (b / c),
            }
        if abs(b / c / n - 1) > COMPATIBLE_WITHIN:
            said = text(
                "The cyclic curve has n' = {n:.3g}, but the strain-life lines imply b/c = {implied:.3g}. "
                "Stresses and lives from the two will not agree.",
                n=n,
                implied=b / c,
            )
            self.notices.append(Notice("incompatible", said, advice("Check the plastic strains.")))
