"""Published equations as pure functions and frozen dataclasses: arrays in, arrays out.

The names in `__all__` are public. Stresses are in MPa, lengths in mm, strains are fractions and lives are cycles.
"""

from calib.models.a_factor import limiting_line, miner_life, serensen_factor, spectrum_factor
from calib.models.functionals import basquin_functional
from calib.models.kosut import kosut_exponents, kosut_matrix, kosut_second_ratio
from calib.models.mean_stress import (
    gerber_amplitude,
    goodman_amplitude,
    morrow_amplitude,
    sensitivity_amplitude,
    soderberg_amplitude,
    soderberg_safety_factor,
    walker_amplitude,
)
from calib.models.staircase import dixon_mood
from calib.models.strain_life import CyclicCurve, StrainLifeCurve, morrow_life, swt_life
from calib.models.stress_life import BasquinCurve, SemilogCurve
from calib.models.tensors import principal_stresses, von_mises_amplitude_and_mean, von_mises_stress

__all__ = [
    "BasquinCurve",
    "CyclicCurve",
    "SemilogCurve",
    "StrainLifeCurve",
    "basquin_functional",
    "dixon_mood",
    "gerber_amplitude",
    "goodman_amplitude",
    "kosut_exponents",
    "kosut_matrix",
    "kosut_second_ratio",
    "limiting_line",
    "miner_life",
    "morrow_amplitude",
    "morrow_life",
    "principal_stresses",
    "sensitivity_amplitude",
    "serensen_factor",
    "soderberg_amplitude",
    "soderberg_safety_factor",
    "spectrum_factor",
    "swt_life",
    "von_mises_amplitude_and_mean",
    "von_mises_stress",
    "walker_amplitude",
]
