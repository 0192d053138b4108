"""From a recipe to the files of its report."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from calib.campaign.changes import changes_since
from calib.campaign.document import report_document
from calib.campaign.export import every_export
from calib.campaign.gather import MATERIAL_FILE
from calib.campaign.recipe import RECIPE_FILE, Recipe
from calib.campaign.results_file import results_document
from calib.campaign.revisions import issue_of
from calib.campaign.stored import RESULTS_FILE
from calib.files.atomic import write_folder
from calib.files.json_files import json_text
from calib.report.bundle import document_files, load_renderers
from calib.report.document import Letterhead, Link

EXPORTS = "exports"


@dataclass(frozen=True)
class Stamp:
    """What overrides the campaign's letterhead."""

    logo: bytes | None = None
    number: str | None = None
    revision: str | None = None
    date: str | None = None
    replaces: Path | None = None


def issue_report(recipe: Recipe, output: Path, stamp: Stamp, with_preview: bool = False) -> dict[str, Any]:
    run = recipe.run(while_waiting=load_renderers)
    results, lab = results_document(run), run.gathered.campaign.lab
    revision = lab.revision if stamp.revision is None else stamp.revision
    issue = issue_of(revision, stamp.date or lab.date, stamp.replaces or output, is_named=stamp.replaces is not None)
    changes = changes_since(issue.replaces, results)
    results["changes"] = changes.to_json()
    letterhead = replace(
        Letterhead(**lab.model_dump(exclude={"logo"})),
        report_number=stamp.number or lab.report_number,
        revision=revision,
        date=issue.date,
        logo=stamp.logo or run.gathered.logo,
        changes=changes.sentences,
        changed=changes.grid,
    )
    exports = {f"{EXPORTS}/{name}": each for name, each in every_export(run.material).items()}
    document = replace(
        report_document(run, letterhead), exports=tuple(Link(title, name) for name, (title, _) in exports.items())
    )
    files = document_files(document, with_datasheet=True, with_preview=with_preview) | {
        **{name: text.encode() for name, (_, text) in exports.items()},
        RESULTS_FILE: (json_text(results) + "\n").encode(),
        MATERIAL_FILE: run.material.to_toml().encode(),
        RECIPE_FILE: recipe.to_json(output, asdict(issue)),
    }
    write_folder(output, files)
    return results
