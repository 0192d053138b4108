"""Load tables as steps."""

from dataclasses import dataclass, replace

import numpy as np

from calib.errors import InputError
from calib.fitters.histories import Steps
from calib.loaders.levels import amplitude, mean_stress
from calib.loaders.options import ReadOptions
from calib.loaders.read import TableSource, read_kind
from calib.results import Notice, Source
from calib.tables import CONSTANT_AMPLITUDE


@dataclass(frozen=True)
class Loads:
    steps: Steps
    source: Source
    notices: tuple[Notice, ...]
    until_failure: bool = False  # the last step has no end
    counted_from: str = ""  # the convention, if the steps are a signal's cycles


def read_loads(source: TableSource, options: ReadOptions) -> Loads:
    table = read_kind(source, (CONSTANT_AMPLITUDE,), options, as_loads=True)
    table.require_kind((CONSTANT_AMPLITUDE,), "`predict`")
    stress, strain, mean = amplitude(table, "stress"), amplitude(table, "strain"), mean_stress(table)
    if stress is None and strain is None:
        raise InputError(
            f"{table.source} does not say that its loads are amplitudes or ranges. Say so with --column "
            "stress_amplitude=HEADER."
        )
    counts, unknown = table.numbers["cycles"], np.full(len(table), np.nan)
    stresses, strains = (unknown if level is None else level.values for level in (stress, strain))
    means = np.zeros(len(table)) if mean is None else mean
    used = table.in_use | np.array([reason.startswith("no ") for reason in table.excluded])
    if (gaps := np.flatnonzero(used & (np.isnan(counts + means + np.fmax(stresses, strains)) | (stresses < 0)))).size:
        raise InputError(
            f"{table.source}, row {table.rows[gaps[0]]}: a step needs its amplitude, its cycles and any mean stress. "
            "Fill them in."
        )
    keep = used & (counts > 0)
    if not keep.any() or np.isinf(counts[keep][:-1]).any():
        raise InputError(f"{table.source}: loads need at least one step with cycles, and only the last may have inf.")
    steps = Steps(counts[keep], stresses[keep], strains[keep], means[keep])
    if until_failure := bool(np.isinf(steps.counts[-1])):
        steps = replace(steps, counts=np.append(steps.counts[:-1], 1), prior=len(steps.counts) - 1)
    return Loads(steps, table.source, table.warnings, until_failure)


def after(earlier: Loads, later: Steps) -> Steps:
    if earlier.until_failure:
        raise InputError(f"{earlier.source}: a prior history cannot run until failure. Give its cycles.")
    names = ("counts", "stress", "strain", "means")
    counts, stress, strain, means = (
        np.concatenate([getattr(earlier.steps, name), getattr(later, name)]) for name in names
    )
    if np.isnan(stress).any() and np.isnan(strain).any():
        raise InputError("The prior history and the loads must both be in stress, or both in strain.")
    return Steps(counts, stress, strain, means, len(earlier.steps.counts) + later.prior)
