"""The analyses by the names that `calib fit` gives them."""

from collections.abc import Callable
from importlib import import_module

from calib.errors import require_choice
from calib.results import Result

ANALYSES = ("sn", "strain-life", "kosut", "a-factor", "gassner", "staircase", "mean-stress", "rules")


def fitter(analysis: str) -> Callable[..., Result]:
    require_choice("analysis", analysis, ANALYSES)
    name = analysis.replace("-", "_")
    found: Callable[..., Result] = getattr(import_module(f"calib.fitters.{name}"), f"fit_{name}")
    return found
