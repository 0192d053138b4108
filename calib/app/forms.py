"""What a form sent, and the controls that a page shows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from calib.core.errors import CalibError, InputError
from calib.loaders.cells.numbers import read_number


@dataclass(frozen=True)
class Sent:
    fields: Mapping[str, str]
    files: Mapping[str, bytes]

    def __getitem__(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    def tables(self, pasted_name: str) -> dict[str, bytes]:
        """The files, and any pasted cells as one more."""
        pasted = self.fields.get("pasted", "")
        return dict(self.files) | ({pasted_name: pasted.encode()} if pasted.strip() else {})


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    value: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # a value and its words; none for free text
    hint: str = ""


def in_app(error: CalibError) -> str:
    """Without the advice to type an option, since there is nowhere to type it."""
    sentences = re.split(r"(?<=[.?])\s+", str(error))
    kept = [sentences[0], *(each for each in sentences[1:] if not re.search(r"(?<![\w-])--[a-z]|`", each))]
    return re.sub(r"(?<![\w-])--([a-z][\w-]*)", lambda option: f'"{option[1].replace("-", " ")}"', " ".join(kept))


def number_in(text: str, label: str) -> float | None:
    """Either decimal mark will do, where it cannot be a mark of thousands."""
    if not text:
        return None
    number = read_number(text.removesuffix("%").strip())
    if number is None or number.unit or number.mark or number.is_ambiguous:
        raise InputError(f'{label} needs a plain number, such as 2000000 or 97.7, not "{text}".')
    return number.by_comma if number.by_point is None else number.by_point


def shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return "; ".join(map(shown, value))
    if isinstance(value, bool):
        return "yes" * value
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
