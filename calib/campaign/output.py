"""The main job: a campaign in, a folder with its report out."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from calib.campaign.gather import read_logo
from calib.campaign.issuing import Stamp, issue_report
from calib.campaign.recipe import Recipe
from calib.core.errors import require_choice
from calib.core.units import MPA_PER_KSI
from calib.fitters.common import Points, as_points
from calib.fitters.stress_life.sn import COMPARE
from calib.loaders.options import ReadOptions, check_options
from calib.material.sources import MaterialSource
from calib.models.forms import FORMS
from calib.models.welds import RULES

AnyPath = str | PathLike[str]


def write_report(
    paths: AnyPath | Iterable[AnyPath],
    output: AnyPath = "calib-report",
    *,
    material: MaterialSource = None,
    confidence: float | None = None,
    reliability: float | None = None,
    seed: int | None = None,
    units: str | None = None,
    paper: str | None = None,
    by: str | None = None,
    model: str | None = None,
    fix: Mapping[str, float] | None = None,
    at: Points = None,
    life: Points = None,
    rule: str | None = None,
    slope: float | str | None = None,
    qualify: str | int | None = None,
    accept_scatter: bool = False,
    lead: str | None = None,
    logo: AnyPath | None = None,
    number: str | None = None,
    revision: str | None = None,
    date: str | None = None,
    replaces: AnyPath | None = None,
    **reading: Unpack[ReadOptions],
) -> dict[str, Any]:
    """Analyse a campaign and write its report into the folder `output`. Returns what results.json holds.

    Parameters
    ----------
    paths : tables, workbooks, folders or one campaign.toml. Options given here override that file's
    model, fix, at, life : as for `fit_sn`; by default each series gets the form that its tests support
    rule, slope, qualify : as for `fit_weld`; the rule "none" keeps tests that look like welds to a plain S-N curve
    accept_scatter : the material also holds a curve whose tests scatter more than fatigue tests do
    lead : the analysis, such as "sn", or the series whose finding and figure stand on page one
    logo, number, revision, date : for the letterhead; the date is today's by default
    replaces : the folder of the report that a new revision replaces, if that is not `output`
    """
    check_options(reading)
    named = [paths] if isinstance(paths, str | PathLike) else paths
    asked = {
        "confidence": confidence,
        "reliability": reliability,
        "seed": seed,
        "units": units,
        "paper": paper,
        "lead": lead,
    }
    options: dict[str, Any] = {name: value for name, value in asked.items() if value is not None}
    options |= {"accept_scatter": True} if accept_scatter else {}
    options |= _curve_options(model, fix, at, life, in_ksi=units == "us")
    require_choice("rule", rule or "none", [*RULES, "none"])
    weld = {name: value for name, value in {"rule": rule, "slope": slope, "qualify": qualify}.items() if value}
    options |= {"weld": weld} if weld else {}
    stamp = Stamp(
        logo=None if logo is None else read_logo(Path(logo)),
        number=number,
        revision=None if revision is None else str(revision),
        date=str(date) if date else None,
        replaces=None if replaces is None else Path(replaces),
    )
    return issue_report(Recipe([Path(path) for path in named], material, by, options, reading), Path(output), stamp)


def _curve_options(
    model: str | None, fix: Mapping[str, float] | None, at: Points, life: Points, in_ksi: bool
) -> dict[str, Any]:
    """As a campaign holds them, where a bare stress is always in MPa."""
    if model is not None:
        require_choice("model", model, [*FORMS, COMPARE])
    of_levels = {each.name for form in FORMS.values() for each in form.constants if each.is_level and in_ksi}
    held = {name: value * (MPA_PER_KSI if name in of_levels else 1) for name, value in (fix or {}).items()}
    levels = [f"{each} ksi" if in_ksi and not str(each)[-1:].isalpha() else each for each in as_points(at)]
    given = {"model": model, "fix": held, "at": levels, "life": as_points(life)}
    own = {name: value for name, value in given.items() if value}
    return {"sn": own} if own else {}
