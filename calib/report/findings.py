"""A finding in words."""

from calib.core.findings import Basis, Finding
from calib.report import phrases
from calib.report.numbers import percent
from calib.report.typeset import figure, life_figure

NONE = "none"


def label(finding: Finding, with_rule: bool = False) -> str:
    """Such as "Design stress amplitude at 10⁶ cycles"."""
    basis, words = finding.basis, finding.meaning
    words += f" at {life_figure(basis.cycles)} cycles" if basis.cycles else ""
    words += f" at {phrases.with_unit(figure(basis.level, 4), basis.level_unit)}" if basis.level else ""
    return ", ".join(filter(None, [words, basis.item, basis.rule if with_rule else ""]))


def value_text(finding: Finding, digits: int | None = None) -> str:
    """To as many digits as its uncertainty supports, unless their number is given."""
    value = finding.value
    if isinstance(value, str):
        return value
    if value is None:
        return NONE if finding.basis.kind == "design" else phrases.OPEN
    if digits is None and finding.stderr:
        return phrases.with_unit(phrases.estimate(phrases.parameter_of(finding)), finding.unit)
    is_factor = finding.basis.kind == "design" and not finding.unit and value > 0.1
    shown = (life_figure if finding.unit == "cycles" else figure)(value, digits or (2 if is_factor else 3))
    return phrases.with_unit(shown, finding.unit)


def basis_text(basis: Basis) -> str:
    """Of a design value."""
    confidence = f" with {percent(basis.confidence)} confidence" if basis.confidence else ""
    return f"{percent(basis.survival)} survival{confidence}" if basis.survival else ""
