"""Rates at the edge. Inside the library every rate is continuously compounded."""

import re
from decimal import Decimal
from typing import Any, Literal

import numpy as np

from longrate.core.arrays import finite_number, plain
from longrate.core.errors import InputError

Compounding = Literal["annual", "continuous"]
BASIS_POINT = 1e-4

_PERCENT = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+))\s*%\s*")


def checked(compounding: str) -> Compounding:
    if compounding == "annual":
        return "annual"
    if compounding == "continuous":
        return "continuous"
    raise InputError(f"compounding must be 'annual' or 'continuous', not {compounding!r}.")


def to_continuous(rate: Any, compounding: Compounding) -> Any:
    return plain(np.log1p(rate) if checked(compounding) == "annual" else rate)


def from_continuous(rate: Any, compounding: Compounding) -> Any:
    with np.errstate(over="ignore"):
        return plain(np.expm1(rate) if checked(compounding) == "annual" else rate)


def parse_percent(text: str, what: str = "A rate") -> float:
    """The fraction that text such as "3.5%" stands for. The sign is required: 3.5 could mean 350%."""
    if match := _PERCENT.fullmatch(text.replace("\N{MINUS SIGN}", "-")):
        return float(f"{match[1]}e-2")
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{what} must be a number with a % sign, such as 3.5%, not {text!r}.")
    meant = f"{number:g}%" if abs(number) >= 1 or number == 0 else f"{number * 100:g}% or {number:g}%"
    raise InputError(f"{what} needs its % sign: for {text.strip()}, write {meant}.")


def as_rate(value: object, what: str) -> float:
    """A fraction, or text such as "2%", as a fraction. A bare 2 is refused, since it would mean 200%."""
    if isinstance(value, str):
        return parse_percent(value, what)
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if abs(rate := finite_number(float(value) if isinstance(value, Decimal) else value, what)) >= 1:
        raise InputError(
            f'{what} is {rate:g}, which would mean {rate * 100:g}%. Write "{rate:g}%", or the fraction '
            f"{rate / 100:g}."
        )
    return rate


def as_small_rate(value: object, what: str, limit: float = 0.1) -> float:
    """`as_rate`, for a rate so seldom as large as `limit` that a bare 0.9 more likely means 0.9% than 90%."""
    rate = as_rate(value, what)
    if abs(rate) >= limit and not isinstance(value, str):
        meant = percent(rate)
        raise InputError(f'{what} is {rate:g}, which would mean {meant}. Write "{rate:g}%" or "{meant}".')
    return rate


def percent(rate: float) -> str:
    """The shortest text for a rate that a person chose: 0.035 is "3.5%"."""
    return f"{rate * 100:.10g}%"
