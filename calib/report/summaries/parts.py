"""Notches, and the lives of parts."""

from calib.core.results import Result, Row
from calib.prediction.material_notices import NO_CREDIT
from calib.report import wording
from calib.report.document import Math, Summary
from calib.report.summaries import common
from calib.report.typeset import amount, figure, joined, quotient, span, sub, symbol

KF, KT = sub("K", "f"), sub("K", "t")


def notch(result: Result) -> Summary:
    notches, life = result.tables["notches"], figure(result.statistics["life"])
    factors, length = [row["kf"] for row in notches if row["kf"]], result.parameters["peterson"]
    found = f"At {life} cycles the notches lower the strength by {KF} = {span(min(factors), max(factors))}."
    rows = [
        [wording.in_words(row["series"]), figure(row["kt"]), figure(row["kf"]), span(row["kf_lower"], row["kf_upper"])]
        for row in notches
    ]
    excess = quotient(joined(symbol(KT), "−", "1"), joined("1", "+", symbol("a"), Math("slash", "/"), symbol("r")))
    lengths = {"peterson": ("a", "Peterson's length"), "neuber": ("ρ", "Neuber's length")}
    return Summary(
        title="Effect of notches",
        sentences=(
            found,
            f"Peterson's length is a = {common.stated(length)}."
            if length.value
            else "The tests do not determine a material length.",
        ),
        equations=(joined(symbol(KF), "=", "1", "+", excess), joined(symbol("a"), "=", amount(length.value, "mm", 3)))
        if length.value
        else (),
        values=common.values(result, lengths),
        values_note="r is the notch radius.",
        tables=(common.table(f"At {life} cycles", ["Notch", KT, KF, common.level_of_interval(result)], rows, texts=1),),
        tested=common.tested(
            result, result.tables["specimens"], {"level": ("nominal stress amplitude", result.units["level"], 1.0)}
        )[1:],
        picture="curves",
        diagnostics=("kf", "sensitivity"),
        methods=(
            f"One straight S-N line is fitted to each geometry, with a common scatter. {KF} is the smooth specimens' "
            "median strength over the notched ones' at one life, in nominal stress.",
        ),
    )


def critical_distance(result: Result) -> Summary:
    length = result.parameters["d"]
    found = (
        "All geometries share one S-N line if the stress is averaged over "
        f"d = {common.stated(length)} from the notch root."
    )
    return Summary(
        title="Critical distance",
        sentences=(found if length.value else "These tests do not determine a critical distance.",),
        picture="collapse",
    )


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
        told = f"By {rule} the design life is {life}{repeats}, for {common.survival(result)}."
        return Summary("Predicted life", (told,), picture="damage")
    sentences = [f"By {rule} the life on the material's curve is {life}{repeats}."]
    if found.get("design_cycles"):
        sentences.append(f"The design life is {figure(found['design_cycles'])} cycles, for {common.survival(result)}.")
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
        f"The design life is {figure(design)} cycles, for {common.survival(result)}." if design else "",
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
    listed = common.table("", ["By the", "Cycles", "Over Miner's", "Design life"], cells, note, texts=1)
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
    listed = common.table("", ["Rule", "Cycles", "Design life"], cells, texts=1)
    return Summary("Predicted life", (told,), tables=(listed,), picture="damage")


def crack(result: Result) -> Summary:
    found, given = result.statistics, result.conventions
    told = "The crack does not start at this stress."
    if found.get("cycles"):
        told = (
            f"A centre crack grows from a half-length of {given['start']:g} to {given['end']:g} mm in a median "
            f"{figure(found['cycles'])} cycles, of which {figure(found['delay'])} pass before it starts."
        )
    return Summary(
        "Crack growth", (told, "This follows from the S-N line, not from measured growth rates."), picture="length"
    )


def crack_by_law(result: Result) -> Summary:
    found, given = result.statistics, result.conventions
    load = f"Under a stress range of {figure(found['stress_range'], 4)} {result.units['stress']} a centre crack"
    way = f"from a half-length of {given['start']:g} to {given['end']:g} mm"
    sentences = (
        f"{load} grows {way} in a median {figure(found['cycles'])} cycles."
        if "cycles" in found
        else f"{load} of {given['start']:g} mm half-length stays under the threshold.",
        f"The design life is {figure(found['design_cycles'])} cycles, for {common.survival(result)}."
        if found["design_cycles"]
        else "",
    )
    return Summary("Crack growth", sentences, picture="length")


def miss(result: Result) -> Summary:
    tests, found = result.tables["tests"], result.statistics
    rows = [[row["test"], figure(row["cycles"]), figure(row["sigma_E"], 2)] for row in tests[:9]]
    return Summary(
        title="Standard tests after Erismann (M.I.S.S.)",
        sentences=(
            f"The standard tests failed at Miner sums of {span(found['least_sum'], found['largest_sum'], 2)}.",
            "Each sum is that of a single test, and the method gives no interval.",
        ),
        tables=(common.table("", ["Test", "Cycles", "Miner sum"], rows, texts=1),) if len(tests) <= 9 else (),
        tested=(("Specimens", common.tally(tests)),),
        picture="sums",
    )
