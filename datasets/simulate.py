"""Write the simulated campaign's tables again: python datasets/simulate.py"""

from itertools import product
from pathlib import Path

import numpy as np

THETA = 0.26
LIVES = (28_300, 101_000, 1_060_000)
SCATTER = 0.06  # of log10 life
SEED = 1999


def level(life: float) -> float:
    """An invented Basquin line with k = 8, on which the shortest life lies at 400 MPa."""
    return float(400 * (life / LIVES[0]) ** (-1 / 8))


def tables() -> dict[str, str]:
    random = np.random.default_rng(SEED)

    def scattered(cycles: float) -> int:
        return round(cycles * 10 ** (SCATTER * random.standard_normal()))

    constant = ["specimen,stress_amplitude_MPa,cycles"]
    for number, life in enumerate(np.repeat(LIVES, 3), 1):
        constant.append(f"sim-{number:02},{level(life):.1f},{scattered(life)}")
    two_step = ["specimen,stress_amplitude_1_MPa,stress_amplitude_2_MPa,cycles_1,cycles_2"]
    short, middle, long = LIVES
    orders = ((short, long), (middle, long), (long, middle), (long, short))
    for number, ((life_1, life_2), first, _) in enumerate(product(orders, (0.25, 0.5), range(2)), 10):
        coupling = (life_2 / life_1) ** THETA * first
        second = np.sqrt(coupling**2 + 1 - first**2) - coupling
        cycles = f"{first * life_1:.0f},{scattered(second * life_2)}"
        two_step.append(f"sim-{number},{level(life_1):.1f},{level(life_2):.1f},{cycles}")
    return {
        "simulated-two-step/simulated_constant_amplitude.csv": "\n".join(constant) + "\n",
        "simulated-two-step/simulated_two_step.csv": "\n".join(two_step) + "\n",
    }


if __name__ == "__main__":
    for name, text in tables().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8")
