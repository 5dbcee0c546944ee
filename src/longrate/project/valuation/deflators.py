"""A deflator's file holds an index's levels, yearly rates of inflation, or factors to multiply by."""

from dataclasses import replace
from typing import Any

import numpy as np

from longrate.analysis.appraisal.prices import YearlyValues
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.files.headings import mentions
from longrate.project.keys import DeflatorKind
from longrate.project.reading.cache import WorkbookCache
from longrate.project.valuation.price_files import PriceFile, price_index_in

_MEANINGS: dict[DeflatorKind, str] = {
    "levels": "levels of a price index",
    "rates": "yearly rates of inflation",
    "factors": "factors to multiply by",
}
_HIGHEST_RATE = 25.0  # In percent. An index that passes it is taken to be one.
_HIGHEST_FRACTION = 0.25


def deflator_in(
    source: Any, kind: DeflatorKind | None, workbooks: WorkbookCache, *, of_rates: bool
) -> PriceFile:
    """As levels, whatever the file holds. `of_rates` says that it was given as inflation."""
    file = price_index_in(source, workbooks)
    written = file.values
    if file.gaps:
        raise InputError(
            f"{written.name} has no value for {listed(file.gaps)}. It needs every year: fill them in."
        )
    if kind == "spot":
        raise InputError(f"{written.name} has no one column of spot rates. Give it one, headed 'Inflation'.")
    readings: list[DeflatorKind] = [kind] if kind else _readings(file)
    if of_rates and "rates" in readings:
        readings = ["rates"]
    likeliest, *others = readings
    notes = file.doubts if likeliest == "levels" else []
    if others:
        notes = [*notes, _which(written.name, [likeliest, *others])]
    elif likeliest != "levels":
        notes = [note("deflator", f"{written.name} is read as {_MEANINGS[likeliest]}.")]
    return file._replace(values=_as_levels(written, likeliest, file.in_percent), doubts=notes)


def _readings(file: PriceFile) -> list[DeflatorKind]:
    """Those that the heading and the numbers allow, the likeliest first."""
    values = file.values.values
    if (values <= 0).any() and values.max() < _HIGHEST_RATE:
        return ["rates"] if file.says_rates else ["rates", "levels"]
    steps = np.diff(np.log(values.clip(1e-9)))
    jumps = len(steps) > 2 and np.median(np.abs(steps)) > 0.12 and np.mean(steps < 0) > 0.25
    has_base_year = values.max() >= _HIGHEST_RATE or (values.min() <= 1.05 and values.max() >= 0.95)
    if jumps or not has_base_year or _are_growth_factors(values):
        return ["rates"] if file.says_rates else ["rates", "levels"]
    if values[-1] < values[0] and values.max() < _HIGHEST_RATE and mentions(file.heading, "curves", "factor"):
        return ["factors"]
    if file.says_rates:
        rises_like_an_index = (steps > 0).all() and not file.in_percent
        return ["levels", "rates"] if rises_like_an_index else ["rates"]
    if values[-1] >= values[0]:
        return ["levels"]
    return ["levels", "factors"] if values.max() >= _HIGHEST_RATE else ["factors", "levels"]


def _are_growth_factors(values: Floats) -> bool:
    """As 1.026, 1.023, 1.021 are: each a little above 1, and moving far less than that."""
    if len(values) < 2 or values.min() <= 1 or values.max() >= 1 + _HIGHEST_FRACTION:
        return False
    return bool(np.median(np.abs(np.diff(values))) < (values.min() - 1) / 2 and values[0] < 1.12)


def _which(name: str, kinds: list[DeflatorKind]) -> Note:
    fact = f"{name} is taken to hold {_MEANINGS[kinds[0]]}, though nothing says so for certain."
    answers = [answer(_MEANINGS[kind].capitalize(), Setting("deflator_kind", kind)) for kind in kinds]
    return question("deflator", fact, answers)


def _as_levels(written: YearlyValues, kind: DeflatorKind, in_percent: bool) -> YearlyValues:
    """A year's rate is the rise from the year before, so the levels start a year before the rates."""
    values = written.values
    if kind == "rates":
        values = _growth_factors(values, in_percent)
    if (bad := values <= 0).any():
        least = "-100%" if kind == "rates" else "0"
        raise InputError(
            f"{written.name}: the {'rate' if kind == 'rates' else 'index'} for {written.years[bad][0]:g} is "
            f"{written.values[bad][0]:g}, but must be above {least}. Correct it."
        )
    if kind == "levels":
        return written
    places = [f"Worked out from {place}" for place in written.places]
    if kind == "factors":
        return replace(written, values=1 / values, places=places)
    years, levels = np.append(written.years[0] - 1, written.years), 100 * np.append(1, values.cumprod())
    return replace(written, years=years, values=levels, places=["The year before the first rate", *places])


def _growth_factors(rates: Floats, in_percent: bool) -> Floats:
    if not in_percent and _are_growth_factors(rates):
        return rates
    return 1 + (rates / 100 if in_percent or np.abs(rates).max() >= _HIGHEST_FRACTION else rates)
