"""Flag values that need more reading than a type gives."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from cyclopts import Parameter

from longrate.core.compounding import Compounding
from longrate.core.errors import InputError
from longrate.project.specs import CommandSpec, Spec

Repeated = Annotated[tuple[str, ...], Parameter(show_default=False)]
Files = Annotated[str, Parameter(required=True)]


@Parameter(name="*", group="Curves from files")
@dataclass(frozen=True, kw_only=True)
class SpecOptions:
    """What a curve's file leaves open.

    Parameters
    ----------
    curve_kind
        Whether a CSV file or workbook holds factors, spot rates or forward rates.
    curve_unit
        How its numbers are written.
    curve_compounding
        How its rates compound.
    seed
        For a model that must be simulated because its file stores no curve. By default 0.
    """

    curve_kind: Literal["factor", "spot", "forward"] | None = None
    curve_unit: Literal["percent", "fraction"] | None = None
    curve_compounding: Compounding | None = None
    seed: int | None = None

    def spec(self, text: str) -> Spec:
        if self == AS_STORED:
            return text
        return CommandSpec(text, self.curve_kind, self.curve_unit, self.curve_compounding, self.seed)


AS_STORED = SpecOptions()


def number(text: str, flag: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{flag} takes a finite number, not '{text}'.")
    return value


def years(text: str, flag: str) -> list[float]:
    """Text such as "1,10,100" or "0-125"."""
    found: list[float] = []
    for part in text.split(","):
        if (span := re.fullmatch(r"\s*(\d{1,6})-(\d{1,6})\s*", part)) and int(span[1]) <= int(span[2]):
            found += range(int(span[1]), int(span[2]) + 1)
        else:
            found.append(number(part, flag))
    return found


def by_name(items: Sequence[str], flag: str, example: str) -> dict[str, str]:
    """Repeated NAME=VALUE flags. A name may hold "=", so the last one divides."""
    found: dict[str, str] = {}
    for item in items:
        name, _, value = item.rpartition("=")
        if not name or not value:
            raise InputError(f"{flag} takes a line's name and a value, such as {example}, not '{item}'.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} is given twice for '{name}'. Keep one.")
    return found
