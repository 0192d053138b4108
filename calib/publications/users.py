"""A user's own paper: a table, an analysis and printed values, from a TOML file."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from itertools import combinations, product
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
from pydantic import Field

from calib.analyses import analysis
from calib.core.errors import CalibError, InputError, suggestion
from calib.core.results import Notice, Result
from calib.core.tables import Table
from calib.core.text import items, text
from calib.files.toml_files import Section, named_file, parse_toml, validated
from calib.loaders.meaning.meanings import MEANINGS
from calib.loaders.options import ReadOptions
from calib.loaders.read import read_table
from calib.publications.cells import Comparison, Computed

PAPER_FORMAT = 1
MOST_AT_ONCE = 4
_DEVIATIONS = ("scatter", "a_std", "std")


class PaperFile(Section):
    format: Literal[1] = 1
    name: str = ""
    citation: str = ""
    table: str
    analysis: str
    material: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    printed: dict[str, Any] = Field(min_length=1)
    tolerance: dict[str, float] = Field(default_factory=dict)
    known_mismatches: tuple[str, ...] = ()


@dataclass(frozen=True)
class Convention:
    """Another way that an author may have gone about it."""

    words: str
    options: Mapping[str, Any] = field(default_factory=dict)
    change: Callable[[Table], Table] = lambda table: table
    deviation: int = 0  # 1 turns a population deviation into a sample one, and -1 the other way


def _scaled(dimensions: tuple[str, ...], factor: float) -> Callable[[Table], Table]:
    def change(table: Table) -> Table:
        chosen = {name for name in table.numbers if MEANINGS[name].dimension in dimensions and name != "modulus"}
        return replace(
            table, numbers={name: values * (factor if name in chosen else 1) for name, values in table.numbers.items()}
        )

    return change


def _conventions(table: Table, base: Result, takes: set[str], options: Mapping[str, Any]) -> list[list[Convention]]:
    """Groups of conventions; those in one group exclude each other."""
    levels = ("stress", "strain", "load")
    groups = []
    if "regress" in takes:
        if options.get("regress") == "level":
            groups.append([Convention("life regressed on the level", {"regress": "life"})])
        else:
            groups.append([Convention("the level regressed on life", {"regress": "level"})])
    if table.runout.any():
        dropped = Convention("runouts dropped", change=lambda t: t.excluding(t.runout, "dropped"))
        broken = Convention("runouts counted as failures", change=lambda t: replace(t, runout=np.zeros(len(t), bool)))
        groups.append([dropped, broken])
    groups += [
        [
            Convention("cycles in place of reversals", change=_scaled(("life",), 0.5)),
            Convention("reversals in place of cycles", change=_scaled(("life",), 2)),
        ],
        [
            Convention("ranges in place of amplitudes", change=_scaled(levels, 2)),
            Convention("amplitudes in place of ranges", change=_scaled(levels, 0.5)),
        ],
        [
            Convention("the population standard deviation", deviation=-1),
            Convention("the sample standard deviation", deviation=1),
        ],
    ]
    if options.get("units") == "us":
        groups.append([Convention("stresses in MPa", {"units": "si"})])
    else:
        groups.append([Convention("stresses in ksi", {"units": "us"})])
    if base.counts.get("below_plastic_floor"):
        groups.append([Convention("no plastic-strain floor", {"plastic_floor": 0.0})])
    return groups


def _value(result: Result, key: str, deviation: int = 0) -> float:
    """`key` is "k", "k.stderr", a statistic, or a table's cell such as "design.1.median_cycles"."""
    name, *rest = key.split(".")
    found: Any
    if name in result.parameters and (not rest or (len(rest) == 1 and rest[0] in ("stderr", "lower", "upper"))):
        found = getattr(result.parameters[name], rest[0] if rest else "value")
    elif (
        name in result.tables
        and len(rest) == 2
        and rest[0].isdecimal()
        and 1 <= int(rest[0]) <= len(result.tables[name])
    ):
        found = result.tables[name][int(rest[0]) - 1].get(rest[1], key)
    else:
        found = result.statistics.get(key, key)
    if not isinstance(found, int | float | None):
        known = [*result.parameters, *(name for name, value in result.statistics.items() if isinstance(value, float))]
        raise InputError(f'The {result.analysis} analysis gives no number "{key}". {suggestion(key, known)}')
    value = np.nan if found is None else float(found)
    if deviation and key in _DEVIATIONS:
        failures = result.counts["used"] - sum(row["status"] == "runout" for row in result.tables.get("specimens", ()))
        is_sample = result.method != "mle"
        if is_sample == (deviation > 0):
            return np.nan
        value *= (failures / result.statistics.get("degrees_of_freedom", failures - 1)) ** (deviation / 2)
    return value


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
            continue
        text = re.sub(r"^([-+]?(?:0|\d{4,})),|^([-+]?\d+),(?!\d{3}$)", r"\1\2.", str(value).replace("−", "-").strip())
        try:
            is_number = Decimal(text).is_finite()
        except InvalidOperation:
            is_number = False
        if not is_number:
            raise InputError(f'printed.{prefix}{key} must be a number as printed, such as "5.46", not "{value}".')
        yield prefix + key, text


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return (
        list(map(_plain, value)) if isinstance(value, list) else float(value) if isinstance(value, Decimal) else value
    )


def compare(path: Path) -> Comparison:
    # Decimals keep their trailing zeros, which tell the printed precision.
    paper = validated(PaperFile, parse_toml(path, PAPER_FORMAT, parse_float=Decimal), path.name)
    fit, printed = analysis(paper.analysis).fit, dict(_flat(paper.printed))
    takes = set(inspect.signature(fit).parameters) - {"table", "reading", "by", "material"}
    options, reading = _options(path, paper, takes)
    for name in paper.tolerance.keys() - printed.keys():
        raise InputError(f'{path.name}: "tolerance.{name}" has no printed value. {suggestion(name, printed)}')
    if paper.material and "material" in inspect.signature(fit).parameters:
        options["material"] = path.parent / paper.material
    try:
        table = read_table(named_file(path.parent, paper.table), **reading)
        base = fit(table, **options)
    except (TypeError, AttributeError) as error:
        raise InputError(f"{path.name}: an option has the wrong kind of value ({error}). Check [options].") from None

    def gives(result: Result, deviation: int) -> set[str]:
        return {
            key
            for key, figure in printed.items()
            if Computed(_value(result, key, deviation), paper.tolerance.get(key, 0)).gives(figure)
        }

    wanted = set(printed) - gives(base, 0)
    found = _search(table, base, fit, takes, options, gives, set(printed)) if wanted else []
    comparison = Comparison(path.stem, paper.name or path.stem, paper.citation, notices=list(base.warnings))
    comparison.known = [f"{paper.analysis}: {key}" for key in paper.known_mismatches]
    for key, figure in printed.items():
        computed = Computed(_value(base, key), paper.tolerance.get(key, 0))
        comparison.add(paper.analysis, key, figure, computed, otherwise=_explanation(key, found))
    if wanted:
        comparison.notices.insert(0, _verdict(found, set(printed)))
    comparison.methods = [f"`calib fit {paper.analysis}` was run on {table.source}, by the method {base.method}."]
    return comparison


def _options(path: Path, paper: PaperFile, takes: set[str]) -> tuple[dict[str, Any], ReadOptions]:
    """The paper's options for the analysis, and those for reading its table."""
    options = {key.replace("-", "_"): value for key, value in _plain(paper.options).items()}
    reading = {name: options.pop(name) for name in ReadOptions.__annotations__ if name in options}
    for name in options.keys() - takes:
        raise InputError(
            f'{path.name}: "options.{name}" is not an option of {paper.analysis}. '
            f"{suggestion(name, [*takes, *ReadOptions.__annotations__])}"
        )
    if "curve" in options:
        options["curve"] = path.parent / str(options["curve"])
    return options, cast(ReadOptions, reading)


def _explanation(key: str, found: list[tuple[str, set[str]]]) -> str:
    """The conventions that give most of the printed values at once are the likeliest."""
    ways = [(words, keys) for words, keys in found if key in keys]
    if not ways:
        return "Not explained: none of the usual conventions gives it."
    words, _ = max(ways, key=lambda way: len(way[1]))
    return f"It would follow with {words}."


def _verdict(found: list[tuple[str, set[str]]], printed: set[str]) -> Notice:
    if complete := [words for words, keys in found if keys == printed]:
        conventions = items(complete, most=len(complete), separator="; or with ")
        return Notice(
            "convention-found", text("Every printed value follows with {conventions}.", conventions=conventions)
        )
    return Notice("no-convention", text("No combination of the usual conventions gives all the printed values."))


def _search(
    table: Table,
    base: Result,
    fit: Callable[..., Result],
    takes: set[str],
    options: Mapping[str, Any],
    gives: Callable[[Result, int], set[str]],
    wanted: set[str],
) -> list[tuple[str, set[str]]]:
    """Each combination of conventions with the printed values that it gives; the fewest first, until one gives all."""
    groups, found = _conventions(table, base, takes, options), list[tuple[str, set[str]]]()
    fits: dict[tuple[str, ...], Result | None] = {(): base}
    for size in range(1, MOST_AT_ONCE + 1):
        for chosen in (each for some in combinations(groups, size) for each in product(*some)):
            key = tuple(convention.words for convention in chosen if not convention.deviation)
            if key not in fits:
                changed, more = table, dict(options)
                for convention in chosen:
                    changed, more = convention.change(changed), more | dict(convention.options)
                try:
                    fits[key] = fit(changed, **more)
                except CalibError:
                    fits[key] = None
            if (result := fits[key]) is not None:
                words = " and ".join(convention.words for convention in chosen)
                found.append((words, gives(result, sum(convention.deviation for convention in chosen))))
        if any(keys == wanted for _, keys in found):
            break
    return found
