"""A document as the files of a report."""

from calib.report.document import Document
from calib.report.figures import figure_bytes, figure_of
from calib.report.html import render_page


def document_files(document: Document) -> dict[str, bytes]:
    """File names come from chapter keys and picture names, never from users' text."""
    files, drawn = {}, {}
    for chapter in document.chapters:
        for picture in chapter.pictures:
            figure, stem = figure_of(picture), f"figures/{chapter.key}-{picture.name}"
            files[f"{stem}.svg"] = drawn[chapter.key, picture.name] = figure_bytes(figure, "svg")
            files[f"{stem}.png"] = figure_bytes(figure, "png")
    return files | {"index.html": render_page(document, drawn).encode()}
