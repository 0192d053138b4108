"""The one way in for every command and every kind of table."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias, Unpack

from calib.errors import InputError, listing, suggestion
from calib.loaders import selection
from calib.loaders.build import build_table
from calib.loaders.files import read_grids
from calib.loaders.options import ReadOptions, check_options
from calib.tables import Table

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "Table | pd.DataFrame | str | PathLike[str]"


def read_tables(
    source: TableSource, options: ReadOptions, shared_exclusions: Mapping[str, str]
) -> list[Table | InputError]:
    """Every table in a file, or for each the reason why it cannot be read.

    `shared_exclusions` are a whole campaign's, so a table need not hold the specimens that they name.
    """
    grids = read_grids(source)
    if (sheet := options.get("sheet")) is not None:
        names = [grid.source.sheet or "" for grid in grids]
        if not (grids := [grid for grid in grids if grid.source.sheet == sheet]):
            raise InputError(f'{source} has no sheet "{sheet}". {suggestion(sheet, names)}')
    if not grids:
        raise InputError(f"{source} is empty.")
    found: list[Table | InputError] = []
    for grid in grids:
        try:
            found.append(build_table(grid, options, shared_exclusions))
        except InputError as error:
            found.append(error)
    return found


def read_table(source: TableSource, **options: Unpack[ReadOptions]) -> Table:
    """Read a test table from a file or a DataFrame. Its kind is recognised from its columns."""
    check_options(options)
    if isinstance(source, Table):
        if late := [name for name, value in options.items() if value and name not in ("where", "exclude")]:
            raise InputError(f"{listing(late)} must be given to read_table, when the file is read.")
        return selection.where(selection.exclude(source, options.get("exclude") or ()), options.get("where") or {})
    found = read_tables(source, options, {})
    if len(found) > 1:
        raise InputError(f"{source} holds several tables. Choose one with --sheet.")
    if isinstance(found[0], InputError):
        raise found[0]
    return found[0]
