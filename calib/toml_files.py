"""Reading hand-typed TOML files into validated models, with errors that name the key and the remedy."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from calib.errors import InputError, suggestion

M = TypeVar("M", bound=BaseModel)


class Section(BaseModel):
    """A table of a TOML file: immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


def parse_toml(path: Path, newest_format: int) -> dict[str, Any]:
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    version = document.get("format", 1)
    if isinstance(version, int) and version > newest_format:
        raise InputError(f"{path.name} has format {version}, from a later version of calib. Upgrade calib.")
    return document


def validated(model: type[M], document: Mapping[str, Any], name: str) -> M:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        # A mistyped key also makes the right one missing; the typo is the cause.
        problem = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    place = problem["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in place)
    if problem["type"] == "extra_forbidden":
        raise InputError(f'{name}: "{key}" is not a known key. {suggestion(str(place[-1]), _keys(model, place))}')
    if problem["type"] == "missing":
        raise InputError(f'{name}: "{key}" is missing. Add it.')
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "the value should")
    found = "" if isinstance(problem["input"], dict) else f" (found {problem['input']!r})"
    raise InputError(f"{name}: {key + ': ' if key else ''}{cause}{found}.")


def _keys(model: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    for part in place[:-1]:
        if part in model.model_fields:
            model = _model_in(model.model_fields[str(part)].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
