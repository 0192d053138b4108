"""How a result shows itself. The package supplies that from above, so that results need not know the report layer."""

from collections.abc import Callable
from typing import Any

_loaders: list[Callable[[], Any]] = []


def supply(load: Callable[[], Any]) -> None:
    """`load` returns something with `all_findings`, `summary_text`, `summary_html` and `plot`."""
    _loaders[:] = [load]


def presenter() -> Any:
    return _loaders[0]()
