"""A document as a workbook, with numbers at full precision."""

import io
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import xlsxwriter

from calib.core.version import __version__
from calib.report.calculator import write_calculators
from calib.report.document import Chapter, Document, Grid
from calib.report.figures import Drawn
from calib.report.front import STATEMENT, front_of
from calib.report.sheets import MOST_COLUMNS, MOST_ROWS, Sheet, Styles
from calib.report.typeset import unmarked

_MARKERS = {"o": "circle", "s": "square", "^": "star", "D": "diamond", "x": "x"}


def _chart(book: Any, points: Sheet, column: int, title: str, drawn: Drawn) -> Any:
    """Writes the picture's lines side by side from `column`."""
    chart, top = book.add_chart({"type": "scatter"}), points.row
    points.put(top, column, title, points.bold)
    for place, trace in enumerate(drawn.traces):
        left = column + 2 * place
        points.put(top + 1, left, trace.name or "–", points.bold)
        for offset, label in enumerate(drawn.labels):
            points.put(top + 2, left + offset, label, points.head)
        for row, pair in enumerate(trace.points, top + 3):
            points.put(row, left, pair[0])
            points.put(row, left + 1, pair[1])
        x, y = (["Curves", top + 3, each, top + 2 + len(trace.points), each] for each in (left, left + 1))
        shape = "triangle" if trace.is_open else _MARKERS.get(trace.marker, "circle")  # for a runout
        marker = {"type": shape, "size": 8 if trace.is_open else 6, "border": {"color": trace.colour}}
        style = (
            {"marker": marker | {"fill": {"none": True} if trace.is_open else {"color": trace.colour}}}
            if trace.marker
            else {
                "marker": {"type": "none"},
                "line": {"color": trace.colour, "width": 1.25, "dash_type": "dash" if trace.is_open else "solid"},
            }
        )
        chart.add_series({"name": ["Curves", top + 1, left], "categories": x, "values": y, **style})
    for set_axis, label, (low, high), is_log in zip(
        (chart.set_x_axis, chart.set_y_axis), drawn.labels, drawn.limits, drawn.logarithmic, strict=True
    ):
        # Excel ticks a logarithmic axis at its lower end times powers of ten, so a narrow one stays linear.
        if is_log and high > 10 * low:
            ends = {
                "log_base": 10,
                "min": float(f"1e{f'{low:e}'.split('e')[1]}"),
                "max": float(f"10e{f'{high:e}'.split('e')[1]}"),
            }
        else:
            ends = {"min": float(f"{low - 0.1 * (high - low):.2g}"), "max": float(f"{high + 0.1 * (high - low):.2g}")}
        set_axis(
            {
                "name": label,
                "major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}},
                "label_position": "low",
                **ends,
            }
        )
    chart.set_title({"name": ["Curves", top, column], "name_font": {"size": 11}})
    chart.set_legend(
        {"position": "bottom", "delete_series": [i for i, trace in enumerate(drawn.traces) if not trace.name]}
    )
    chart.set_size({"width": 760, "height": 460})
    return chart


def _add_chart(charts: Sheet, points: Sheet, column: int, title: str, drawn: Drawn) -> int:
    """The next free column of `points`."""
    end = column + 2 * len(drawn.traces) + 1
    if end > MOST_COLUMNS or points.row + 3 + max(len(trace.points) for trace in drawn.traces) > MOST_ROWS:
        charts.add([f"{title}: its points do not fit on a sheet. The folder figures has the picture."])
        return column
    charts.sheet.insert_chart(charts.row, 0, _chart(charts.styles.book, points, column, title, drawn))
    charts.row += 24
    charts.breaks.append(charts.row)
    charts.sheet.set_h_pagebreaks(charts.breaks)
    return end


def _write_as_printed(sheet: Sheet, grid: Grid | None) -> None:
    if grid is None or not grid.rows:
        return
    sheet.row += 1
    if grid.caption:
        sheet.add([unmarked(grid.caption)], sheet.bold)
    sheet.add(map(unmarked, grid.headers), sheet.styles(bold=True, bottom=1))
    for row in grid.rows:
        sheet.add((unmarked(cell.text) for cell in row), sheet.styles(text_wrap=True, valign="top"))
    if grid.note:
        sheet.paragraph("", unmarked(grid.note))
    sheet.row += 1


def _write_summary(sheet: Sheet, document: Document) -> None:
    """The datasheet's first page in words. The other sheets have its numbers as numbers."""
    front = front_of(document)
    sheet.sheet.set_column(0, 2, 34)
    sheet.add([document.title], sheet.styles(bold=True, font_size=14))
    for section in (front.main, *front.others):
        sheet.row += 1
        sheet.add([unmarked(section.title)], sheet.bold)
        sheet.paragraph("", unmarked(section.finding))
        for equation in section.summary.equations:
            sheet.add([unmarked(equation.text)])
        for text in (*document.limits, *section.warnings) if section is front.main else section.warnings:
            sheet.paragraph("Warning", unmarked(text))
        if section is front.main:
            _write_as_printed(sheet, document.overview)
            if document.lab.changes:
                sheet.paragraph("Changes", unmarked(" ".join(document.lab.changes)))
            _write_as_printed(sheet, document.lab.changed)
    sheet.row += 1
    for label, text in (*document.lab.facts, *front.facts, ("", STATEMENT)):
        if text:
            sheet.paragraph(unmarked(label), unmarked(text))


def _write_about(about: Sheet, document: Document) -> None:
    about.sheet.set_column(0, 0, 50)
    about.add([document.title], about.bold)
    for label, text in (
        *document.lab.facts,
        *document.facts,
        ("Version", f"calib {__version__}"),
        *document.inputs,
        *((what, why.message) for what, why in document.not_run),
        *(("Limit", limit) for limit in (*document.limits, *document.notes)),
        *((f"{label}: {chapter.title}", text) for chapter in document.chapters for label, text in chapter.findings),
    ):
        about.paragraph(label, text)


def _write_constants(constants: Sheet, chapter: Chapter) -> None:
    constants.grids(chapter.title, [chapter.constants] if chapter.constants else [])
    for message in chapter.warnings:
        constants.paragraph("Warning", message)
    constants.row += bool(chapter.warnings)


def render_workbook(document: Document, figures: Mapping[tuple[str, str], Drawn]) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same report is the same file
        styles = Styles(book, document.simulated, document.paper)
        _write_summary(Sheet(styles, "Summary"), document)
        calculator = Sheet(styles, "Calculator") if document.calculators else None
        names = ("Constants", "Design", "Specimens", "Charts", "Curves", "About")
        constants, design, specimens, charts, points, about = (Sheet(styles, name) for name in names)
        if calculator is not None:
            write_calculators(calculator, Sheet(styles, "Calculator points"), document.calculators)
        constants.sheet.set_column(1, 1, 50)
        _write_about(about, document)
        column = 0
        for chapter in document.chapters:
            _write_constants(constants, chapter)
            design.grids(chapter.title, chapter.tables)
            specimens.grids(chapter.title, chapter.specimens)
            drawn = figures[chapter.key, chapter.pictures[0].name] if chapter.pictures else None
            if drawn and drawn.logarithmic[0] and drawn.traces:
                column = _add_chart(charts, points, column, chapter.title, drawn)
        constants.grids("Given, not fitted", [document.given] if document.given else [])
    return stream.getvalue()
