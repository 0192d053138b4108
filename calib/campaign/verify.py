"""calib report --verify: whether a report still follows from its inputs, and if not, what changed."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from calib.campaign.recipe import Recipe
from calib.campaign.results_file import results_document
from calib.campaign.stored import RECIPE_FILE, RESULTS_FILE, read_json
from calib.core.errors import CalibError, InputError
from calib.core.version import __version__
from calib.files.atomic import changed_outputs, is_unfinished, locked
from calib.files.json_files import json_text

# Relative. Searches stop at other digits with other libraries; an edit of any digit shows in the files' hashes.
TOLERANCE = 1e-4
_SMALLEST = 1e-9
_APART = ("version", "inputs", "results", "findings", "changes")
_WORDING = (
    "message",
    "reason",
    "recommendation",
    "note",
    "lives",
    "finding",
)  # whose rounded numbers may tip either way
EDITED, INPUTS, VERSION, UNEXPLAINED = "edited", "inputs", "version", "unexplained"
INTERRUPTED = "interrupted"
_INTERRUPTED = "calib was stopped while it replaced this report, so its files may be of two reports. Issue it again."


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _differences(then: Any, now: Any, place: str, is_same_version: bool) -> Iterator[str]:
    """Keys that a later version adds are no difference, and neither are its words or its choice of rows."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in (key for key in then if key not in (*_APART, *_WORDING)):
            yield from _differences(then[key], now.get(key), f"{place}.{key}".lstrip("."), is_same_version)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from _differences(pair[0], pair[1], f"{place}[{index}]", is_same_version)
    elif _is_number(then) and _is_number(now):
        tolerance = 0 if isinstance(then, int) else TOLERANCE
        if not math.isclose(then, now, rel_tol=tolerance, abs_tol=_SMALLEST):
            yield f"{place} was {then:.8g} and is {now:.8g}."
    elif then != now and (is_same_version or _is_number(then)):
        yield f"{place} has changed."


def _name(result: dict[str, Any]) -> str:
    own = result.get("comparison", result)
    return ", ".join(filter(None, [own["analysis"], own["model"], own["method"], result["subject"]]))


def _result_differences(stored: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    """Results are matched by name, because another version may run other analyses."""
    is_same_version = stored["version"] == __version__
    yield from _differences(stored, now, "", is_same_version)
    left = list(now["results"])
    for index, result in enumerate(stored["results"]):
        if (twin := next((each for each in left if _name(each) == _name(result)), None)) is None:
            yield f"results[{index}] ({_name(result)}) is not computed now."
        else:
            left.remove(twin)
            yield from _differences(result, twin, f"results[{index}]", is_same_version)
    yield from (f"The result {_name(each)} is missing." for each in left if is_same_version)


def _changed_inputs(stored: dict[str, Any], now: dict[str, Any]) -> list[str]:
    pairs = ((stored["inputs"], now["inputs"]), (now["inputs"], stored["inputs"]))
    return list(dict.fromkeys(each["name"] for one, other in pairs for each in one if each not in other))


def verify_report(folder: str | PathLike[str], paths: Iterable[str | PathLike[str]] = ()) -> dict[str, Any]:
    """Compute a report again. `holds` is true if there are no `problems`.

    Nothing is written, except that an interrupted replacement is undone first, which `mended` tells. `cause` is
    "interrupted", "edited", "inputs", "version" (nothing was touched, and this calib computes otherwise) or
    "unexplained". `paths` says where the inputs are now, if they have moved.
    """
    home = Path(folder)
    with locked(home, to_write=False) as is_mended:
        if (is_mixed := is_unfinished(home)) and not all((home / n).exists() for n in (RESULTS_FILE, RECIPE_FILE)):
            raise InputError(f"{home}: {_INTERRUPTED}")
        stored, recipe = read_json(home / RESULTS_FILE, "inputs", "results", "version"), Recipe.of_report(home)
        edited = [f"{name} was edited or removed after calib wrote it." for name in changed_outputs(home)]
    found = {INTERRUPTED: [_INTERRUPTED] if is_mixed else [], EDITED: edited}
    try:
        run = replace(recipe, paths=list(map(Path, paths)) or recipe.paths).run()
    except CalibError as error:
        found[INPUTS] = [f"It cannot be computed again. {error}"]
    else:
        now = json.loads(json_text(results_document(run)))
        try:
            found[INPUTS] = [f"The input {name} has changed." for name in _changed_inputs(stored, now)]
            differences = list(_result_differences(stored, now))
        except (KeyError, TypeError, AttributeError):
            differences = [f"{RESULTS_FILE} is damaged."]
        found[UNEXPLAINED if stored["version"] == __version__ else VERSION] = differences
    problems = [problem for each in found.values() for problem in each]
    return {
        "format": 1,
        "holds": not problems,
        "cause": next((cause for cause, each in found.items() if each), None),
        "problems": problems,
        "mended": is_mended,
        "written_by": stored["version"],
        "version": __version__,
    }
