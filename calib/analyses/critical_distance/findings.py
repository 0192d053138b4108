"""The critical distance that notched specimens found."""

from calib.core.findings import Finding, constants
from calib.core.results import Result


def findings(result: Result) -> list[Finding]:
    return constants(result, {"d": ("d", "Critical distance")})
