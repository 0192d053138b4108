"""The analyses by the names that `calib fit` gives them."""

from collections.abc import Callable
from importlib import import_module

from calib.errors import require_choice
from calib.results import Result

ANALYSES = ("sn", "strain-life", "kosut", "a-factor", "gassner", "staircase", "mean-stress", "rules")
OF_PARTS = ("notch", "critical-distance")


def fitter(analysis: str) -> Callable[..., Result]:
    require_choice("analysis", analysis, (*ANALYSES, *OF_PARTS))
    name = analysis.replace("-", "_")
    found: Callable[..., Result] = getattr(
        import_module(f"calib.fitters.{'parts.' * (analysis in OF_PARTS)}{name}"), f"fit_{name}"
    )
    return found
