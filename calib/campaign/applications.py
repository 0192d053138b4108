"""The predictions and cracks that a campaign asks for."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from calib.campaign.advice import reworded
from calib.campaign.jobs import Run
from calib.campaign.settings import CrackCase, PredictionCase
from calib.core.errors import InputError
from calib.core.results import Notice, Result
from calib.files.toml_files import named_file


def for_case(message: str, case: PredictionCase | CrackCase) -> str:
    table = "[[cracks]]" if isinstance(case, CrackCase) else "[[predictions]]"
    return reworded(message, type(case).model_fields, table)


def applied(case: PredictionCase | CrackCase, run: Run) -> Result:
    result = _result(case, run)
    result = replace(
        result, warnings=tuple(Notice(each.code, for_case(each.message, case)) for each in result.warnings)
    )
    if len(curves := run.curves) < 2:
        return result
    notice = Notice("curve-chosen", f"This life is for {curves[0]}, one of the campaign's {len(curves)} curves.")
    return replace(result, warnings=(notice, *result.warnings))


def _result(case: PredictionCase | CrackCase, run: Run) -> Result:
    # Imported here, because counting cycles loads numba, and most campaigns predict nothing.
    from calib.prediction.crack import grow_crack
    from calib.prediction.predict import predict

    own, folder = case.model_dump(exclude={"title"}, exclude_none=True), run.gathered.folder
    if isinstance(case, CrackCase):
        return grow_crack(run.material, **own)
    if "profile" in own.get("part", {}):
        own["part"]["profile"] = str(named_file(folder, own["part"]["profile"]))
    life = partial(predict, run.material, named_file(folder, own.pop("loads")), confidence=run.options.confidence)
    if run.options.reliability and case.reliability is None:
        with suppress(InputError):  # loads and curves that give no design life still give a median
            return life(reliability=run.options.reliability, **own)
    return life(**own)
