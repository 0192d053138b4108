"""Pictures as matplotlib figures and as files."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from calib.errors import InputError
from calib.report.document import Picture

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "legend.fontsize": 8.5,
    "text.parse_math": False,  # users' names may hold a dollar sign
    "text.usetex": False,
    "axes.linewidth": 0.7,
    "svg.fonttype": "path",
    "svg.hashsalt": "calib",
    "pdf.fonttype": 42,
}
# Without a date or a program's address, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Type", "Format")),
    "png": {"Software": None},
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}
_LONGEST_LABEL = 60


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def figure_of(picture: Picture) -> Figure:
    with _styled():
        figure = Figure(figsize=(6.2, 4.4), layout="constrained")
        axes = figure.add_subplot()
        picture.draw(axes)
        handles, labels = axes.get_legend_handles_labels()
        labels = [text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in labels]
        if labels:
            # Under the axes a legend can hide no point.
            columns = max(1, min(4, 88 // (max(map(len, labels)) + 6)))
            figure.legend(
                handles,
                labels,
                loc="outside lower center",
                ncols=columns,
                frameon=False,
                handletextpad=0.3,
                columnspacing=1.2,
            )
            figure.set_figheight(4.1 + 0.19 * -(-len(labels) // columns))
        if picture.simulated:
            axes.set_title("Simulated data", loc="right", color="#B34700", fontsize=9.5, fontweight="bold")
    return figure


def figure_bytes(figure: Figure, kind: str) -> bytes:
    if kind not in _METADATA:
        raise InputError(f'A figure is saved as .svg, .png or .pdf, not as ".{kind}".')
    stream = io.BytesIO()
    with _styled():
        figure.savefig(stream, format=kind, dpi=200, metadata=_METADATA[kind])
    # The layout is settled now; working it out again for another format would double the time.
    figure.set_layout_engine(None)
    return stream.getvalue()
