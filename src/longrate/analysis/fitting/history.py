"""Yields and prices as yearly log rates, and the real rates they give (Farmer et al., appendix B)."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from longrate.analysis.fitting.columns import (
    find_column,
    known_unit,
    log_rate,
    missing_column,
    prices_kind,
)
from longrate.analysis.fitting.levels import log_changes, notes_on, stated_form, years_used
from longrate.analysis.fitting.sample import Sample, every_year, spans
from longrate.analysis.fitting.statements import UNITS
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question, warning
from longrate.core.results import InputFile
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

HYPERINFLATION = math.log(1.5)
_REAL = (r"^real (long |interest )?(rate|yield)$", r"\breal\b.*\b(rate|yield|interest)")
_SAYS_REAL = re.compile(r"(?<![a-z])real(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class History:
    """Continuous yearly rates, with a row for every year of the file and NaN where there is no value.

    The nominal rates are NaN outside the sample. Inflation is kept there, since a bond looks ahead.
    """

    years: Floats
    rates: Mapping[str, Floats]  # "short" and "long", where there are such columns.
    inflation: Floats  # From the year before to this one; NaN in excluded years.
    hyperinflation: np.ndarray  # Whether each year had one, and the user has not excluded it.
    sample: Sample  # It excludes those years too, unless they are kept.
    settings: Mapping[str, Any]  # The columns and units that were used.
    note_records: tuple[Note, ...]
    inputs: tuple[InputFile, ...]
    series: Series

    def inflation_over(self, maturity: float) -> Floats:
        """Inflation over a bond's life: the same year's up to a maturity of 1, else the following years'."""
        if maturity <= 1 or self.settings.get("real"):
            return self.inflation
        n = round(maturity)
        return sliding_window_view(np.append(self.inflation[1:], np.full(n, np.nan)), n).mean(axis=1)

    def real(self, rate: str, maturity: float) -> Floats:
        return self.rates[rate] - self.inflation_over(maturity)

    @property
    def _quoted_years(self) -> Floats:
        """The years from the sample's start to its end that have a rate, excluded or not."""
        known = [~np.isnan(self.series.columns[self.settings[role]]) for role in self.rates]
        return self.years[np.any(known, axis=0) & self.sample.within(self.years)]

    def gap_notes(self, role: str, real: Floats) -> list[Note]:
        """The years in which a real rate is unknown, for a fit that allows gaps."""
        facts = []
        if (gaps := self.sample.gaps(self.years, real)).size:
            facts.append(f"The real {role} rate is missing in {spans(gaps)}. Nothing is filled in.")
        unpriced = ~np.isnan(self.rates[role]) & np.isnan(real) & ~np.isin(self.years, gaps)
        if unpriced.any():
            facts.append(
                f"The {role} rate of {spans(self.years[unpriced])} is not used: its inflation is unknown."
            )
        return [note("gaps", fact) for fact in facts]

    def warnings(self, maturity: float) -> list[Note]:
        """Flaws in the columns used, and hyperinflations, in the years that reach the sample."""
        used = self._quoted_years
        ahead = 0 if self.settings.get("real") or maturity <= 1 else maturity
        reach = (self.years >= used.min(initial=np.inf)) & (self.years <= used.max(initial=0) + ahead)
        series, hyperinflation_years, notes = self.series, self.years[reach & self.hyperinflation], []
        years = np.union1d(
            years_used(series, self.sample), hyperinflation_years
        )  # A slip can pass for a hyperinflation.
        for role in self.rates:
            notes += notes_on(series, self.settings[role], "rates", years)
        if name := self.settings.get("prices"):
            years = np.union1d(years, self.years[reach & ~np.isin(self.years, self.sample.excluded)])
            notes += notes_on(
                series, name, "prices" if self.settings["prices_are"] == "index" else "rates", years
            )
        return [*notes, *hyperinflation_notes(hyperinflation_years, self.sample)]


def read_history(series: Series, sample: Sample, needs: Literal["short", "long"] = "short") -> History:
    """The history in an annual series. With `needs="long"` no short rate is looked for."""
    series = every_year(series)
    years, rates, descriptions = series.times, {}, []
    settings: dict[str, Any] = {}
    chosen_columns = {"short": sample.short, "long": sample.long}
    if needs == "long":
        del chosen_columns["short"]
    for role, chosen in chosen_columns.items():
        name = None if chosen == "none" else find_column(series, role, chosen)
        if name is None and role == needs:
            raise missing_column(series, role, f"the {role} rate")
        if name is not None and name == settings.get("short"):
            raise InputError(
                f"'{name}' cannot be both rates. Choose the other with {Setting('long')}, or "
                f"{Setting('long', 'none')}."
            )
        if name is not None:
            values, unit = log_rate(series, name, sample.units)
            if sample.rates_are == "continuous":
                values, settings["rates_are"] = np.expm1(values), "continuous"
            rates[role] = sample.select(years, values)
            settings |= {role: name, f"{role}_units": unit}
            descriptions.append(f"{role} rate '{name}' ({unit})")
    if sample.real:
        inflation, settings["real"] = np.zeros_like(years), True
        descriptions.append("no prices, since the rates are real")
    else:
        name = find_column(series, "prices", sample.prices)
        if name is None:
            raise missing_column(
                series, "prices", "a price index or inflation", f", or say {Setting('real', True)}"
            )
        inflation, prices_settings = inflation_in(series, name, sample)
        settings |= prices_settings
        kind = prices_settings["prices_are"]
        descriptions.append(
            f"prices '{name}' ({', '.join(filter(None, (kind, settings.get('prices_units'))))})"
        )
    notes = [*series.note_records, note("columns", f"Columns used: {'; '.join(descriptions)}.")]
    notes += _named_as_real(sample, settings) + _on_units(series, sample, settings)
    if sample.excluded:
        fact = f"Excluded: {spans(sample.excluded)}, and any bond whose inflation spans those years."
        notes.append(note("excluded", fact))
    # A real rate shows a hyperinflation as the loss of a third of a year's lending.
    rises = -np.fmin.reduce(list(rates.values())) if sample.real else inflation
    hyperinflation = sample.without_excluded(years, rises) > HYPERINFLATION
    if sample.keep_hyperinflation:
        settings["keep_hyperinflation"] = True
    elif hyperinflation.any():
        sample = sample.replace(exclude=(*sample.excluded, *years[hyperinflation].astype(int).tolist()))
    rates = {role: sample.without_excluded(years, values) for role, values in rates.items()}
    inflation = sample.without_excluded(years, inflation)
    return History(
        years, rates, inflation, hyperinflation, sample, settings, tuple(notes), series.inputs, series
    )


def hyperinflation_notes(years: Floats, sample: Sample) -> list[Note]:
    if not len(years):
        return []
    fact = f"Hyperinflation: prices rose by more than 50% a year in {spans(years)}"
    if sample.keep_hyperinflation:
        return [warning("hyperinflation", f"{fact}, which is kept.")]
    keep = Setting("keep_hyperinflation", True)
    return [warning("hyperinflation", f"{fact}, which is left out.", "To keep it, use {}.", keep)]


def real_if_so_named(series: Series, sample: Sample, role: Literal["short", "long"] = "long") -> Sample:
    """For a fit of one rate: unless prices were asked for, a column named as real is taken as it is."""
    if sample.prices is not None:
        return sample
    name = find_column(series, role, getattr(sample, role), _REAL)
    is_named_real = name is not None and _SAYS_REAL.search(name) is not None
    if not sample.real and not is_named_real:
        return sample
    if name is None and len(series.columns) == 1:
        (name,) = series.columns
    column: dict[str, Any] = {role: name}
    return sample.replace(**column, real=True)


def inflation_in(series: Series, name: str, sample: Sample) -> tuple[Floats, dict[str, str]]:
    """Each year's inflation from a column of prices, and how the column was read."""
    is_index = stated_form(series, name) or (name, "level") in series.stated
    kind = prices_kind(series, name, sample.prices_are or ("index" if is_index else None))
    if kind == "index":
        return log_changes(series, name), {"prices": name, "prices_are": kind}
    inflation, unit = log_rate(series, name, sample.units)
    return inflation, {"prices": name, "prices_are": kind, "prices_units": unit}


def _named_as_real(sample: Sample, settings: Mapping[str, Any]) -> list[Note]:
    """The note on a rate that is named as real, but has inflation taken off.

    It is a question until the user names the prices. A nominal bond cannot be fitted beside a real bill.
    """
    roles = [role for role in ("short", "long") if role in settings]
    real = [role for role in roles if "real" in settings[role].casefold()]
    if sample.real or not real:
        return []
    names = [settings[role] for role in real]
    fact = f"Inflation is taken off {listed(map(quoted, names))}, though named as real."
    if sample.prices is not None:
        return [warning("real-rate", fact)]
    if real == roles:
        as_real = answer("Real already", Setting("real", True))
    elif real == ["short"]:
        as_real = answer("Real, and fitted alone", Setting("real", True), Setting("long", "none"))
    else:
        as_real = answer("Real, and left out", Setting("long", "none"))
    nominal = answer("Nominal", Setting("prices", settings["prices"]))
    return [question("real-rate", fact, [as_real, nominal], line=names[0])]


def _on_units(series: Series, sample: Sample, settings: Mapping[str, Any]) -> list[Note]:
    units = {settings[key.removesuffix("_units")]: x for key, x in settings.items() if key.endswith("_units")}
    guessed = [name for name in units if not known_unit(series, name)]
    if not guessed and sample.units not in units.values():
        sample.refuse("units", because="each column's unit is marked or stated")
    if len(set(units.values())) == 1 or not guessed:
        return []
    readings = listed(f"{quoted(name)} as {unit}" for name, unit in units.items())
    fact = f"The columns were read in different units: {readings}."
    if sample.units:
        return [note("units", fact)]
    answers = [answer("That is right", Setting("read_as", tuple(f"{x}={units[x]}" for x in guessed)))]
    for unit in UNITS:
        if all(units[name] == unit for name in units if name not in guessed):
            answers.append(answer(f"All are {unit}", Setting("units", unit)))
    return [question("units", fact, answers)]
