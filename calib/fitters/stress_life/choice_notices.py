"""What a reader must know of the choice of form: a better fit that was passed over, or one specimen that decided it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from calib.core.errors import CalibError
from calib.core.results import Notice
from calib.fitters.stress_life.adoption import LINE, RISK, Adoption, adopt, chance_without, witnesses
from calib.fitters.stress_life.diagnostics import diagnose, specimen_title

MOST_TESTS = 200  # among more, one specimen that tips the choice hardly moves the curve


def choice_notices(adoption: Adoption, names: Sequence[str]) -> list[Notice]:
    notices = []
    if odd := adoption.passed_over:
        message = (
            f"A bent curve fits these tests better, but was not adopted, because {adoption.objections[odd]}. Check "
            f"for runouts entered as failures, and for tests of different kinds. To use it, give --model {odd}."
        )
        notices.append(Notice("odd-bend", message))
    if (index := deciding_specimen(adoption)) is not None:
        instead = "a bent curve" if adoption.model == LINE else "a straight line"
        message = (
            f"{specimen_title(names[index])} alone decides the form of the curve: without it, {instead} would be "
            "adopted. Check its record and its fracture, or test more specimens at its level."
        )
        notices.append(Notice("form-rests-on-one", message))
    return notices


def deciding_specimen(adoption: Adoption) -> int | None:
    """The index of one whose absence turns a bend into a straight line, or the line into a bend."""
    line = adoption.fits[LINE]
    if len(adoption.scores) < 2 or len(line.lives.level) > MOST_TESTS:
        return None
    if adoption.model == LINE:  # an outlier widens every form's scatter, and so can hide a bend
        residuals, outlying, *_ = diagnose(line, [""] * len(line.lives.level))
        suspects = [int(np.argmax(np.abs(residuals) * outlying))] if outlying.any() else []
    else:
        bent = adoption.fits[adoption.model]
        suspects = [index for index in witnesses(line, bent) if not chance_without(line, bent, index) < RISK]
    for index in suspects:
        with suppress(CalibError):
            if (adopt(line.lives.without(index), line.settings, ranks_all=False).model == LINE) != (
                adoption.model == LINE
            ):
                return index
    return None
