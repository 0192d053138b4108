"""The interface of a damage rule, and the load history that it is given."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from calib.core.arrays import FloatArray, floats
from calib.core.errors import InputError, require_choice
from calib.core.text import Command, Option, Term, advice, text

LONGEST_LIFE = 1e30


@dataclass(frozen=True)
class History:
    """Steps in their order. The first `prior` are applied once, and the rest repeat as a block until failure.

    Parameters
    ----------
    counts : the cycles of each step
    lives : each step's life on the material's curve; infinite below a fatigue limit
    line_lives : the same if the sloping line went on for ever; docs/damage-rules.md says what that is for each form
    amplitudes : fully reversed stress amplitudes [MPa]; NaN where only lives or strains are known
    peaks : the largest absolute stress of each step [MPa]
    k, fatigue_limit, tensile_strength : of the material [-, MPa, MPa]; NaN if unknown
    """

    counts: FloatArray
    lives: FloatArray
    line_lives: FloatArray
    amplitudes: FloatArray
    peaks: FloatArray
    means: FloatArray
    prior: int = 0
    k: float = np.nan
    fatigue_limit: float = np.nan
    tensile_strength: float = np.nan

    @classmethod
    def of_lives(cls, counts: ArrayLike, lives: ArrayLike, prior: int = 0) -> "History":
        unknown = np.full(len(floats(counts)), np.nan)
        return cls(floats(counts), floats(lives), floats(lives), unknown, unknown, unknown, prior)

    @cached_property
    def edges(self) -> FloatArray:
        """The cycle at which each step first starts, and that at which the last ends."""
        return floats(np.concatenate([[0], np.cumsum(self.counts)]))

    @property
    def start(self) -> float:
        return float(self.edges[self.prior])

    @property
    def period(self) -> float:
        return float(self.counts[self.prior :].sum())

    def locate(self, cycles: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The whole blocks done after `cycles`, and the place that corresponds to it in the first pass."""
        cycles = floats(cycles)
        blocks = np.maximum(np.floor((cycles - self.start) / self.period), 0)
        return blocks, np.clip(cycles - blocks * self.period, np.where(blocks > 0, self.start, 0), self.edges[-1])

    def accumulated(self, rates: FloatArray, cycles: ArrayLike) -> FloatArray:
        """The sum over the first `cycles` of a rate that each step has."""
        sums, (blocks, place) = np.concatenate([[0], np.cumsum(self.counts * rates)]), self.locate(cycles)
        return floats(np.interp(place, self.edges, sums) + blocks * (sums[-1] - sums[self.prior]))

    def reaching(self, rates: FloatArray, total: float) -> float:
        """The inverse of `accumulated`."""
        sums = np.concatenate([[0], np.cumsum(self.counts * rates)])
        per_block, blocks = float(self.counts[self.prior :] @ rates[self.prior :]), 0.0
        if total > sums[-1]:
            if per_block <= 0:
                return np.inf
            blocks = float(np.ceil((total - sums[-1]) / per_block))
            total = float(np.clip(total - blocks * per_block, np.nextafter(sums[self.prior], np.inf), sums[-1]))
        step = int(np.clip(np.searchsorted(sums, total) - 1, 0, len(rates) - 1))
        return float(
            blocks * self.period + self.edges[step] + ((total - sums[step]) / rates[step] if rates[step] else 0)
        )

    def require(self, rule: str, *names: str) -> None:
        needs = {
            "amplitudes": ("stress amplitudes", None),
            "k": ("the material's S-N line", "a [stress_life] table"),
            "fatigue_limit": ("a fatigue limit or a knee", "fatigue_limit_MPa or a knee under [stress_life]"),
            "tensile_strength": ("the material's tensile strength", "tensile_strength_MPa"),
        }
        for name in names:
            if np.isnan(getattr(self, name)).any():
                what, entry = needs[name]
                remedy = [advice("Add {entry} to the material.", entry=entry)] if entry else []
                raise InputError(text("{rule} needs {what}.", rule=Term(rule), what=what), *remedy)


@dataclass(frozen=True)
class RuleConstant:
    """Its default (None if it must be given), its allowed range, and the value at which the rule is Miner's."""

    default: float | None
    lower: float
    upper: float
    miner: float | None = None
    fitted: bool = True


class DamageRule:
    """A rule of damage accumulation. Subclass it with a `name`, any `constants`, and `damage`.

    `calib.fit_rules` fits the one constant that is marked as fitted, and holds the others at their defaults.
    """

    name: ClassVar[str]
    constants: ClassVar[Mapping[str, RuleConstant]] = {}
    # A rule that says by itself what steps under the fatigue limit do is always given the curve as it is declared.
    has_own_limit: ClassVar[bool] = False

    def __init__(self, **values: float) -> None:
        for key, value in values.items():
            require_choice(f"constant of the rule {self.name}", key, self.constants)
            limits = self.constants[key]
            if isinstance(value, str) or not limits.lower <= value <= limits.upper:
                raise InputError(
                    f"{key} of the rule {self.name} must lie from {limits.lower:g} to {limits.upper:g}, not {value}."
                )
        self.values = {key: each.default for key, each in self.constants.items() if each.default is not None} | values

    def __getitem__(self, key: str) -> float:
        if key not in self.values:
            raise InputError(
                text("{rule} needs {constant}.", rule=Term(self.name), constant=Term(key)),
                advice(
                    "Give it with {option}, or fit it with {command}.",
                    option=Option("set", "VALUE", key),
                    command=Command("calib report"),
                ),
            )
        return self.values[key]

    def damage(self, history: History, cycles: FloatArray) -> FloatArray:
        """The damage after each number of cycles: 0 at first, never falling, and 1 at failure."""
        raise NotImplementedError

    def life(self, history: History) -> float:
        """The cycles, prior ones included, at which the damage reaches 1."""
        low, high = 1e-9, LONGEST_LIFE
        for _ in range(10):
            trials = np.geomspace(low, high, 33)
            if not (failed := np.flatnonzero(self.damage(history, trials) >= 1)).size:
                return np.inf if high == LONGEST_LIFE else float(high)
            low, high = trials[max(failed[0] - 1, 0)], trials[failed[0]]
        return float(high)
