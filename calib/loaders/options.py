"""The options that every reader and fitter takes."""

from collections.abc import Mapping
from typing import TypedDict

from calib.loaders.selection import Exclusions


class ReadOptions(TypedDict, total=False):
    """As on the command line. `exclude` is a list of specimens, or maps each to its reason."""

    column: Mapping[str, str] | None
    unit: Mapping[str, str] | None
    sheet: str | None
    where: Mapping[str, object] | None
    exclude: Exclusions | None
    runout_at: float | str | None
    runout_code: str | int | None
    table_number: str | int | None
    decimal: str | None
    encoding: str | None


def check_options(options: ReadOptions) -> None:
    """Keyword arguments are gathered into these options, so Python itself would let a mistyped one pass."""
    for name in options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f'unexpected keyword argument "{name}"')
