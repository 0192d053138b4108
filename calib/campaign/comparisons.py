"""Comparing the curves of a campaign's sheets and files, where they hold the same kind of tests."""

from dataclasses import replace

from calib.analyses import analysis
from calib.campaign.assembly import SeriesFit
from calib.campaign.jobs import Run
from calib.campaign.series import alike
from calib.core.confidence import Confidence
from calib.core.errors import CalibError
from calib.fitters.stress_life.groups import compare_lines, with_own_curves
from calib.fitters.stress_life.sn import usable_lives
from calib.loaders.levels import level_of
from calib.models.distributions import LIFE_DISTRIBUTIONS
from calib.report.document import Standing

BY_TABLE = "table"


def _level(finding: SeriesFit) -> str:
    return str(finding.result.conventions.get("level", "strain_amplitude"))


def compare_tables(run: Run) -> None:
    curves = [
        found
        for found in run.fits
        if analysis(found.result.analysis).compares_tables and found.standing is Standing.ASKED
        if found.series.entry.by is None
    ]
    for kind in dict.fromkeys(
        (found.result.analysis, _level(found), found.result.units.get("level")) for found in curves
    ):
        own = {
            id(found.series): found
            for found in curves
            if (found.result.analysis, _level(found), found.result.units.get("level")) == kind
        }
        for together in alike(found.series for found in own.values()):
            named = {series.entry.title: own[id(series)] for series in together}
            if len(named) == len(together) > 1:
                _compare(run, named)


def _compare(run: Run, named: dict[str, SeriesFit]) -> None:
    first = next(iter(named.values()))
    law = LIFE_DISTRIBUTIONS[first.result.conventions["distribution"]]
    series = replace(first.series, words=first.series.words[1:])
    try:
        tables = {
            name: (found.series.table, level_of(found.series.table, _level(found))) for name, found in named.items()
        }
        lives = {name: usable_lives(*each, drop_runouts=False)[1] for name, each in tables.items()}
        compared = compare_lines(lives, law, Confidence.chosen(run.options.confidence).intervals)
    except CalibError as error:
        run.skip("Comparison of the tables", error, series)
        return
    groups = {name: found.result for name, found in named.items()}
    compared = replace(
        compared,
        analysis=first.result.analysis,
        groups=groups,
        conventions={**compared.conventions, "by": BY_TABLE},
        inputs=tuple(result.inputs[0] for result in groups.values()),
    )
    run.fits.append(SeriesFit(series, with_own_curves(compared, groups)))
