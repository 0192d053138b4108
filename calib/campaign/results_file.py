"""A run as results.json."""

from typing import Any

from calib.analyses.present import view_of
from calib.campaign.document import main_result
from calib.campaign.jobs import Run
from calib.core.results import RESULT_FORMAT, in_units
from calib.core.version import __version__
from calib.report.document import Standing
from calib.report.typeset import unmarked


def _finding(run: Run) -> str:
    _, result = run.results[main_result(run)]
    summarise = view_of(in_units(result, run.options.units)).summary
    return unmarked(summarise().text) if summarise else ""


def results_document(run: Run) -> dict[str, Any]:
    campaign = run.gathered.campaign
    return {
        "format": RESULT_FORMAT,
        "version": __version__,
        "name": run.gathered.name,
        "simulated": run.material.simulated,
        "citation": campaign.citation,
        "finding": _finding(run),
        "conditions": run.gathered.conditions,
        "limits": [*campaign.limits, *(note.message for note in run.notes)],
        "inputs": [{"name": name, "sha256": digest} for name, digest in run.inputs],
        "options": run.options.model_dump(mode="json", exclude_defaults=True),
        "results": [
            {"subject": subject, "asked": standing is Standing.ASKED, **in_units(result, run.options.units).to_dict()}
            for (subject, result), standing in zip(run.results, run.standings, strict=True)
        ],
        "not_run": [
            {"analysis": what, "reason": why.message, "asked": (what, why) not in run.unasked}
            for what, why in run.not_run
        ],
    }
