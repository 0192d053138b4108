"""Running every analysis that a campaign's tables allow, curves first, and assembling the material."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from calib.campaign.constants import sections_from
from calib.campaign.gather import Entry, Gathered
from calib.campaign.settings import Options
from calib.errors import CalibError, InputError
from calib.fitters.a_factor import fit_a_factor
from calib.fitters.gassner import fit_gassner
from calib.fitters.kosut import fit_kosut
from calib.fitters.sn import fit_sn
from calib.fitters.strain_life import fit_strain_life
from calib.loaders.levels import amplitude, ratio_series
from calib.loaders.selection import split
from calib.material import Constants, Material
from calib.results import Result
from calib.tables import BLOCK, CONSTANT_AMPLITUDE, Table

# Each analysis with its title and the campaign-wide options that it takes.
_ANALYSES: dict[str, tuple[str, Callable[..., Result], tuple[str, ...]]] = {
    "sn": ("S-N curve", fit_sn, ("confidence", "reliability", "seed")),
    "strain_life": ("Strain-life", fit_strain_life, ("confidence", "material")),
    "kosut": ("Košút's sequence exponent", fit_kosut, ("confidence", "seed", "material")),
    "a_factor": ("a-factors", fit_a_factor, ("confidence", "reliability", "seed", "material")),
    "gassner": ("Gassner lines", fit_gassner, ("confidence",)),
}


@dataclass(frozen=True)
class Finding:
    subject: str
    result: Result


@dataclass
class Run:
    gathered: Gathered
    options: Options
    material: Material
    findings: list[Finding] = field(default_factory=list)
    not_run: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    errors: list[CalibError] = field(default_factory=list)

    def attempt(self, analysis: str, subject: str, table: Table, title: str = "", **own: Any) -> Result | None:
        usual_title, fit, takes = _ANALYSES[analysis]
        shared = {name: self.material if name == "material" else getattr(self.options, name) for name in takes}
        options = {name: value for name, value in shared.items() if value is not None}
        try:
            result = fit(table, **options | getattr(self.options, analysis).model_dump(exclude_none=True) | own)
        except CalibError as error:
            self.not_run.append((f"{title or usual_title}: {subject}" if subject else title or usual_title, str(error)))
            self.errors.append(error)
            return None
        self.findings.append(Finding(subject, result))
        return result

    def adopt(self, findings: list[Finding]) -> None:
        """Put the best-founded fitted constants into the material. Given constants stay."""
        offers: dict[str, list[tuple[Finding, Constants]]] = {}
        wanted: set[str] = set()
        for finding in sorted(findings, key=_preference):
            for name, section in sections_from(finding.result).items():
                wanted.add(name)
                if section is not None:
                    offers.setdefault(name, []).append((finding, section))
        for name in sorted(wanted - offers.keys()):
            if getattr(self.material, name) is None:
                self.notes.append(
                    f"material.toml has no [{name}], because these tests do not determine it well enough."
                )
        for name, ((finding, section), *others) in offers.items():
            if getattr(self.material, name) is not None:
                self.notes.append(
                    f"[{name}] was given, so material.toml and later analyses keep it, not the fitted one."
                )
                continue
            update: dict[str, Any] = {name: section}
            if name in ("strain_life", "cyclic_curve") and (modulus := finding.result.statistics["modulus"]):
                update["modulus_MPa"] = modulus
            self.material = self.material.model_copy(update=update)
            if len(
                {other.subject for other in findings if other.result.analysis == finding.result.analysis}
            ) > 1 or any(other.subject != finding.subject for other, _ in others):
                self.notes.append(f"[{name}] in material.toml comes from: {finding.subject}.")


def _preference(finding: Finding) -> tuple[bool, bool, int]:
    """Fully reversed before other ratios, separate lines before a direct fit, then the larger sample."""
    result = finding.result
    is_reversed = result.conventions.get("tested_at", "ratio -1").endswith("ratio -1")
    return not is_reversed, result.method == "direct", -result.counts.get("used", 0)


def _series(entry: Entry, named: bool) -> Iterator[tuple[str, Table]]:
    """The entry's tests by group and by load ratio, each with the words that tell it from the others."""
    groups = split(entry.table, entry.by) if entry.by else {"": entry.table}
    for group, table in groups.items():
        words = [entry.title] * named + [f"{entry.by} = {group}"] * bool(entry.by)
        ratios = ratio_series(table) if table.kind == CONSTANT_AMPLITUDE else {}
        ratios = {name: rows for name, rows in ratios.items() if (rows & table.in_use).any()}
        if len(ratios) < 2:
            yield ", ".join(words), table
        for name, rows in ratios.items() if len(ratios) > 1 else ():
            yield ", ".join([*words, name]), table.take(rows, name)


def run_campaign(gathered: Gathered, options: Options) -> Run:
    simulated = gathered.given.simulated or any(entry.table.source.simulated for entry in gathered.entries)
    update = {"name": gathered.given.name or gathered.name, "simulated": simulated}
    update["source"] = gathered.given.source or gathered.campaign.citation
    run = Run(gathered, options, gathered.given.model_copy(update=update), not_run=list(gathered.unread))
    series = [item for entry in gathered.entries for item in _series(entry, len(gathered.entries) > 1)]
    curves = [(subject, table) for subject, table in series if table.kind == CONSTANT_AMPLITUDE]
    strain_lines = [table for subject, table in curves if _constant_amplitude(run, subject, table)]
    run.adopt(run.findings)
    first = len(run.findings)
    for subject, table in series:
        if table.kind == BLOCK:
            run.attempt("a_factor", subject, table)
            run.attempt("gassner", subject, table)
        elif table.kind != CONSTANT_AMPLITUDE:
            needs_line = "strain_amplitude_1" in table.numbers and run.material.strain_life is None
            run.attempt(
                "kosut",
                subject,
                table,
                curve=strain_lines[0] if needs_line and len(strain_lines) == 1 else None,
            )
    run.adopt(run.findings[first:])
    if not run.findings:
        raise (type(run.errors[0])(str(run.errors[0])) if run.errors else InputError("There is nothing to analyse."))
    return run


def _constant_amplitude(run: Run, subject: str, table: Table) -> bool:
    """Fit what suits the table; True if it is strain-controlled."""
    strain, stress, plastic = (amplitude(table, name) for name in ("strain", "stress", "plastic_strain"))
    if strain is None and (plastic is None or stress is None):
        run.attempt("sn", subject, table)
        return False
    lines = run.attempt("strain_life", subject, table, method="lines") if stress or plastic else None
    if lines is None:
        run.attempt("sn", subject, table, level=run.options.sn.level or (strain and "strain_amplitude"))
    if run.attempt("strain_life", subject, table, "Strain-life, direct fit", method="direct") and lines is not None:
        direct = run.findings.pop()
        if direct.result.parameters["b"].value is None:
            # Beside the lines, a direct fit that determines nothing is worth its reason and no chapter.
            title = f"Strain-life, direct fit: {subject}" if subject else "Strain-life, direct fit"
            run.not_run.append((title, next(n.message for n in direct.result.warnings if n.code == "not-identifiable")))
        else:
            run.findings.append(direct)
    return True
