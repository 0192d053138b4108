"""S-N curves."""

from dataclasses import replace

from calib.analyses.record import REGRESS, USUAL, Analysis, Job, Option, Quantity, Scope, Tables
from calib.analyses.sn.describe import view
from calib.core.load_ratio import PULSATING
from calib.core.results import Result
from calib.core.tables import CONSTANT_AMPLITUDE
from calib.fitters.stress_life.adoption import LINE
from calib.fitters.stress_life.groups import with_own_curves
from calib.fitters.stress_life.sn import COMPARE, fit_sn
from calib.fitters.stress_life.splits import splitting_column
from calib.fitters.stress_life.staircase import is_staircase
from calib.loaders.levels import is_strain_controlled
from calib.models.forms import FORMS
from calib.report import wording
from calib.report.document import Standing

_FORM_TITLES = {name: wording.capital(wording.FORMS.get(name, name)) for name in FORMS}
_METHODS = {"ls": "Least squares", "mle": "Maximum likelihood"}
_ZONES = {"finite": "Finite life only (pearl string)"}
_INTERVALS = {"profile": "Profile likelihood", "wald": "From standard errors (narrow)", "bootstrap": "Bootstrap"}


def _gives(result: Result) -> Tables:
    # Imported here, because pydantic is slow to load and `fit sn` needs no material.
    from calib.fitters.stress_life.section import stress_life_section

    if result.units["level"] != "MPa":
        return {}
    line, ratio = stress_life_section(result), result.load_ratio
    return {"stress_life": line} | ({"stress_life_r0": line} if ratio and ratio.matches(PULSATING) else {})


def adopt_curve(job: Job, level: str | None = None) -> None:
    """The form that the tests support, unless the campaign names one or has options that only a line takes."""
    options = job.options(ANALYSIS)
    is_least_squares = (
        options.get("method") == "ls" or options.get("regress") == "level" or options.get("zone") == "finite"
    )
    is_line = is_least_squares or options.get("fix", {}).keys() - {"k", "b", "scatter"}
    model = options.get("model", LINE if is_line else COMPARE)
    result = job.attempt(ANALYSIS, model=model, level=options.get("level", level))
    if result is not None and job.by is None:
        splits = splitting_column(job.tables[0], result.conventions["level"], result.conventions["confidence"])
        result = replace(result, warnings=(splits, *result.warnings)) if splits else result
    job.keep(result)


def _under_stress_control(job: Job) -> None:
    from calib.analyses.weld import is_wanted as is_wanted_as_weld  # a plain `fit sn` does without it

    if not is_strain_controlled(job.tables[0]):
        is_outdone = is_staircase(job.tables[0]) or (not job.has_peers and is_wanted_as_weld(job))
        is_asked = job.options(ANALYSIS).keys() & {"model", "at", "life", "fix", "zone"} or not is_outdone
        adopt_curve(job if is_asked else job.as_unasked(Standing.UNSHOWN))


def _compare_groups(job: Job) -> None:
    """Each group keeps the curve that was adopted for it."""
    options = job.options(ANALYSIS)
    held = {name: value for name, value in options.get("fix", {}).items() if name in ("k", "b", "scatter")}
    own = {"fix": held} if options.get("model", LINE) != LINE else {}
    if (compared := job.attempt(ANALYSIS, "Comparison of groups", by=job.by, model=LINE, **own)) is None:
        return
    job.keep(with_own_curves(compared, job.results(ANALYSIS.name)))


ANALYSIS = Analysis(
    name="sn",
    title="S-N curve",
    summary="An S-N curve from constant-amplitude tests.",
    tables=(CONSTANT_AMPLITUDE,),
    fit=fit_sn,
    view=view,
    options=(
        Option("model", "NAME", f"{', '.join(FORMS)} or {COMPARE}.", label="Form of the curve", choices=_FORM_TITLES),
        Option("method", "auto|ls|mle", "auto takes mle when there are runouts.", choices=_METHODS),
        Option("distribution", "lognormal|weibull", "Of life."),
        Option("limit_distribution", "lognormal|weibull", "Of a random limit."),
        REGRESS,
        Option("level", "MEANING", "Fit against this, such as stress_range."),
        Option("zone", "all|finite", "finite is the pearl string after DIN 50100.", choices=_ZONES),
        Option("intervals", "auto|profile|wald|bootstrap", "auto covers best.", choices=_INTERVALS),
        Option("resamples", "NUMBER", "Of the bootstrap.", int),
        Option("at", "LEVEL", "Give the life at this level.", Quantity, repeats=True, label="Life at this {level}"),
        Option(
            "life",
            "CYCLES",
            "Give the strength at this life.",
            Quantity,
            repeats=True,
            label="Strength at these cycles",
        ),
    ),
    shared=("reliability", "fix", *USUAL),
    gives=_gives,
    in_report={Scope.SERIES: _under_stress_control, Scope.GROUPS: _compare_groups},
    lead_rank=90,
)
