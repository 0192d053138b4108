"""Reading back what a report wrote."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calib.core.errors import InputError
from calib.core.results import Notice, Parameter, Result, Source

RESULTS_FILE, RECIPE_FILE = "results.json", "recipe.json"


def read_json(path: Path, *keys: str) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Name a folder that `calib report` wrote.") from None
    except ValueError:
        document = None
    if isinstance(document, dict) and document.get("format", 1) != 1:
        raise InputError(f"{path} has format {document['format']}, which needs a newer calib.")
    if not isinstance(document, dict) or any(key not in document for key in keys):
        raise InputError(f"{path} is damaged, or was not written by calib.")
    return document


def result_from(document: Mapping[str, Any]) -> Result:
    """The inverse of `Result.to_dict`."""
    own = document.get("comparison", document)
    return Result(
        **{
            key: own[key]
            for key in ("analysis", "model", "method", "statistics", "counts", "tables", "conventions", "units")
        },
        parameters={name: Parameter(**values) for name, values in own["parameters"].items()},
        warnings=tuple(Notice(notice["code"], notice["message"]) for notice in own["warnings"]),
        inputs=tuple(Source(**source) for source in own["inputs"]),
        groups={name: result_from(group) for name, group in document.get("groups", {}).items()},
    )
