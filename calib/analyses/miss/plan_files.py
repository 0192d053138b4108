"""The files of a M.I.S.S. plan: its table with the lives filled in, and its load tables."""

from contextlib import suppress
from pathlib import Path

from calib.core.errors import CalibError
from calib.files.toml_files import named_file
from calib.loaders.channels import Channels

_HEAD_BYTES = 400


def load_tables_of(path: Path) -> list[Path] | None:
    """None unless the file is such a plan."""
    with suppress(OSError, CalibError):
        with path.open("rb") as stream:
            if b"shortest_life" not in stream.read(_HEAD_BYTES).replace(b"\0", b""):
                return None
        sheet = Channels(path, {})
        return [named_file(path.parent, name).resolve() for name in sheet.texts(sheet.need("loads", "^loads$"))]
    return None
