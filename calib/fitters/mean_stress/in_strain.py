"""How well Morrow's and Smith, Watson and Topper's corrections carry a strain-life curve to other mean stresses."""

import numpy as np

from calib.core.arrays import LN10, FloatArray
from calib.core.results import Notice, Row
from calib.core.tables import Table
from calib.core.text import Command, Option, advice, text
from calib.fitters.likelihood.linear import LinearFit
from calib.loaders.levels import amplitude
from calib.material.curves import strain_life_curve
from calib.material.schema import Material
from calib.models.strain_life import morrow_life, swt_life


def rank_strain_corrections(table: Table, material: Material, mean: FloatArray) -> tuple[list[Row], list[Notice]]:
    """By the root mean square of log10(measured / predicted), with runouts censored."""
    strain, stress = amplitude(table, "strain"), amplitude(table, "stress")
    if strain is None or stress is None:
        return [], []
    if material.strain_life is None or material.modulus_MPa is None:
        said = text("Morrow and SWT for strain-life need the fully reversed curve.")
        remedy = advice(
            "Give {material}, or use {report}.", material=Option("material"), report=Command("calib report")
        )
        return [], [Notice("strain-corrections-skipped", said, remedy)]
    used, curve, modulus = table.in_use & np.isfinite(strain.values), strain_life_curve(material), material.modulus_MPa
    strains, cycles, failed = strain.values[used], table.numbers["cycles"][used], ~table.runout[used]
    predictions = {
        "none": curve.life(strains),
        "morrow": morrow_life(curve, modulus, strains, mean[used]),
        "swt": swt_life(curve, modulus, strains, (mean + stress.values)[used]),
    }
    rows = []
    for name, predicted in predictions.items():
        if np.isfinite(predicted).all() and failed.sum() > 2:
            errors = np.log(cycles / predicted) / LN10
            bias, scatter = LinearFit(np.ones((len(errors), 1)), errors, failed).theta
            within = np.mean(np.abs(errors[failed]) <= np.log10(2))
            rows.append(
                {
                    "model": name,
                    "life_factor": 10**bias,
                    "scatter": scatter,
                    "error": np.hypot(bias, scatter),
                    "within_factor_2": within,
                }
            )
    return sorted(rows, key=lambda row: row["error"]), []
