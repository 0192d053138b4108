"""A material's constants as rows: name, value, unit, standard error and interval."""

from collections.abc import Iterator
from typing import Any

from calib.core.notices import Notice
from calib.files.csv_files import csv_bytes
from calib.material.schema import Material
from calib.report.document import Cell, Chapter, Document, Grid
from calib.report.numbers import cell


def written(material: Material) -> tuple[str, list[str]]:
    return csv_bytes(constant_rows(material)).decode(), []


def constant_rows(material: Material) -> Iterator[dict[str, Any]]:
    def within(prefix: str, table: dict[str, Any], known: dict[str, Any]) -> Iterator[dict[str, Any]]:
        fit = table.get("fit", {})
        known = fit.get("uncertainty", known)
        table = table | {"scatter": table.get("scatter", fit.get("scatter"))}
        for key, value in table.items():
            if key == "points":
                for number, (level, cycles) in enumerate(value, 1):
                    yield from within(f"{prefix}{key}.{number}.", {"stress_MPa": level, "cycles": cycles}, {})
            elif isinstance(value, dict) and key not in ("fit", "design"):
                yield from within(f"{prefix}{key}.", value, known)
            elif isinstance(value, str | int | float) and key != "format":
                unit = next((unit for unit in ("MPa", "mm") if key.endswith(f"_{unit}")), "")
                limits = {end: known.get(key, {}).get(end) for end in ("stderr", "lower", "upper")}
                yield {"name": prefix + key.removesuffix(f"_{unit}"), "value": value, "unit": unit, **limits}

    return within("", material.model_dump(exclude_none=True), {})


def material_document(material: Material) -> Document:
    rows = tuple(
        tuple(Cell("") if value is None else cell(value, 5) for value in row.values())
        for row in constant_rows(material)
        if row["name"] not in ("name", "simulated")
    )
    grid = Grid("", ("Constant", "Value", "Unit", "Std. error", "Lower", "Upper"), rows)
    notes = (message for _, section in material if (fit := getattr(section, "fit", None)) for message in fit.warnings)
    whole = Chapter(
        "material", "Constants", constants=grid, notices=tuple(Notice("stored", each) for each in dict.fromkeys(notes))
    )
    return Document(material.name or "Material", (whole,), material.simulated)
