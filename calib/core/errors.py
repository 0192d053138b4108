"""The errors that calib raises on purpose, and the checks on options that every layer needs."""

from collections.abc import Iterable
from difflib import get_close_matches

from calib.core.text import Advice, Option, Text, as_text, render_with_advice, text


class CalibError(Exception):
    """Base of every error whose message is written for the user."""

    exit_status = 1

    def __init__(self, said: "str | Text" = "", *advice: Advice) -> None:
        super().__init__(render_with_advice(as_text(said), advice))
        self.text, self.advice = as_text(said), advice


class InputError(CalibError, ValueError):
    """A file, a table or an option cannot be used. The message names the cause and the remedy."""

    exit_status = 2


class FitError(CalibError):
    """The input is sound, but no fit was found."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    if near:
        return f'Did you mean "{by_folded[near[0]]}"?'
    return f"Choose from: {listing(by_folded.values(), most=24)}." if by_folded else "There is none to choose."


def listing(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def about(cycles: float) -> str:
    """Three digits, with an exponent only from a thousand million on."""
    return f"{float(f'{cycles:.3g}'):.9g}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def require_choice(option: str, value: str, known: Iterable[str]) -> None:
    choices = list(known)
    if value not in choices:
        raise InputError(f'"{value}" is not a known {option}. {suggestion(str(value), choices)}')


def require_probability(option: "str | Option", value: float, lowest: float = 0.5) -> None:
    if not lowest <= value < 1 or value <= 0:
        raise InputError(
            text(
                "{option} must be a fraction from {lowest:g} to below 1, such as 0.9, not {value:g}.",
                option=option,
                lowest=lowest,
                value=value,
            )
        )


def require_positive(option: "str | Option", value: float) -> None:
    if not 0 < value < float("inf"):
        raise InputError(text("{option} must be a positive number, not {value:g}.", option=option, value=value))
