"""Plan: which specimens to test next, beside the fit."""

from collections.abc import Mapping
from typing import Any

from calib.analyses.present import chapter
from calib.app.forms import Control, Sent, in_app, number_in, shown
from calib.app.screens.figure import shown_figure
from calib.app.work import Work, checked
from calib.campaign.gather import Gathered
from calib.campaign.series import Series
from calib.core.errors import CalibError, InputError
from calib.core.tables import CONSTANT_AMPLITUDE
from calib.core.units import quantity
from calib.planning.sn import plan_sn
from calib.report.document import Document
from calib.report.front import front_of

_LABELS = {"life": "Strength wanted at these cycles", "specimens": "Specimens to plan", "frequency": "Frequency [Hz]"}


def _plannable(gathered: Gathered | None) -> dict[str, Series]:
    """The series that each make one S-N curve. They need not be enough for a fit yet."""
    entries = gathered.entries if gathered else ()
    tables = (Series.of(entry, len(entries) > 1) for entry in entries if entry.table.kind == CONSTANT_AMPLITUDE)
    return {series.subject: series for table in tables for group in table.groups() for series in group.ratios()}


def show(work: Work, query: Mapping[str, str]) -> dict[str, Any]:
    campaign, gathered = checked(work.choices()), work.gathered()
    if not (every := _plannable(gathered)) or gathered is None:
        raise InputError("A plan starts from constant-amplitude tests, and this campaign has none that can be read.")
    asked, options = campaign.plan, campaign.options
    name = asked.series if asked.series in every else next(iter(every))
    life = asked.life or next(iter(work.choices().get("options", {}).get("sn", {}).get("life", ())), None)
    values: dict[str, Any] = {"life": life, "specimens": asked.specimens or 3, "frequency": asked.frequency}
    controls = [Control(key, label, shown(values[key])) for key, label in _LABELS.items()]
    controls += [Control("series", "Series", name or "", {each: each for each in every})] if len(every) > 1 else []
    page = {"controls": controls, "section": None, "failure": "", "simulated": False}
    if life is None:
        return page
    shared = options.model_dump(include={"reliability", "confidence", "seed", "units"}, exclude_none=True)
    try:
        result = plan_sn(every[name or ""].table, material=gathered.given, **values, **shared)
    except CalibError as error:
        return page | {"failure": in_app(error, _LABELS)}
    section = front_of(Document("", (chapter(result),))).main
    figures = [shown_figure(picture, []) for picture in section.chapter.pictures]
    return page | {"section": section, "figures": figures, "simulated": result.inputs[0].simulated}


def change(work: Work, sent: Sent) -> None:
    with work.editing() as choices:
        plan = choices.setdefault("plan", {})
        for key in sent.fields.keys() & _LABELS.keys():
            has_unit = key == "life" and sent[key][-1:].isalpha()
            plan[key] = quantity(_LABELS[key], sent[key], "cycles") if has_unit else number_in(sent[key], _LABELS[key])
        plan |= {"series": sent["series"]} if "series" in sent.fields else {}
