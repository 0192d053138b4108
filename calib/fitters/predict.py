"""Life under a load history, by a damage rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from calib.arrays import FloatArray, floats
from calib.errors import InputError, listing, require_positive
from calib.fitters.common import Confidence, MaterialSource, as_material, material_notices
from calib.fitters.design import outside
from calib.fitters.design_life import lowered
from calib.fitters.histories import Conversion, Steps
from calib.fitters.life_source import from_material
from calib.fitters.loads import Loads, after, read_loads, tensors_in
from calib.fitters.rule_choice import calibrated, chosen_rule
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource
from calib.material import Material, cyclic_curve
from calib.results import Notice, Parameter, Result, in_units, rows_from
from calib.rules import RULES
from calib.rules.base import DamageRule, History
from calib.rules.functional import Combined
from calib.rules.linear import Consequent, Miner
from calib.units import quantity

MOST_STEPS_LISTED = 200
INFINITE = "infinite: no step does damage by this rule"


def predict(
    material: MaterialSource,
    loads: "TableSource | ArrayLike",
    *,
    rule: str | DamageRule = "miner",
    set: Mapping[str, float | str] | None = None,
    prior: "TableSource | ArrayLike | None" = None,
    mean_stress: str | None = None,
    path: str | None = None,
    threshold: float | str | None = None,
    residue: str = "repeat",
    part: Mapping[str, float | str] | None = None,
    local_strain: bool = False,
    criterion: str | None = None,
    life: float | None = None,
    reliability: float | None = None,
    confidence: float | None = None,
    units: str = "si",
    **reading: Unpack[ReadOptions],
) -> Result:
    """The life under load steps that repeat, in their order, until failure.

    Parameters
    ----------
    loads : `stress_amplitude` (or strain), `cycles`, and optionally `mean_stress`; `inf` cycles in the last row means
        until failure. Or a signal, which is counted by rainflow with this `residue`
    rule : a rule's name, "all", or an instance of your own DamageRule
    set : the rule's constants, such as {"theta": 0.26}; by default the material's
    prior : loads that were applied once before; the life is then what remains
    mean_stress : the correction; by default the material's Walker exponent, else Goodman
    path : "stress", "strain" or "hybrid", with its `threshold` [MPa]
    part : the notch (kf; kt and radius; hole, crack or profile) and factors on strength (size, surface, temperature)
    local_strain : take the notch through Neuber's rule to the strain-life curve
    criterion : for loads with tensor columns: "crossland" (the default), "sines" or "plane"
    life : the cycles required, for the safety factor on load; by default one pass of the loads
    reliability, confidence : of the design life, which needs the material's scatter; by default R90C90
    """
    constants = as_material(material)
    others: dict[str, object] = {
        "--prior": prior is not None,
        "--mean-stress": mean_stress,
        "--path": path,
        "--reliability": reliability,
    }
    others |= {"--part": part, "--local-strain": local_strain}
    if (tensors := tensors_in(loads, reading)) is not None:
        from calib.fitters.parts.multiaxial import predict_multiaxial

        _refuse(others | {"--life": life}, "tensor loads")
        return in_units(predict_multiaxial(constants, tensors, criterion or "crossland", rule, set or {}), units)
    _refuse({"--criterion": criterion}, "loads that have no tensor columns, such as sxx and sxy")
    given = read_loads(loads, reading, None if rule == "miss" else residue)
    earlier = (
        None
        if prior is None
        else read_loads(prior, {"decimal": reading.get("decimal"), "encoding": reading.get("encoding")}, "half")
    )
    steps = given.steps if earlier is None else after(earlier, given.steps)
    if life is not None:
        require_positive("--life", life)
    if rule == "miss":
        from calib.fitters.miss.history import predict_miss

        _refuse(others | {"--set": set}, "M.I.S.S")
        return predict_miss(constants, given, life)
    notices = [*material_notices(constants), *given.notices, *(earlier.notices if earlier else ())]
    place = None
    if part or local_strain:
        from calib.fitters.parts.part import part_of

        place = part_of(part or {}, constants, local_strain, units)
        steps, notices = place.applied(steps), notices + place.notices
    conversion = Conversion(
        constants,
        path or ("stress" if constants.stress_life or not constants.strain_life else "strain"),
        None if threshold is None else quantity("--threshold", threshold, "MPa", units),
        mean_stress or _default_correction(constants, steps, notices),
    )
    spent = float(earlier.steps.counts.sum()) if earlier else 0.0
    job = _Job(conversion, steps, given, spent, life, Confidence.chosen(confidence, reliability or 0.9), notices)
    result = (
        job.side_by_side(set or {})
        if rule == "all"
        else job.result(rule, set or {}, insist_on_design=reliability is not None)
    )
    if place:
        conventions = {**result.conventions, "local": "Neuber's rule" if local_strain else "elastic"}
        result = replace(result, tables={**result.tables, "part": place.rows}, conventions=conventions)
    inputs = tuple(source for each in (given, earlier, place) if each for source in each.sources)
    return in_units(replace(result, inputs=inputs), units)


def _refuse(options: Mapping[str, object], what: str) -> None:
    if used := [name for name, value in options.items() if value]:
        raise InputError(f"{listing(used)} cannot be used with {what}.")


def _default_correction(material: Material, steps: Steps, notices: list[Notice]) -> str:
    if not steps.means.any():
        return "none"
    tested_at = getattr(material.strain_life if steps.by_strain else material.stress_life, "tested_at", None)
    if tested_at and not tested_at.endswith("ratio -1"):
        raise InputError(
            f"The curve holds at {tested_at}, and corrections need a fully reversed one. If the loads match it, use "
            "--mean-stress none."
        )
    fitted = material.mean_stress and material.mean_stress.gamma is not None
    name = (
        "morrow" if steps.by_strain else "walker" if fitted else "goodman" if material.tensile_strength_MPa else "swt"
    )
    notices.append(
        Notice(
            "correction-chosen",
            f"The loads have mean stresses, which were corrected by {name}. Choose another with --mean-stress.",
        )
    )
    return name


@dataclass
class _Job:
    conversion: Conversion
    steps: Steps
    loads: Loads
    spent: float  # the cycles of the prior history
    required: float | None
    confidence: Confidence
    notices: list[Notice]

    def __post_init__(self) -> None:
        self.history = self.conversion.history(self.steps)
        if (self.history.peaks >= self.history.tensile_strength).any():
            raise InputError(
                f"A step reaches {np.nanmax(self.history.peaks):g} MPa, and the tensile strength is "
                f"{self.history.tensile_strength:g} MPa. That is static failure, and no fatigue life can be given."
            )
        self.extrapolated = self._check_range()

    def _check_range(self) -> Any:
        material, steps, amplitudes = self.conversion.material, self.steps, self.history.amplitudes
        by_strain = steps.by_strain or self.conversion.path == "strain"
        source = from_material(material, "strain" if by_strain else "stress")
        levels = (
            steps.strain if steps.by_strain else cyclic_curve(material).strain(amplitudes) if by_strain else amplitudes
        )
        self.notices += source.notices(levels[levels > 0], None)
        section = material.strain_life if by_strain else material.stress_life
        if section and section.fit and section.fit.warnings:
            self.notices.append(
                Notice(
                    "curve-has-warnings",
                    f"The material's curve was fitted with warnings, the first being: {section.fit.warnings[0]}",
                )
            )
        if steps.means.any() and self.conversion.correction == "none":
            self.notices.append(Notice("mean-stress-ignored", "The mean stresses are ignored, as asked."))
        if (self.history.lives < 1).any():
            self.notices.append(
                Notice("beyond-the-curve", "A step lies above the curve at one cycle. Check the units of the loads.")
            )
        return outside(levels, floats(source.tested)) if source.tested else np.zeros(len(levels), dtype=bool)

    def _life(self, rule: DamageRule, history: History) -> dict[str, Any]:
        total = rule.life(history)
        cycles = max(total - self.spent, 0.0)
        end, is_mixed = floats([min(total, 1e100)]), isinstance(rule, Miner | Consequent)
        sums = Miner().damage(history, end) if is_mixed else history.accumulated(1 / history.lives, end)
        found: dict[str, Any] = {
            "cycles": cycles,
            "repeats": None if self.loads.until_failure else cycles / history.period,
            "miner_sum": sums[0] if total < np.inf else None,
        }
        if self.loads.until_failure:
            found["last_step_cycles"] = max(total - history.start, 0.0)
        return {
            **found,
            "infinite": total == np.inf,
            "life": INFINITE if total == np.inf else "used up by the prior history" if cycles == 0 else None,
        }

    def _safety_factor(self, rule: DamageRule, required: float) -> float:
        """The factor on every load, the prior ones too, that brings the life down to the cycles required."""

        def margin(log_factor: float) -> float:
            try:
                history = self.conversion.history(self.steps.scaled(np.exp(log_factor)))
                total = 0.0 if (history.peaks >= history.tensile_strength).any() else rule.life(history)
            except InputError:
                total = 0.0  # static failure
            return float(np.log(np.clip(total / (self.spent + required), 1e-12, 1e12)))

        return float(np.exp(optimize.brentq(margin, -7, 7, xtol=1e-9))) if margin(-7) > 0 > margin(7) else np.nan

    def _design(self, rule: DamageRule, settings: Mapping[str, float | str]) -> tuple[float | None, str]:
        material = self.conversion.material
        own = material.rules.get(rule.name)
        scatter = (own.fit.scatter or 0.0) if own and own.fit else 0.0
        conversion, how = lowered(self.conversion, self.steps, self.history, self.confidence, scatter)
        if conversion is None:
            return None, how
        rules = [rule]
        for key, known in calibrated(rule.name, material)[1].items() if RULES.get(rule.name) is type(rule) else ():
            limits = rule.constants[key]
            ends = [
                np.clip(end, limits.lower, limits.upper)
                for end in (known.lower, known.upper)
                if end is not None and key not in settings
            ]
            rules += [type(rule)(**rule.values | {key: float(end)}) for end in ends]
        how += " The rule's constant is taken at the worse end of its interval." * (len(rules) > 1)
        return max(min(each.life(conversion.history(self.steps)) for each in rules) - self.spent, 0.0), how

    def _damage_rows(self, rule: DamageRule, total: float) -> list[Any]:
        history = self.history
        end = total if total < np.inf else 10 * history.edges[-1]
        edges = (
            history.edges[1:, None] + history.period * np.arange(4) * (history.edges[1:, None] > history.start)
        ).ravel()
        cycles: FloatArray = np.unique([*np.linspace(0, end, 41), *(edges[edges < end] if len(edges) <= 80 else ())])
        damage = np.minimum(np.maximum.accumulate(rule.damage(history, cycles)), 1)
        is_functional = rule.name in ("functional", "miner-elementary") and np.isfinite(history.k)
        functional = (
            damage if isinstance(rule, Combined) else damage ** (1 / history.k) if is_functional else damage * np.nan
        )
        return rows_from(rule=[rule.name] * len(cycles), cycles=cycles, damage=damage, functional=functional)

    def result(self, choice: str | DamageRule, settings: Mapping[str, float | str], insist_on_design: bool) -> Result:
        history, material = self.history, self.conversion.material
        rule = (
            choice if isinstance(choice, DamageRule) else chosen_rule(choice, settings, material, history, self.notices)
        )
        found = self._life(rule, history)
        required = self.required or (None if self.loads.until_failure else history.period)
        design, how = self._design(rule, settings)
        if design is None and insist_on_design:
            raise InputError(f"{how} Add `scatter` to its curve, or fit it with `calib report`.")
        found |= {
            "required_cycles": required,
            "safety_factor": self._safety_factor(rule, required) if required else None,
        }
        found |= {"design_cycles": design, "design_life": "infinite" if design == np.inf else None}
        found["damage_per_repeat"] = (
            None if self.loads.until_failure else history.counts[history.prior :] @ (1 / history.lives[history.prior :])
        )
        if isinstance(rule, Miner) and len(history.counts) - history.prior > 1 and (found["repeats"] or 99) < 10:
            message = (
                "Miner's rule takes a block's steps as mixed. With so few repeats, failure in the stated order can "
                "come up to one block sooner."
            )
            self.notices.append(Notice("few-repeats", message))
        known = calibrated(rule.name, material)[1]
        parameters = {
            key: Parameter(value, known[key].stderr, known[key].lower, known[key].upper)
            if key in known and key not in settings
            else Parameter(value, fixed=True)
            for key, value in rule.values.items()
        }
        tables = {"damage": self._damage_rows(rule, self.spent + found["cycles"])}
        return self._assembled(rule.name, found, tables, parameters, {"design": how})

    def side_by_side(self, settings: Mapping[str, float | str]) -> Result:
        if unknown := [key for key in settings if not any(key in rule.constants for rule in RULES.values())]:
            raise InputError(f"No rule has the constant {listing(unknown)}.")
        rows: list[dict[str, Any]] = []
        damage = []
        for name, kind in RULES.items():
            # `a` and `exponent` belong to several rules; here each goes to the one that is known by it.
            own = {
                key: value
                for key, value in settings.items()
                if key in kind.constants and {"a": "miner-relative", "exponent": "damage-curve"}.get(key, name) == name
            }
            try:
                rule = chosen_rule(name, own, self.conversion.material, self.history, self.notices)
                found = self._life(rule, self.history)
            except InputError as error:
                rows.append({"rule": name, "cycles": None, "note": str(error)})
                continue
            constants = ", ".join(
                f"{key} = {value:.4g}" for key, value in rule.values.items() if (key, value) != ("a", 1)
            )
            rows.append(
                {
                    "rule": name,
                    "constants": constants,
                    **found,
                    "design_cycles": self._design(rule, own)[0],
                    "note": found["life"] or "",
                }
            )
            damage += self._damage_rows(rule, self.spent + found["cycles"]) if found["cycles"] < np.inf else []
        return self._assembled("all", {}, {"rules": rows, "damage": damage}, {}, {})

    def _assembled(
        self,
        name: str,
        statistics: dict[str, Any],
        tables: dict[str, Any],
        parameters: dict[str, Parameter],
        conventions: dict[str, str],
    ) -> Result:
        history, steps = self.history, self.steps
        shares = history.counts / history.lives
        shown = np.sort(np.argsort(-shares, kind="stable")[:MOST_STEPS_LISTED])
        repeats = max(self.spent + statistics.get("cycles", np.inf) - history.start, 0) / history.period
        applied = np.where(np.arange(len(shares)) < history.prior, 1, repeats if repeats < np.inf else 1)
        counts = np.append(history.counts[:-1], np.inf) if self.loads.until_failure else history.counts
        tables["steps"] = rows_from(
            step=shown + 1,
            applied=np.where(
                history.edges[shown] < self.spent,
                "before",
                np.where(shown < history.prior, "once", "until failure" if self.loads.until_failure else "each repeat"),
            ),
            stress_amplitude=steps.stress[shown],
            strain_amplitude=steps.strain[shown],
            mean_stress=steps.means[shown],
            equivalent_amplitude=history.amplitudes[shown],
            cycles=counts[shown],
            life=history.lives[shown],
            share=(shares * applied / max(float(shares @ applied), 1e-300))[shown],
            extrapolated=self.extrapolated[shown],
        )
        return Result(
            analysis="predict",
            model=name,
            method=self.conversion.correction,
            parameters=parameters,
            statistics=statistics,
            counts={"steps": len(shares)},
            tables=tables,
            warnings=tuple(dict.fromkeys(self.notices)),
            conventions={
                "path": "strain" if steps.by_strain else self.conversion.path,
                "mean_stress": self.conversion.correction,
                "prior_cycles": self.spent,
                **({"counted_from": self.loads.counted_from} if self.loads.counted_from else {}),
                **self.confidence.conventions(),
                **conventions,
            },
            units=dict.fromkeys(("stress_amplitude", "mean_stress", "equivalent_amplitude"), "MPa"),
        )
