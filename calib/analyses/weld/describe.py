"""The tables, sentences and equations that report the weld analysis."""

from calib.analyses.weld.figures import draw
from calib.analyses.weld.findings import line_constants, rounded_down
from calib.core.errors import counted
from calib.core.results import Result
from calib.models.welds import REFERENCE_LIFE, RULES, WeldRule
from calib.report import phrases
from calib.report.document import Math, Summary
from calib.report.numbers import percent
from calib.report.typeset import amount, bracketed, figure, joined, power, quotient, sub, symbol, words
from calib.report.view import ROW, STATUS, Column, Drawing, Listing, View
from calib.report.wording import capital

_AT = f"at {figure(REFERENCE_LIFE)} cycles"


def view(result: Result) -> View:
    rules = [
        Column("rule", "Rule"),
        Column("characteristic_strength", "Characteristic range"),
        Column("log_c", "log C", 6),
    ]
    specimens = [
        Column("specimen", "Specimen"),
        ROW,
        Column("level", "Stress range", None),
        Column("cycles", "Cycles", None),
    ]
    return View(
        summary=lambda: summary(result),
        title="Weld class",
        lead=f"log N = log C − m log Δσ, after {RULES[result.model].after}. Strengths are ranges at 2 million cycles.",
        constants={
            "mean_strength": "mean stress range",
            "k": "slope m",
            "free_slope": "the tests' own slope",
            "scatter": "standard deviation of log10 N",
        },
        findings={
            "class_name": "Class",
            "characteristic_strength": "Characteristic stress range",
            "log_c_reached": "log C reached, for qualifying",
            "log_c_required": "log C required",
        },
        tables=[Listing("rules", "By each rule", [*rules, Column("class_name", "Class", blank="none")])],
        specimens=[Listing("specimens", "", [*specimens, *STATUS])],
        drawings=[Drawing("classes", "The tests over the lines of the nearest classes. Arrows mark runouts.", draw)],
    )


def summary(result: Result) -> Summary:
    rule, unit = RULES[result.model], result.units["level"]
    rows = [
        [RULES[row["rule"]].title, capital(row["class_name"] or "none"), _rounded_down(row["characteristic_strength"])]
        for row in result.tables["rules"]
    ]
    ranges = {"level": ("stress range", unit, 1.0), "cycles": ("lives", "cycles", 1.0)}
    return Summary(
        title="Weld class",
        sentences=(*_qualification(result), *_class(result, rule), _slope(result), _treatment(result, rule)),
        equations=_equations(result, rule),
        values=phrases.values(line_constants(result)),
        tables=(
            phrases.table("By each rule", ["After", "Class", phrases.heading(sub("Δσ", "C"), unit)], rows, texts=2),
        ),
        tested=phrases.tested(result, result.tables["specimens"], ranges),
        picture="classes",
        methods=_methods(result),
    )


def _rounded_down(strength: float | None) -> str:
    return f"{rounded_down(strength):.1f}" if strength and strength > 10 else figure(strength)


def _qualification(result: Result) -> list[str]:
    found = result.statistics
    if "qualifies" not in found:
        return []
    share = figure(10 ** (found["log_c_reached"] - found["log_c_required"]), 3)
    verdict = "qualifies" if found["qualifies"] else "does not qualify"
    return [
        f"The series {verdict} for {found['qualify_class']}: its {found['qualify_by']} is {share} times that required."
    ]


def _class(result: Result, rule: WeldRule) -> list[str]:
    found = result.statistics
    if found["characteristic_strength"] is None:
        return [f"The tests give no characteristic strength after {rule.after}."]
    reached = found["class_name"] or f"none of the classes, of which {rule.name_of(rule.classes[-1])} is the lowest,"
    opening = "Judged by the scatter of these tests, the" if found.get("qualify_by") == "mean life" else "The"
    strength = phrases.with_unit(_rounded_down(found["characteristic_strength"]), result.units["level"])
    return [
        f"{opening} detail reaches {reached} after {rule.after}.",
        f"Its characteristic stress range {_AT} is {strength}, for {percent(rule.survival)} survival.",
    ]


def _slope(result: Result) -> str:
    slope, verdict = result.parameters["k"], result.statistics["slope_contradicted"]
    if not slope.fixed:
        return f"The slope was fitted: m = {phrases.stated(slope)}."
    said = {None: "cannot check", True: "contradict", False: "do not contradict"}[verdict]
    return f"The tests {said} the fixed slope of {slope.value:g}."


def _treatment(result: Result, rule: WeldRule) -> str:
    runouts = sum(row["status"] == "runout" for row in result.tables["specimens"])
    late = result.statistics["failures_past_knee"]
    failures = (
        f"All failures were evaluated, including {late} beyond {figure(rule.knee_cycles)} cycles"
        if late
        else "All failures were evaluated"
    )
    return (
        f"{failures}; {counted(runouts, 'runout')} {'was' if runouts == 1 else 'were'} not."
        if runouts
        else f"{failures}."
    )


def _equations(result: Result, rule: WeldRule) -> tuple[Math, ...]:
    if (strength := result.statistics["characteristic_strength"]) is None:
        return ()
    slope = result.parameters["k"].value or 0.0
    ratio = bracketed(quotient(amount(strength, result.units["level"]), symbol("Δσ")))
    line = joined(symbol("N"), "=", amount(REFERENCE_LIFE), "·", power(ratio, amount(slope, digits=3)))
    beyond = joined(words(" up to "), amount(rule.knee_cycles), words(" cycles, then "), symbol("m"), "=")
    end = [words(" up to the cut-off at "), amount(rule.cut_off_cycles)] if rule.cut_off_cycles else []
    return (joined(line, beyond, amount(rule.slope_past_knee(slope), digits=3), *end),)


def _methods(result: Result) -> tuple[str, ...]:
    rule = RULES[result.model]
    beyond = "" if rule.lower_slope else " The slope past the knee is Haibach's 2m − 1, which is meant for spectra."
    tested = {
        "mean life": "A series qualifies if its mean life exceeds the class's mean by 1.645 of the class's standard "
        "deviations over √n, after TWI.",
        "characteristic life": "A series qualifies if its characteristic line at the class's slope reaches it.",
    }
    return (
        f"Each failure is moved along the slope to one stress range, and its life is taken as lognormal. {rule.method} "
        f"The class is the highest that the characteristic range {_AT} reaches.{beyond}",
        *([tested[by]] if (by := result.statistics.get("qualify_by")) else []),
        "The procedure follows published accounts of the code, and was not checked against the code's own text. "
        "Leaving out runouts and rounding the class down are common practice. No partial safety factor is included.",
    )
