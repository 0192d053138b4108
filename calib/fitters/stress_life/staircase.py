"""The fatigue limit from tests that either fail or run out: Dixon-Mood, Hück, and the probit likelihood."""

from typing import Unpack

import numpy as np
from scipy import special

from calib.core.accounts import exclusion_notices, row_counts, statuses
from calib.core.arrays import LN10, BoolArray, FloatArray, floats
from calib.core.confidence import Confidence
from calib.core.errors import InputError, require_choice
from calib.core.parameters import exponential, scaled, spanning
from calib.core.results import Notice, Parameter, Result, rows_from
from calib.core.tables import CONSTANT_AMPLITUDE, STAIRCASE, Table
from calib.core.text import Option, Quantity, advice, items, text
from calib.fitters import checks
from calib.fitters.common import analyse, without_gaps
from calib.fitters.likelihood.nonlinear import Likelihood, Optimum
from calib.fitters.stress_life.staircase_bounds import Plausible, largest_deviation
from calib.loaders.levels import as_stated, level_of
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.models.distributions import NORMAL
from calib.models.small_samples import Sample, tails
from calib.models.staircase import VALID_FROM, dixon_mood, hueck

FEW_SPECIMENS = 15
# Levels are typed rounded, so a step may be off by this share.
STEP_TOLERANCE = 0.1
_USE_PROBIT = advice("Use {method}.", method=Option("method", "probit"))


def fit_staircase(
    table: TableSource,
    *,
    method: str = "auto",
    level: str | None = None,
    confidence: float | None = None,
    reliability: float = 0.9,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Estimate the mean and the standard deviation of a normally distributed fatigue limit.

    Parameters
    ----------
    table : a level and a runout flag for each specimen, in the order of testing or with an `order` column
    method : "dixon-mood", "probit", "hueck" (after DIN 50100, on levels that rise by a factor), or "auto", which takes
        Dixon-Mood if the levels are equally spaced. Dixon-Mood and the probit fit are reported beside it
    """
    require_choice("method", method, ("auto", "dixon-mood", "probit", "hueck"))
    chosen = Confidence.chosen(confidence, reliability)
    kinds = (STAIRCASE, CONSTANT_AMPLITUDE)
    return analyse(
        table,
        kinds,
        lambda rows: _result(rows, level, method, chosen),
        name="staircase",
        by=by,
        units=units,
        reading=reading,
    )


def _probit(x: FloatArray, failed: BoolArray) -> Optimum:
    """Over the mean and ln std; x is in steps about its mean.

    The likelihood is statsmodels'. Its own optimiser gives no profile limits, and stops if the outcomes do not overlap.
    """
    # Imported here, because it takes a second to load and only this fit of a campaign may need it.
    from statsmodels.discrete.discrete_model import Probit

    model = Probit(failed.astype(float), np.column_stack([np.ones_like(x), x]))

    def evaluate(point: FloatArray) -> tuple[float, FloatArray]:
        slope = np.exp(-point[1])
        line = floats([-point[0] * slope, slope])
        by_intercept, by_slope = model.score(line)
        return float(model.loglike(line)), floats([-slope * by_intercept, slope * (point[0] * by_intercept - by_slope)])

    reach = 10 * np.ptp(x)
    return Likelihood(evaluate, floats([-reach, -4]), floats([reach, np.log(reach)])).maximise([np.zeros(2)])


def _step(levels: FloatArray, unit: str, method: str) -> tuple[float, bool]:
    """The step, or the median gap if the levels are not equally spaced; and whether they are."""
    gaps = np.diff(np.unique(levels))
    step = float(np.ptp(levels) / np.round(gaps / gaps.min()).sum())
    is_even = bool(np.all(np.abs(gaps / step - np.round(gaps / step)) <= STEP_TOLERANCE) and gaps.max() < 2.5 * step)
    if method == "dixon-mood" and not is_even:
        steps = items(Quantity(gap, unit, shows_unit=False) for gap in gaps)
        said = text("Dixon-Mood needs equally spaced levels, and the steps here are {steps:.4g}.", steps=steps)
        raise InputError(said, _USE_PROBIT)
    return step if is_even else float(np.median(gaps)), is_even


def _result(table: Table, meaning: str | None, method: str, confidence: Confidence) -> Result:
    level = level_of(table, meaning)
    table = without_gaps(table, {"level": level.values})
    order = np.argsort(table.numbers.get("order", table.rows), kind="stable")
    used = order[table.in_use[order]]
    levels, failed = level.values[used], ~table.runout[used]
    if failed.all() or not failed.any() or len(levels) < 4 or np.ptp(levels) == 0:
        raise InputError(
            "Too few points: a fatigue limit needs failures and runouts, at 2 levels and 4 specimens in all."
        )
    step, is_even = _step(levels, level.unit, method)
    loading = checks.loading(table)
    notices = loading.notices
    found, statistics = {}, dict[str, float | None](step=step if is_even else None)
    probit, height = _by_probit(levels, failed, step, level.unit, confidence, notices)
    statistics["log_likelihood"] = height
    plausible = Plausible.given(levels, failed, step)
    is_sound = np.isfinite(height) and loading.mixed is None
    design = _design_limit(plausible, probit["std"], level.unit, confidence, notices) if is_sound else np.nan
    found["probit"] = _bounded(probit, plausible, confidence.intervals)
    if is_even or method == "hueck":
        notices += _sequence_notices(table.specimens[used].tolist(), levels, failed, step)
    if is_even:
        mean, std, ratio = dixon_mood(levels, failed, step)
        by_formula = _with_errors(mean, std, levels, level.unit, ratio >= VALID_FROM)
        found["dixon_mood"] = _bounded(by_formula, plausible, confidence.intervals)
        statistics["validity_ratio"] = ratio
        notices += [] if method == "hueck" else _dixon_mood_notices(step, ratio, std)
    elif method == "auto":
        notices.append(
            Notice(
                "uneven-steps",
                text("The levels are not equally spaced, so Dixon-Mood does not apply; this is the probit fit."),
            )
        )
    lives = table.numbers.get("cycles", level.values * np.nan)
    stops = lives[used][~failed]
    notices += _sample_notices(lives[used], stops)
    chosen = "dixon_mood" if is_even and method != "probit" else "probit"
    if method == "hueck":
        by_hueck, of_hueck = _by_hueck(levels, failed, level.unit)
        chosen, found[method] = method, _bounded(by_hueck, plausible, confidence.intervals)
        statistics |= of_hueck
    parameters = dict(found.pop(chosen)) | {
        f"{name}_{other}": p for other, each in found.items() for name, p in each.items()
    }
    return Result(
        analysis="staircase",
        model="lognormal" if method == "hueck" else "normal",
        method=chosen.replace("_", "-"),
        parameters=parameters,
        statistics=statistics
        | {
            "design_level": design,
            "largest_std": largest_deviation(levels, step),
            "runout_cycles": stops.min(),
        },
        counts=row_counts(table.in_use, table.runout),
        tables={
            "specimens": rows_from(
                specimen=table.specimens[order],
                row=table.rows[order],
                order=range(1, len(order) + 1),
                level=level.values[order],
                cycles=lives[order],
                runout=table.runout[order],
                status=statuses(table.excluded[order], table.runout[order]),
                note=table.excluded[order],
            )
        },
        warnings=(*notices, *exclusion_notices(table.specimens, table.excluded)),
        conventions={
            "level": level.meaning,
            **as_stated(table, level),
            **loading.conventions,
            **confidence.conventions(),
        },
        units=dict.fromkeys(("level", "step", "design_level", "largest_std"), level.unit),
        load_ratio=loading.ratio,
    )


def _sample_notices(lives: FloatArray, stops: FloatArray) -> list[Notice]:
    notices = []
    if len(lives) < FEW_SPECIMENS:
        said = text(
            "Only {count} specimens were tested. A mean needs about {usual}, and a standard deviation twice that.",
            count=len(lives),
            usual=FEW_SPECIMENS,
        )
        notices.append(Notice("few-specimens", said))
    if np.isfinite(stops).all() and (stops.max() > 1.05 * stops.min() or lives.max() > 1.05 * stops.min()):
        said = text("The tests were not all stopped at one life, so this limit belongs to no single life.")
        notices.append(Notice("stops-differ", said))
    return notices


def _by_hueck(levels: FloatArray, failed: BoolArray, unit: str) -> tuple[dict[str, Parameter], dict[str, float]]:
    """Equal steps that are small beside the level differ little from equal factors, and are read as those."""
    distinct = np.log(np.unique(levels))
    spacing = np.ptp(distinct) / (len(distinct) - 1)
    if np.abs((distinct - distinct[0]) / spacing - np.arange(len(distinct))).max() > 2 * STEP_TOLERANCE:
        factors = items(np.exp(np.diff(distinct)))
        said = text("Hück's method needs levels that rise by one factor, not by {factors:.3f}.", factors=factors)
        raise InputError(said, _USE_PROBIT)
    median, log_std, variance = hueck(levels, failed, levels.min(), np.exp(spacing))
    found = _with_errors(median, median * LN10 * log_std, levels, unit, is_valid=True)
    return found | {"log_std": Parameter(log_std)}, {"step_factor": np.exp(spacing), "variance_in_steps": variance}


def _by_probit(
    levels: FloatArray, failed: BoolArray, step: float, unit: str, confidence: Confidence, notices: list[Notice]
) -> tuple[dict[str, Parameter], float]:
    x, nothing = (levels - levels.mean()) / step, dict.fromkeys(("mean", "std"), Parameter(unit=unit))
    if x[failed].mean() <= x[~failed].mean():
        notices.append(
            Notice(
                "flag-inverted",
                text("Specimens failed no more often at high levels than at low ones."),
                advice("Check the runout flag."),
            )
        )
        return nothing, np.nan
    best, sample = _probit(x, failed), Sample(len(x), len(x) - 2)
    roots = [sample.coefficient_root(tail) for tail in tails(confidence.intervals)]
    mean = scaled(best.parameter(0, roots), step, unit, float(levels.mean()))
    std = scaled(exponential(best.parameter(1, roots)), step, unit)
    if x[failed].min() >= x[~failed].max():
        said = text(
            "Failures and runouts do not overlap, so the probit fit cannot determine the standard deviation. Use "
            "smaller steps."
        )
        notices.append(Notice("not-identifiable", said))
        mean, std = Parameter(None, None, mean.lower, mean.upper, unit), Parameter(None, None, None, std.upper, unit)
    return {"mean": mean, "std": std}, best.value


def _design_limit(
    plausible: Plausible, std: Parameter, unit: str, confidence: Confidence, notices: list[Notice]
) -> float:
    if not (design := plausible.design_limit(confidence.reliability, confidence.design)) > 0:
        said = text(
            "These tests leave the scatter of the fatigue limit so open that no design value can be given. Add "
            "specimens."
        )
        notices.append(Notice("no-design-value", said))
        return np.nan
    if std.upper is None or std.upper > plausible.std.max():
        said = text(
            "These tests set no useful upper bound on the scatter of the fatigue limit, so the design limit lies low. "
            "It assumes a standard deviation of at most {most:.3g}. Add specimens to raise it.",
            most=Quantity(plausible.std.max(), unit),
        )
        notices.append(Notice("scatter-open", said))
    return design


def _bounded(estimates: dict[str, Parameter], plausible: Plausible, confidence: float) -> dict[str, Parameter]:
    """Each estimate that has a standard error gets the interval of all that is plausible."""
    found = dict(estimates)
    for name, values in (("mean", plausible.mean), ("std", plausible.std)):
        if estimates[name].stderr is not None:
            lower, upper = plausible.interval(values, tails(confidence))
            found[name] = spanning(estimates[name], Parameter(lower=lower, upper=upper))
    return found


def _with_errors(mean: float, std: float, levels: FloatArray, unit: str, is_valid: bool) -> dict[str, Parameter]:
    """Standard errors from the expected information at these levels, which is what Dixon and Mood's charts give."""
    z = (levels - mean) / std
    weights = np.exp(2 * NORMAL.log_density(z)[0] - special.log_ndtr(z) - special.log_ndtr(-z))
    design = np.column_stack([np.ones_like(z), z])
    of_mean, of_std = std * np.sqrt(np.diag(np.linalg.pinv((design.T * weights) @ design)))
    return {"mean": Parameter(mean, of_mean, unit=unit), "std": Parameter(std, of_std if is_valid else None, unit=unit)}


def _sequence_notices(names: list[str], levels: FloatArray, failed: BoolArray, step: float) -> list[Notice]:
    if not (broken := np.flatnonzero(np.abs(np.diff(levels) / step - np.where(failed[:-1], -1, 1)) > 0.5) + 1).size:
        return []
    said = text(
        "The up-and-down rule is broken at {names}: a failure should be followed by one step down, and a runout by "
        "one step up. Dixon-Mood and Hück assume that rule; the probit fit does not.",
        names=items(names[index] for index in broken),
    )
    return [Notice("sequence-broken", said)]


def _dixon_mood_notices(step: float, ratio: float, std: float) -> list[Notice]:
    notices = []
    if ratio < VALID_FROM:
        said = text(
            "Dixon-Mood's standard deviation is not valid here: (NB - A²)/N² is {ratio:.2f}, under {least}. "
            "The customary 0.53 steps stands in for it.",
            ratio=ratio,
            least=VALID_FROM,
        )
        notices.append(Notice("dixon-mood-invalid", said))
    elif not 0.5 <= step / std <= 2:
        said = text("The step is {step:.2g} standard deviations. Dixon-Mood works best from 0.5 to 2.", step=step / std)
        notices.append(Notice("step-size", said))
    return notices


def is_staircase(table: Table) -> bool:
    """Whether tests with lives were run up and down, so that they give a fatigue limit as well."""
    levels, failed = level_of(table).values[table.in_use], ~table.runout[table.in_use]
    steps = np.diff(levels) * np.where(failed[:-1], -1, 1)
    return len(steps) >= 7 and bool(np.mean(steps > 0) >= 0.9) and min(failed.sum(), (~failed).sum()) >= 3
