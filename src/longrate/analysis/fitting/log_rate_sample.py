"""The positive, smoothed real rate on which Newell and Pizer, and Groom et al., fit their models."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.analysis.fitting.history import History, read_history, real_if_so_named
from longrate.analysis.fitting.persistence import Dated, smoothed
from longrate.analysis.fitting.sample import Sample, spans
from longrate.analysis.fitting.simulated import unbroken
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.series import Series
from longrate.core.settings import Setting

_SAYS_SMOOTHED = re.compile(r"smooth|moving|(?<![a-z])ma ?\d", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class PositiveRates:
    """Continuous real rates. `smooth` is the span of the moving average that turned `given` into `rates`."""

    years: Floats
    rates: Floats
    given: Dated
    smooth: int
    settings: Mapping[str, Any]
    note_records: tuple[Note, ...]


def bond_history(series: Series, sample: Sample) -> History:
    history = read_history(series, real_if_so_named(series, sample), "long")
    if history.sample.real:
        sample.refuse("maturity", because="the rate is real already")
    return history


def positive_rates(series: Series, sample: Sample, maturity: int, smooth: int | None) -> PositiveRates:
    """A column of real rates if there is one; otherwise the long rate less the inflation over its life."""
    history = bond_history(series, sample)
    name, real = history.settings["long"], history.real("long", maturity)
    if smooth is None:
        smooth = 1 if _SAYS_SMOOTHED.search(name) else 3
    rows, notes = unbroken(history, maturity, "the real rate")
    given = history.years[rows], real[rows]
    years, rates = smoothed(*given, smooth)
    if (rates <= 0).any():
        low = years[rates <= 0]
        where = spans(low) if len(spans(low)) < 60 else f"{len(low)} years from {low[0]:g} to {low[-1]:g}"
        raise InputError(
            f"This model takes the log of the real rate, so it needs positive rates, but the rate is zero or "
            f"negative in {where} (lowest {show(rates.min(), 'rate')}). The fisher and ou fits allow "
            f"negative rates. Use one of those, or other years with {Setting('start')} and {Setting('end')}."
        )
    if np.ptp(rates) < 1e-12:
        raise InputError(
            f"The real rate from '{name}' never changes, so there is nothing to fit. Check the column."
        )
    settings = {**history.settings, "smooth": smooth}
    if not settings.get("real"):
        settings["maturity"] = maturity
    return PositiveRates(years, rates, given, smooth, settings, tuple(notes))
