"""Repeated-block tests: the design a with its limiting line, and Gassner's lines."""

import numpy as np

from calib.core.results import Result, Row, column_of
from calib.report.document import Grid, Math, Summary, Value
from calib.report.numbers import percent
from calib.report.summaries import common
from calib.report.typeset import amount, figure, joined, plus, power, quotient, span, sub, symbol

TOP = sub("S", "max")
MOST_LINES, MOST_IN_A_GRID = 16, 5


def a_factor(result: Result) -> Summary:
    conventions, unit = result.conventions, result.units["max_amplitude"]
    tests = [row for row in result.tables["tests"] if row["path"] == conventions["path"]]
    design, survive = result.statistics.get("design_a"), percent(conventions["reliability"])
    described = {"a_mean": ("ā", "Mean of a"), "a_std": ("s", "Standard deviation of a")}
    own = [Value(sub("a", "d"), f"Design a, {survive} survival", figure(design, 2), "")] if design else []
    ranges = {"max_amplitude": ("largest amplitude", unit, 1.0), "zeta": ("spectrum factor ζ", "", 1.0)}
    return Summary(
        title="Life under block programmes",
        sentences=tuple(_sentences(result, tests)),
        equations=_limiting_line(result),
        values=(*own, *common.values(result, described)),
        values_note=f"a is the measured life over Miner's. ζ is the mean amplitude of a block over its largest, {TOP}.",
        tables=tuple(filter(lambda grid: len(grid.rows) > 1, [_by_level(result), _tolerance_line(result)])),
        tested=common.tested(result, tests, ranges),
        picture="zeta",
        diagnostics=("agreement", "probability"),
        methods=(
            "Miner's life counts every step, also those under the fatigue limit, with lives by the "
            f"{conventions['path']} path. The curve is taken as exact, so use a with the same curve. The design a is a "
            f"tolerance bound of a {conventions['distribution'].replace('weibull', 'Weibull')} distribution, for "
            f"{common.survival(result)}. The tolerance line is that bound for a regression of ln a on ln {TOP} "
            "and ζ. The limiting line is the highest line of Szala's form with no failure below it. It is no tolerance "
            "bound: more tests can only lower it.",
        ),
    )


def _sentences(result: Result, tests: list[Row]) -> list[str]:
    failed = [row for row in tests if row["status"] == "failure"]
    mean, design = result.parameters["a_mean"], result.statistics.get("design_a")
    if not failed or mean.value is None:
        return ["Too few of these tests failed to give an a-factor."]
    a, zeta, top = (column_of(failed, key) for key in ("a", "zeta", "max_amplitude"))
    found = f"the specimens reached a = {span(a.min(), a.max(), 2)} times its life, {figure(mean.value, 2)} on average"
    verdict = (
        "Miner's rule is unsafe for these programmes"
        if np.any(a < 1)
        else "Miner's rule was on the safe side in every test"
    )
    if np.any(a < 1) and not (mean.upper is not None and mean.upper < 1):
        verdict = "Miner's rule was on the unsafe side in some tests"
    advice = f"Multiply Miner's life by the design a = {figure(design, 2)}, for {common.survival(result)}"
    if design and common.has_warning(result, "a-has-trend") and (line := result.tables.get("tolerance_line")):
        bounds = column_of(line, "design_a")
        advice = (
            f"All tests together give a design a = {figure(design, 2)}, for {common.survival(result)}. But a changes "
            f"with the loads, so use the tolerance line instead, which gives {span(bounds.min(), bounds.max(), 2)}"
        )
    levels = common.with_unit(span(top.min(), top.max()), result.units["max_amplitude"])
    where = f"ζ = {span(zeta.min(), zeta.max(), 2)} and {TOP} = {levels}"
    return [
        f"{verdict}: {found}.",
        f"{advice}." if design else "The tests give no design a.",
        f"These values hold only for {where}, and only between the tested programmes.",
    ]


def _limiting_line(result: Result) -> tuple[Math, ...]:
    constants = [getattr(result.parameters.get(f"envelope_{name}"), "value", None) for name in ("A", "d", "a0")]
    if None in constants:
        return ()
    scale, d, a0 = map(float, constants)  # type: ignore[arg-type]
    share = quotient(amount(scale, result.units["max_amplitude"]), symbol(TOP))
    return (joined(symbol(sub("a", "lim")), "=", share, "·", power(symbol("ζ"), amount(d, digits=2)), plus(a0)),)


def _by_level(result: Result) -> Grid:
    path, law = result.conventions["path"], result.conventions["distribution"]
    designs = {
        row["max_amplitude"]: row["design_a"]
        for row in result.tables["distributions"]
        if (row["path"], row["distribution"]) == (path, law)
    }
    rows = [
        [
            figure(row["max_amplitude"]),
            str(row["tests"]),
            figure(row["mean"], 2),
            figure(row["min"], 2),
            figure(designs.get(row["max_amplitude"]), 2),
        ]
        for row in result.tables["moments"]
        if row["path"] == path and row["max_amplitude"] and row["tests"] > 1
    ]
    headers = [f"{TOP} [{result.units['max_amplitude']}]", "Failures", "Mean", "Least", "Design"]
    return common.table("a at each level", headers, rows[:6])


def _tolerance_line(result: Result) -> Grid:
    """A row for each level and a column for each ζ, or some of them, evenly spread."""
    line = {
        (row["max_amplitude"], round(row["zeta"], 2)): row["design_a"]
        for row in result.tables.get("tolerance_line", ())
    }
    levels, zetas = (
        [each[round(place)] for place in np.linspace(0, len(each) - 1, min(len(each), MOST_IN_A_GRID))]
        for each in (sorted({key[0] for key in line}, reverse=True), sorted({key[1] for key in line}))
    )
    rows = [[figure(level), *(figure(line.get((level, zeta)), 2) for zeta in zetas)] for level in levels]
    headers = [f"{TOP} [{result.units['max_amplitude']}]", *(f"ζ = {zeta:.2f}" for zeta in zetas)]
    return common.table("Design a by the tolerance line", headers, rows)


def gassner(result: Result) -> Summary:
    lines, slope = result.tables["lines"], result.parameters.get("k")
    rows = [
        [
            row["programme"],
            figure(row["zeta"], 2),
            common.stated(common.of_row(row, "k")) if row["k"] else common.OPEN,
            figure(row["coefficient"] and row["b"] and row["coefficient"] * 2e6 ** row["b"]),
        ]
        for row in lines[:MOST_LINES]
    ]
    headers = ["Programme", "ζ", "Slope k", f"{TOP} at 10⁶ cycles [{result.units['max_amplitude']}]"]
    least = min(row["tests"] for row in lines)
    found = (
        f"The whole life falls with the largest amplitude at a slope of k = {common.stated(slope)}."
        if slope and slope.value
        else "The tests give no common slope."
    )
    return Summary(
        title="Gassner lines",
        sentences=(found, f"A line here rests on as few as {least} tests." if least < 8 else ""),
        tables=(common.table("", headers, rows, texts=1),),
        picture="lines",
    )
