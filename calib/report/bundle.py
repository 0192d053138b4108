"""A document as the files of a report."""

from functools import cache
from importlib import import_module

from calib.core.forks import parallel_map
from calib.report.document import Document, Picture
from calib.report.front import figure_height, front_of


def load_renderers() -> None:
    """They take half a second to import, which can pass while other cores fit."""
    for name in ("figures", "html", "pdf", "workbook"):
        import_module(f"calib.report.{name}")
    import_module("calib.report.figures").warm_up()


def document_files(document: Document, with_datasheet: bool = False, with_preview: bool = False) -> dict[str, bytes]:
    """File names come from chapter keys and picture names, never from users' text."""
    from calib.report.figures import Drawn, drawn
    from calib.report.html import render_page

    pictures = {(chapter.key, picture.name): picture for chapter in document.chapters for picture in chapter.pictures}
    front = front_of(document) if with_datasheet else None

    def draw(picture: Picture) -> Drawn:
        return drawn(picture, figure_height(front) if front and picture is front.main.picture else None)

    figures, files = dict(zip(pictures, parallel_map(draw, list(pictures.values())), strict=True)), dict[str, bytes]()
    for (key, name), figure in figures.items():
        files |= {f"figures/{key}-{name}.svg": figure.svg, f"figures/{key}-{name}.png": figure.png}
    if not with_datasheet:
        return files | {"index.html": render_page(document, figures).encode()}
    from calib.report.pdf import render_pages, render_pdf
    from calib.report.workbook import render_workbook

    pages = render_pages(document, figures) if with_preview else []
    files |= {f"preview/page-{number}.png": page for number, page in enumerate(pages, 1)}
    datasheet = cache(lambda: render_pdf(document, figures))
    others = [lambda: render_workbook(document, figures), lambda: render_page(document, figures, True).encode()]
    workbook, page = parallel_map(lambda render: render(), others, while_waiting=datasheet)
    return files | {"datasheet.pdf": datasheet(), "results.xlsx": workbook, "index.html": page}
