"""Strain-controlled tests, split into their elastic and plastic parts."""

from dataclasses import dataclass

import numpy as np

from calib.core.arrays import FloatArray
from calib.core.errors import InputError
from calib.core.tables import Table
from calib.core.text import Option, advice, text
from calib.fitters.common import without_gaps
from calib.loaders.levels import amplitude


@dataclass(frozen=True)
class StrainTests:
    """Amplitudes, NaN where unknown. `modulus` is the one that turns σ'f into an elastic strain."""

    table: Table
    strain: FloatArray
    stress: FloatArray
    plastic: FloatArray
    modulus: float
    modulus_from: str
    plastic_from: str

    @property
    def cycles(self) -> FloatArray:
        return self.table.numbers["cycles"]


def strain_tests(table: Table, modulus: float | None, plastic: str) -> StrainTests:
    strain, stress, measured = (
        np.full(len(table), np.nan) if (level := amplitude(table, name)) is None else level.values
        for name in ("strain", "stress", "plastic_strain")
    )
    if np.isnan(strain).all() and np.isnan(measured).all():
        hint = (
            "If its strain is an amplitude, say so with {column}."
            if "strain" in table.numbers
            else "Name it with {column}."
        )
        raise InputError(
            text("{source} has no strain amplitude or range.", source=str(table.source)),
            advice(hint, column=Option("column", "HEADER", key="strain_amplitude")),
        )
    if (too_large := np.flatnonzero(table.in_use & (measured > strain))).size:
        raise InputError(
            text(
                "{source}, row {row}: the plastic strain exceeds the total strain.",
                source=str(table.source),
                row=str(table.rows[too_large[0]]),
            ),
            advice("Check the units of both columns, and set them with {unit}.", unit=Option("unit")),
        )
    moduli, origin = np.full(len(table), modulus or np.nan), "given"
    if modulus is None:
        moduli, origin = table.numbers.get("modulus", moduli), "mean of the table's moduli"
    if np.isnan(moduli).all():
        moduli = stress / np.where(strain > measured, strain - measured, np.nan)
        origin = "mean of stress over elastic strain"
    known = moduli[table.in_use & np.isfinite(moduli)]
    common = modulus or (float(known.mean()) if len(known) else np.nan)
    moduli = np.where(np.isnan(moduli), common, moduli)
    derived = strain - stress / moduli
    if plastic == "measured" and np.isnan(measured).all():
        raise InputError(
            text("{source} has no plastic strain column.", source=str(table.source)),
            advice("Use {plastic}.", plastic=Option("plastic", "derived")),
        )
    if plastic == "derived" or np.isnan(measured).all():
        chosen, plastic_from = derived, "derived from the modulus"
    elif plastic == "auto" and (np.isnan(measured) & np.isfinite(derived)).any():
        chosen, plastic_from = (
            np.where(np.isnan(measured), derived, measured),
            "measured, or derived where missing",
        )
    else:
        chosen, plastic_from = measured, "measured"
    strain = np.where(np.isnan(strain), measured + stress / moduli, strain)
    table = table.excluding(np.isinf(table.numbers["cycles"]), "unbroken, with no cycle count")
    table = without_gaps(table, {"strain": np.fmax(strain, measured), "life": table.numbers["cycles"]})
    return StrainTests(
        table, strain, stress, chosen, common, origin if np.isfinite(common) else "unknown", plastic_from
    )
