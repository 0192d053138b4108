"""Measured constant-amplitude series, as tables that calib reads with no option. The files are not distributed."""

from pathlib import Path

import numpy as np
import pandas as pd

import calib

# These once had near-vertical curves, so every sample of welds includes them.
AWKWARD_WELDS = (706, 2436, 5596, 2366, 606)


def _split(name, tests, by):
    return {f"{name}, {by} {value}": rows.drop(columns=by) for value, rows in tests.groupby(by) if len(rows) >= 6}


def stress_life(folder: Path):
    def read(name):
        return pd.read_csv(folder / f"{name}.csv")

    heats = read("nims_s25c_heats")[["heat", "stress_amplitude_MPa", "cycles", "runout"]]
    laminate = (
        read("optidat_md2_constant").query("environment == 'd, RT'").rename(columns={"peak_stress_MPa": "stress_MPa"})
    )
    keyhole = read("sae_keyhole_constant").rename(columns={"life_to_fracture": "cycles"})
    keyhole = keyhole.assign(load_kN=(keyhole.load_max_N - keyhole.load_min_N) / 2000)
    wang = read("al7075_wang_axial_torsion").query("mean_stress_MPa == 0 and mean_shear_MPa == 0")
    zhao = read("al7075_zhao_uniaxial").query("abs(mean_stress_MPa) < 0.1 * stress_amplitude_MPa")
    nickel = read("nickel_lcf_six_temperatures").rename(
        columns={"total_strain_pct": "strain_percent", "life": "cycles"}
    )
    return {
        "Superalloy": pd.read_csv(calib.dataset_path("superalloy") / "tests.csv"),
        "Laminate panel": read("laminate_panel"),
        "Concrete": read("holmen_concrete").rename(columns={"stress_level_ratio": "stress_MPa"}),
        "ASTM E739": read("astm_e739_example1").drop(columns="level"),
        "pyLife's demo": read("pylife_demo_30"),
        "Ti-6Al-4V ELI": read("ti6al4v_eli_constant_amplitude"),
        "316H, printed": read("ornl_316h_porosity")[["stress_max_MPa", "R", "cycles", "runout"]],
        "7075, Wang, axial": wang.query("shear_amplitude_MPa == 0")[["stress_amplitude_MPa", "cycles"]],
        "7075, Wang, torsion": wang.query("stress_amplitude_MPa == 0")[["shear_amplitude_MPa", "cycles"]].set_axis(
            ["stress_amplitude_MPa", "cycles"], axis=1
        ),
        "7075, Zhao": zhao[["stress_amplitude_MPa", "cycles", "runout"]],
        **_split(
            "HCF", read("smrd_hcf_three_R")[["stress_ratio", "stress_range_ksi", "cycles", "runout"]], "stress_ratio"
        ),
        "S25C, all heats": heats.drop(columns="heat"),
        **_split("S25C", heats, "heat"),
        **_split("Glass-epoxy", laminate[["R", "stress_MPa", "cycles", "runout"]], "R"),
        **_split("Keyhole", keyhole[["material", "load_kN", "cycles"]], "material"),
        **_split("Nickel", nickel.drop(columns="specimen"), "temperature_C"),
    }


def strain_life(folder: Path):
    """Each with its modulus."""
    zhao = pd.read_csv(folder / "al7075_zhao_uniaxial.csv").query("abs(mean_stress_MPa) < 0.1 * stress_amplitude_MPa")
    titanium = pd.read_csv(calib.dataset_path("ti6al4v") / "tests.csv")
    return {
        "SAE 1137": (pd.read_csv(folder / "sae1137_strain_life.csv"), None),
        "7075, Zhao, strain": (zhao[["strain_amplitude_percent", "stress_amplitude_MPa", "cycles", "runout"]], 71700),
        **{f"Ti-6Al-4V, strain ratio {ratio:g}": (rows, 116000) for ratio, rows in titanium.groupby("strain_ratio")},
    }


def welds(folder: Path, count: int, seed: int = 0):
    """A seeded sample of the published series."""
    every = dict(tuple(pd.read_csv(folder / "welds_points.csv").groupby("series")))
    others = np.random.default_rng(seed).permutation([each for each in every if each not in AWKWARD_WELDS])
    return {f"Welds {each}": every[each].drop(columns="series") for each in [*AWKWARD_WELDS, *others][:count]}
