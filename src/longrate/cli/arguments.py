"""Flag values that need more reading than a type gives."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.cli.flag_groups import flags_of
from longrate.core.errors import InputError
from longrate.project.curve_specs import CurveKeys

Repeated = Annotated[tuple[str, ...], Parameter(show_default=False)]

CurveFlags: Any = flags_of(CurveKeys, "Curves from files")
NO_CURVE_FLAGS = CurveFlags()

_MOST_YEARS = 1_000_000


def number(text: str, flag: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{flag} takes a finite number, not '{text}'.")
    return value


def weight(text: str, flag: str = "--weights") -> float | str:
    """A number, or a percentage, which stays as text."""
    return text if "%" in text else number(text, flag)


def weights_by_maturity(texts: Sequence[str]) -> dict[float, float | str]:
    """Text such as "20=0.6,30=40%"."""
    weights: dict[float, float | str] = {}
    for pair in ",".join(texts).split(","):
        if len(sides := re.split("[=:]", pair)) != 2:
            raise InputError(
                f"--weights takes maturities with their weights, such as 20=0.6,30=0.4, not '{pair}'."
            )
        if (maturity := number(sides[0], "--weights")) in weights:
            raise InputError(f"--weights names year {maturity:g} twice. Give it one weight.")
        weights[maturity] = weight(sides[1])
    return weights


def years(text: str, flag: str) -> list[float]:
    """Text such as "1,10,100" or "0-125"."""
    values: list[float] = []
    for part in text.split(","):
        if (span := re.fullmatch(r"\s*(\d{1,6})-(\d{1,6})\s*", part)) and int(span[1]) <= int(span[2]):
            values += range(int(span[1]), int(span[2]) + 1)
        else:
            values.append(number(part, flag))
        if len(values) > _MOST_YEARS:
            raise InputError(f"{flag} lists more than {_MOST_YEARS:,} years, which is the limit. Give fewer.")
    return values


def by_name(items: Sequence[str], flag: str, example: str) -> dict[str, str]:
    """Repeated NAME=VALUE flags. A name may hold "=", so the last one divides."""
    values: dict[str, str] = {}
    for item in items:
        name, _, value = item.rpartition("=")
        if not name or not value:
            raise InputError(f"{flag} takes a line's name and a value, such as {example}, not '{item}'.")
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} is given twice for '{name}'. Keep one.")
    return values
