"""A finding: one number or verdict that someone signs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from calib.core.results import Parameter, Result

INFINITE = "infinite"
Kind = Literal["estimate", "median", "design", "verdict"]


@dataclass(frozen=True)
class Basis:
    """What a value holds for. `confidence` is that of an estimate's interval, or of a design value's bound."""

    kind: Kind = "estimate"
    survival: float | None = None
    confidence: float | None = None
    rule: str | None = None  # the damage rule or weld code that gave it
    cycles: float | None = None
    level: float | None = None
    level_unit: str = ""
    item: str | None = None  # one of several within a series, such as a notch
    extrapolated: bool = False


@dataclass(frozen=True)
class Finding:
    """`value` is None if the tests do not determine it, and a word for a verdict or an infinite life."""

    key: str
    meaning: str
    value: float | str | None
    unit: str = ""
    basis: Basis = Basis()
    symbol: str = ""
    lower: float | None = None
    upper: float | None = None
    stderr: float | None = None
    fixed: bool = False
    is_main: bool = True  # it stands in a campaign's overview
    series: str = ""
    analysis: str = ""

    @property
    def parameter(self) -> Parameter:
        number = None if isinstance(self.value, str) else self.value
        return Parameter(number, self.stderr, self.lower, self.upper, self.unit, self.fixed)

    def to_dict(self) -> dict[str, Any]:
        basis = {name: value for name, value in vars(self.basis).items() if value not in (None, "")}
        return vars(self) | {"basis": basis}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Finding":
        return cls(**{**document, "basis": Basis(**document["basis"])})


def estimate(result: Result, key: str, symbol: str, meaning: str, own: Parameter, **basis: Any) -> Finding:
    holds_for = Basis(**{"confidence": result.conventions.get("confidence"), **basis})
    return Finding(key, meaning, own.value, own.unit, holds_for, symbol, own.lower, own.upper, own.stderr, own.fixed)


def constants(result: Result, described: Mapping[str, tuple[str, str]]) -> list[Finding]:
    """Those that the result has, from each parameter's name, symbol and meaning."""
    known = result.parameters
    return [estimate(result, name, *words, known[name]) for name, words in described.items() if name in known]


def design(result: Result, key: str, meaning: str, value: float | str | None, unit: str = "", **basis: Any) -> Finding:
    survival, confidence = (result.conventions.get(name) for name in ("reliability", "design_confidence"))
    return Finding(key, meaning, value, unit, Basis("design", survival, confidence, **basis))


def verdict(key: str, meaning: str, value: str, **basis: Any) -> Finding:
    return Finding(key, meaning, value, basis=Basis("verdict", **basis))


def minor(*findings: Finding) -> Iterator[Finding]:
    """Revisions are compared on these too, but an overview leaves them out."""
    return (replace(each, is_main=False) for each in findings)
