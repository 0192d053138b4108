"""calib check --save: the options that read a file, as a campaign.toml."""

from pathlib import Path
from typing import Any

import tomli_w

from calib.campaign.recipe import relative
from calib.campaign.settings import CAMPAIGN_FORMAT, Campaign
from calib.core.errors import InputError
from calib.core.text import Option, text
from calib.files.atomic import write_new_file
from calib.files.toml_files import validated
from calib.loaders.options import ReadOptions, as_list
from calib.loaders.selection import ON_REQUEST


def save_answers(file: str, options: ReadOptions, target: Path) -> None:
    if file == "-":
        raise InputError("A campaign cannot name standard input. Save the table as a file first.")
    if target.suffix.lower() != ".toml":
        raise InputError(
            text(
                "{flag} writes a .toml file, such as campaign.toml, not {name}.", flag=Option("save"), name=target.name
            )
        )
    given = {name: value for name, value in options.items() if name != "exclude"}
    document: dict[str, Any] = {"format": CAMPAIGN_FORMAT, "tables": [{"file": relative(file, target.parent), **given}]}
    if excluded := as_list(options.get("exclude")):
        document["exclude"] = [{"specimen": name, "reason": ON_REQUEST} for name in excluded]
    validated(Campaign, document, "The options")
    write_new_file(target, tomli_w.dumps(document).encode())
