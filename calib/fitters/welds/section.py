"""A weld's characteristic curve as the table [stress_life]."""

from typing import Any

import numpy as np

from calib.core.results import Result, column_of
from calib.fitters.sections import stored_warnings
from calib.material.fits import Fit, ratio_keys
from calib.material.stress_life import Characteristic, StressLife
from calib.models.welds import RULES, RangeLine


def weld_section(result: Result) -> dict[str, Any]:
    found, rule = result.statistics, RULES[result.model]
    if found["log_c"] is None or found["log_c"] <= 0:
        return {"stress_life": None}
    line = RangeLine(found["log_c"], result.parameters["k"].value or np.nan)
    broken = [row for row in result.tables["specimens"] if row["status"] == "failure"]
    columns = {name: column_of(broken, name) for name in ("level", "cycles")}
    table = StressLife(
        level="stress_range",
        **ratio_keys(result.load_ratio),
        log_a=line.log_c,
        k=line.slope,
        knee_cycles=rule.knee_cycles,
        k2=rule.slope_past_knee(line.slope),
        fatigue_limit_MPa=rule.cut_off_cycles and float(rule.strengths(line, np.array(rule.cut_off_cycles))),
        failure_probability=round(1 - rule.survival, 6),
        scatter=result.parameters["scatter"].value,
        weld=Characteristic(
            after=rule.after,
            detail_class=found["class_name"],
            mean_over_characteristic=found["mean_strength"] / line.strength(),
        ),
    )
    fit = Fit(
        origin="; ".join(filter(None, [str(result.inputs[0]), result.conventions.get("selection")])),
        sha256=result.inputs[0].sha256,
        method="weld",
        specimens=result.counts["used"],
        runouts=result.counts["runouts"],
        tested={name: (float(values.min()), float(values.max())) for name, values in columns.items()},
        warnings=stored_warnings(result),
        checksum=table.checksum(),
    )
    return {"stress_life": table.model_copy(update={"fit": fit})}
