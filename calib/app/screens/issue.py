"""Issue: the letterhead, a preview, and the report's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calib.app.forms import Control, Sent
from calib.app.work import Work
from calib.campaign.export import every_export
from calib.campaign.issuing import Stamp, issue_report
from calib.core.errors import InputError
from calib.files.atomic import sha256, write_file
from calib.material.schema import read_material

REPORT, _MADE_FROM = "report", ".report-state"
DOWNLOADS = {
    "datasheet.pdf": "Datasheet (PDF)",
    "results.xlsx": "Workbook (Excel)",
    "material.toml": "Material",
    "index.html": "Web page",
    "results.json": "Results (JSON)",
}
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


def is_current(work: Work) -> bool:
    """Whether the report was made from the choices as they are now."""
    mark = work.folder / _MADE_FROM
    return mark.is_file() and mark.read_text(encoding="utf-8") == sha256(work.state().encode())


def show(work: Work, query: Mapping[str, str]) -> dict[str, Any]:
    choices, folder, is_ready = work.choices(), work.folder / REPORT, is_current(work)
    lab, pages = choices.get("lab", {}), (folder / "preview").glob("*.png")
    hints = {"date": "today", "revision": "such as A"}
    return {
        "controls": [
            Control("title", "Title", choices.get("name", ""), hint="as in the table"),
            *(Control(name, label, str(lab.get(name, "")), hint=hints.get(name, "")) for name, label in _LAB.items()),
        ],
        "conditions": "\n".join(f"{name}: {value}" for name, value in choices.get("conditions", {}).items()),
        "logo": lab.get("logo"),
        "is_ready": is_ready,
        "made": sha256(work.state().encode())[:8],
        "was_made": folder.is_dir(),
        "downloads": DOWNLOADS,
        "exports": _exports(folder) if is_ready else {},
        "pages": sorted((page.name for page in pages), key=lambda name: (len(name), name)),
    }


def _exports(folder: Path) -> dict[str, str]:
    return {name: title for name, (title, _) in every_export(read_material(folder / "material.toml")).items()}


def change(work: Work, sent: Sent) -> None:
    with work.editing() as choices:
        lab = choices.setdefault("lab", {})
        lab |= {name: sent[name] for name in _LAB if name in sent.fields}
        if "title" in sent.fields:
            choices |= {"name": sent["title"], "conditions": _conditions(sent["conditions"])}
        for name, content in sent.files.items():
            if Path(name).suffix.lower() not in _LOGOS:
                raise InputError("The logo must be a PNG, JPEG or SVG picture.")
            lab["logo"] = work.keep(name, content)
        if sent["action"] == "no-logo":
            lab["logo"] = None
    if sent["action"] == "make":
        with work.computing():
            state = work.state()
            issue_report(work.recipe(), work.folder / REPORT, Stamp(), with_preview=True)
            write_file(work.folder / _MADE_FROM, sha256(state.encode()).encode())


def _conditions(text: str) -> dict[str, str]:
    pairs = [line.partition(":" if ":" in line else "=") for line in text.splitlines() if line.strip()]
    if wrong := [name for name, _, value in pairs if not (name.strip() and value.strip())]:
        raise InputError(
            f'Write a condition as a name, a colon and a value, as in "Temperature: 23 °C", not "{wrong[0]}".'
        )
    return {name.strip(): value.strip() for name, _, value in pairs}
