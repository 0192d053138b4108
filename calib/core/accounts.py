"""What became of each row, and whether it was measured at all."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from calib.core.arrays import BoolArray
from calib.core.errors import counted, listing
from calib.core.results import Notice, Source

NOT_CLAIMED = "The stated survival is not claimed below the tested levels."
NOT_FOR_DESIGN = "Do not design from them."
SIMULATED = Notice("simulated", f"These data are simulated, not measured. {NOT_FOR_DESIGN}")
MIDDLES = Notice("interval-middles", "Each life between two inspections was taken as exact, at their geometric mean.")


def row_counts(used: BoolArray, runout: BoolArray) -> dict[str, int]:
    """`runouts` counts every unbroken specimen, used or not."""
    in_use = int(np.count_nonzero(used))
    return {"rows": len(used), "used": in_use, "runouts": int(np.count_nonzero(runout)), "excluded": len(used) - in_use}


def statuses(excluded: Iterable[str], runout: Iterable[bool]) -> list[str]:
    return [
        "excluded" if reason else "runout" if unbroken else "failure"
        for reason, unbroken in zip(excluded, runout, strict=True)
    ]


def exclusion_notices(names: Iterable[str], reasons: Iterable[str]) -> list[Notice]:
    by_reason: dict[str, list[str]] = {}
    reasons = list(reasons)
    for name, reason in zip(compress(names, reasons), filter(None, reasons), strict=True):
        by_reason.setdefault(reason, []).append(name)
    return [
        Notice("rows-excluded", f"{counted(len(left_out), 'specimen')} left out ({reason}): {listing(left_out)}.")
        for reason, left_out in by_reason.items()
    ]


def simulated_notices(*sources: Source) -> list[Notice]:
    return [SIMULATED] if any(source.simulated for source in sources) else []


def not_recorded(what: str) -> str:
    """The reason for leaving out a row that lacks a value."""
    return f"no {what} recorded"
