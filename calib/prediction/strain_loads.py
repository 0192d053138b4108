"""The mean stresses of steps in strain that give a ratio or a mean strain."""

from dataclasses import replace

import numpy as np

from calib.core.arrays import FloatArray, floats
from calib.core.errors import InputError
from calib.core.load_ratio import NEGLIGIBLE, Held, mean_over_amplitude
from calib.core.results import Notice
from calib.core.text import Option, advice, text
from calib.material.curves import cyclic_curve
from calib.material.schema import Material
from calib.records.loads import Loads
from calib.rules.steps import Steps


def cyclic_stress(material: Material, strain: FloatArray) -> FloatArray:
    """On the cyclic curve; NaN if the material has none."""
    if material.cyclic_curve is None or material.modulus_MPa is None:
        return strain * np.nan
    return cyclic_curve(material).stress(strain)


def _stress(material: Material, strain: FloatArray) -> FloatArray:
    """Elastic up to the yield strength, and on the cyclic curve where that lies higher: the most that it can be."""
    if material.modulus_MPa is None:
        raise InputError(
            text("The material has no {modulus_MPa}."),
            advice("Add it to the file given with {flag}.", flag=Option("material")),
        )
    ceiling = np.fmax(material.yield_strength_MPa or np.nan, cyclic_stress(material, strain))
    return floats(np.fmin(material.modulus_MPa * strain, ceiling))


def with_mean_stresses(loads: Loads, material: Material) -> Loads:
    """A mean strain gives the mean stress of the first loading, which errs on the safe side: it does not relax."""
    if (stated := loads.strain_means) is None:
        return loads
    steps, tested = loads.steps, material.strain_life.load_ratio if material.strain_life else None
    by_stress = np.isfinite(stated.of_stress)
    if tested is not None and not tested.is_fully_reversed and tested.held.is_ratio:
        shares = stated.of_stress if tested.held is Held.STRESS_RATIO else stated.of_strain
        if np.allclose(shares, mean_over_amplitude(tested.value), rtol=NEGLIGIBLE, atol=NEGLIGIBLE):
            return replace(loads, states_means=False, strain_means=None)
    if not np.where(by_stress, stated.of_stress, stated.of_strain).any():
        return replace(loads, strain_means=None)
    stress = np.where(np.isnan(steps.stress), _stress(material, steps.strain), steps.stress)
    share = np.nan_to_num(stated.of_strain)
    of_peak = np.sign(share) * (_stress(material, steps.strain * (1 + np.abs(share))) - stress)
    said = text(
        "The loads are strains, so their mean stresses were worked out: elastically up to the yield strength, on the "
        "cyclic curve above it, and with no relaxation."
    )
    remedy = advice("Give a column mean_stress if you know them.")

    def rescaled(factor: float) -> Steps:
        return with_mean_stresses(replace(loads, steps=steps.scaled(factor)), material).steps

    means = np.where(by_stress, stress * stated.of_stress, of_peak)
    return replace(
        loads,
        steps=replace(steps, stress=stress, means=means, rescaled=rescaled),
        notices=(*loads.notices, Notice("mean-stress-derived", said, remedy)),
        strain_means=None,
    )
