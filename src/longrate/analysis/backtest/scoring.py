"""Scores of forecasts on the same cases, and which differences between them the cases can support."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL

MIXTURE = "mixture"
LEVEL = 0.05
FEWEST_PERIODS = 5
COMMON_SHARE = 2 / 3  # Of the cases, which those compared must still share if one more joins them.

Case = tuple[str | None, int, int]
"""A country, an origin and a horizon."""


def crps(draws: Floats, outcome: float) -> float:
    """The continuous ranked probability score, E|X - outcome| - E|X - X'| / 2."""
    ordered, count = np.sort(draws), len(draws)
    # Not a dot product, whose last digit depends on the number of threads.
    half_spread = (ordered * (2 * np.arange(count) + 1 - count)).sum() / count**2
    return float(np.abs(ordered - outcome).mean() - half_spread)


@dataclass(frozen=True, slots=True)
class Forecast:
    """Of the mean continuous real rate over `horizon` years after `origin`, with its 5% and 95% points."""

    model: str
    country: str | None
    origin: int
    horizon: int
    low: float
    median: float
    high: float
    outcome: float
    crps: float

    @classmethod
    def scored(cls, model: str, case: Case, draws: Floats, outcome: float) -> Self:
        low, median, high = np.quantile(draws, [INTERVAL[0], 0.5, INTERVAL[1]]).tolist()
        return cls(model, *case, low, median, high, outcome, crps(draws, outcome))

    @property
    def case(self) -> Case:
        return self.country, self.origin, self.horizon


@dataclass(frozen=True)
class Score:
    model: str
    horizon: int
    cases: int
    crps: float
    coverage: float
    bias: float  # The median forecast less the outcome, on average.


@dataclass(frozen=True)
class Verdict:
    """What the common cases of one horizon show. The mixture takes no part."""

    horizon: int
    cases: int
    independent_cases: int  # Periods that do not overlap. All countries together count once in each.
    lowest: str
    beaten: tuple[str, ...]  # Those that the test shows to be worse than `lowest`.
    winner: str | None


ByModel = Mapping[str, Mapping[Case, Forecast]]


def by_model(forecasts: Iterable[Forecast], names: Sequence[str]) -> ByModel:
    """The forecasts by model and case, in the order of `names`. A model that made none is left out."""
    grouped: dict[str, dict[Case, Forecast]] = defaultdict(dict)
    for each in forecasts:
        grouped[each.model][each.case] = each
    return {name: grouped[name] for name in names if name in grouped}


def on_same_cases(by_name: ByModel) -> ByModel:
    common = set.intersection(*map(set, by_name.values()))
    return {
        name: {case: forecasts[case] for case in forecasts if case in common}
        for name, forecasts in by_name.items()
    }


def comparable(by_name: ByModel) -> ByModel:
    """The models that share most of the cases, on just those cases. One that often fails is left out."""
    first, *others = sorted(by_name, key=lambda name: -len(by_name[name]))
    common, names = set(by_name[first]), {first}
    for name in others:
        if len(shared := common & by_name[name].keys()) >= COMMON_SHARE * len(by_name[first]):
            common, names = shared, {*names, name}
    return on_same_cases({name: forecasts for name, forecasts in by_name.items() if name in names})


def scores(by_name: ByModel) -> list[Score]:
    results = []
    for horizon in _horizons(by_name):
        for name, forecasts in by_name.items():
            rows = [
                (each.crps, each.low <= each.outcome <= each.high, each.median - each.outcome)
                for each in forecasts.values()
                if each.horizon == horizon
            ]
            results.append(Score(name, horizon, len(rows), *np.mean(rows, axis=0).tolist()))
    return results


def verdicts(by_name: ByModel) -> list[Verdict]:
    """Test models on the same cases. The level is shared among all ordered pairs and horizons."""
    names = [name for name in by_name if name != MIXTURE] or [MIXTURE]
    cases = {years: [case for case in by_name[names[0]] if case[2] == years] for years in _horizons(by_name)}
    origins = {
        years: np.array([origin for _, origin, _ in at_horizon]) for years, at_horizon in cases.items()
    }
    periods = {years: independent_periods(at_horizon, years) for years, at_horizon in origins.items()}
    tests = len(names) * (len(names) - 1) * sum(count >= FEWEST_PERIODS for count in periods.values())
    results = []
    for years, at_horizon in cases.items():
        losses = {name: np.array([by_name[name][case].crps for case in at_horizon]) for name in names}
        lowest = min(names, key=lambda name: losses[name].mean())
        beaten = tuple(
            name
            for name in names
            if tests and p_value(losses[name] - losses[lowest], origins[years], years) < LEVEL / tests
        )
        winner = lowest if beaten and len(beaten) == len(names) - 1 else None
        results.append(Verdict(years, len(at_horizon), periods[years], lowest, beaten, winner))
    return results


def independent_periods(origins: np.ndarray, horizon: int) -> int:
    """The most origins whose outcomes share no year."""
    count, free = 0, -math.inf
    for origin in np.unique(origins):
        if origin >= free:
            count, free = count + 1, origin + horizon
    return count


def p_value(differences: Floats, origins: np.ndarray, horizon: int) -> float:
    """The p-value of the hypothesis that the differences do not average above 0; 1 if too few to test.

    Countries share events, so each origin gives one mean difference. Those overlap, so the t test counts only
    the independent periods, and fewer if one period's difference carries over to the next.
    """
    from scipy.special import stdtr

    years, index, counts = np.unique(origins, return_inverse=True, return_counts=True)
    means, periods = np.bincount(index, differences) / counts, independent_periods(years, horizon)
    if periods < FEWEST_PERIODS or not means.std():
        return 1.0
    centred, following = means - means.mean(), np.searchsorted(years, years + horizon)
    pairs = following < len(years)
    autocorrelation = centred[pairs] @ centred[following[pairs]] / (centred @ centred)
    corrected = max(
        autocorrelation + (1 + 4 * autocorrelation) / periods, 0
    )  # Few periods understate an autocorrelation.
    freedom = max(periods * (1 - corrected) / (1 + corrected) - 1, 2)
    return float(stdtr(freedom, -means.mean() / means.std() * math.sqrt(freedom)))


def _horizons(by_name: ByModel) -> list[int]:
    return sorted({horizon for forecasts in by_name.values() for _, _, horizon in forecasts})
