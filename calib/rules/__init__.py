"""Damage rules. A new one is a subclass of DamageRule and one entry in RULES."""

from calib.rules import linear, transfer
from calib.rules.base import DamageRule
from calib.rules.double_linear import DoubleLinear
from calib.rules.functional import Combined, Functional
from calib.rules.kosut import Kosut

RULES: dict[str, type[DamageRule]] = {
    rule.name: rule
    for rule in (
        linear.Miner,
        linear.Original,
        linear.Elementary,
        linear.Haibach,
        linear.Consequent,
        linear.CutOff,
        linear.Relative,
        Kosut,
        Functional,
        Combined,
        transfer.DamageCurve,
        DoubleLinear,
        transfer.MarcoStarkey,
        linear.CortenDolan,
        transfer.Henry,
        transfer.Gatts,
    )
}
