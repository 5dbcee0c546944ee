"""Rates at the edge. Inside the library every rate is continuously compounded."""

import re
from typing import Any, Literal

import numpy as np

from longrate.core.arrays import plain
from longrate.core.errors import InputError

Compounding = Literal["annual", "continuous"]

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


def percent(rate: float) -> str:
    """The shortest text for a rate that a person chose: 0.035 is "3.5%"."""
    return f"{rate * 100:.10g}%"
