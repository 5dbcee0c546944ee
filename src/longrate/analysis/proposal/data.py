"""Which routes a history allows, and the questions about it that come before any long work."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from longrate.analysis.backtest import origins
from longrate.analysis.backtest.forecasts import TREND
from longrate.analysis.backtest.rates import FEWEST_YEARS, RateHistory
from longrate.analysis.fitting.columns import find_column, what_it_holds
from longrate.analysis.fitting.growth import fit as fit_growth
from longrate.analysis.fitting.growth import growth_per_head
from longrate.analysis.fitting.history import real_if_so_named
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS, Sample, every_year
from longrate.analysis.proposal.candidates import estimated_trend
from longrate.analysis.proposal.growth_route import GrowthRoute, growth_route
from longrate.analysis.proposal.settings import GROWTH, MARKETS, ProposalSettings
from longrate.core.arrays import Floats
from longrate.core.notes import Note, answer, distinct, note, question, warning
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.weighing import Outcome

_OF_A_RATE = (
    "real",
    "rates_are",
    "start_rate",
    "models",
    "trend_volatility",
    "horizons",
    "every",
    "executor",
)
_OF_CONSUMPTION = ("population", "disasters", "threshold", "bound")
_OF_GROWTH = ("impatience", "risk_aversion", "disaster_adjustment")


@dataclass(frozen=True, eq=False)
class ProposalData:
    """A yearly history, with its real rate and its column of consumption where those can be used."""

    series: Series
    sample: Sample
    rates: RateHistory | None
    consumption: str | None
    remarks: tuple[Note, ...]  # Why either is not used.

    @classmethod
    def of(cls, series: Series, sample: Sample, *, growth_is_stated: bool) -> Self:
        consumption, remarks = _consumption(series, sample)
        if not (consumption or growth_is_stated):
            (rates := RateHistory.of(series, sample)).require_enough()
            return cls(series, sample, rates, None, remarks)
        if not _has_a_rate(series, sample, consumption):
            return cls(series, sample, None, consumption, (*remarks, *_on_no_rate(series, sample)))
        rates = RateHistory.of(series, sample)
        if len(rates.years) < FEWEST_YEARS and not {sample.short, sample.long} - {None, "none"}:
            fact = (
                f"No model of the real rate is fitted: it is known in {len(rates.years)} years, and they "
                f"need {FEWEST_YEARS}."
            )
            return cls(series, sample, None, consumption, (*remarks, warning("no-markets", fact)))
        rates.require_enough()
        return cls(series, sample, rates, consumption, remarks)

    @property
    def growth_sample(self) -> Sample:
        """The sample for the fit to consumption. It refuses no setting, which the rates may use."""
        sample = self.sample.replace(consumption=self.consumption)
        return sample.replace(request_names=frozenset()) if self.rates else sample

    @cached_property
    def _growth_reading(self) -> tuple[Floats, dict[str, str], list[Note]]:
        return growth_per_head(every_year(self.series), self.growth_sample, beside_rates=bool(self.rates))

    @property
    def growth(self) -> tuple[Floats, Floats]:
        """Every year, and the log growth of real consumption per head in it, or NaN if that is unknown."""
        return every_year(self.series).times, self._growth_reading[0]

    @property
    def years(self) -> Floats:
        """Those in which the real rate is known; without one, those of consumption; or else the file's."""
        if self.rates:
            return self.rates.years
        if self.consumption:
            return _growth_years(self.series, self.sample, self.consumption)
        return self.series.times

    def notes(self) -> tuple[Note, ...]:
        """How the columns were read, and what is odd in them."""
        notes = [*(self.rates.notes(with_bond=True) if self.rates else ()), *self.remarks]
        if self.consumption:
            notes += self._growth_reading[-1]
        return distinct(notes)

    def growth_route(self, settings: ProposalSettings, **window: int) -> GrowthRoute | None:
        """The growth route, if there is one. `window` changes the sample's `start` or `end`."""
        fit = None
        if self.consumption:
            fit = fit_growth(
                settings.growth_settings,
                self.growth_sample.replace(**window),
                self.series,
                beside_rates=bool(self.rates),
                expected=settings.expected_growth,
            )
        elif settings.expected_growth is None:
            return None
        return growth_route(settings, fit)


def _growth_years(series: Series, sample: Sample, name: str) -> Floats:
    series = every_year(series)
    changes = sample.select(series.times, np.diff(series.columns[name], prepend=np.nan))
    return series.times[~np.isnan(changes)]


def _consumption(series: Series, sample: Sample) -> tuple[str | None, tuple[Note, ...]]:
    """The column that the user names; or else one whose name says so, if it is long enough to fit."""
    if sample.consumption == "none":
        return None, ()
    name = find_column(series, "consumption", sample.consumption)
    if sample.consumption is not None:
        return name, ()
    if name is None or what_it_holds(series, name, sample) != "output":
        return None, ()
    if (count := len(_growth_years(series, sample, name))) < FEWEST_OBSERVATIONS:
        fact = (
            f"{quoted(name)} is not used: its growth is known in {count} years, and a fit needs "
            f"{FEWEST_OBSERVATIONS}."
        )
        return None, (warning("no-growth", fact),)
    return name, ()


def _has_a_rate(series: Series, sample: Sample, consumption: str | None) -> bool:
    if sample.long != "none":
        sample = real_if_so_named(series, sample)
    chosen = {"short": sample.short, "long": sample.long}
    found = {find_column(series, role, name) for role, name in chosen.items() if name != "none"}
    return bool(found - {None, consumption})


def _on_no_rate(series: Series, sample: Sample) -> Iterator[Note]:
    """Ask about columns that may be interest rates, though their names do not say which."""
    if sample.short is not None or sample.long is not None:
        return
    others = [name for name in series.columns if what_it_holds(series, name, sample) in ("rates", "unknown")]
    if others := [
        name for name in others if name not in (sample.consumption, sample.population, sample.prices)
    ]:
        fact = (
            "No column's name says that it is a short or a long interest rate, so no model of one is fitted. "
            f"The other columns are {listed(map(quoted, others))}."
        )
        yield question(
            "no-markets",
            fact,
            [answer("There is none", Setting("short", "none"), Setting("long", "none"))],
            "If one is a rate, name it with {} or {}.",
            Setting("short"),
            Setting("long"),
        )


def read_data(settings: ProposalSettings, sample: Sample, written: Series) -> ProposalData:
    is_stated = settings.expected_growth is not None
    return ProposalData.of(settings.plan.yearly(written), sample, growth_is_stated=is_stated)


def refuse_unused(settings: ProposalSettings, data: ProposalData) -> None:
    """Refuse a setting of a route that the data do not allow."""
    sample, weighted = data.sample, settings.route_weights or {}
    has_growth = bool(data.consumption) or settings.expected_growth is not None
    no_rate = f"there are not {FEWEST_YEARS} years of an interest rate"
    no_consumption = f"no column of consumption is used; {Setting('consumption')} names one"
    if not data.rates:
        sample.refuse(*_OF_A_RATE, because=no_rate)
        if settings.model_weights or (weighted.get(MARKETS) and not settings.market):
            sample.refuse("weights", because=no_rate)
    if not data.consumption:
        sample.refuse(*_OF_CONSUMPTION, because=no_consumption)
    if not (data.rates or data.consumption):
        sample.refuse("seed", because="no model is fitted")
    has_trend = bool(data.rates) and TREND in settings.plan.kinds
    if not (has_trend or (data.consumption and settings.growth_settings.tail_share)):
        sample.refuse("model_floor", because="no drifting trend or bounded growth model is fitted")
    if not has_growth:
        sample.refuse(*_OF_GROWTH, because=no_consumption)
        if weighted.get(GROWTH):
            sample.refuse("weights", because=no_consumption)
    if not data.consumption and settings.premium is None and "curves" not in sample.given:
        sample.refuse(
            "beta", because=f"there is no consumption to price risk by, and no {Setting('premium')}"
        )


def doubts(settings: ProposalSettings, sample: Sample, written: Series) -> list[Note]:
    data = read_data(settings, sample, written)
    notes = list(data.notes())
    if data.rates:
        notes += origins.on_early_readings(settings.plan, data.rates, sample)
        if settings.start_rate is None and settings.market is None:
            notes += _on_stale_start(settings, data.rates)
    return notes


def outcome(settings: ProposalSettings, sample: Sample, written: Series) -> Outcome:
    """What an answer is judged by: the real rate's history and its start, and the growth route's rate."""
    data = read_data(settings, sample, written)
    texts, values, verdict = [], dict[str, float](), None
    if data.rates:
        history, start = data.rates.outcome(with_bond=True), settings.stated_start
        if start is None:
            start = estimated_trend(data.rates, settings.plan.prior)
        texts.append(f"{history.text}, starting at {start:z.2%}")
        values, verdict = {**history.values, "start_rate": start}, history.verdict
    if route := data.growth_route(settings):
        texts.append(f"a rate from growth of {route.derivation.safe_rate:z.2%}")
        values["rate_from_growth"] = route.derivation.safe_rate
    return Outcome("; ".join(texts), values, verdict)


def _on_stale_start(settings: ProposalSettings, rates: RateHistory) -> Iterator[Note]:
    """Ask for today's rate if the last known one is old, as a bond's is: it is known only at maturity."""
    year, recent = rates.latest_yields["short" if rates.short else "long"]
    if year > (known := rates.years[-1]) + 1:
        fact = f"Every model starts at the real rate's trend in {known:g}, but the data run to {year:g}."
        answers = [
            answer(label, Setting("start_rate", f"{rate:z.2%}"))
            for label, rate in (
                (f"The yield of {year:g}, less that year's inflation", math.expm1(recent)),
                (f"The trend of {known:g}", estimated_trend(rates, settings.plan.prior)),
            )
        ]
        yield question(
            "start-rate", fact, answers, "Better, give index-linked yields with {}.", Setting("market")
        )


def on_missing_routes(settings: ProposalSettings, data: ProposalData) -> Iterator[Note]:
    """Say how to add a route that the files do not allow, unless the user turned it off."""
    sample = data.sample
    if not data.consumption and settings.expected_growth is None and sample.consumption is None:
        advice = "For the growth route, add consumption per head and name it with {}, or state {}."
        fact = "The table rests on markets alone."
        yield note("one-route", fact, advice, Setting("consumption"), Setting("growth"))
    if not data.rates and settings.market is None and "none" not in (sample.short, sample.long):
        advice = f"For the markets route, add {FEWEST_YEARS} years of an interest rate and prices."
        yield note("one-route", "The table rests on growth alone.", advice)
