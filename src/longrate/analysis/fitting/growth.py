"""From consumption or GDP per head to Gollier's models, with a belief about the trend from its history."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.columns import find_column, missing_column, name_words
from longrate.analysis.fitting.estimates import Estimate, Fit, fit_record
from longrate.analysis.fitting.growth_trend import TrendBelief
from longrate.analysis.fitting.history import HYPERINFLATION, hyperinflation_notes, inflation_in
from longrate.analysis.fitting.levels import cited, log_changes, notes_on, says_current_prices, years_used
from longrate.analysis.fitting.sample import Sample, every_year, require_enough, spans
from longrate.analysis.fitting.settings import GrowthSettings
from longrate.analysis.screening import read_as
from longrate.core.arrays import Floats, generator
from longrate.core.compounding import percent
from longrate.core.curve import INTERVAL
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question, warning
from longrate.core.record import written_rate
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.models.consumption import ConsumptionModel
from longrate.models.disasters import Disasters
from longrate.models.random_walk_growth import RandomWalkGrowth

HORIZONS = (1, 100, 200, 400)
_DEFAULT_PREFERENCES = {"impatience": 0.0, "risk_aversion": 2.0}  # Those of Gollier's sections 3 and 4.
_BOUNDS_COMPARED = (0.25, 0.05, 0.01, 0.001, 0.0)
_DRAWS = 400
_PER_HEAD = re.compile(r"head|capita|person|inhabitant|pc\b|^rcons|\bp c\b|pro kopf|habitant")
_TOTAL = re.compile(r"\b(total|aggregate|m|mn|bn|millions?|billions?|trillions?)\b")
_POPULATION = re.compile(r"\bpop(ulation)?\b")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GrowthFit(Fit):
    """A model of consumption fitted to its growth, from `fit_growth`."""

    model: ConsumptionModel
    years: Floats
    growth: Floats
    belief: TrendBelief
    defaulted: tuple[str, ...]  # The preferences that the user left at their defaults.
    bound: float
    by_bound: Mapping[float, ConsumptionModel]

    @property
    def known_years(self) -> Floats:
        return self.years[~np.isnan(self.growth)]

    @cached_property
    def sensitivity(self) -> dict[float, list[float | None]]:
        """For each bound, the safe rate at 1, 100, 200 and 400 years, and in the limit."""
        curves = {bound: model.curve() for bound, model in self.by_bound.items()}
        return {
            bound: [*c.spot_rate(HORIZONS, compounding="continuous"), c.long_rate(compounding="continuous")]
            for bound, c in curves.items()
        }

    def _fields(self) -> Mapping[str, Any]:
        bounds = [
            {"bound": bound, "t": HORIZONS, "spot_rate": rates[:-1], "long_rate": rates[-1]}
            for bound, rates in self.sensitivity.items()
        ]
        decades = [{"from": x.first, "to": x.last, "growth": x.growth} for x in self.belief.decades]
        return {**super()._fields(), "bounds": bounds, "decades": decades}


@dataclass(frozen=True)
class _GrowthData:
    """The growth of ordinary years, and that of disasters if those are modelled apart."""

    ordinary: Floats
    disasters: Floats
    belief: TrendBelief

    @property
    def shapes(self) -> tuple[float, float]:
        """The beta distribution of the probability of a disaster, from Jeffreys' prior."""
        return len(self.disasters) + 0.5, len(self.ordinary) + 0.5

    def model(self, bound: float, floor: float | None, **preferences: Any) -> ConsumptionModel:
        centre = self.belief.centre
        trend = {"distribution": "normal", "mean": centre, "sd": self.belief.spread}
        if bound:
            reach = min(self.belief.reach(bound), self.room(bound, floor, **preferences))
            trend |= {"low": centre - reach, "high": centre + reach}
        return self._with_trend(trend, bound, **preferences)

    def room(self, bound: float, floor: float | None, **preferences: Any) -> float:
        """How far the trend may fall before the safe rate reaches the floor.

        The sampling error of the recent trend is always allowed for, whatever the floor.
        """
        if floor is None or not bound or not preferences["risk_aversion"]:
            return math.inf
        rate = self._with_trend(written_rate(self.belief.centre), bound, **preferences).curve()._long_rate()
        to_floor = ((rate or 0.0) - floor) / preferences["risk_aversion"]
        return max(to_floor, replace(self.belief, spread=self.belief.error).reach(bound))

    def _with_trend(self, trend: Any, bound: float, **keys: Any) -> ConsumptionModel:
        keys |= {"trend": trend, "volatility": float(self.ordinary.std(ddof=1))}
        if not self.disasters.size:
            return RandomWalkGrowth(**keys)
        return Disasters(
            disaster_probability=_bounded_beta(*self.shapes, bound),
            disaster_trend=written_rate(float(self.disasters.mean())),
            disaster_volatility=float(self.disasters.std(ddof=min(len(self.disasters) - 1, 1))),
            **keys,
        )

    def draws(self, rng: np.random.Generator) -> dict[str, Floats]:
        """Evenly spread quantiles of each uncertain parameter, paired at random."""
        from scipy.special import betaincinv, ndtri

        shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
        draws = {"trend": self.belief.centre + self.belief.spread * ndtri(shares)}
        if self.disasters.size:
            draws["disaster_probability"] = betaincinv(*self.shapes, rng.permutation(shares))
        return draws


def _bounded_beta(a: float, b: float, bound: float) -> dict[str, Any]:
    """A beta distribution between two quantiles of beta(a, b), with the mean and variance it has there."""
    from scipy.special import betainc, betaincinv

    low, high = betaincinv(a, b, [bound, 1 - bound]).tolist()
    first, second = (
        math.prod((a + i) / (a + b + i) for i in range(power))
        * float(np.diff(betainc(a + power, b, [low, high]))[0])
        / (1 - 2 * bound)
        for power in (1, 2)
    )
    mean, variance = (first - low) / (high - low), (second - first**2) / (high - low) ** 2
    size = mean * (1 - mean) / variance - 1
    return {"distribution": "beta", "low": low, "high": high, "a": mean * size, "b": (1 - mean) * size}


def doubts(settings: GrowthSettings, sample: Sample, series: Series) -> list[Note]:
    *_, notes = growth_per_head(every_year(series), sample, beside_rates=False)
    return notes


def fit(
    settings: GrowthSettings,
    sample: Sample,
    series: Series,
    *,
    beside_rates: bool = False,
    expected: float | None = None,
) -> GrowthFit:
    """`expected` growth stands in for the recent trend.

    If the fit is `beside_rates`, prices may have been named for their sake, and do not by that deflate it.
    """
    series = every_year(series)
    growth, columns, notes = growth_per_head(series, sample, beside_rates=beside_rates)
    name = columns["consumption"]
    require_enough(growth, f"the growth of '{name}'")
    years, known = series.times[~np.isnan(growth)], growth[~np.isnan(growth)]
    fell = known < math.log1p(-settings.disaster_fall)
    if settings.disasters and not fell.any():
        raise InputError(
            f"'{name}' never fell by more than {settings.disaster_fall:.0%} in a year (its worst year was "
            f"{math.expm1(known.min()):.1%}), so a disaster's size is unknown. "
            f"Lower {Setting('threshold')}."
        )
    is_disaster = fell if settings.disasters else np.zeros_like(fell)
    require_enough(known[~is_disaster], "growth outside disasters")
    belief = TrendBelief.of(years[~is_disaster], known[~is_disaster])
    if belief.spread < 1e-12 or abs(belief.centre) > 0.2:
        raise InputError(
            f"'{name}' does not move like real consumption. Choose it with {Setting('consumption')}."
        )
    if expected is not None:
        belief = replace(belief, centre=expected)
    data = _GrowthData(known[~is_disaster], known[is_disaster], belief)

    preferences: dict[str, Any] = {**_DEFAULT_PREFERENCES, **settings.preferences}
    preferences["impatience"] = written_rate(preferences["impatience"])
    model = data.model(settings.tail_share, settings.lowest, **preferences)
    draws = data.draws(generator(settings.seed))
    estimates = _estimates(model, data, draws)
    room = data.room(settings.tail_share, settings.lowest, **preferences)
    draws["trend"] = draws["trend"].clip(belief.centre - room, belief.centre + room)
    notes += _on_trend(settings, belief, room)
    notes += _remarks(settings, sample, sample.gaps(series.times, growth), years[fell], len(known))
    chosen = {
        **columns,
        "bound": settings.tail_share,
        "floor": "none" if settings.lowest is None else math.expm1(settings.lowest),
        "threshold": settings.disaster_fall if is_disaster.any() else None,
    }
    record = fit_record(
        series.inputs,
        years,
        sample,
        chosen,
        seed=settings.seed,
        note_records=notes,
        draws=draws,
    )
    return GrowthFit(
        model=model._with_fit(record),
        estimates=estimates,
        belief=belief,
        years=series.times[sample.within(series.times)],
        growth=growth[sample.within(series.times)],
        defaulted=tuple(key for key in preferences if key not in settings.preferences),
        bound=settings.tail_share,
        by_bound={
            bound: data.model(bound, settings.lowest, **preferences)
            for bound in sorted({*_BOUNDS_COMPARED, settings.tail_share})
        },
        note_records=(*notes, *rising_warning(model.curve().labelled(name="The fitted curve"), 400)),
        inputs=series.inputs,
    )


def growth_per_head(
    series: Series, sample: Sample, *, beside_rates: bool
) -> tuple[Floats, dict[str, str], list[Note]]:
    """Real growth per head in the sample's years; the columns that gave it; and the notes on them."""
    only = next(iter(series.columns)) if len(series.columns) == 1 else None
    name = find_column(series, "consumption", sample.consumption) or only
    if name is None:
        raise missing_column(series, "consumption", "consumption or GDP per head")
    growth, prices, notes = _real_growth(series, name, sample, beside_rates)
    columns, fact = {"consumption": name, **prices}, f"Column used: {quoted(name)}"
    if sample.population is not None:
        columns["population"] = population = str(find_column(series, "population", sample.population))
        growth, fact = growth - log_changes(series, population), f"{fact} over {quoted(population)}"
        population_notes = notes_on(series, population, "output", years_used(series, sample))
        # A population moves as smoothly as logs do, so that is no sign of logs.
        notes += [each for each in population_notes if each.kind != "logs"]
    elif not _PER_HEAD.search(name_words(name)) and (name, "per-head") not in series.stated:
        notes.append(_per_head_question(series, name))
    used = note("columns", f"{fact}, as the level of real consumption per head.")
    return growth, columns, [*series.note_records, used, *notes]


def _per_head_question(series: Series, name: str) -> Note:
    fact = f"{quoted(name)} does not say that it is per head, but is taken so. A total overstates the rate."
    answers = [
        answer(f"A total, to divide by {quoted(each)}", Setting("population", each))
        for each in series.columns
        if each != name and _POPULATION.search(name_words(each))
    ]
    per_head, population = read_as(name, "per-head"), Setting("population")
    advice = "" if answers else "To divide it by the population, add that file and name its column with {}."
    if _TOTAL.search(name_words(name)) and not answers:
        fact = (
            f"{quoted(name)} is a total, whose growth is taken for that per head. That overstates the rate."
        )
        advice += " If the population is steady, give {}."
        return question("per-head", fact, [], advice, population, per_head, line=name)
    return question("per-head", fact, [*answers, answer("Per head", per_head)], advice, population, line=name)


def _real_growth(
    series: Series, name: str, sample: Sample, beside_rates: bool
) -> tuple[Floats, dict[str, str], list[Note]]:
    """Growth in the sample's years; the prices that deflated it, if any did; and the notes on both."""
    growth, years = sample.select(series.times, log_changes(series, name)), years_used(series, sample)
    notes, real_answer = notes_on(series, name, "output", years), answer("Real", read_as(name, "real"))
    if (name, "real") in series.stated:
        sample.refuse("prices", because=f"{quoted(name)} is stated to be real")
    current = False if (name, "real") in series.stated else says_current_prices(name)
    told_to_deflate = (name, "nominal") in series.stated or (sample.prices is not None and not beside_rates)
    if current is False and not told_to_deflate:
        sample.refuse("units", "prices_are", "keep_hyperinflation", because=f"{quoted(name)} is real already")
        return growth, {}, notes
    inflation, prices = _inflation_beside(series, name, sample, is_needed=told_to_deflate)
    if (name, "nominal") in series.stated and not prices:
        raise missing_column(series, "prices", f"a price index, by which to deflate {quoted(name)}")
    column = cited(series, name)
    deflate = read_as(name, "nominal") if beside_rates else Setting("prices", prices.get("prices"))
    deflate_answers = [answer("In current prices", deflate)] if prices else []
    if prices and (current or told_to_deflate):
        notes += notes_on(series, prices["prices"], "rates" if "prices_units" in prices else "prices", years)
        fact = f"{column} is in current prices, so it is deflated by '{prices['prices']}'."
        if told_to_deflate:
            notes.append(note("current-prices", fact))
        else:
            notes.append(question("current-prices", fact, [*deflate_answers, real_answer], line=name))
        real_growth, on_hyperinflation = _deflated(growth, inflation, series.times, sample)
        return real_growth, prices, [*notes, *on_hyperinflation]
    if current or _moves_with_prices(growth, inflation):
        fact = f"{column} {'is' if current else 'seems to be'} in current prices, but is taken as real."
        advice = "" if deflate_answers else "To deflate it, add a price index, and name its column with {}."
        notes.append(
            question(
                "current-prices", fact, [*deflate_answers, real_answer], advice, Setting("prices"), line=name
            )
        )
    return growth, {}, notes


def _inflation_beside(
    series: Series, name: str, sample: Sample, *, is_needed: bool
) -> tuple[Floats, dict[str, str]]:
    """Inflation from another column than `name`, and where it came from. With none, NaN and nothing."""
    try:
        if (column := find_column(series, "prices", sample.prices)) not in (None, name):
            return inflation_in(series, str(column), sample)
    except InputError:
        if is_needed:
            raise
    return np.full(len(series.times), np.nan), {}


def _deflated(growth: Floats, inflation: Floats, years: Floats, sample: Sample) -> tuple[Floats, list[Note]]:
    """Real growth, less the years of hyperinflation unless the sample keeps them; and the notes on those."""
    is_hyperinflation = (inflation > HYPERINFLATION) & ~np.isnan(growth)
    real_growth = growth - inflation
    if not sample.keep_hyperinflation:
        real_growth[is_hyperinflation] = np.nan
    return real_growth, list(hyperinflation_notes(years[is_hyperinflation], sample))


def _moves_with_prices(growth: Floats, inflation: Floats) -> bool:
    """Whether growth rises with inflation about one for one, or is faster than real growth stays for long."""
    both, known = ~np.isnan(growth + inflation), growth[~np.isnan(growth)]
    if both.sum() >= 20 and np.ptp(inflation[both]) > 1e-9:
        slope = np.cov(growth[both], inflation[both])[0, 1] / inflation[both].var(ddof=1)
        if slope > 0.5 and np.corrcoef(growth[both], inflation[both])[0, 1] > 0.35:
            return True
    return bool(known.size and known.mean() > 0.045)


def _estimates(model: ConsumptionModel, data: _GrowthData, draws: dict[str, Floats]) -> dict[str, Estimate]:
    from scipy.special import chdtri

    volatility, degrees_of_freedom = float(data.ordinary.std(ddof=1)), len(data.ordinary) - 1
    ends = volatility * np.sqrt(degrees_of_freedom / chdtri(degrees_of_freedom, INTERVAL))
    estimates = {
        "trend": Estimate.among(data.belief.centre, draws["trend"]),
        "volatility": Estimate(volatility, *ends.tolist()),
    }
    if isinstance(model, Disasters):
        a, b = data.shapes
        estimates["disaster_probability"] = Estimate.among(a / (a + b), draws["disaster_probability"])
        estimates["disaster_trend"] = Estimate(model.disaster_trend)
        estimates["disaster_volatility"] = Estimate(model.disaster_volatility)
    estimates["long_rate"] = Estimate(model.curve()._long_rate() or 0.0)
    return estimates


def _on_trend(settings: GrowthSettings, belief: TrendBelief, room: float) -> Iterator[Note]:
    if belief.movement:
        yield note("growth-moved", f"{belief.movement} The belief about the trend allows for such moves.")
    if settings.tail_share and room < (reach := belief.reach(settings.tail_share)):
        yield note(
            "growth-floor",
            f"Growth has moved so far between decades that its trend could lie {100 * reach:.2f} points "
            f"either side of {belief.centre:z.2%}. Its worst cases would take the safe rate below the "
            f"floor of {percent(math.expm1(settings.lowest or 0))}, so the model allows only "
            f"{100 * room:.2f} points.",
        )


def _remarks(
    settings: GrowthSettings, sample: Sample, gaps: Floats, falls: Floats, count: int
) -> Iterator[Note]:
    if gaps.size:
        yield note("gaps", f"Growth is unknown in {spans(gaps)}. Those years are left out, not bridged.")
    if sample.excluded:
        yield note("excluded", f"Excluded: the growth of {spans(sample.excluded)}.")
    if falls.size:
        fact = f"Consumption fell by more than {settings.disaster_fall:.0%} in {spans(falls)}."
        if settings.disasters:
            yield note("disasters", f"{fact} These are the disasters.")
        else:
            yield note("disasters", fact, "{} would model them apart.", Setting("disasters", True))
    if settings.disasters and falls.size < 3:
        fact = f"The size of a disaster rests on only {falls.size} of the {count} years."
        yield warning("few-disasters", fact)
    if not settings.tail_share:
        yield warning("unbounded", "With no bound, the most extreme trend imaginable sets the long rate.")
