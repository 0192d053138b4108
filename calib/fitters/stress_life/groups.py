"""Whether groups of constant-amplitude tests lie on one Basquin line."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from calib.core.accounts import MIDDLES
from calib.core.arrays import FloatArray
from calib.core.errors import FitError
from calib.core.parameters import exponential, flattened
from calib.core.results import Notice, Result, Row
from calib.core.text import items, text
from calib.fitters.likelihood.limits import limits_for
from calib.fitters.likelihood.linear import LinearFit
from calib.models.distributions import Distribution
from calib.models.lives import Lives


def _nested_test(small: LinearFit, large: LinearFit) -> tuple[float, float, tuple[int, int]]:
    """F, its p-value and its degrees of freedom. With runouts, the F that the likelihood ratio equals without them."""
    dof = large.size - small.size, large.sample.dof
    if large.is_complete_normal:
        # Imported here, because it takes a second to load and a plain `fit sn` does not need it.
        from statsmodels.regression.linear_model import OLS

        ratio, p_value, _ = OLS(large.y, large.x).fit().compare_f_test(OLS(small.y, small.x).fit())
        return max(ratio, 0), p_value, dof
    gain = max(2 * (large.log_likelihood - small.log_likelihood), 0)
    ratio = np.expm1(gain / large.sample.size) * dof[1] / dof[0]
    return ratio, special.fdtrc(*dof, ratio), dof


def compare_lines(groups: Mapping[str, Lives], distribution: Distribution, confidence: float) -> Result:
    """Nested lines with one scatter."""
    result = _compared(groups, distribution, confidence)
    has_intervals = any(lives.between is not None for lives in groups.values())
    return replace(result, warnings=(*result.warnings, MIDDLES)) if has_intervals else result


def _compared(groups: Mapping[str, Lives], distribution: Distribution, confidence: float) -> Result:
    x, y = (np.log(np.concatenate([getattr(lives, name) for lives in groups.values()])) for name in ("level", "cycles"))
    failed = np.concatenate([lives.failed for lives in groups.values()])
    member = np.repeat(np.eye(len(groups)), [len(lives.level) for lives in groups.values()], axis=0)
    x = (x - x.mean())[:, None]

    def fitted(*columns: FloatArray) -> LinearFit | None:
        try:
            fit = LinearFit(np.hstack(columns), y, failed, distribution)
        except FitError:
            return None
        return fit if fit.has_scatter and fit.sample.dof > 0 else None

    one, parallel, apart = fitted(np.ones_like(x), x), fitted(member, x), fitted(member, member * x)
    tests: list[Row] = []
    for question, small, large in (("slopes", parallel, apart), ("positions", one, parallel), ("lines", one, apart)):
        if small is not None and large is not None:
            ratio, p_value, dof = _nested_test(small, large)
            tests.append(
                {"question": question, "F": ratio, "dof": dof, "p_value": p_value, "differ": p_value < 1 - confidence}
            )
    if parallel is None or not tests:
        return Result(
            "sn",
            warnings=(
                Notice("not-compared", text("The groups have too few failures, or no scatter, to be compared.")),
            ),
        )
    limits, rows = limits_for(parallel), np.eye(parallel.size + 1)
    factors = [
        {"group": name, **flattened("life_factor", exponential(limits.parameter(rows[index] - rows[0], confidence)))}
        for index, name in enumerate(groups)
        if index
    ]
    differ = {test["question"]: test["differ"] for test in tests}
    conclusion = "These tests show no difference between the groups, which does not prove that there is none."
    if differ.get("slopes"):
        conclusion = "The groups differ in slope, so which lasts longer depends on the level. Do not pool them."
    elif differ.get("positions") or differ.get("lines"):
        conclusion = "The groups differ in position: the slopes agree, but the lives do not. Do not pool them."
    return Result(
        "sn",
        model="basquin",
        method="ls" if parallel.is_complete_normal else "mle",
        statistics={
            "conclusion": conclusion,
            "differ": any(differ.values()),
            **{f"p_{test['question']}": test["p_value"] for test in tests},
        },
        tables={"tests": tests, "life_factors": factors},
        conventions={"confidence": confidence, "reference": next(iter(groups))},
    )


def with_own_curves(compared: Result, adopted: Mapping[str | None, Result] | Mapping[str, Result]) -> Result:
    """The comparison is of straight lines, but each group keeps the curve that was adopted for it."""
    own = {name: result for name, result in adopted.items() if name in compared.groups and name is not None}
    if not (bent := [name for name, result in own.items() if result.model != "basquin"]):
        return compared
    said = text(
        "The groups are tested against each other on straight lines with an even scatter, which the tests of {groups} "
        "do not follow. Read the tests and the life factors as rough.",
        groups=items(bent),
    )
    warnings = (*compared.warnings, Notice("compared-as-lines", said))
    return replace(compared, groups={**compared.groups, **{name: own[name] for name in bent}}, warnings=warnings)
