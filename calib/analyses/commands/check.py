"""The tables and figures of `calib check`."""

from calib.core.results import Result
from calib.report.view import ROW, STATUS, Column, Listing, View


def view(result: Result) -> View:
    conventions = result.conventions
    lead = f"A {conventions['kind']} table." if conventions["kind"] else "It cannot be read to the end. So far:"
    if conventions.get("ratios"):
        lead += f" Tested at: {', '.join(conventions['ratios'])}."
    if "tests" in conventions:
        lead += f" Its rows make {conventions['tests']} tests."
    if conditions := conventions.get("conditions"):
        lead += f" Conditions: {'; '.join(f'{key}: {value}' for key, value in conditions.items())}."
    unused = [Column("sheet", "Sheet", blank=""), Column("cells", "Cells"), Column("what", "They are")]
    columns = [
        Column("column", "Column"),
        Column("header", "Header"),
        Column("meaning", "Meaning"),
        Column("unit", "Unit"),
    ]
    values = [Column(name, name, None) for name in result.units]
    return View(
        title=str(result.inputs[0]),
        lead=lead,
        constants={},
        tables=[
            Listing("decisions", "", [Column("topic", "Topic"), Column("decision", "Decision")]),
            Listing("columns", "", columns, "A column without a meaning is kept for --where and --by."),
            Listing("skipped", "Rows that are not tests", [ROW, Column("reason", "It is"), Column("text", "Text")]),
            Listing("cells", "Cells that are not used", unused, where=lambda area: area["role"] == "not used"),
            Listing(
                "rows",
                "As read (the first rows)" if conventions["kind"] == "record" else "As read",
                [ROW, Column("specimen", "Specimen"), *values, *STATUS],
            ),
        ],
    )
