"""The loads of tension-torsion tests and steps."""

from dataclasses import replace

import numpy as np

from calib.core.arrays import FloatArray
from calib.core.load_ratio import mean_over_amplitude
from calib.core.results import Notice
from calib.core.tables import CONSTANT_AMPLITUDE, STAIRCASE, Table
from calib.core.text import items, text
from calib.loaders.levels import amplitude, mean_stress
from calib.loaders.meaning.meanings import LEVELS, SHEARS
from calib.models.tension_torsion import TensionTorsion


def combined_loads(table: Table) -> tuple[TensionTorsion, list[Notice]]:
    """An empty amplitude or mean is zero, and an empty phase is in phase. A stress ratio holds for both stresses."""
    unknown, known = np.full(len(table), np.nan), table.known
    axial = level.values if (level := amplitude(table, "stress")) else unknown
    shear = np.fmax(known.get("shear_amplitude", unknown), known.get("shear_range", unknown) / 2)
    means = mean_stress(table)
    mean_shear = known.get("mean_shear", shear * mean_over_amplitude(known.get("stress_ratio", unknown)))
    phase, frequency = known.get("phase_deg", unknown), np.nan_to_num(known.get("frequency_ratio", unknown), nan=1)
    gaps = {"phase": np.isnan(phase) & (axial * shear > 0)}
    # Where the lab writes its zeros, an empty amplitude is more likely a lost value.
    amplitudes = {"axial amplitude": axial, "shear amplitude": shear}
    gaps |= {name: np.isnan(each) for name, each in amplitudes.items() if (each == 0).any()}
    gaps |= {"mean stress": np.isnan(means) & (axial > 0)} if means is not None else {}
    gaps |= {"mean shear": np.isnan(mean_shear) & (shear > 0)} if "mean_shear" in known else {}
    notices = [
        Notice(
            "taken-as-zero",
            text(
                "No {load} is given for {tests}; taken as 0.",
                load=name,
                tests=items(table.specimens[rows & table.in_use]),
            ),
        )
        for name, rows in gaps.items()
        if (rows & table.in_use).any()
    ]
    columns: list[FloatArray] = [axial, unknown if means is None else means, shear, mean_shear, phase, frequency]
    return TensionTorsion(*map(np.nan_to_num, columns)), notices


def shear_left_out(header: str) -> Notice:
    said = text('Column "{header}" holds a shear load, which this analysis leaves out.', header=header)
    return Notice("column-unused", said)


def as_axial(table: Table) -> Table:
    """For an analysis that knows one stress. That is the shear only if the table has no other."""
    numbers, units, kind = (
        dict(table.numbers),
        dict(table.units),
        CONSTANT_AMPLITUDE if "cycles" in table.numbers else STAIRCASE,
    )
    shears = [name for name in SHEARS if name in numbers]
    if not numbers.keys() & set(LEVELS):
        for name in shears:
            numbers[name.replace("shear", "stress")], units[name.replace("shear", "stress")] = numbers[name], "MPa"
        return replace(table, kind=kind, numbers=numbers, units=units)
    loaded = (name for name in shears if np.nan_to_num(numbers[name][table.in_use]).any())
    return replace(
        table, kind=kind, warnings=(*table.warnings, *(shear_left_out(table.headers[name]) for name in loaded))
    )
