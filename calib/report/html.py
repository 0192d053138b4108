"""Documents as one self-contained page."""

import base64
from collections.abc import Iterable, Mapping
from functools import cache

import jinja2

from calib.report.document import Chapter, Document
from calib.version import __version__


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("calib.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render_page(document: Document, figures: Mapping[tuple[str, str], bytes]) -> str:
    """`figures` holds each picture as SVG, by its chapter's key and its own name."""
    images = {key: "data:image/svg+xml;base64," + base64.b64encode(svg).decode() for key, svg in figures.items()}
    references = list(dict.fromkeys(source for chapter in document.chapters for source in chapter.references))
    page = _templates().get_template("page.html")
    return page.render(document=document, images=images, references=references, version=__version__)


def render_fragment(chapters: Iterable[Chapter]) -> str:
    return _templates().get_template("fragment.html").render(chapters=chapters)
