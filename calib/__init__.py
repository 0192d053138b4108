"""calib: material constants and reports from fatigue test tables.

The names in `__all__` and in `models.__all__` are the public API. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from calib.version import __version__

if TYPE_CHECKING:
    from calib import models
    from calib.campaign.batch import run_batch
    from calib.campaign.compare import compare
    from calib.campaign.datasets import dataset_path
    from calib.campaign.export import export_material
    from calib.campaign.output import write_report
    from calib.campaign.verify import verify_report
    from calib.errors import CalibError, FitError, InputError
    from calib.fitters.a_factor import fit_a_factor
    from calib.fitters.count import count_cycles
    from calib.fitters.gassner import fit_gassner
    from calib.fitters.kosut import fit_kosut
    from calib.fitters.mean_stress import fit_mean_stress
    from calib.fitters.miss.fit import fit_miss
    from calib.fitters.miss.plan import plan_miss
    from calib.fitters.parts.crack import grow_crack
    from calib.fitters.parts.critical_distance import fit_critical_distance
    from calib.fitters.parts.notch import fit_notch
    from calib.fitters.plan_two_step import plan_two_step
    from calib.fitters.predict import predict
    from calib.fitters.reduce import reduce_records
    from calib.fitters.rules import fit_rules
    from calib.fitters.sn import fit_sn
    from calib.fitters.staircase import fit_staircase
    from calib.fitters.strain_life import fit_strain_life
    from calib.loaders.read import read_table
    from calib.material import Material, read_material
    from calib.publications.run import reproduce
    from calib.results import Parameter, Result
    from calib.rules.base import DamageRule, History, RuleConstant
    from calib.tables import Table

__all__ = [
    "CalibError",
    "DamageRule",
    "FitError",
    "History",
    "InputError",
    "Material",
    "Parameter",
    "Result",
    "RuleConstant",
    "Table",
    "__version__",
    "compare",
    "count_cycles",
    "dataset_path",
    "export_material",
    "fit_a_factor",
    "fit_critical_distance",
    "fit_gassner",
    "fit_kosut",
    "fit_mean_stress",
    "fit_miss",
    "fit_notch",
    "fit_rules",
    "fit_sn",
    "fit_staircase",
    "fit_strain_life",
    "grow_crack",
    "models",
    "plan_miss",
    "plan_two_step",
    "predict",
    "read_material",
    "read_table",
    "reduce_records",
    "reproduce",
    "run_batch",
    "verify_report",
    "write_report",
]

_HOMES = {
    "campaign.datasets": ("dataset_path",),
    "campaign.output": ("write_report",),
    "errors": ("CalibError", "FitError", "InputError"),
    "fitters.a_factor": ("fit_a_factor",),
    "fitters.gassner": ("fit_gassner",),
    "fitters.kosut": ("fit_kosut",),
    "fitters.sn": ("fit_sn",),
    "fitters.strain_life": ("fit_strain_life",),
    "loaders.read": ("read_table",),
    "material": ("Material", "read_material"),
    "publications.run": ("reproduce",),
    "fitters.staircase": ("fit_staircase",),
    "fitters.mean_stress": ("fit_mean_stress",),
    "fitters.rules": ("fit_rules",),
    "fitters.predict": ("predict",),
    "fitters.plan_two_step": ("plan_two_step",),
    "rules.base": ("DamageRule", "History", "RuleConstant"),
    "fitters.count": ("count_cycles",),
    "fitters.reduce": ("reduce_records",),
    "fitters.miss.fit": ("fit_miss",),
    "fitters.miss.plan": ("plan_miss",),
    "fitters.parts.notch": ("fit_notch",),
    "fitters.parts.critical_distance": ("fit_critical_distance",),
    "fitters.parts.crack": ("grow_crack",),
    "campaign.verify": ("verify_report",),
    "campaign.export": ("export_material",),
    "campaign.compare": ("compare",),
    "campaign.batch": ("run_batch",),
    "results": ("Parameter", "Result"),
    "tables": ("Table",),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `import calib` and `calib --help` stay quick."""
    if name == "models":
        return import_module("calib.models")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"calib.{module}"), name)
    raise AttributeError(f"module 'calib' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
