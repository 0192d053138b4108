"""Use: the life under a spectrum, by the rules that the tests have calibrated."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calib.analyses.present import chapter
from calib.app.forms import Control, Sent, in_app
from calib.app.work import Work, checked
from calib.campaign.applications import applied
from calib.campaign.jobs import Run
from calib.campaign.settings import PredictionCase
from calib.core.errors import CalibError, InputError
from calib.core.results import in_units
from calib.report.document import Document
from calib.report.front import front_of
from calib.report.typeset import unmarked
from calib.report.wording import capital, rule_title
from calib.rules import RULES

_INSTEAD = {"column": 'Head the columns as in "Stress amplitude [MPa]" and "Cycles".'}
_RULES = {"": "Miner's, with what the tests calibrated", "all": "Every rule"}
_RULES |= {name: capital(rule_title(name)) for name in RULES if name != "miner"}


def show(work: Work, query: Mapping[str, str]) -> dict[str, Any]:
    run = work.run()
    cases = [_case(work, run, each) for each in checked(work.choices()).predictions]
    titles = {found.series.subject: unmarked(found.series.title(run.options.units)) for found in run.fits}
    curves = {name: titles[name] for name in run.curves}
    curve = (
        Control("curve", "Curve of the material", run.curves[0], dict(sorted(curves.items())))
        if len(curves) > 1
        else None
    )
    return {"cases": cases, "curve": curve, "simulated": run.material.simulated}


def _case(work: Work, run: Run, case: PredictionCase) -> dict[str, Any]:
    page = {"title": case.title, "rule": Control("rule", "Damage rule", case.rule or "", _RULES)}
    try:
        result = in_units(applied(case, run), run.options.units)
    except CalibError as error:
        return page | {"failure": in_app(error, instead=_INSTEAD), "section": None}
    return page | {"section": front_of(Document("", (chapter(result),))).main}


def change(work: Work, sent: Sent) -> None:
    with work.editing() as choices:
        cases = choices.setdefault("predictions", [])
        own = [case for case in cases if case["title"] == sent["title"]]
        if sent["action"] == "add":
            if not (files := sent.tables("spectrum.txt")):
                raise InputError("Choose a file, or paste the spectrum's cells with their headers.")
            names = (work.keep(name, content) for name, content in files.items())
            known = [case["loads"] for case in cases]
            cases[:0] = [
                {"title": Path(name).stem.replace("_", " "), "loads": name} for name in names if name not in known
            ]
        elif sent["action"] == "remove":
            choices["predictions"] = [case for case in cases if case not in own]
        elif sent["action"] == "curve":
            choices.setdefault("options", {})["material_from"] = sent["curve"]
        elif own:
            own[0]["rule"] = sent["rule"]
