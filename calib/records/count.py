"""calib count: the cycles of a signal, and their summaries."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from calib.core.accounts import simulated_notices
from calib.core.errors import InputError, require_choice, require_positive
from calib.core.results import Columns, Notice, Result
from calib.core.text import Option, advice, text
from calib.core.units import find_unit
from calib.files.atomic import write_folder
from calib.files.csv_files import csv_bytes
from calib.loaders.options import ReadOptions, check_options
from calib.loaders.signals import Signal, read_signal
from calib.material.sources import MaterialSource, as_material
from calib.records import counters, spectra
from calib.records.cycles import Cycles, Store, in_order

METHODS = ("rainflow", "range-pair", "simple-range", "peak", "level-crossing", "racetrack", "hayes")
USUAL_SLOPE, MOST_LEVELS = 5.0, 10_000


def count_cycles(
    signal: Any,
    *,
    method: str = "rainflow",
    residue: str = "half",
    gate: float | None = None,
    bin_width: float | None = None,
    reference: float = 0.0,
    steps: int = 10,
    slope: float | None = None,
    equivalent_cycles: float | None = None,
    material: MaterialSource = None,
    output: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> Result:
    """Count a signal's cycles, in its own unit.

    Parameters
    ----------
    signal : an array, a list, a Series, a DataFrame or a file
    method : rainflow, range-pair, simple-range, peak, level-crossing, racetrack (rainflow with a `gate`) or hayes
    residue : what rainflow does with unclosed ranges: "half", "repeat" or "drop"
    gate : the width of the racetrack filter; smaller excursions are removed first
    bin_width : round ranges up to multiples of this; also the spacing of crossed levels and of the matrix
    reference : the level that peak and level-crossing counting start from
    steps, slope, material : of the block programme; the S-N slope is `slope`, the material's, or 5
    equivalent_cycles : give the range of which so many cycles do the same damage, for that slope
    output : a folder for cycles.csv, matrix.csv, exceedance.csv and programme.csv
    """
    check_options(reading)
    require_choice("counting method", method, METHODS)
    require_choice("residue", residue, counters.RESIDUES)
    numbers = {"gate": gate, "bin_width": bin_width, "steps": steps, "slope": slope}
    for name, value in (numbers | {"equivalent_cycles": equivalent_cycles}).items():
        if value is not None:
            require_positive(Option(name), value)
    if method == "racetrack" and gate is None:
        raise InputError(
            "The racetrack filter needs its width.",
            advice("Give {option}, in the signal's unit.", option=Option("gate")),
        )
    is_rainflow = method in ("rainflow", "racetrack", "hayes")
    if residue != "half" and not is_rainflow:
        raise InputError(
            text("{option} belongs to rainflow counting, not to {method}.", option=Option("residue"), method=method)
        )
    given, tables = read_signal(signal, reading), dict[str, Any]()
    notices = simulated_notices(*given.sources)
    if method == "hayes":
        notices.append(
            Notice("stand-in", text("No definition of Hayes' method was found, so rainflow stands in for it."))
        )
    turns = counters.reversals(given.chunks())
    parts: Iterable[Cycles]
    if is_rainflow:
        parts = counters.rainflow(turns if gate is None else [counters.gathered(turns, gate)], residue)
    else:
        parts = _counted(method, counters.gathered(turns, gate), reference, bin_width, tables)
    if bin_width:
        parts = (p._replace(range=np.maximum(spectra.bin_number(p.range, bin_width), 1) * bin_width) for p in parts)
    cycles, k = Store(parts), slope or (USUAL_SLOPE if material is None else _slope_of(material))
    tables |= {
        "cycles": Columns(partial(_listed, cycles)),
        "matrix": Columns(partial(spectra.matrix, cycles, bin_width)),
        "exceedance": Columns(partial(spectra.exceedance, cycles)),
        "programme": Columns(partial(spectra.programme, cycles, int(steps), k)),
    }
    result = Result(
        analysis="count",
        method="rainflow" if is_rainflow else method,
        statistics={"cycles": cycles.total, "largest_range": cycles.largest, "zeta": spectra.fill_factor(cycles)},
        counts={"rows": cycles.size},
        tables=tables,
        warnings=(*given.notices(), *notices),
        conventions={
            "residue": residue if is_rainflow else None,
            "gate": gate,
            "bin_width": bin_width,
            "reference": reference if method in ("peak", "level-crossing") else None,
            "slope": k,
            "signal": given.header,
        },
        units=dict.fromkeys(("range", "mean", "amplitude", "level", "largest_range"), given.unit),
        inputs=given.sources,
    )
    result = _with_equivalent(result, cycles, equivalent_cycles, is_slope_given=bool(slope or material))
    if output is not None:
        files = {f"{name}.csv": csv_bytes(rows, result.units) for name, rows in result.tables.items()}
        write_folder(Path(output), files | {"programme.csv": _load_table(result, given)})
    return result


def _with_equivalent(result: Result, cycles: Store, number: float | None, is_slope_given: bool) -> Result:
    if number is None:
        return result
    found = {"equivalent_range": spectra.equivalent_range(cycles, result.conventions["slope"], number)}
    assumed = Notice(
        "slope-assumed",
        text("The equivalent range is for a slope of {slope:g}, and depends much on it.", slope=USUAL_SLOPE),
        advice("Give {option}.", option=Option("slope")),
    )
    return replace(
        result,
        statistics={**result.statistics, **found},
        conventions={**result.conventions, "equivalent_cycles": number},
        units={**result.units, "equivalent_range": result.units["range"]},
        warnings=(*result.warnings, *([] if is_slope_given else [assumed])),
    )


def _slope_of(material: MaterialSource) -> float:
    from calib.material.curves import stress_curve

    return stress_curve(as_material(material)).slope


def _counted(
    method: str, turns: counters.Reversals, reference: float, width: float | None, tables: dict[str, Any]
) -> Iterable[Cycles]:
    values = turns[0]
    if len(values) < 2:
        return []
    if method == "range-pair":
        return counters.range_pairs(turns)
    if method == "simple-range":
        return [counters.simple_ranges(turns)]
    if method == "peak":
        return counters.peaks(values, reference)
    width = width or float(np.ptp(values)) / spectra.MATRIX_BINS
    if np.ptp(values) / width > MOST_LEVELS:
        template = "{option} {width:g} gives over {most} levels. Choose a wider one."
        raise InputError(text(template, option=Option("bin_width"), width=width, most=MOST_LEVELS))
    levels, counts = counters.crossings(values, reference, width)
    tables["crossings"] = Columns(lambda: {"level": levels, "count": counts})
    return [counters.cycles_of_crossings(levels, counts)]


def _listed(cycles: Store) -> dict[str, Any]:
    found = in_order(cycles)
    start, end = (place if (place >= 0).all() else np.full(len(place), np.nan) for place in found[3:])
    return {"range": found.range, "mean": found.mean, "count": found.weight, "start": start, "end": end}


def _load_table(result: Result, signal: Signal) -> bytes:
    """A stress programme gets the headers that `predict` reads."""
    unit = find_unit(signal.unit)
    names = {"amplitude": "stress_amplitude", "mean": "mean_stress"} if unit and unit.dimension == "stress" else {}
    rows = ({names.get(key, key): value for key, value in row.items()} for row in result.tables["programme"])
    return csv_bytes(rows, {names.get(key, key): signal.unit for key in ("amplitude", "mean")})
