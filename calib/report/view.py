"""How one analysis shows its result, and the chapter that follows from that."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from calib.core.results import Parameter, Result, Row
from calib.report.document import Cell, Chapter, Grid, Picture, Summary
from calib.report.numbers import UNKNOWN, cell, interval_text, number_text, percent, to_uncertainty
from calib.report.typeset import unmarked

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Column:
    """`key` names a column of a result's table; with `limits`, the two columns of an interval."""

    key: str
    title: str
    digits: int | None = 4
    limits: tuple[str, str] | None = None
    blank: str = UNKNOWN


def interval(key: str, title: str = "Interval", digits: int = 3) -> Column:
    return Column(f"{key}_lower", title, digits, (f"{key}_lower", f"{key}_upper"))


@dataclass(frozen=True)
class Listing:
    table: str
    caption: str
    columns: Sequence[Column]
    note: str = ""
    brief: bool = True
    where: Callable[[Row], bool] = lambda row: True
    most: int | None = 60  # rows that a terminal shows


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    draw: Callable[["Axes", Result], None]


@dataclass(frozen=True)
class View:
    title: str
    lead: str
    constants: Mapping[str, str]  # parameter -> what it is, in words
    findings: Mapping[str, str] = field(default_factory=dict)  # statistic -> its label
    tables: Sequence[Listing] = ()
    specimens: Sequence[Listing] = ()
    drawings: Sequence[Drawing] = ()
    methods: Sequence[str] = ()  # what the summary's methods leave out
    references: Sequence[str] = ()
    summary: Callable[[], Summary] | None = None
    shown: Result | None = None  # for the tables and figures, if their levels are not of the fitted kind


ROW = Column("row", "Row")
STATUS = (Column("status", "Status"), Column("note", "Note"))


def design_name(result: Result) -> str:
    if "after" in result.conventions:
        return "characteristic"
    return f"R{100 * result.conventions['reliability']:g}C{100 * result.conventions['design_confidence']:g}"


def chapter_of(result: Result, view: View, key: str = "", subject: str = "") -> Chapter:
    key, shown = key or result.analysis, view.shown or result
    simulated = any(source.simulated for source in result.inputs) or any(n.code == "simulated" for n in result.warnings)
    summary = view.summary() if view.summary else None
    return Chapter(
        key=key,
        title=f"{view.title}: {subject}" if subject else view.title,
        lead=view.lead,
        constants=_constants(result, view),
        findings=_findings(shown, view),
        notices=result.warnings,
        pictures=tuple(Picture(d.name, d.caption, partial(_draw, d, shown), simulated) for d in view.drawings),
        tables=_grids(shown, view.tables),
        specimens=_grids(shown, view.specimens),
        methods=(*map(unmarked, summary.methods if summary else ()), *view.methods),
        references=tuple(view.references),
        subject=subject,
        summary=summary,
        interval=f"{percent(result.conventions.get('confidence', 0.95))} interval",
    )


def _draw(drawing: Drawing, result: Result, axes: "Axes") -> None:
    drawing.draw(axes, result)


def _constants(result: Result, view: View) -> Grid | None:
    rows = tuple(
        (Cell(name), Cell(meaning), *_estimate(result.parameters[name]))
        for name, meaning in view.constants.items()
        if name in result.parameters
    )
    level = percent(result.conventions.get("confidence", 0.95))
    return Grid("", ("Constant", "Meaning", "Value", "Unit", "Std. error", f"{level} interval"), rows) if rows else None


def _estimate(parameter: Parameter) -> tuple[Cell, ...]:
    if parameter.value is None:
        known = (
            ""
            if parameter.lower is None and parameter.upper is None
            else interval_text(parameter.lower, parameter.upper)
        )
        return (
            Cell("not determined"),
            Cell(parameter.unit if known else ""),
            Cell(""),
            Cell(known, limits=(parameter.lower, parameter.upper)),
        )
    ends, value = (parameter.lower, parameter.upper), cell(parameter.value, 5)
    if parameter.fixed:
        return value, Cell(parameter.unit), cell(parameter.stderr, 2), Cell("fixed")
    shown, lower, upper = (
        to_uncertainty(end, parameter.stderr and max(parameter.stderr, abs(end - parameter.value) / 10)) if end else ""
        for end in (parameter.value, *ends)
    )
    limits = Cell(
        interval_text(*ends), limits=ends, rounded=f"{lower} to {upper}" if lower and upper else interval_text(*ends, 2)
    )
    return replace(value, rounded=shown), Cell(parameter.unit), cell(parameter.stderr, 2), limits


def _findings(result: Result, view: View) -> tuple[tuple[str, str], ...]:
    counts, found = result.counts, []
    if "used" in counts and result.conventions.get("kind") == "record":
        found.append(("Rows", str(counts["rows"])))
    elif "used" in counts:
        used = f"{counts['used']} of {counts['rows']} used, {counts['excluded']} left out; runouts: {counts['runouts']}"
        found.append(("Rows" if result.analysis == "check" else "Tests", used))
    if "selection" in result.conventions:
        found.append(("Selected", result.conventions["selection"]))
    return (*found, *_statistics(result, view.findings))


def _statistics(result: Result, labels: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for name, label in labels.items():
        if (value := result.statistics.get(name)) is not None:
            text = number_text(value) if isinstance(value, float) else str(value)
            yield label, f"{text} {result.units.get(name, '')}".strip()


def _grids(result: Result, listings: Sequence[Listing]) -> tuple[Grid, ...]:
    return tuple(
        _grid(result, listing) for listing in listings if any(map(listing.where, result.tables.get(listing.table, ())))
    )


def _grid(result: Result, listing: Listing) -> Grid:
    rows = list(filter(listing.where, result.tables[listing.table]))
    shown = [
        c
        for c in listing.columns
        if any(
            row.get(key) not in (None, "") and row.get(key) is not False for row in rows for key in c.limits or [c.key]
        )
    ]
    if all(row.get("specimen", row.get("test")) == f"row {row.get('row')}" for row in rows):
        shown = [column for column in shown if column.key != "row"]
    headers = tuple(f"{c.title} [{unit}]" if (unit := result.units.get(c.key)) else c.title for c in shown)
    cells = tuple(tuple(_cell(row, column) for column in shown) for row in rows)
    return Grid(listing.caption, headers, cells, listing.note, listing.brief, listing.most)


def _cell(row: Row, column: Column) -> Cell:
    if column.limits:
        lower, upper = (row.get(key) for key in column.limits)
        text = UNKNOWN if lower is None and upper is None else interval_text(lower, upper, column.digits or 4)
        return Cell(text, limits=(lower, upper))
    return Cell(column.blank) if row.get(column.key) is None else cell(row[column.key], column.digits)
