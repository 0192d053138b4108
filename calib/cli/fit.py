"""calib fit ANALYSIS FILE"""

from typing import Annotated, Any

from typer import Argument, Option, Typer

import calib
from calib.cli.options import READING, RECORDS, File, Json, shared
from calib.cli.show import show

app = Typer(help="Run one analysis on one table.", no_args_is_help=True)

# Every analysis accepts these, so that one script can serve them all; `_fit` drops what one has no use for.
_COMMON = ("material", *READING, "by", "confidence", "seed", "units", "plot", "figure")
Save = Annotated[str | None, Option(metavar="FILE", help="Write the material with the fitted constants added.")]
Notched = Annotated[list[str], Argument(metavar="FILE...", help="Tables of smooth and notched tests.")]
Regress = Annotated[str, Option(metavar="life|level", help="The dependent variable of least squares.")]


def _fit(analysis: Any, file: str | list[str], unused: tuple[str, ...], **options: Any) -> None:
    show(analysis, file, **{name: value for name, value in options.items() if name not in unused})


@app.command("sn")
@shared("reliability", "fix", *_COMMON)
def sn(
    file: File,
    model: Annotated[
        str,
        Option(
            metavar="NAME",
            help="basquin, semilog, bilinear, bilinear-slope, stromeyer, random-limit, varying-scatter or compare.",
        ),
    ] = "basquin",
    method: Annotated[str, Option(metavar="auto|ls|mle", help="auto takes mle when there are runouts.")] = "auto",
    distribution: Annotated[str, Option(metavar="lognormal|weibull", help="Of life.")] = "lognormal",
    limit_distribution: Annotated[str, Option(metavar="lognormal|weibull", help="Of a random limit.")] = "lognormal",
    regress: Regress = "life",
    level: Annotated[str | None, Option(metavar="MEANING", help="Fit against this, such as stress_range.")] = None,
    intervals: Annotated[str, Option(metavar="auto|profile|wald|bootstrap", help="auto covers best.")] = "auto",
    resamples: Annotated[int | None, Option(metavar="NUMBER", help="Of the bootstrap.")] = None,
    at: Annotated[list[str] | None, Option(metavar="LEVEL", help="Give the life at this level.")] = None,
    life: Annotated[list[str] | None, Option(metavar="CYCLES", help="Give the strength at this life.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """An S-N curve from constant-amplitude tests."""
    own = {"model": model, "method": method, "distribution": distribution, "regress": regress, "level": level}
    options |= {"limit_distribution": limit_distribution, "resamples": resamples}
    _fit(
        calib.fit_sn,
        file,
        ("material",),
        as_json=as_json,
        intervals=intervals,
        at=at,
        life=life,
        **own,
        **options,
    )


@app.command("strain-life")
@shared("reliability", *_COMMON)
def strain_life(
    file: File,
    modulus: Annotated[str | None, Option(metavar="MPA", help='Young\'s modulus, such as 116000 or "116 GPa".')] = None,
    method: Annotated[
        str, Option(metavar="auto|lines|direct", help="Two lines, or the total strain at once.")
    ] = "auto",
    regress: Regress = "life",
    plastic: Annotated[str, Option(metavar="auto|measured|derived", help="The source of plastic strain.")] = "auto",
    plastic_floor: Annotated[float, Option(metavar="STRAIN", help="Less stays out of the plastic line.")] = 0.0005,
    at: Annotated[list[str] | None, Option(metavar="STRAIN", help="Give the life at this strain amplitude.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Basquin, Coffin-Manson and Ramberg-Osgood constants."""
    own = {
        "modulus": modulus,
        "method": method,
        "regress": regress,
        "plastic": plastic,
        "plastic_floor": plastic_floor,
    }
    _fit(calib.fit_strain_life, file, ("seed",), as_json=as_json, at=at, **own, **options)


@app.command("kosut")
@shared(*_COMMON)
def kosut(
    file: File,
    curve: Annotated[str | None, Option(metavar="FILE", help="Constant-amplitude tests that give N1 and N2.")] = None,
    method: Annotated[
        str, Option(metavar="auto|regression|mle", help="auto takes mle when there are runouts.")
    ] = "auto",
    as_json: Json = False,
    **options: Any,
) -> None:
    """Košút's sequence exponent θ from two-step tests."""
    _fit(calib.fit_kosut, file, (), as_json=as_json, curve=curve, method=method, **options)


@app.command("a-factor")
@shared("reliability", "fix", *_COMMON)
def a_factor(
    file: File,
    path: Annotated[str | None, Option(metavar="stress|strain|hybrid", help="One path; by default all.")] = None,
    threshold: Annotated[str | None, Option(metavar="STRESS", help="Of the hybrid path; by default yield.")] = None,
    distribution: Annotated[str, Option(metavar="normal|lognormal|weibull", help="For the design a.")] = "lognormal",
    a0: Annotated[float, Option(metavar="A", help="Give P(a < A).")] = 0.5,
    quantile: Annotated[float, Option(metavar="FRACTION", help="Of the quantile limiting line.")] = 0.1,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Miner's correction factor a from repeated-block tests."""
    own = {"path": path, "threshold": threshold, "distribution": distribution, "a0": a0, "quantile": quantile}
    _fit(calib.fit_a_factor, file, (), as_json=as_json, **own, **options)


@app.command("gassner")
@shared(*_COMMON)
def gassner(file: File, regress: Regress = "life", as_json: Json = False, **options: Any) -> None:
    """Gassner lines from repeated-block tests."""
    _fit(calib.fit_gassner, file, ("material", "seed"), as_json=as_json, regress=regress, **options)


@app.command("staircase")
@shared("reliability", *_COMMON)
def staircase(
    file: File,
    method: Annotated[
        str, Option(metavar="auto|dixon-mood|probit", help="auto takes Dixon-Mood for equal steps.")
    ] = "auto",
    level: Annotated[str | None, Option(metavar="MEANING", help="Fit against this, such as max_stress.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """The fatigue limit from an up-and-down test."""
    _fit(calib.fit_staircase, file, ("material", "seed"), as_json=as_json, method=method, level=level, **options)


@app.command("mean-stress")
@shared("fix", *_COMMON)
def mean_stress(
    file: File,
    tensile_strength: Annotated[str | None, Option(metavar="STRESS", help="For Goodman and Gerber.")] = None,
    yield_strength: Annotated[str | None, Option(metavar="STRESS", help="For Soderberg.")] = None,
    distribution: Annotated[str, Option(metavar="lognormal|weibull", help="Of life.")] = "lognormal",
    life: Annotated[float | None, Option(metavar="CYCLES", help="The life of the Haigh diagram.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Walker's γ, the sensitivity M, and the best mean-stress correction."""
    own = {
        "tensile_strength": tensile_strength,
        "yield_strength": yield_strength,
        "distribution": distribution,
        "life": life,
    }
    _fit(calib.fit_mean_stress, file, ("seed",), as_json=as_json, **own, **options)


@app.command("rules")
@shared(*_COMMON)
def rules(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Two-step and block tables.")],
    rule: Annotated[list[str] | None, Option(metavar="NAME", help="Rank only these, and Miner.")] = None,
    curve: Annotated[str | None, Option(metavar="FILE", help="Constant-amplitude tests that give the lives.")] = None,
    path: Annotated[str, Option(metavar="stress|strain|hybrid", help="From a stress to its life.")] = "stress",
    threshold: Annotated[str | None, Option(metavar="STRESS", help="Of the hybrid path.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Fit every damage rule, and rank them."""
    _fit(
        calib.fit_rules,
        files,
        ("seed",),
        as_json=as_json,
        rule=rule,
        curve=curve,
        path=path,
        threshold=threshold,
        **options,
    )


@app.command("miss")
@shared("material", *RECORDS, "plot")
def miss(file: File, save: Save = None, as_json: Json = False, **options: Any) -> None:
    """Erismann's M.I.S.S. method, from the tests of `calib plan miss`."""
    show(calib.fit_miss, file, as_json=as_json, save=save, **options)


@app.command("notch")
@shared("material", *READING, "confidence", "units", "plot", "figure")
def notch(
    files: Notched,
    life: Annotated[float | None, Option(metavar="CYCLES", help="At which the material lengths are fitted.")] = None,
    parallel: Annotated[bool, Option("--parallel", help="One slope for all lines.")] = False,
    save: Save = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """K_f, notch sensitivity, and Peterson's and Neuber's lengths."""
    show(calib.fit_notch, files, as_json=as_json, life=life, parallel=parallel, save=save, **options)


@app.command("critical-distance")
@shared("material", *READING, "confidence", "units", "plot")
def critical_distance(files: Notched, save: Save = None, as_json: Json = False, **options: Any) -> None:
    """The non-local length d, from notched or cracked tests."""
    show(calib.fit_critical_distance, files, as_json=as_json, save=save, **options)
