"""A line's scale: how it may be written, and how a sensitivity multiplies it."""

import math
import re
from collections.abc import Mapping
from typing import Any

from longrate.core.compounding import parse_percent
from longrate.core.errors import InputError
from longrate.models.distributions import Distribution

_POINTS = ("values", "mean", "low", "mode", "high")
_SIZES = (*_POINTS, "sd", "scale")
_SIGNED_PERCENT = re.compile(r"\s*[-+\N{MINUS SIGN}][\d.]+\s*%\s*")
_PERCENT = r"(\d+(?:\.\d+)?)\s*(?:%|per ?cent)"
_UP = r"up|higher|more|dearer|larger|greater|rises?|increased?s?|overrun|plus"
_DOWN = r"down|lower|less|fewer|cheaper|smaller|falls?|cut|decreased?s?|reduced|reduction|minus"
_MULTIPLES = {"doubl": 2.0, "twice": 2.0, "trebl": 3.0, "tripl": 3.0, "half": 0.5, "halve": 0.5}


def changes_as_factors(scale: Any) -> Any:
    """A percentage with a sign is a change, so "+20%" is 1.2. In a range that has one, "0%" is one too."""
    if not isinstance(scale, Mapping):
        return _factor(scale) if _is_signed(scale) else scale
    points = {key: x if isinstance(x, list | tuple) else [x] for key, x in scale.items() if key in _POINTS}
    if not any(_is_signed(each) for values in points.values() for each in values):
        return scale
    if not all(isinstance(each, str) for values in points.values() for each in values):
        raise ValueError('write every point of the range as a change, such as "+20%", or as a factor')
    factors = {key: list(map(_factor, values)) for key, values in points.items()}
    return {**scale, **{key: values if key == "values" else values[0] for key, values in factors.items()}}


def _is_signed(scale: Any) -> bool:
    return isinstance(scale, str) and bool(_SIGNED_PERCENT.fullmatch(scale))


def _factor(change: str) -> float:
    return round(1 + parse_percent(change, "this value"), 12)


def product(one: float | Distribution, other: float | Distribution) -> float | Distribution:
    if not isinstance(one, Distribution):
        return product(other, one) if isinstance(other, Distribution) else one * other
    if isinstance(other, Distribution):
        raise InputError(
            "The line has a range already, and two ranges cannot be multiplied. To try this one in its "
            "place, give the sensitivity replaces = true."
        )
    if other < 0:
        raise InputError("The line has a range, which a scale below zero cannot multiply. Change its role.")
    if other == 0:
        return 0.0
    keys = one.model_dump(exclude_none=True)
    for key in keys.keys() & _SIZES:
        keys[key] = [other * x for x in keys[key]] if key == "values" else other * keys[key]
    return type(one)(**keys)


def factor_named(name: str) -> float | None:
    """The change that a sensitivity's name states, as a factor: "Costs 20% higher" is 1.2."""
    text = name.lower().replace("\N{MINUS SIGN}", "-")
    if change := re.search(rf"([-+])?{_PERCENT}", text):
        sign, share = change[1], float(change[2]) / 100
        if sign == "+" or re.search(rf"\b({_UP})\b", text):
            return 1 + share
        if sign == "-" or re.search(rf"\b({_DOWN})\b", text):
            return 1 - share
        return None
    return next((factor for word, factor in _MULTIPLES.items() if re.search(rf"\b{word}", text)), None)


def is_change_alone(name: str, scale: object) -> bool:
    """Whether a sensitivity named "Costs +20%" has a scale of 0.2, where 1.2 is meant."""
    factor = factor_named(name)
    if factor is None or not isinstance(scale, float) or math.isclose(scale, factor) or "%" not in name:
        return False
    return math.isclose(abs(scale), abs(factor - 1))
