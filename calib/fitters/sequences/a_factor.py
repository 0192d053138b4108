"""a = measured life / Miner life for repeated-block tests, its distribution and its limiting lines."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from calib.core.accounts import exclusion_notices, row_counts, statuses
from calib.core.arrays import BoolArray, FloatArray, floats
from calib.core.confidence import Confidence
from calib.core.errors import InputError, require_choice, require_positive, require_probability
from calib.core.parameters import flattened
from calib.core.results import Notice, Parameter, Result, Row, rows_from
from calib.core.tables import BLOCK, Table
from calib.core.text import Option, Term, advice, items, text
from calib.core.units import quantity
from calib.fitters.checks import Loading, loading
from calib.fitters.common import analyse, checked_fix
from calib.fitters.curve_notices import curve_notices
from calib.fitters.sequences import a_distribution, limiting_line
from calib.fitters.sequences.a_trend import BlockResults, tested_ranges
from calib.fitters.sequences.curve_tests import CurveTests, curve_tests
from calib.loaders.options import ReadOptions
from calib.loaders.programmes import BlockTest, block_tests
from calib.loaders.read import TableSource
from calib.material.curves import cyclic_curve, strain_curve, stress_curve
from calib.material.sources import MaterialSource, as_material, material_notices
from calib.models.a_factor import SZALA_D, miner_life, serensen_factor, spectrum_factor
from calib.models.curves.for_rules import LifeAt
from calib.rules.conversion import PATHS, Conversion

_FACTOR_NAMES = {"ln S_max": Term("S_max"), "ζ": Term("ζ")}


@dataclass(frozen=True)
class _Options:
    distribution: str
    a0: float
    quantile: float
    d: float | None
    confidence: Confidence
    seed: int


def fit_a_factor(
    table: TableSource,
    *,
    material: MaterialSource = None,
    curve: "TableSource | None" = None,
    path: str | None = None,
    threshold: float | str | None = None,
    distribution: str = "lognormal",
    a0: float = 0.5,
    quantile: float = 0.1,
    fix: Mapping[str, float] | None = None,
    confidence: float | None = None,
    reliability: float = 0.9,
    seed: int = 0,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Compare the lives of repeated-block tests with Miner's rule. Every step counts, however low.

    Parameters
    ----------
    material : the constant-amplitude curves
    curve : constant-amplitude tests whose S-N curve takes the material's place; by default those of the same workbook,
        if the material has no curve
    path : "stress", "strain" or "hybrid"; by default every path that the material allows. `parameters`
        describes the first, and the tables all of them
    threshold : the hybrid path takes steps above it by strain [MPa]; by default the yield strength
    distribution : "normal", "lognormal" or "weibull", for the design a in `parameters`
    a0 : the value for P(a < a0); 0.5 is the usual design assumption
    quantile : the probability of the quantile limiting line
    fix : {"d": -4.3} holds the limiting lines' exponent
    """
    require_choice("distribution", distribution, a_distribution.LAWS)
    require_positive("a0", a0)
    require_probability("quantile", quantile, lowest=0)
    d = checked_fix(fix, ["d"]).get("d")
    if d is not None and not -30 <= d <= 30:
        raise InputError(f"d must lie between -30 and 30, not {d:g}.")
    options = _Options(distribution, a0, quantile, d, Confidence.chosen(confidence, reliability), seed)
    constants = as_material(material)
    split_at = (
        constants.yield_strength_MPa if threshold is None else quantity(Option("threshold"), threshold, "MPa", units)
    )

    def fit(rows: Table) -> Result:
        has_curve = constants.stress_life is not None or (constants.strain_life is not None and path != "stress")
        own, conversion = (
            curve_tests(curve, rows, has_curve, in_strain=False),
            Conversion(constants, threshold=split_at),
        )
        conversion = own.put_into(conversion) if own else conversion
        paths, skipped = _paths(conversion, path)
        loaded = loading(rows)
        notices = [*loaded.notices, *material_notices(constants), *skipped, *(own.notices if own else ())]
        analysis = _AFactors(block_tests(rows), conversion, own, options, notices, loaded)
        if np.any(np.abs(np.nan_to_num(rows.numbers.get("mean_stress", 0))) > 0):
            said = text("The steps have mean stresses, which a-factors ignore.")
            analysis.notices.append(Notice("mean-stress-ignored", said))
        return analysis.result(paths, split_at)

    return analyse(table, BLOCK, fit, name="a-factor", by=by, units=units, reading=reading)


def _along(path: str, conversion: Conversion) -> LifeAt:
    """Raises if the material lacks what the path needs."""
    conversion = replace(conversion, path=path)
    conversion.line_lives(np.ones(1))
    return conversion.line_lives


def _fatigue_limit(conversion: Conversion) -> float:
    """As Serensen's formula takes it in `predict`; 0 if there is none."""
    try:
        return conversion.by_stress.limit_or_knee if conversion.by_stress.has_limit_or_knee else 0.0
    except InputError:
        return 0.0


def _paths(conversion: Conversion, path: str | None) -> tuple[dict[str, LifeAt], list[Notice]]:
    if path is not None:
        return {path: _along(path, conversion)}, []
    paths, skipped = {}, []
    for name in PATHS:
        try:
            paths[name] = _along(name, conversion)
        except InputError as error:
            said = text("The {path} path was not computed. {cause}", path=Term(name), cause=error.text)
            skipped.append(Notice("path-skipped", said, error.advice))
    if not paths:
        raise InputError(
            text("a-factors need the material's constant-amplitude curves."),
            advice("Those are [stress_life], or [strain_life] with [cyclic_curve] and modulus_MPa."),
            advice("Give them with {material}.", material=Option("material")),
            advice("Or give the tests with {curve}.", curve=Option("curve")),
        )
    if "stress" not in paths:
        said = text(
            "There is no S-N curve for these tests, so Miner's lives come from the cyclic and the strain-life curve. "
            "This a holds only for lives that are calculated in that way."
        )
        return paths, [Notice("path-changed", said)]
    return paths, skipped[:1]


@dataclass
class _AFactors:
    tests: list[BlockTest]
    conversion: Conversion
    curve_tests: CurveTests | None
    options: _Options
    notices: list[Notice]
    loading: Loading
    tables: dict[str, list[Row]] = field(default_factory=dict)
    statistics: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.names = np.array([test.name for test in self.tests], dtype=object)
        self.used = np.array([not test.excluded for test in self.tests], dtype=bool)
        self.runout = np.array([test.runout for test in self.tests], dtype=bool)
        self.broken = self.used & ~self.runout
        self.top = floats([test.amplitudes.max() for test in self.tests])
        self.zeta = floats([np.nan if t.excluded else spectrum_factor(t.amplitudes, t.counts) for t in self.tests])
        if not self.used.any():
            raise InputError("Too few points: no test has a complete programme and a life.")

    def result(self, paths: Mapping[str, LifeAt], threshold: float | None) -> Result:
        options, leading = self.options, next(iter(paths))
        self.tables = {name: [] for name in ("tests", "moments", "distributions", "limiting_lines", "d_profile")}
        parameters = [self._path(name, life_at, name == leading) for name, life_at in paths.items()]
        steps = np.concatenate([test.amplitudes for test in self.tests if not test.excluded])
        material, own = self.conversion.material, self.curve_tests
        if "stress" in paths or "hybrid" in paths:
            self.notices += curve_notices(own.curve if own else stress_curve(material), steps, self.loading.ratio)
        if "strain" in paths:
            self.notices += curve_notices(
                strain_curve(material), cyclic_curve(material).strain(steps), self.loading.ratio
            )
        self.notices += exclusion_notices(self.names, [test.excluded for test in self.tests])
        if (self.used & self.runout).any():
            said = text(
                "A runout's a is only a lower limit. It counts as such in the distribution of a, and is left out of "
                "the sample statistics and the limiting lines."
            )
            self.notices.append(Notice("runouts-censored", said))
        return Result(
            analysis="a-factor",
            model="miner",
            method="mle" if (self.used & self.runout).any() else "moments",
            parameters=parameters[0],
            statistics=self.statistics | {"threshold": threshold if "hybrid" in paths else None},
            counts=row_counts(self.used, self.runout),
            tables=self.tables,
            warnings=tuple(self.notices),
            conventions={
                "equation": "a = measured life / Miner life; limiting line a = A ζ^d / S_max + a0",
                "path": leading,
                **self.loading.conventions,
                "distribution": options.distribution,
                "a0": options.a0,
                "quantile": options.quantile,
                **options.confidence.conventions(),
                "seed": options.seed,
            },
            units=dict.fromkeys(("max_amplitude", "threshold", "A", "A_stderr", "A_lower", "A_upper"), "MPa"),
            load_ratio=self.loading.ratio,
            inputs=(own.table.source,) if own else (),
        )

    def _path(self, path: str, life_at: LifeAt, leading: bool) -> dict[str, Parameter]:
        tests = self.tests
        predicted = floats([np.nan if t.excluded else miner_life(life_at(t.amplitudes), t.counts) for t in tests])
        cycles = floats([test.cycles for test in tests])
        with np.errstate(divide="ignore", invalid="ignore"):
            a = cycles / predicted
        if (absurd := np.flatnonzero(self.used & ~((a > 1e-9) & (a < 1e9)))).size:
            raise InputError(
                text(
                    'Test "{name}" lasted {cycles:.4g} cycles where the {path} path predicts {predicted:.4g}.',
                    name=tests[absurd[0]].name,
                    cycles=cycles[absurd[0]],
                    path=Term(path),
                    predicted=predicted[absurd[0]],
                ),
                advice("Check the units of the table and of the material."),
            )
        parameters = self._distributions(path, a, leading)
        heights = {}
        for name in ("envelope", "quantile"):
            found, heights[name] = self._limiting_line(path, name, a, leading)
            parameters |= {f"{name}_{key}": value for key, value in found.items()}
        limit = _fatigue_limit(self.conversion)
        self.tables["tests"] += rows_from(
            test=self.names,
            row=[test.row for test in tests],
            path=[path] * len(tests),
            steps=[len(test.amplitudes) for test in tests],
            max_amplitude=self.top,
            zeta=self.zeta,
            cycles=cycles,
            predicted_cycles=predicted,
            a=a,
            serensen_a=serensen_factor(self.top, self.zeta, limit) if limit else a * np.nan,
            envelope_a=heights["envelope"],
            quantile_a=heights["quantile"],
            below_quantile=a < heights["quantile"] - limiting_line.BELOW_BY,
            runout=self.runout,
            status=statuses([test.excluded for test in tests], self.runout),
            note=[test.excluded for test in tests],
        )
        if leading:
            self._trend(BlockResults(self.top[self.used], self.zeta[self.used], a[self.used], self.broken[self.used]))
        return parameters

    def _samples(self) -> list[tuple[float | None, BoolArray]]:
        """All tests, then those of each level."""
        levels = np.unique(self.top[self.used])[::-1]
        each = [(float(level), self.used & (self.top == level)) for level in levels] if len(levels) > 1 else []
        return [(None, self.used), *(sample for sample in each if sample[1].sum() > 1)]

    def _distributions(self, path: str, a: FloatArray, leading: bool) -> dict[str, Parameter]:
        options, confidence = self.options, self.options.confidence
        for level, rows in self._samples():
            head = {"path": path, "max_amplitude": level, "tests": int(rows.sum())}
            self.tables["moments"].append(head | a_distribution.moments(a[rows & self.broken]))
            if (rows & self.broken).sum() >= a_distribution.LEAST_FAILURES:
                laws = [a_distribution.fit_law(name, a[rows], self.broken[rows]) for name in a_distribution.LAWS]
                self.tables["distributions"] += [head | dict(law.row(options.a0, confidence)) for law in laws]
        if not leading:
            return {}
        failures, a, failed = int(self.broken.sum()), a[self.used], self.broken[self.used]
        if failures < 12:
            self.notices.append(_few_failures(failures))
        if failures < a_distribution.LEAST_FAILURES:
            mean = a.mean() if failed.all() else None
            return {"a_mean": Parameter(mean), "a_std": Parameter()}
        law = a_distribution.fit_law(options.distribution, a, failed)
        mean, std = a_distribution.fit_law("normal", a, failed).constants(confidence.intervals)
        self.statistics["design_a"] = None if self.loading.mixed else law.design(confidence)
        if (p_value := law.goodness()[1]) < 0.05:
            said = text(
                "The {law} distribution fits these a-factors poorly (p = {p:.2g}).", law=Term(law.name), p=p_value
            )
            self.notices.append(Notice("poor-fit", said, advice("Try {flag}.", flag=Option("distribution"))))
        below = law.probability_below(options.a0, confidence.intervals)
        return {
            "a_mean": mean,
            "a_std": std,
            "a_quantile": law.quantile(confidence),
            "probability_below_a0": below,
        }

    def _limiting_line(
        self, path: str, name: str, a: FloatArray, leading: bool
    ) -> tuple[dict[str, Parameter], FloatArray]:
        options, rows, heights = self.options, self.broken, np.full(len(a), np.nan)
        if rows.sum() < limiting_line.LEAST_TESTS:
            return {}, heights
        too_few_spectra = options.d is None and len(np.unique(self.zeta[rows].round(6))) < 3
        d, probability = (
            SZALA_D if too_few_spectra else options.d,
            options.quantile if name == "quantile" else None,
        )
        line = limiting_line.fit_limiting_line(
            self.top[rows],
            self.zeta[rows],
            a[rows],
            probability,
            d,
            options.confidence.intervals,
            options.seed,
        )
        heights[rows] = line.heights
        below = self.names[a < heights - limiting_line.BELOW_BY].tolist()
        row: dict[str, Any] = {"path": path, "line": name}
        for key, parameter in line.parameters.items():
            row |= flattened(key, parameter)
        self.tables["limiting_lines"].append(
            row | {"mean_height": line.heights.mean(), "below": len(below), "tests_below": below}
        )
        if name == "envelope" and d is None:
            self.tables["d_profile"] += [{"path": path, **point} for point in rows_from(**line.profile)[::-3][::-1]]
        if name == "quantile" and leading and line.d_is_at_edge:
            self.notices.append(limiting_line.QUANTILE_AT_EDGE)
        if name == "envelope" and leading:
            self._line_notices(line, too_few_spectra)
        return line.parameters, heights

    def _line_notices(self, line: limiting_line.LineFit, d_is_borrowed: bool) -> None:
        top, zeta, d = self.top[self.broken], self.zeta[self.broken], line.parameters["d"]
        said = text(
            "The limiting lines hold only between the tested programmes, which have {ranges}. Elsewhere they can be "
            "unsafe.",
            ranges=tested_ranges((zeta.min(), zeta.max()), (top.min(), top.max())),
        )
        self.notices.append(Notice("limiting-line-range", said))
        if d_is_borrowed:
            said = text(
                "The exponent d can be fitted only to tests at 3 or more values of ζ, so the limiting lines take "
                "Szala's d = {d:g} for C45 steel.",
                d=SZALA_D,
            )
            self.notices.append(Notice("d-not-determined", said))
        elif d.value is None:
            said = text("The limiting line is the constant a = {a:.2f}.", a=line.parameters["a0"].value)
            self.notices.append(Notice("d-not-determined", said))
        elif not d.fixed and np.ptp(heights := line.profile["mean_height"]) < 0.25 * heights.max():
            self.notices.append(limiting_line.weak_exponent_notice(heights, line.d_is_at_edge))

    def _trend(self, results: BlockResults) -> None:
        """A trend means that one pooled distribution is unsafe for some loads."""
        confidence = self.options.confidence
        if not (slopes := results.slopes(confidence.intervals)):
            return
        self.tables["trend"] = [{"factor": name, **flattened("slope", p)} for name, p in slopes.items()]
        if not self.loading.mixed:
            self.tables["tolerance_line"] = _tolerance_rows(results, confidence)
        if real := results.trends(confidence.intervals):
            trends = (
                text(
                    "falls with {factor}" if (slope.value or 0) < 0 else "rises with {factor}",
                    factor=_FACTOR_NAMES[name],
                )
                for name, slope in real.items()
            )
            said = text(
                "a {trends} by more than chance, so the design a of all tests is too high for some loads. Use the "
                "tolerance line, which follows that trend.",
                trends=items(trends, separator=" and "),
            )
            self.notices.append(Notice("a-has-trend", said))


def _few_failures(count: int) -> Notice:
    template = "Only {count} tests failed, too few for more than a preliminary design a."
    if count < a_distribution.LEAST_FAILURES:
        template = "Only {count} tests failed, too few for a distribution."
    if count == 1:
        template = "Only 1 test failed, too few for a distribution."
    return Notice("few-specimens", text(template, count=count))


def _tolerance_rows(results: BlockResults, confidence: Confidence) -> list[Row]:
    """At each tested programme and level, from the highest level down."""
    places = np.unique(np.column_stack([-results.top, results.zeta.round(6)])[results.failed], axis=0)
    top, zeta = -places[:, 0], places[:, 1]
    return rows_from(max_amplitude=top, zeta=zeta, design_a=results.tolerance_bound(top, zeta, confidence))
