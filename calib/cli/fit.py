"""calib fit ANALYSIS FILE"""

from typing import Annotated, Any

from typer import Option, Typer

import calib
from calib.cli.options import READING, File, Json, shared
from calib.cli.show import show

app = Typer(help="Run one analysis on one table.", no_args_is_help=True)

# Every analysis accepts these, so that one script can serve them all; `_fit` drops what one has no use for.
_COMMON = ("material", *READING, "by", "confidence", "seed", "units", "plot", "figure")
Regress = Annotated[str, Option(metavar="life|level", help="The dependent variable of least squares.")]


def _fit(analysis: Any, file: str, unused: tuple[str, ...], **options: Any) -> None:
    show(analysis, file, **{name: value for name, value in options.items() if name not in unused})


@app.command("sn")
@shared("reliability", "fix", *_COMMON)
def sn(
    file: File,
    model: Annotated[str, Option(metavar="NAME", help="The curve's form.")] = "basquin",
    method: Annotated[str, Option(metavar="auto|ls|mle", help="auto takes mle when there are runouts.")] = "auto",
    distribution: Annotated[str, Option(metavar="lognormal|weibull", help="Of life.")] = "lognormal",
    regress: Regress = "life",
    level: Annotated[str | None, Option(metavar="MEANING", help="Fit against this, such as stress_range.")] = None,
    intervals: Annotated[str, Option(metavar="auto|profile|wald", help="auto covers best.")] = "auto",
    at: Annotated[list[str] | None, Option(metavar="LEVEL", help="Give the life at this level.")] = None,
    life: Annotated[list[str] | None, Option(metavar="CYCLES", help="Give the strength at this life.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """An S-N curve from constant-amplitude tests."""
    own = {"model": model, "method": method, "distribution": distribution, "regress": regress, "level": level}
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
@shared(*_COMMON)
def strain_life(
    file: File,
    modulus: Annotated[str | None, Option(metavar="MPA", help='Young\'s modulus, such as 116000 or "116 GPa".')] = None,
    method: Annotated[
        str, Option(metavar="auto|lines|direct", help="Two lines, or the total strain at once.")
    ] = "auto",
    regress: Regress = "life",
    plastic: Annotated[str, Option(metavar="auto|measured|derived", help="The source of plastic strain.")] = "auto",
    plastic_floor: Annotated[float, Option(metavar="STRAIN", help="Less stays out of the plastic line.")] = 0.0005,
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
    _fit(calib.fit_strain_life, file, ("seed",), as_json=as_json, **own, **options)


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
