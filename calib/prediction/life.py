"""The life, damage and safety factor of load steps, as a result."""

from dataclasses import replace
from typing import Any

import numpy as np

from calib.core.errors import InputError, listing
from calib.core.results import Notice, Result, Row, rows_from
from calib.core.text import Command, advice, text
from calib.prediction.application import Application
from calib.prediction.beside import beside
from calib.prediction.load_case import LoadCase
from calib.prediction.rule_choice import Settings
from calib.rules import RULES
from calib.rules.base import DamageRule
from calib.rules.linear import Miner

MOST_STEPS_LISTED = 200
# `a` and `exponent` belong to several rules; side by side, each goes to the one that is known by it.
_OWNERS = {"a": "miner-relative", "exponent": "damage-curve"}


def by_one_rule(
    case: LoadCase, choice: str | DamageRule, settings: Settings, required: float | None, insist_on_design: bool
) -> Result:
    applied = Application.of(case, choice, settings)
    history, notices = applied.history, applied.rule_notices
    design, how = applied.design_life()
    if design is None and insist_on_design:
        raise InputError(
            how, advice("Add `scatter` to its curve, or fit it with {command}.", command=Command("calib report"))
        )
    required = required or (None if case.until_failure else history.period)
    block = slice(history.prior, None)
    statistics = applied.life | {
        "required_cycles": required,
        "safety_factor": applied.safety_factor(required) if required else None,
        "design_safety_factor": applied.design_safety_factor(required) if required else None,
        "design_cycles": design,
        "design_life": "infinite" if design == np.inf else None,
        "damage_per_repeat": None if case.until_failure else history.counts[block] @ (1 / history.lives[block]),
    }
    if isinstance(applied.rule, Miner) and len(history.counts[block]) > 1 and (applied.life["repeats"] or 99) < 10:
        said = text(
            "Miner's rule takes a block's steps as mixed. With so few repeats, failure in the stated order can "
            "come up to one block sooner."
        )
        notices.append(Notice("few-repeats", said))
    others = beside(applied)
    tables = {"damage": applied.damage_rows(), "calibrated": others.rows}
    result = _result(applied, applied.rule.name, statistics | others.statistics, tables, [*others.notices, *notices])
    return replace(result, parameters=applied.parameters(), conventions={**result.conventions, "design": how})


def by_every_rule(case: LoadCase, settings: Settings) -> Result:
    if unknown := [key for key in settings if not any(key in rule.constants for rule in RULES.values())]:
        raise InputError(f"No rule has the constant {listing(unknown)}.")
    plain = Application.of(case, Miner(), {})
    rows, damage, notices = list[Row](), list[Row](), list[Notice]()
    for name, kind in RULES.items():
        own = {
            key: value for key, value in settings.items() if key in kind.constants and _OWNERS.get(key, name) == name
        }
        try:
            applied = Application.of(case, name, own)
            life, design = applied.life, applied.design_life()[0]
        except InputError as error:
            rows.append({"rule": name, "cycles": None, "note": str(error)})
            continue
        rows.append(
            {
                "rule": name,
                "constants": applied.constants_text,
                **life,
                "design_cycles": design,
                "path": applied.conversion.path,
                "note": life["life"] or "",
            }
        )
        damage += applied.damage_rows() if life["cycles"] < np.inf else []
        notices += applied.rule_notices
    return _result(plain, "all", {}, {"rules": rows, "damage": damage}, notices)


def _step_rows(applied: Application, cycles: float) -> list[Row]:
    case, history = applied.case, applied.history
    shares = history.counts / history.lives
    shown = np.sort(np.argsort(-shares, kind="stable")[:MOST_STEPS_LISTED])
    repeats = max(case.spent + cycles - history.start, 0) / history.period
    times = np.where(np.arange(len(shares)) < history.prior, 1, repeats if repeats < np.inf else 1)
    counts = np.append(history.counts[:-1], np.inf) if case.until_failure else history.counts
    in_block = "until failure" if case.until_failure else "each repeat"
    return rows_from(
        step=shown + 1,
        applied=np.where(
            history.edges[shown] < case.spent, "before", np.where(shown < history.prior, "once", in_block)
        ),
        stress_amplitude=case.steps.stress[shown],
        strain_amplitude=case.steps.strain[shown],
        mean_stress=case.steps.means[shown],
        equivalent_amplitude=history.amplitudes[shown],
        cycles=counts[shown],
        life=history.lives[shown],
        share=(shares * times / max(float(shares @ times), 1e-300))[shown],
        extrapolated=applied.extrapolated[shown],
    )


def _result(
    applied: Application, name: str, statistics: dict[str, Any], tables: dict[str, list[Row]], notices: list[Notice]
) -> Result:
    case = applied.case
    return Result(
        analysis="predict",
        model=name,
        method=case.correction,
        statistics=statistics,
        counts={"steps": len(case.steps.counts)},
        tables=tables | {"steps": _step_rows(applied, statistics.get("cycles", np.inf))},
        warnings=(*notices, *applied.curve_notices()),
        conventions={
            "path": "strain" if case.steps.by_strain else applied.conversion.path,
            "mean_stress": case.correction,
            "compression": case.compression,
            "prior_cycles": case.spent,
            **case.design.confidence.conventions(),
            **applied.basis,
        },
        units=dict.fromkeys(("stress_amplitude", "mean_stress", "equivalent_amplitude"), "MPa"),
    )
