"""The tables and figures of `calib predict`."""

from dataclasses import replace
from typing import TYPE_CHECKING

from calib.analyses.commands.predict_multiaxial import multiaxial_view
from calib.analyses.miss.describe import prediction_view
from calib.core.results import Result, Row, column_of
from calib.prediction.material_notices import NO_CREDIT
from calib.report import drawing, phrases, wording
from calib.report.document import Summary
from calib.report.typeset import figure, span
from calib.report.view import Column, Drawing, Listing, View, design_name
from calib.report.wording import capital, rule_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def view(result: Result) -> View:
    if result.model == "miss":
        return prediction_view()
    if "criterion" in result.conventions:
        return replace(multiaxial_view(result), summary=lambda: prediction(result))
    conventions, design = result.conventions, design_name(result)
    steps = [
        Column("step", "Step"),
        Column("applied", "Applied"),
        Column("stress_amplitude", "Amplitude"),
        Column("strain_amplitude", "Strain amplitude"),
    ]
    if conventions["mean_stress"] != "none":
        steps += [Column("mean_stress", "Mean"), Column("equivalent_amplitude", "Equivalent")]
    steps += [
        Column("cycles", "Cycles", None),
        Column("life", "Life", blank="infinite"),
        Column("share", "Share of damage", 3),
        Column("extrapolated", "Extrapolated"),
    ]
    rules = [
        Column("rule", "Rule"),
        Column("constants", "Constants", blank=""),
        Column("cycles", "Cycles"),
        Column("repeats", "Repeats"),
    ]
    rules += [
        Column("miner_sum", "Miner sum", 3),
        Column("design_cycles", f"{design} cycles", 3),
        Column("note", "Note"),
    ]
    calibrated = [
        Column("source", "By the"),
        *rules[:3],
        Column("over_miner", "Over Miner's", 2),
        Column("design_cycles", f"{design} cycles", 3),
        Column("note", "Note"),
    ]
    return View(
        summary=lambda: prediction(result),
        title="Life by every rule" if result.model == "all" else f"Life by {result.model}",
        lead=_lead(result),
        constants=dict.fromkeys(result.parameters, f"constant of {result.model}"),
        findings={
            "life": "Life",
            "cycles": "Life in cycles, on the material's curve",
            "last_step_cycles": "Of these, in the last step",
            "repeats": "Life in repeats",
            "miner_sum": "Miner sum at failure",
            "design_cycles": f"Design life in cycles, {design}",
            "design_life": f"Design life, {design}",
            "required_cycles": "Cycles required",
            "safety_factor": "Safety factor on load for those, on the "
            + ("material's curve" if "after" in conventions else "median curve"),
            "design_safety_factor": f"Safety factor on load for those, on the {design} curve",
            "haibach_cycles": "Life in cycles by Haibach's rule",
            "zeta": "Spectrum factor ζ",
        },
        tables=[
            Listing(
                "part",
                "The part",
                [
                    Column("name", "Property"),
                    Column("value", "Value"),
                    Column("unit", "Unit"),
                    Column("origin", "Origin"),
                ],
            ),
            Listing("calibrated", "Beside Miner's rule, by what the material has calibrated", calibrated),
            Listing("rules", "", rules),
            Listing("steps", "Steps, with their share of Miner's sum", steps, most=20),
        ],
        drawings=[Drawing("damage", "Damage against cycles; failure is at 1.", _draw_damage)],
    )


def _lead(result: Result) -> str:
    conventions = result.conventions
    sentences = [f"By the {conventions['path']} path."]
    if conventions["mean_stress"] != "none":
        sentences = [
            f"By the {conventions['path']} path, with mean stresses corrected by {conventions['mean_stress']}."
        ]
    if conventions["prior_cycles"] > 0:
        sentences.append(f"Lives are those that remain after {conventions['prior_cycles']:.10g} prior cycles.")
    if "counted_from" in conventions:
        sentences.append(f"The signal was counted by {conventions['counted_from']}.")
    if "local" in conventions:
        sentences.append(f"The steps below are local values ({conventions['local']}).")
    return " ".join([*sentences, conventions.get("design", "")]).strip()


def _draw_damage(axes: "Axes", result: Result) -> None:
    course = result.tables["damage"]
    for series, name in enumerate(dict.fromkeys(row["rule"] for row in course)):
        rows, style = (
            [row for row in course if row["rule"] == name],
            ("-", "--", ":")[series // len(drawing.COLOURS) % 3],
        )
        drawing.line(
            axes,
            column_of(rows, "cycles"),
            column_of(rows, "damage"),
            capital(rule_title(name)),
            color=drawing.colour(series),
            ls=style,
        )
    if result.model not in ("all", "combined"):
        drawing.line(
            axes, column_of(course, "cycles"), column_of(course, "functional"), "Λ, 1 / safety factor", ls="--", lw=1
        )
    if spent := result.conventions["prior_cycles"]:
        axes.axvline(spent, color=drawing.GREY, ls=":", label=" End of the prior history")
    axes.set(xlim=(0, None), ylim=(0, 1.05))
    axes.ticklabel_format(axis="x", scilimits=(-3, 6))
    drawing.frame(axes, "Cycles", "Damage [-]")


def prediction(result: Result) -> Summary:
    if result.model == "all":
        return _by_every_rule(result)
    found = result.statistics
    if "cycles" not in found and "limit_safety_factor" in found:
        told = f"The median fatigue limit is {figure(found['limit_safety_factor'])} times the largest of these loads."
        return Summary("Predicted life", (told, "The material has no S-N curve, so no life is given."))
    rule = "M.I.S.S." if result.model == "miss" else wording.the(wording.rule_title(result.model))
    life = f"{figure(found['cycles'])} cycles" if found.get("cycles") else "infinite"
    if calibrated := [row for row in result.tables.get("calibrated", ()) if row["cycles"]]:
        return _as_calibrated(result, calibrated, life)
    repeats = f", or {figure(found['repeats'])} repeats of the loads" if found.get("repeats") else ""
    if "after" in result.conventions:
        told = f"By {rule} the design life is {life}{repeats}, for {phrases.survival(result)}."
        return Summary("Predicted life", (told,), picture="damage")
    sentences = [f"By {rule} the life on the material's curve is {life}{repeats}."]
    if found.get("design_cycles"):
        sentences.append(f"The design life is {figure(found['design_cycles'])} cycles, for {phrases.survival(result)}.")
        sentences += [NO_CREDIT] if NO_CREDIT in result.conventions.get("design", "") else []
    return Summary("Predicted life", tuple(sentences), picture="damage")


def _as_calibrated(result: Result, rows: list[Row], miner: str) -> Summary:
    lead = rows[0]
    bounds = [
        row["design_cycles"] for row in rows if row is lead or row["source"] in ("design a-factor", "tolerance line")
    ]
    design = min(filter(None, bounds), default=None)
    path = "" if lead["path"] == result.conventions["path"] else f", found by the {lead['path']} path,"
    sentences = (
        f"By the {lead['source']}{path} the life is {figure(lead['cycles'])} cycles.",
        f"The design life is {figure(design)} cycles, for {phrases.survival(result)}." if design else "",
        f"Miner's rule alone gives {miner}.",
    )
    cells = [
        [
            wording.capital(row["source"]) + (", outside the tests" if row["extrapolated"] else ""),
            figure(row["cycles"]),
            figure(row["over_miner"], 2),
            figure(row["design_cycles"]),
        ]
        for row in rows
    ]
    note = "The lowest of the a-factor's design lives is quoted." if len(list(filter(None, bounds))) > 1 else ""
    listed = phrases.table("", ["By the", "Cycles", "Over Miner's", "Design life"], cells, note, texts=1)
    return Summary("Predicted life", sentences, tables=(listed,), picture="damage")


def _by_every_rule(result: Result) -> Summary:
    rows = [row for row in result.tables["rules"] if row["cycles"]]
    if not rows:
        return Summary("Predicted life", ("Every rule gives an infinite life.",), picture="damage")
    lives = [row["cycles"] for row in rows]
    cells = [
        [wording.capital(wording.rule_title(row["rule"])), figure(row["cycles"]), figure(row.get("design_cycles"))]
        for row in rows
    ]
    told = f"The damage rules give {span(min(lives), max(lives))} cycles."
    listed = phrases.table("", ["Rule", "Cycles", "Design life"], cells, texts=1)
    return Summary("Predicted life", (told,), tables=(listed,), picture="damage")
