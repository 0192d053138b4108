"""Košút's sequence exponent θ from two-step tests."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from calib.core.accounts import exclusion_notices, row_counts, statuses
from calib.core.arrays import LN10, BoolArray, FloatArray
from calib.core.confidence import Confidence
from calib.core.errors import InputError, require_choice
from calib.core.parameters import spanning
from calib.core.results import Notice, Parameter, Result, Row, rows_from
from calib.core.tables import TWO_STEP, Table
from calib.core.text import Option, advice, items, text
from calib.fitters.checks import loading
from calib.fitters.common import analyse, generator
from calib.fitters.sequences.kosut_constants import derived_constants
from calib.fitters.sequences.kosut_estimators import (
    Ratios,
    interaction_logs,
    through_origin,
)
from calib.fitters.sequences.kosut_interval import CurveError, theta_by_likelihood
from calib.fitters.sequences.life_factor import Offset, orders_tested
from calib.fitters.sequences.two_step import TwoStepTests, order_notices, two_step_tests
from calib.fitters.stress_life.diagnostics import flag_notices
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.material.schema import Material
from calib.material.sources import MaterialSource, as_material, material_notices
from calib.models.kosut import kosut_second_ratio
from calib.rules.conversion import Conversion

_REGRESSION_RUNOUT = "the regression cannot use runouts"
_USE_LIKELIHOOD = advice("{flag} uses every test.", flag=Option("method", "mle"))


def fit_kosut(
    table: TableSource,
    *,
    material: MaterialSource = None,
    curve: "TableSource | None" = None,
    method: str = "auto",
    confidence: float | None = None,
    seed: int = 0,
    by: str | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """Fit θ of ν1² + 2 φ^θ ν1 ν2 + ν2² = 1 to tests with one change of level.

    Parameters
    ----------
    material : its curve gives the lives N1 and N2 where the table does not
    curve : constant-amplitude tests whose curve, as a report would adopt it, gives those lives instead: a
        table, or a sheet's name. Without a material, the workbook's own are taken
    method : "regression" (the paper's, through the origin), "mle" (on the log of the second-step life, with
        every test), or "auto", which takes "mle" when there are runouts. The other is reported beside it.
        Both have the likelihood's interval, and a material takes the likelihood's value
    seed : of the draws that give the intervals of α, β and K
    """
    require_choice("method", method, ("auto", "regression", "mle"))
    constants, level = as_material(material), Confidence.chosen(confidence).intervals

    def fit(rows: Table) -> Result:
        return _result(two_step_tests(rows, Conversion(constants), curve), constants, method, level, seed)

    return analyse(table, TWO_STEP, fit, name="kosut", by=by, units=units, reading=reading)


def _test_rows(
    tests: TwoStepTests, reported: Table, theta: float | None, y: FloatArray, outside: BoolArray
) -> list[Row]:
    table, used = tests.table, tests.table.in_use
    (first, second), phi = tests.cycles / tests.lives, tests.lives[1] / tests.lives[0]
    predicted = np.full(len(table), np.nan)
    if theta is not None:
        predicted[used] = kosut_second_ratio(first[used], phi[used], theta) * tests.lives[1, used]
    return rows_from(
        test=table.specimens,
        row=table.rows,
        life_1=tests.lives[0],
        life_2=tests.lives[1],
        cycles_1=tests.cycles[0],
        cycles_2=tests.cycles[1],
        ratio_1=first,
        ratio_2=second,
        miner_sum=first + second,
        log_phi=np.log10(phi),
        y=y,
        predicted_cycles_2=predicted,
        runout=table.runout,
        outside_rule=outside,
        **tests.steps_columns(),
        status=statuses(reported.excluded, table.runout),
        note=np.where(outside & reported.in_use, "ν1² + ν2² ≥ 1", reported.excluded),
    )


def _chosen_method(method: str, ratios: Ratios, regression: Parameter) -> str:
    if method == "auto":
        return "regression" if ratios.failed.all() and regression.value is not None else "mle"
    if method == "regression" and regression.value is None:
        raise InputError(
            text(
                "Too few points: the regression needs 2 failed tests with ν1² + ν2² < 1, and there are {count}.",
                count=int(np.isfinite(interaction_logs(ratios)).sum()),
            ),
            _USE_LIKELIHOOD,
        )
    return method


def _result(tests: TwoStepTests, material: Material, method: str, confidence: float, seed: int) -> Result:
    table, used, random = tests.table, tests.table.in_use, generator(seed)
    (first, second), lives = (tests.cycles / tests.lives)[:, used], tests.lives[:, used]
    ratios = Ratios(first, second, np.log(lives[1] / lives[0]), ~table.runout[used])
    if (informative := int((ratios.failed & (np.abs(ratios.log_phi) > 1e-9)).sum())) < 2:
        raise InputError(f"Too few points: θ needs 2 failed tests with a change of level, and there are {informative}.")
    likelihood, statistics = theta_by_likelihood(ratios, CurveError(tests.life_errors, tests.curve_dof), confidence)
    line = through_origin(ratios)
    # The regression errs either way by more than its own t interval says.
    found = {"mle": likelihood.parameter, "regression": spanning(line.theta, likelihood.parameter)}
    method = _chosen_method(method, ratios, line.theta)
    theta, other = found[method], "mle" if method == "regression" else "regression"
    y = np.full(len(table), np.nan)
    y[used] = interaction_logs(ratios) / LN10
    outside, loaded = used & (((tests.cycles / tests.lives) ** 2).sum(axis=0) >= 1), loading(table)
    notices = [*loaded.notices, *material_notices(material)]
    notices += _notices(theta, table.specimens[outside].tolist(), int(used.sum()), method) + tests.notices(loaded.ratio)
    orders = orders_tested(ratios.log_phi)
    notices += [*order_notices(orders, text("θ")), *_offset_notices(likelihood.offset)]
    reported = table
    if method == "regression":
        reported = reported.excluding(table.runout, _REGRESSION_RUNOUT)
    notices += exclusion_notices(table.specimens, reported.excluded, {_REGRESSION_RUNOUT: _USE_LIKELIHOOD})
    if method == "regression":
        reported = reported.excluding(outside, "ν1² + ν2² ≥ 1")
        notices += flag_notices(table.specimens[used].tolist(), line.outlying, line.influential)
    derived = derived_constants(replace(likelihood, parameter=theta), tests, material, confidence, random)
    if derived["alpha"].value is None and theta.value is not None:
        said = text("α, β and K are not given, because the Basquin exponent of the lives is not known.")
        remedy = advice("Add each step's level to the table, or give {flag}.", flag=Option("material"))
        notices.append(Notice("not-identifiable", said, remedy))
    return Result(
        analysis="kosut",
        model="kosut",
        method=method,
        parameters={"theta": theta, f"theta_{other}": found[other], **derived}
        | {"life_factor": likelihood.offset.factor, "theta_with_life_factor": likelihood.offset.theta},
        statistics={"r_squared_uncentred": line.r_squared, **statistics, "theta_for_prediction": found["mle"].value},
        counts=row_counts(reported.in_use, table.runout) | {"outside_rule": int(outside.sum())},
        tables={"tests": _test_rows(tests, reported, theta.value, y, outside)},
        warnings=tuple(notices),
        conventions={
            "equation": "ν1² + 2 φ^θ ν1 ν2 + ν2² = 1, with ν = n/N and φ = N2/N1",
            "lives": tests.lives_from,
            "orders": orders,
            "below_limit": "line" if tests.conversion.counts_below_limit else "curve",
            "damage_quantity": "strain range" if tests.in_strain else "stress range in MPa",
            **loaded.conventions,
            "intervals": "profile",
            "confidence": confidence,
            "seed": seed,
        },
        inputs=tests.inputs,
        load_ratio=loaded.ratio,
    )


def _offset_notices(offset: Offset) -> list[Notice]:
    if not offset.is_plain:
        return []
    said = text(
        "In both orders these specimens last {factor:.2g} times as long as the curve says ({low:.2g} to {high:.2g}), "
        "as another batch might. Allowing for that gives θ = {value:.2g}, which the interval of θ includes.",
        factor=offset.factor.value,
        low=offset.factor.lower,
        high=offset.factor.upper,
        value=offset.theta.value,
    )
    return [Notice("life-offset", said)]


def _notices(theta: Parameter, outside: list[str], tests: int, method: str) -> list[Notice]:
    notices = []
    if outside:
        said = text(
            "{count} of {tests} tests lasted longer than the rule allows for any θ (ν1² + ν2² ≥ 1): {names}. {effect}",
            count=len(outside),
            tests=tests,
            names=items(outside, most=20),
            effect=text(
                "The regression leaves such tests out. In θ by maximum likelihood they count as scatter."
                if method == "regression"
                else "Such tests are kept, and count as scatter."
            ),
        )
        notices.append(Notice("outside-rule", said))
    if theta.value is None:
        notices.append(Notice("not-identifiable", text("These tests do not determine θ.")))
    elif not -1e-9 <= theta.value < 1:
        said = text(
            "θ = {value:.3g} lies outside the theory's range, 0 ≤ θ < 1. The rule does not describe these tests.",
            value=theta.value,
        )
        notices.append(Notice("theta-out-of-range", said))
    elif theta.lower is None or theta.lower <= 0:
        said = text("The interval of θ includes 0, so these tests do not tell Košút's rule from Miner's.")
        notices.append(Notice("same-as-miner", said))
    return notices
