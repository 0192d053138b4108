"""The tables and figures of `calib reproduce`."""

from calib.analyses.commands.publication_figures import drawings_for
from calib.core.results import Result
from calib.report.view import Column, Listing, View

FEW_CELLS = 60
_RULE = (
    "A cell matches if it lies within half a unit of its last printed digit, plus what the rounding of its printed "
    "inputs can do. It is an erratum only if the evidence beside it passes a check of its own; any other difference "
    "is a mismatch."
)


def view(result: Result) -> View:
    sources, counts = result.tables["sources"], result.counts
    source = [Column("source", "Source")] if len(sources) > 1 else []
    cells = [
        *source,
        Column("table", "Table"),
        Column("cell", "Cell"),
        Column("as_printed", "Printed"),
        Column("computed_text", "Computed"),
        Column("status", "Status"),
        Column("new", "New"),
    ]
    tallies = [Column(key, key.capitalize()) for key in ("table", "cells", "match", "erratum", "mismatch")]
    differing = Listing(
        "cells",
        "Cells that differ",
        [*cells, Column("note", "Evidence")],
        where=lambda row: row["status"] != "match",
        brief=bool(counts["new_mismatches"]),
        most=None,
    )
    every = Listing("cells", "Every cell", [*cells, Column("tolerance", "Tolerance", 2)], brief=False, most=None)
    is_short = counts["cells"] <= FEW_CELLS
    return View(
        title=sources[0]["title"] if len(sources) == 1 else "Published values, computed beside printed",
        lead=(f"{sources[0]['citation']} " if len(sources) == 1 else "")
        + f"Cells: {counts['cells']}. Matches: {counts['match']}. Errata: {counts['erratum']}. "
        f"Mismatches: {counts['mismatch']}, of which new: {counts['new_mismatches']}.",
        constants={},
        tables=[Listing("summary", "", [*source, *tallies]), *([every] if is_short else []), differing],
        specimens=[] if is_short else [every],
        drawings=drawings_for(result),
        methods=[*(paragraph for each in sources for paragraph in each["methods"]), _RULE],
    )
