"""The material that a campaign's two-step or block tests are read against."""

from dataclasses import dataclass

from calib.campaign.assembly import Finding, assemble
from calib.campaign.series import Series
from calib.core.results import Notice
from calib.core.tables import Table
from calib.fitters.sequences.curve_choice import condition_notices, nearest_curves
from calib.material.schema import Material


@dataclass(frozen=True)
class CurveChoice:
    material: Material
    curves: tuple[Finding, ...]
    notices: tuple[Notice, ...]
    line_in_strain: Table | None  # a material cannot hold that line, so its tests are handed on


def choose_curves(tests: Series, curves: list[Finding], given: Material, subject: str | None) -> CurveChoice:
    """One curve in stress and one in strain. Between equals, the series with this `subject` is taken."""

    def nearest(offers: list[Finding], in_strain: bool) -> Finding | None:
        best = [
            offers[index] for index in nearest_curves(tests.table, [each.series.table for each in offers], in_strain)
        ]
        return min(best, key=lambda each: (each.series.subject != subject, each.preference), default=None)

    in_stress = [each for each in curves if each.tables.get("stress_life") and not given.stress_life]
    in_strain = [each for each in curves if each.tables.get("strain_life") and not given.strain_life]
    is_in_strain = "strain_amplitude_1" in tests.table.known
    if not in_strain and not given.strain_life and is_in_strain:
        in_strain = [each for each in curves if each.result.conventions.get("level") == "strain_amplitude"]
    stress, strain = nearest(in_stress, False), nearest(in_strain, True)
    chosen = tuple(filter(None, (stress, strain)))
    cyclic = [each for each in curves if each.tables.get("cyclic_curve") and strain and each.series is strain.series]
    material = assemble(given, [*chosen, *cyclic])[0]
    line = strain.series.table if strain and not strain.tables.get("strain_life") else None
    is_by_strain = strain is not None and (is_in_strain or material.stress_life is None)
    used, offers = (strain, in_strain) if is_by_strain else (stress, in_stress)
    if used is None or "life_1" in tests.table.known:
        return CurveChoice(material, chosen, (), line)
    notices = list(condition_notices(tests.table, used.series.table))
    if len({each.series.subject for each in offers}) > 1 and not _is_its_own(tests, used):
        message = f"The campaign has several curves. These tests were read against that of {used.series.subject}."
        notices.insert(0, Notice("curve-chosen", message))
    return CurveChoice(material, chosen, tuple(notices), line)


def _is_its_own(tests: Series, curve: Finding) -> bool:
    """Whether the names of the two results show that they belong together."""
    return tests.group is not None and tests.group == curve.series.group
