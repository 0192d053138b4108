"""What a reader must know of the choice of form: a better fit that was passed over, or one specimen that decided it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from calib.core.errors import CalibError
from calib.core.results import Notice
from calib.core.text import Option, advice, text
from calib.fitters.stress_life.adoption import LINE, RISK, Adoption, adopt, chance_without, witnesses
from calib.fitters.stress_life.diagnostics import diagnose, specimen_title

MOST_TESTS = 200  # among more, one specimen that tips the choice hardly moves the curve


def choice_notices(adoption: Adoption, names: Sequence[str]) -> list[Notice]:
    notices = []
    if odd := adoption.passed_over:
        said = text(
            "A bent curve fits these tests better, but was not adopted, because {objection}.",
            objection=text(adoption.objections[odd]),
        )
        remedies = (
            advice("Check for runouts entered as failures, and for tests of different kinds."),
            advice("To use it, give {model}.", model=Option("model", odd)),
        )
        notices.append(Notice("odd-bend", said, remedies))
    if (index := deciding_specimen(adoption)) is not None:
        template = (
            "{specimen} alone decides the form of the curve: without it, a bent curve would be adopted."
            if adoption.model == LINE
            else "{specimen} alone decides the form of the curve: without it, a straight line would be adopted."
        )
        remedy = advice("Check its record and its fracture, or test more specimens at its level.")
        notices.append(Notice("form-rests-on-one", text(template, specimen=specimen_title(names[index])), remedy))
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
