"""J. Košút (1999): the two-step curves of Figures 1 to 3, and the rule's limiting cases."""

from itertools import product

import numpy as np
from scipy import optimize

from calib.core.results import Notice
from calib.core.text import text
from calib.models import kosut_exponents, kosut_second_ratio
from calib.publications.cells import Comparison
from calib.report.references import KOSUT

THETA = 0.26
LIVES = (28_300, 101_000, 1_060_000)
FIGURE_2_RATIOS = (1000, 100, 10, 1, 0.1, 0.01, 0.001)
_BY_FORMULA = "The paper prints a formula here, not a number."
_METHODS = [
    "The paper prints curves and formulae but no table. Each printed value here is one of its formulae, evaluated "
    "to eight decimals; each computed value is read off calib's own curve. The semi-axis is √2 ν at the point where "
    "ν1 = ν2.",
    "The figures are redrawn from Eq. 13. The printed images were not available, so Figure 1 shows every order of "
    "the paper's three lives without its test points, and Figure 2 is drawn for θ = 0.26 and 0.6.",
]


def _semi_axis(phi: float, theta: float) -> float:
    return float(
        np.sqrt(2) * optimize.brentq(lambda first: kosut_second_ratio(first, phi, theta) - first, 0, 1, xtol=1e-14)
    )


def compare() -> Comparison:
    comparison = Comparison("kosut", "Košút: the sequence exponent θ", KOSUT, methods=_METHODS)
    said = text(
        "θ = 0.26 cannot be recomputed, because the paper prints no specimen results. Only its curves are reproduced."
    )
    comparison.notices.append(Notice("not-reproducible", said))

    def add(table: str, cell: str, formula: float, computed: float) -> None:
        comparison.add(table, cell, f"{formula:.8f}", computed, note=_BY_FORMULA)

    orders = {f"{first} then {second}": second / first for first, second in product(LIVES, LIVES) if first != second}
    for table, ratios in (("Figure 1", orders), ("Figure 2", {f"φ = {phi:g}": phi for phi in FIGURE_2_RATIOS})):
        for name, phi in ratios.items():
            add(table, f"{name}: semi-axis (1 + φ^θ)^-1/2", (1 + phi**THETA) ** -0.5, _semi_axis(phi, THETA))
    for name, phi in (("hyperbola", 10.0), ("line", 1.0), ("ellipse", 0.1)):
        add("Figure 3", f"{name}: ν2 at ν1 = 0", 1, float(kosut_second_ratio(0, phi, THETA)))
        add("Figure 3", f"{name}: ν2 at ν1 = 1", 0, float(kosut_second_ratio(1, phi, THETA)))
    for first in (0.25, 0.5, 0.75):
        add("limits", f"θ = 0 is Miner: ν2 at ν1 = {first}", 1 - first, float(kosut_second_ratio(first, 1000, 0)))
        add("limits", f"φ = 1 is Miner: ν2 at ν1 = {first}", 1 - first, float(kosut_second_ratio(first, 1, THETA)))
        add(
            "limits",
            f"φ → 0 is the unit circle: ν2 at ν1 = {first}",
            np.sqrt(1 - first**2),
            float(kosut_second_ratio(first, 1e-60, THETA)),
        )
    means = [
        (_semi_axis(phi, theta) + _semi_axis(1 / phi, theta)) / 2
        for phi, theta in product((1, 2, 10, 1000), (0.1, THETA, 0.9))
    ]
    add("limits", "largest mean of a hyperbola's and its ellipse's semi-axes", np.sqrt(2) / 2, max(means))
    alpha, beta = kosut_exponents(THETA, 8.0)
    add("limits", "Eq. 16 returns θ from α and β", THETA, float((beta - alpha) / (beta + alpha)))
    add("limits", "Eq. 10 returns η = -1/8 from α and β", -1 / 8, float(-2 / (beta + alpha)))
    comparison.tables["kosut_curves"] = [
        *({"figure": 1, "name": name, "phi": phi, "theta": THETA} for name, phi in orders.items()),
        *(
            {"figure": 2, "name": f"φ = {phi:g}", "phi": phi, "theta": theta}
            for theta in (THETA, 0.6)
            for phi in FIGURE_2_RATIOS
        ),
        *(
            {"figure": 3, "name": name, "phi": phi, "theta": THETA}
            for name, phi in (("Hyperbola, φ = 100", 100), ("Line, φ = 1", 1), ("Ellipse, φ = 0.01", 0.01))
        ),
    ]
    return comparison
