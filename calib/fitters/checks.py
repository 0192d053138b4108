"""Warnings about constant-amplitude data that hold whatever curve is fitted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from calib.core.load_ratio import LoadRatio
from calib.core.results import Notice
from calib.core.tables import Table
from calib.core.text import Command, Option, advice, items, text
from calib.loaders.geometry import geometries
from calib.loaders.ratios import series_in_use
from calib.models.lives import Lives

# ASTM E739 asks for 12 to 24 specimens for design values.
FEW_FAILURES = 12
FEW_LEVELS = 3
# Of log10 life about a line through the failures. Metals lie between 0.05 and 0.5; 0.8 is a T_N of over 100.
LEAST_SCATTER, MOST_SCATTER = 0.005, 0.8
WILD_SCATTER = "scatter-implausible"


@dataclass(frozen=True)
class Loading:
    """The one load ratio of the rows in use, if they state it, or why they describe no single curve."""

    ratio: LoadRatio | None = None
    mixed: Notice | None = None

    @property
    def conventions(self) -> dict[str, Any]:
        return {} if self.ratio is None else {"tested_at": str(self.ratio)}

    @property
    def notices(self) -> list[Notice]:
        if self.mixed is not None:
            return [self.mixed]
        if self.ratio is None or self.ratio.span is None:
            return []
        low, high = self.ratio.span
        said = text(
            "The {held} wanders from {low:g} to {high:g}. The tests count as one series, at {value:g}.",
            held=self.ratio.held.value,
            low=low,
            high=high,
            value=self.ratio.value,
        )
        return [Notice("ratio-wanders", said)]


def loading(table: Table) -> Loading:
    series = list(series_in_use(table))
    if len(shapes := geometries(table)) > 1:
        said = text(
            "These tests mix geometries ({shapes}), so the constants describe none of them.",
            shapes=items(sorted(map(str, shapes))),
        )
        remedy = advice(
            "Choose one with {where}, or use {command}.", command=Command("calib fit notch"), where=Option("where")
        )
        return Loading(mixed=Notice("mixed-ratios", said, remedy))
    if len(series) < 2:
        return Loading(series[0] if series else None)
    column = next((name for name in ("strain_ratio", "stress_ratio", "mean_stress") if name in table.headers), None)
    remedy = advice(
        "{command} fits each ratio apart, and the effect of the mean stress.", command=Command("calib report")
    )
    if column and len(np.unique(table.numbers[column])) <= len(table) / 2:
        remedy = advice("Use {by} or {where}.", by=Option("by", column), where=Option("where", "VALUE", key=column))
    said = text(
        "These tests mix load ratios ({ratios}) and were pooled, so the constants describe none of them and no "
        "design values are given.",
        ratios=items(series),
    )
    return Loading(mixed=Notice("mixed-ratios", said, remedy))


def sample_notices(lives: Lives) -> list[Notice]:
    notices = []
    if (failures := int(lives.failed.sum())) < FEW_FAILURES:
        template = (
            "Only 1 specimen failed. Design values usually rest on {usual} or more, so treat these as preliminary."
            if failures == 1
            else "Only {count} specimens failed. Design values usually rest on {usual} or more, so treat these as "
            "preliminary."
        )
        notices.append(Notice("few-specimens", text(template, count=failures, usual=FEW_FAILURES)))
    if lives.failure_levels < FEW_LEVELS:
        template = (
            "Specimens failed at only 1 level, too few to check the curve's shape."
            if lives.failure_levels == 1
            else "Specimens failed at only {count} levels, too few to check the curve's shape."
        )
        notices.append(Notice("few-levels", text(template, count=lives.failure_levels)))
    return notices


def scatter_notices(lives: Lives) -> list[Notice]:
    """Judged on the failures alone, because runouts at a fatigue limit widen any line's scatter."""
    x, y = np.log10(lives.level[lives.failed]), np.log10(lives.cycles[lives.failed])
    if len(y) < 4 or lives.failure_levels < 2:
        return []
    x, y = x - x.sum() / len(x), y - y.sum() / len(y)
    residuals = y - x * (x @ y) / (x @ x)
    scatter = float(np.sqrt(residuals @ residuals / (len(y) - 2)))
    if scatter > MOST_SCATTER:
        said = text(
            "The longest and shortest lives differ by a factor of {factor:,.0f} once the level is allowed for, far "
            "more than fatigue tests scatter.",
            factor=10 ** np.ptp(residuals),
        )
        remedy = advice(
            "Are units, columns or series mixed? {command} shows how each row was read.", command=Command("calib check")
        )
        return [Notice(WILD_SCATTER, said, remedy)]
    if 1e-9 < scatter < LEAST_SCATTER and len(y) > 4:
        said = text(
            "The failures lie within about 1 % of one line, far closer than fatigue tests do. If these lives are means "
            "or were read off a curve, the intervals and design values are too optimistic."
        )
        return [Notice("scatter-too-small", said)]
    return []
