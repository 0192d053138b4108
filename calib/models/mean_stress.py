"""Mean-stress corrections: the fully reversed amplitude that gives the same life."""

import numpy as np
from numpy.typing import ArrayLike

from calib.core.arrays import FloatArray, floats
from calib.core.errors import InputError
from calib.core.text import Quantity, text


def _remaining(mean: ArrayLike, strength: float, name: str) -> FloatArray:
    mean = floats(mean)
    if np.any(mean >= strength):
        raise InputError(
            text(
                "A mean stress of {mean} reaches the {name} of {strength}. That is static failure, "
                "and no fatigue life can be given.",
                mean=Quantity(float(np.nanmax(mean)), "MPa"),
                name=name,
                strength=Quantity(strength, "MPa"),
            )
        )
    return 1 - mean / strength


def soderberg_amplitude(amplitude: ArrayLike, mean: ArrayLike, yield_strength: float) -> FloatArray:
    """S_a / (1 - S_m / S_y), all in MPa.

    After C. R. Soderberg, "Factor of safety and working stress", Trans. ASME 52 (1930).
    """
    return floats(amplitude) / _remaining(mean, yield_strength, "yield strength")


def soderberg_safety_factor(
    amplitude: ArrayLike, mean: ArrayLike, fatigue_strength: float, yield_strength: float, kf: float = 1.0
) -> FloatArray:
    """The factor on both stresses that reaches Soderberg's line, 1 / (K_f S_a / S_L + S_m / S_y).

    After Soderberg (1930); see `soderberg_amplitude`.

    Parameters
    ----------
    amplitude, mean : nominal stresses [MPa]
    fatigue_strength : fully reversed strength S_L of smooth specimens at the wanted life [MPa]
    yield_strength : S_y [MPa]
    kf : fatigue notch factor, which acts on the amplitude only [-]
    """
    return floats(1 / (kf * floats(amplitude) / fatigue_strength + floats(mean) / yield_strength))


def goodman_amplitude(amplitude: ArrayLike, mean: ArrayLike, tensile_strength: float) -> FloatArray:
    """S_a / (1 - S_m / S_u), all in MPa.

    After J. Goodman, "Mechanics Applied to Engineering" (1899).
    """
    return floats(amplitude) / _remaining(mean, tensile_strength, "tensile strength")


def gerber_amplitude(amplitude: ArrayLike, mean: ArrayLike, tensile_strength: float) -> FloatArray:
    """S_a / (1 - (S_m / S_u)²), all in MPa. The parabola is for tension; a compressive mean counts as zero.

    After Gerber, "Bestimmung der zulässigen Spannungen in Eisenconstructionen", Z. Bayer. Archit. Ing.-Ver. 6 (1874).
    """
    left = _remaining(np.maximum(floats(mean), 0), tensile_strength, "tensile strength")
    return floats(amplitude) / (left * (2 - left))


def morrow_amplitude(amplitude: ArrayLike, mean: ArrayLike, sigma_f: float) -> FloatArray:
    """S_a / (1 - S_m / σ'f), all in MPa.

    After J. Morrow (1968).
    """
    return floats(amplitude) / _remaining(mean, sigma_f, "fatigue strength coefficient")


def walker_amplitude(amplitude: ArrayLike, mean: ArrayLike, gamma: float) -> FloatArray:
    """S_max^(1-γ) S_a^γ [MPa]; zero for a cycle that stays in compression. γ = 0.5 is Smith, Watson and Topper's.

    After K. Walker, "The effect of stress ratio during crack propagation and fatigue for 2024-T3 and 7075-T6 aluminum",
    ASTM STP 462 (1970).
    """
    top = floats(amplitude) + floats(mean)
    return np.where(top > 0, np.where(top > 0, top, 1) ** (1 - gamma) * floats(amplitude) ** gamma, 0)


def sensitivity_amplitude(amplitude: ArrayLike, mean: ArrayLike, sensitivity: float) -> FloatArray:
    """S_a + M S_m [MPa], a straight line in the Haigh diagram with the mean-stress sensitivity M."""
    return floats(np.maximum(floats(amplitude) + sensitivity * floats(mean), 0))
