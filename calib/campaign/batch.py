"""calib batch: a report on each campaign of a folder, under one summary."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import filterfalse
from os import PathLike
from pathlib import Path
from typing import Any

from calib.campaign.gather import MATERIAL_FILE, table_files
from calib.campaign.kept import REVISIONS, is_kept
from calib.campaign.output import write_report
from calib.campaign.settings import CAMPAIGN_FILE, read_campaign
from calib.campaign.stored import RESULTS_FILE, read_json
from calib.campaign.workers import Job, in_processes, on_cluster
from calib.core import progress
from calib.core.errors import CalibError, InputError
from calib.core.notices import Notice
from calib.core.text import Option, text
from calib.core.version import __version__
from calib.files.atomic import MANIFEST, changed_outputs, file_hash, is_unfinished, listed_outputs, locked, write_folder
from calib.files.csv_files import csv_bytes
from calib.files.json_files import json_text
from calib.files.toml_files import named_file
from calib.report.bundle import document_files
from calib.report.document import Cell, Chapter, Document, Grid, Link
from calib.report.numbers import cell, interval_text

BATCH_FILE = "batch.json"
_DRAWING = threading.Lock()  # matplotlib's settings are global, and a cluster's workers may have several threads


def run_batch(
    folder: str | PathLike[str],
    output: str | PathLike[str] = "calib-batch",
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    confidence: float | None = None,
    reliability: float | None = None,
    units: str | None = None,
) -> dict[str, Any]:
    """Report on each subfolder and each table of `folder`. Returns each campaign's `status` and `error`.

    Parameters
    ----------
    jobs : processes; by default one for each core
    scheduler : the address of a dask.distributed cluster whose workers see the same files
    """
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(text("{flag} must be 1 or more, not {jobs}.", flag=Option("jobs"), jobs=jobs))
    home, options = Path(output).resolve(), {"confidence": confidence, "reliability": reliability, "units": units}
    campaigns, before = _campaigns(Path(folder).resolve(), home), {}
    with suppress(InputError):
        before = read_json(home / BATCH_FILE, "made_from")["made_from"]
    marks = {name: {"version": __version__, **options, "files": _hashes(path)} for name, path in campaigns.items()}
    due = [name for name in campaigns if before.get(name) != marks[name] or not _is_whole(home / name, marks[name])]
    errors, work = {}, partial(_report, options=options)
    tasks = [(campaigns[name], home / name) for name in due]
    outcomes = in_processes(work, tasks, jobs) if scheduler is None else on_cluster(work, tasks, scheduler)
    for done, error in enumerate(outcomes):
        errors[due[done]] = error
        progress.advance((done + 1) / len(due))
    reports = {name: read_json(home / name / RESULTS_FILE) for name in campaigns if not errors.get(name)}
    rows = [row for name in campaigns for row in _rows(name, reports.get(name), errors.get(name))]
    state = {"format": 1, "made_from": {name: marks[name] for name in reports}}
    files = {"summary.csv": csv_bytes(rows), BATCH_FILE: json_text(state).encode()}
    write_folder(home, document_files(_index(Path(folder).resolve().name, reports, rows)) | files)
    statuses = {name: "failed" if errors.get(name) else "done" if name in due else "unchanged" for name in campaigns}
    listed = [{"name": name, "status": status, "error": errors.get(name)} for name, status in statuses.items()]
    return {"format": 1, "campaigns": listed, "summary": rows}


def _campaigns(folder: Path, output: Path) -> dict[str, Path]:
    if not folder.is_dir() or folder == output:
        raise InputError(f"{folder} must be a folder of campaigns, and the output another.")
    inner = (path for path in sorted(folder.iterdir()) if path.is_dir() and not path.name.startswith((".", "__")))
    found = {
        path.name: path
        for path in filterfalse(_is_part_of_report, inner)
        if (path / CAMPAIGN_FILE).is_file() or (path != output and not (path / MANIFEST).exists()) or table_files(path)
    }
    for path in table_files(folder):
        found[path.name if path.stem in found else path.stem] = path
    if not found:
        raise InputError(f"{folder} holds no subfolder and no table.")
    return found


def _is_part_of_report(folder: Path) -> bool:
    """Of one that was written beside the campaigns."""
    if folder.name == REVISIONS and any(map(is_kept, folder.iterdir())):
        return True
    return any(name.startswith(f"{folder.name}/") for name in listed_outputs(folder.parent))


def _hashes(path: Path) -> dict[str, str]:
    """Of every file that the campaign's report can depend on."""
    files = {each.name: each for each in (path.iterdir() if path.is_dir() else [path])}
    with suppress(CalibError, OSError):
        campaign, material = read_campaign(path / CAMPAIGN_FILE)
        named = [*(t.file for t in campaign.tables), *(job.loads for job in campaign.predictions), campaign.lab.logo]
        files |= {name: named_file(path, name) for name in named if name} | {f"given {MATERIAL_FILE}": material or path}
    hashes: dict[str, str] = {}
    for name, file in sorted(files.items()):
        with suppress(OSError):
            hashes |= {name: file_hash(file)} if file.is_file() else {}
    return hashes


def _is_whole(report: Path, mark: Mapping[str, Any]) -> bool:
    with locked(report, to_write=False):
        if is_unfinished(report) or changed_outputs(report):
            return False
        inputs = read_json(report / RESULTS_FILE)["inputs"]
    return all(each["sha256"] in mark["files"].values() for each in inputs)


def _report(job: Job, options: Mapping[str, Any]) -> str | None:
    """The error, if there is one."""
    try:
        with _DRAWING:
            write_report(*job, **options)
    except CalibError as error:
        return str(error)
    except Exception as error:  # even a fault of calib's own must not stop the other campaigns
        return f"calib failed on this campaign with {type(error).__name__}: {error}"
    return None


def _rows(name: str, report: Mapping[str, Any] | None, error: str | None) -> list[dict[str, Any]]:
    columns = ("analysis", "model", "subject", "constant", "value", "unit", "stderr", "lower", "upper", "warnings")
    blank = {"campaign": name, **dict.fromkeys(columns), "simulated": report and report["simulated"], "error": error}
    return [
        blank
        | {key: result[key] for key in columns[:3]}
        | {"constant": constant, "warnings": len(result["warnings"])}
        | {key: known[key] for key in columns[4:9]}
        for result in (report["results"] if report else ())
        for constant, known in result.get("parameters", {}).items()
    ] or [blank]


def _index(title: str, reports: Mapping[str, Any], rows: list[dict[str, Any]]) -> Document:
    leading: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in (row for row in rows if row["constant"]):
        campaign = f"{row['campaign']} (simulated)" if row["simulated"] else row["campaign"]
        leading.setdefault((campaign, row["analysis"], row["model"], row["subject"]), row)
    cells = tuple(
        (
            *map(cell, (*key, row["constant"], row["value"], row["unit"])),
            Cell(interval_text(row["lower"], row["upper"])),
            cell(row["warnings"]),
        )
        for key, row in leading.items()
    )
    headers = ("Campaign", "Analysis", "Model", "Tests", "Constant", "Value", "Unit", "Interval", "Warnings")
    grid = Grid("", headers, cells, "The first constant of each analysis; summary.csv has them all.")
    failures = tuple(f"{row['campaign']} failed. {row['error']}" for row in rows if row["error"])
    links = tuple(Link(name, f"{name}/index.html", report["name"]) for name, report in reports.items())
    return Document(
        title,
        (
            Chapter(
                "summary",
                "Summary",
                notices=tuple(Notice("campaign-failed", each) for each in failures),
                tables=(grid,),
            ),
        ),
        links=links,
        by_chapter=True,
    )
