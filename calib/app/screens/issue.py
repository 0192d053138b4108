"""Issue: the letterhead, a free preview, issuing, and the files of every revision."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from calib.app.downloads import DOWNLOADS, REPORT, issued_reports, key_of
from calib.app.forms import Control, Sent
from calib.app.work import Choices, Work
from calib.campaign.export import every_export
from calib.campaign.issuing import EXPORTS, PREVIEW, Stamp, issue_report, preview_report
from calib.campaign.kept import Report
from calib.campaign.revisions import next_revision
from calib.core.errors import CalibError, InputError
from calib.files.atomic import sha256, write_file, write_folder
from calib.material.schema import read_material

# Hidden in the campaign's folder: the state that the report was issued in, and the preview with its own.
_MADE_FROM, _PREVIEWED, _PREVIEWED_FROM = ".report-state", ".preview", "state"
_ASK = "ask"
_LAB = {
    "name": "Laboratory",
    "address": "Address",
    "report_number": "Report number",
    "revision": "Revision",
    "date": "Date",
    "prepared_by": "Prepared by",
    "approved_by": "Approved by",
}
_LOGOS = (".png", ".jpg", ".jpeg", ".svg")


def _state(work: Work) -> str:
    return sha256(work.state().encode())


def _preview_state(work: Work, reports: list[Report]) -> str:
    """The pages also show today's date, and what has changed since the last revision."""
    return sha256(f"{work.state()} {date.today()} {[each.hashes for each in reports]}".encode())


def _is_marked(mark: Path, state: str) -> bool:
    return mark.is_file() and mark.read_bytes() == state.encode()


def page_pictures(work: Work) -> dict[str, Path]:
    """Of the issued report while it is current, and else of the last preview."""
    pages = (work.folder / (REPORT if _is_issued(work, issued_reports(work)) else _PREVIEWED) / PREVIEW).glob("*.png")
    return {page.name: page for page in sorted(pages, key=lambda page: (len(page.name), page.name))}


def _is_issued(work: Work, reports: list[Report]) -> bool:
    """Whether the latest revision was issued from the choices as they are now."""
    revision = _typed_revision(work)
    return bool(reports) and reports[-1].revision == revision and _is_marked(work.folder / _MADE_FROM, _state(work))


def _typed_revision(work: Work) -> str:
    return str(work.choices().get("lab", {}).get("revision", "")).strip()


def _revision(work: Work, reports: list[Report]) -> str | None:
    return _typed_revision(work) or next_revision(reports)


def _issued_as(revision: str | None, reports: list[Report]) -> Report | None:
    return next((each for each in reversed(reports) if revision and each.revision == revision), None)


def show(work: Work, query: Mapping[str, str]) -> dict[str, Any]:
    choices, reports = work.choices(), issued_reports(work)
    lab, revision, following = choices.get("lab", {}), _revision(work, reports), next_revision(reports)
    is_issued, state = _is_issued(work, reports), _preview_state(work, reports)
    has_pages = is_issued or _is_marked(work.folder / _PREVIEWED / _PREVIEWED_FROM, state)
    hints, taken = {"date": "today", "revision": following or ""}, _issued_as(revision, reports)
    return {
        "controls": [
            Control("title", "Title", choices.get("name", ""), hint="as in the table"),
            *(Control(name, label, str(lab.get(name, "")), hint=hints.get(name, "")) for name, label in _LAB.items()),
        ],
        "conditions": "\n".join(f"{name}: {value}" for name, value in choices.get("conditions", {}).items()),
        "logo": lab.get("logo"),
        "revision": revision,
        "following": following,
        "taken": taken,
        "is_asking": _ASK in query and taken is not None and not is_issued,
        "is_issued": is_issued,
        "made": state[:8],
        "reports": [(key_of(each), each, _issued_as(each.revision, reports)) for each in reversed(reports)],
        "downloads": DOWNLOADS,
        "exports": _exports(reports[-1].folder) if reports else {},
        "pages": list(page_pictures(work)) if has_pages else [],
    }


def _exports(folder: Path) -> dict[str, str]:
    try:
        titled = every_export(read_material(folder / "material.toml"))
    except CalibError:  # a damaged report must not bar the way to the next one
        return {}
    return {name: title for name, (title, _) in titled.items() if (folder / EXPORTS / name).is_file()}


def change(work: Work, sent: Sent) -> str:
    """Returns the query of the page to show next."""
    _save_letterhead(work, sent)
    if sent["action"] == "preview":
        with work.computing():
            reports = issued_reports(work)
            state, stamp = _preview_state(work, reports), Stamp(revision=_revision(work, reports))
            pages = preview_report(work.recipe(), work.folder / REPORT, stamp)
            write_folder(work.folder / _PREVIEWED, pages | {_PREVIEWED_FROM: state.encode()})
    elif sent["action"] == "make":
        with work.computing():
            return _issue(work, confirmed=sent["again"])
    return ""


def _issue(work: Work, confirmed: str) -> str:
    """A revision is issued a second time only if the user has `confirmed` that very one."""
    reports = issued_reports(work)
    if _is_issued(work, reports):  # a second click
        return ""
    if (revision := _revision(work, reports)) is None:
        raise InputError("Type the revision that this report is to have.")
    if _issued_as(revision, reports) and confirmed != revision:
        return f"{_ASK}=again"
    with work.editing() as choices:
        choices.setdefault("lab", {})["revision"] = revision
    state = _state(work)
    issue_report(work.recipe(), work.folder / REPORT, Stamp(revision=revision), with_preview=True, warns=False)
    write_file(work.folder / _MADE_FROM, state.encode())
    return ""


def _save_letterhead(work: Work, sent: Sent) -> None:
    """Each field stands alone: one that was not sent stays, and one that is refused does not hold up the others."""
    refusal = None
    with work.editing() as choices:
        lab = choices.setdefault("lab", {})
        lab |= {name: sent[name] for name in _LAB if name in sent.fields}
        choices |= {"name": sent["title"]} if "title" in sent.fields else {}
        for save in (_save_conditions, _save_logo):
            try:
                save(work, choices, sent)
            except InputError as error:
                refusal = error
    if refusal is not None:
        raise refusal


def _save_logo(work: Work, choices: Choices, sent: Sent) -> None:
    for name, content in sent.files.items():
        if Path(name).suffix.lower() not in _LOGOS:
            raise InputError("The logo must be a PNG, JPEG or SVG picture.")
        choices["lab"]["logo"] = work.keep(name, content)
    if sent["action"] == "no-logo":
        choices["lab"]["logo"] = None


def _save_conditions(work: Work, choices: Choices, sent: Sent) -> None:
    if "conditions" in sent.fields:
        choices["conditions"] = _conditions(sent["conditions"])


def _conditions(text: str) -> dict[str, str]:
    pairs = [line.partition(":" if ":" in line else "=") for line in text.splitlines() if line.strip()]
    if wrong := [name for name, _, value in pairs if not (name.strip() and value.strip())]:
        raise InputError(
            f'Write a condition as a name, a colon and a value, as in "Temperature: 23 °C", not "{wrong[0]}".'
        )
    return {name.strip(): value.strip() for name, _, value in pairs}
