"""What Erismann's standard tests found."""

from collections.abc import Iterator

from calib.core.findings import Finding
from calib.core.results import Result


def findings(result: Result) -> Iterator[Finding]:
    for key, meaning in (("least_sum", "Least Miner sum at failure"), ("largest_sum", "Largest Miner sum at failure")):
        yield Finding(key, meaning, result.statistics[key])
