"""Advice as `calib report` can take it. A fit's own options are keys of campaign.toml there, and no flags."""

import re
from collections.abc import Collection
from dataclasses import replace

from calib.analyses import READING, identifier
from calib.analyses.record import Analysis
from calib.core.results import Notice, Result

_SHARED = ("material", "by", "confidence", "reliability", "seed", "units", *READING)
_PASSED_ON = {"sn": ("model", "fix", "at", "life"), "weld": ("rule", "slope", "qualify")}
_INSTEAD = {
    "with --curve": "as a further sheet or file",
    "--modulus or --material": "--material",
    "--modulus": "modulus_MPa in --material",
}
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")


def reworded(message: str, keys: Collection[str], table: str, flags: Collection[str] = ()) -> str:
    """With each flag that is among `keys` as that key of `table`, unless the command has it among its `flags`."""
    for flag, words in _INSTEAD.items():
        message = message.replace(flag, words)
    names = {identifier(name) for name in _FLAG.findall(message)}
    if not (moved := {name for name in names if name in keys and name not in (*_SHARED, *flags)}):
        return message
    sentences = re.split(r"(?<=[.?]) ", message)
    for number, sentence in enumerate(sentences):
        own = _FLAG.sub(lambda flag: f"`{identifier(flag[1])}`" if identifier(flag[1]) in moved else flag[0], sentence)
        sentences[number] = (
            sentence if own == sentence else f"{own.removesuffix('.')} (under {table} in campaign.toml)."
        )
    return " ".join(sentences)


def for_analysis(message: str, analysis: Analysis) -> str:
    keys = [option.name for option in analysis.options if option.in_campaign] + ["fix"] * ("fix" in analysis.shared)
    return reworded(message, keys, f"[options.{identifier(analysis.name)}]", _PASSED_ON.get(analysis.name, ()))


def _reworded_notice(notice: Notice, analysis: Analysis) -> Notice:
    message = for_analysis(notice.message, analysis)
    return notice if message == notice.message else Notice(notice.code, message)


def with_advice_for_report(result: Result, analysis: Analysis) -> Result:
    notices = (_reworded_notice(notice, analysis) for notice in result.warnings)
    return replace(result, warnings=tuple(notices))
