"""The main job: a campaign in, a folder with its report out."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from calib.atomic import write_folder
from calib.campaign.gather import MATERIAL_FILE, gather
from calib.campaign.run import Run, run_campaign
from calib.campaign.settings import Options
from calib.fitters.common import Confidence, MaterialSource
from calib.loaders.options import ReadOptions, check_options
from calib.material import Material
from calib.report.bundle import document_files
from calib.report.document import Cell, Document, Grid
from calib.report.numbers import cell
from calib.report.present import json_text
from calib.report.view import chapter
from calib.results import RESULT_FORMAT, in_units
from calib.toml_files import validated
from calib.units import MPA_PER_KSI
from calib.version import __version__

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
    by: str | None = None,
    **reading: Unpack[ReadOptions],
) -> dict[str, Any]:
    """Analyse a campaign and write its report into the folder `output`. Returns what results.json holds.

    `paths` are tables, workbooks, folders or one campaign.toml. Options given here override that file's.
    """
    check_options(reading)
    named = [paths] if isinstance(paths, str | PathLike) else paths
    gathered = gather([Path(path) for path in named], material, by, reading)
    asked = {"confidence": confidence, "reliability": reliability, "seed": seed, "units": units}
    merged = gathered.campaign.options.model_dump() | {
        name: value for name, value in asked.items() if value is not None
    }
    options = validated(Options, merged, "The options")
    Confidence.chosen(options.confidence, options.reliability or 0.9)
    run = run_campaign(gathered, options)
    write_folder(Path(output), report_files(run))
    return results_document(run)


def report_files(run: Run) -> dict[str, bytes]:
    return document_files(report_document(run)) | {
        "results.json": (json_text(results_document(run)) + "\n").encode(),
        MATERIAL_FILE: run.material.to_toml().encode(),
    }


def results_document(run: Run) -> dict[str, Any]:
    campaign = run.gathered.campaign
    return {
        "format": RESULT_FORMAT,
        "version": __version__,
        "name": run.gathered.name,
        "simulated": run.material.simulated,
        "citation": campaign.citation,
        "limits": [*campaign.limits, *run.notes],
        "inputs": [{"name": name, "sha256": digest} for name, digest in run.inputs],
        "options": run.options.model_dump(mode="json", exclude_defaults=True),
        "results": [
            {"subject": subject, **in_units(result, run.options.units).to_dict()} for subject, result in run.results
        ],
        "not_run": [{"analysis": what, "reason": why} for what, why in run.not_run],
    }


def report_document(run: Run) -> Document:
    campaign, units = run.gathered.campaign, run.options.units
    facts = {"Description": campaign.description, "Source": campaign.citation}
    facts |= {"Laboratory" if key == "name" else _label(key): value for key, value in campaign.lab}
    facts |= {_label(key): value for key, value in campaign.conditions.items()}
    return Document(
        title=run.gathered.name,
        chapters=tuple(
            chapter(in_units(result, units), f"{number}-{result.analysis}", subject)
            for number, (subject, result) in enumerate(run.results, 1)
        ),
        simulated=run.material.simulated,
        facts=tuple((label, value) for label, value in facts.items() if value),
        given=_given(run.gathered.given, units),
        limits=(*campaign.limits, *run.notes),
        not_run=tuple(run.not_run),
        inputs=tuple(run.inputs),
    )


def _label(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def _given(material: Material, units: str) -> Grid | None:
    stress_unit, factor = ("ksi", 1 / MPA_PER_KSI) if units == "us" else ("MPa", 1.0)
    constants = material.model_dump(exclude_defaults=True)
    groups = {"static": constants} | {name: table for name, table in constants.items() if isinstance(table, dict)}
    rows = []
    for name, table in groups.items():
        values = [
            f"{key.removesuffix('_MPa')} = {cell(value * factor, None).text} {stress_unit}"
            if key.endswith("_MPa")
            else f"{key} = {cell(value, None).text}"
            for key, value in table.items()
            if isinstance(value, float)
        ]
        rows += [(Cell(_label(name)), Cell("; ".join(values)))] * bool(values)
    return Grid("", ("Property", "Constants"), tuple(rows)) if rows else None
