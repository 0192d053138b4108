"""A material from whatever a user may give for one."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from calib.core.accounts import NOT_FOR_DESIGN
from calib.core.results import Notice
from calib.core.text import text
from calib.files.atomic import write_new_file

if TYPE_CHECKING:
    from calib.material.schema import Material


MaterialSource: TypeAlias = "Material | str | PathLike[str] | None"


def as_material(source: MaterialSource) -> "Material":
    # Imported here because pydantic is slow to load and an S-N fit needs no material.
    from calib.material.schema import Material, read_material

    if source is None:
        return Material()
    return source if isinstance(source, Material) else read_material(source)


def material_notices(material: "Material") -> list[Notice]:
    said = text("The material's constants come from simulated data. {warning}", warning=NOT_FOR_DESIGN)
    return [Notice("simulated", said)] if material.simulated else []


def save_copy(source: MaterialSource, tables: Mapping[str, object], simulated: bool, path: str | PathLike[str]) -> None:
    """Write the material with these tables added into a new file."""
    update = {**tables, "simulated": True} if simulated else dict(tables)
    write_new_file(Path(path), as_material(source).model_copy(update=update).to_toml().encode())
