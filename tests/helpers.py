"""Inputs that several test modules share."""

import json
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
DATASETS = ROOT / "datasets"
SUPERALLOY = DATASETS / "superalloy" / "tests.csv"
TITANIUM = DATASETS / "ti6al4v" / "tests.csv"
C45 = DATASETS / "c45"
SHARED = ROOT.parent / "shared" / "data"
KSI = 6.894757293168361

# Life regressed on stress gives k = 5.67.
T_ROWS = [(400, 1e4), (400, 3e4), (300, 5e4), (300, 2e5), (200, 4e5), (200, 2e6)]
T_CSV = "stress_amplitude_MPa,cycles\n" + "".join(f"{level},{life:.0f}\n" for level, life in T_ROWS)


def table_t(*more, **columns):
    return pd.DataFrame([*T_ROWS, *more], columns=["stress_amplitude_MPa", "cycles"]).assign(**columns)


def shared(name):
    """Third-party data that may be read but not redistributed."""
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared are not distributed with the project")
    return SHARED / name


def outside(name):
    return shared(f"outside/{name}")


def reference(name):
    return json.loads(shared("reference.json").read_text(encoding="utf-8"))["sets"][name]


def codes(result):
    return [notice.code for notice in result.warnings]


def values(result):
    return {name: parameter.value for name, parameter in result.parameters.items()}
