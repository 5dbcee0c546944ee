"""A rate that is a random-walk trend plus an autoregressive cycle (Bauer and Rudebusch 2023).

There are three parameters, so a Kalman filter over a grid of them gives the posterior without sampling.
Rates are fractions, one for each year, with NaN in a gap.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Self

import numpy as np

from longrate.core.arrays import Floats

FIRST_TREND, FIRST_VARIANCE = 0.02, 0.01  # The first cycle has mean 0 and the same variance.
CYCLE_PRIOR = (3.0, 2e-4)  # The shape and scale of an inverse gamma, for the variance of its shocks.

_SEARCH = (14, 12, 10)
_MOST_SEARCHES = 20
_NEGLIGIBLE = 12.0  # A fall in the log density.


_Side = tuple[float, float]


@dataclass(frozen=True)
class PublishedPrior:
    """Bauer and Rudebusch's: the trend's shocks have about this size, as if seen for `years` years.

    Both variances are inverse gamma, and the grid's axes are their logs.
    """

    volatility: float = 0.002
    years: float = 100.0

    lowest: ClassVar = (-math.inf, -math.inf)  # Of the cycle's axis and of the trend's.
    quick_points: ClassVar = (32, 12, 10)  # For the persistence, the cycle and the trend.
    fine_points: ClassVar = (96, 40, 28)

    @property
    def _inverse_gammas(self) -> tuple[tuple[float, float], ...]:
        return CYCLE_PRIOR, (self.years / 2, (self.years / 2 - 1) * self.volatility**2)

    def sides(self, count: int, squares: float) -> list[_Side]:
        """Where to look on each axis, for `count` rates whose changes have this sum of squares."""
        return [
            (math.log(scale / (shape + count / 2)) - 2, math.log((scale + squares) / shape) + 2)
            for shape, scale in self._inverse_gammas
        ]

    def on_axes(self, cycle: Floats, trend: Floats) -> tuple[Floats, Floats, Floats]:
        """The variances of the cycle's and the trend's shocks at these points, and the log density."""
        on_cycle, on_trend = (
            -shape * log - scale * np.exp(-log)
            for (shape, scale), log in zip(self._inverse_gammas, (cycle, trend), strict=True)
        )
        return np.exp(cycle), np.exp(trend), on_cycle + on_trend


@dataclass(frozen=True)
class LoosePrior:
    """One that lets the data set both volatilities, and allows a trend that never moves.

    The trend's volatility is half-normal, with `volatility` as its scale. The cycle's is log-uniform, from a
    hundredth of a point up. The grid's axes are the cycle's volatility, and the square root of the trend's,
    which crowds the points near 0.
    """

    volatility: float = 0.002

    lowest: ClassVar = (1e-4, 0.0)
    quick_points: ClassVar = (24, 24, 16)
    fine_points: ClassVar = (40, 32, 24)

    def sides(self, count: int, squares: float) -> list[_Side]:
        usual_change = max(math.sqrt(squares / count), self.lowest[0])
        return [(self.lowest[0], 3 * usual_change), (0.0, math.sqrt(max(5 * self.volatility, usual_change)))]

    def on_axes(self, cycle: Floats, trend: Floats) -> tuple[Floats, Floats, Floats]:
        return cycle**2, trend**4, np.log(trend / cycle) - (trend**2 / self.volatility) ** 2 / 2


TrendPrior = PublishedPrior | LoosePrior
PAPERS_PRIOR = PublishedPrior()


@dataclass(frozen=True, eq=False)
class Posterior:
    """Weighted sets of parameters. Given each, the trend in the last observed year is normal."""

    weights: Floats
    persistence: Floats
    cycle_variance: Floats
    trend_variance: Floats
    trend: Floats
    trend_uncertainty: Floats  # A variance.

    def thinned(self, count: int) -> Self:
        """Equally likely sets that stand for the whole, taken at even steps of its probability."""
        rows = np.searchsorted(np.cumsum(self.weights), (np.arange(count) + 0.5) / count)
        chosen = {field.name: getattr(self, field.name)[rows] for field in fields(self)}
        return replace(self, **chosen | {"weights": np.full(count, 1 / count)})

    def at_median_drift(self) -> Self:
        """The same sets, each with the posterior's median as the variance of the trend's shocks."""
        points, place = np.unique(self.trend_variance, return_inverse=True)
        shares = np.bincount(place, self.weights)
        median = np.interp(0.5, np.cumsum(shares) - shares / 2, np.sqrt(points))
        return replace(self, trend_variance=np.full(len(self.weights), median**2))

    def sums(self, rate: float | None, first: int, last: int) -> tuple[Floats, Floats]:
        """For each set, the mean and variance of the sum of the rates from year `first` on, with no floor.

        Year 0 is the last observed, and has this `rate`; None puts it on the trend. There is a row for each
        end of the sum, from `first` to `last`.
        """
        ahead = np.arange(last + 1)[:, None]
        decay = self.persistence**ahead
        count, carried = ahead[: last + 1 - first] + 1, np.cumsum(decay[: last + 1 - first], axis=0)
        # Shocks up to year `first` reach every year of the sum, and each later one a year fewer.
        trend = first * count**2 + np.cumsum((count - 1) ** 2, axis=0)
        cycle = (decay[:first] ** 2).sum(axis=0) * carried**2 + np.cumsum(carried**2, axis=0) - carried**2
        if rate is None:
            on_trend, means = count, count * self.trend
        else:
            on_rate = (
                decay[first] * carried
            )  # The weight of year 0's rate in the sum. The trend has the rest.
            on_trend = count - on_rate
            means = on_trend * self.trend + on_rate * rate
        shocks = trend * self.trend_variance + cycle * self.cycle_variance
        return means, on_trend**2 * self.trend_uncertainty + shocks

    def past_trend(self, rates: Floats) -> Floats:
        """The trend's mean in each observed year, given all the `rates` that this is the posterior of."""
        years = np.flatnonzero(~np.isnan(rates))
        observed, steps = rates[years], np.diff(years)
        past = [
            (trend.copy(), uncertainty.copy())
            for _, trend, uncertainty in _filter(
                rates, self.persistence, self.cycle_variance, self.trend_variance
            )
        ]
        smoothed = [past[-1][0]]
        for row in reversed(range(len(steps))):  # Next year's trend and cycle each inform this year's trend.
            (trend, uncertainty), later = past[row], smoothed[-1]
            decay, drift, noise = _transition(
                steps[row], self.persistence, self.cycle_variance, self.trend_variance
            )
            from_cycle = decay * (decay * observed[row] - observed[row + 1] + later) / noise
            precision = 1 / uncertainty + 1 / drift + decay**2 / noise
            smoothed.append((trend / uncertainty + later / drift + from_cycle) / precision)
        return np.array(smoothed[::-1]) @ self.weights


def mean_rate_ahead(estimate: Posterior, rates: Floats, years: int) -> tuple[Floats, Floats]:
    """For each set, the mean and standard deviation of the average rate in the `years` after `rates` end."""
    latest = np.flatnonzero(~np.isnan(rates))[-1]
    first = len(rates) - latest
    means, variances = estimate.sums(rates[latest], first, first + years - 1)
    return means[-1] / years, np.sqrt(variances[-1]) / years


def kalman(
    rates: Floats, persistence: Floats, cycle_variance: Floats, trend_variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """The log likelihood, and the last trend's mean and variance, for parameters that broadcast."""
    *_, (misfit, trend, uncertainty) = _filter(rates, persistence, cycle_variance, trend_variance)
    return -(misfit + np.count_nonzero(~np.isnan(rates)) * math.log(2 * math.pi)) / 2, trend, uncertainty


def _transition(
    years: int, persistence: Floats, cycle: Floats, trend: Floats
) -> tuple[Floats, Floats, Floats]:
    """How much of the cycle is left after so many years, and the variances that the trend and it gain."""
    decay = persistence**years
    return decay, years * trend, cycle * (1 - decay**2) / (1 - persistence**2)


def _filter(rates: Floats, *parameters: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """After each observation, the misfit so far and the trend's mean and variance, all updated in place.

    The cycle is the rate less the trend, so the trend is the only state. A gap is one longer transition.
    """
    years = np.flatnonzero(~np.isnan(rates))
    observed, steps = rates[years], np.diff(years)
    shape = np.broadcast_shapes(*map(np.shape, parameters))
    trend, uncertainty = np.full(shape, (observed[0] + FIRST_TREND) / 2), np.full(shape, FIRST_VARIANCE / 2)
    misfit = np.full(
        shape, math.log(2 * FIRST_VARIANCE) + (observed[0] - FIRST_TREND) ** 2 / (2 * FIRST_VARIANCE)
    )
    transitions = {}
    for step in np.unique(steps):
        decay, drift, noise = _transition(step, *parameters)
        transitions[step] = [
            np.broadcast_to(each, shape).copy() for each in (1 - decay, drift, drift + noise)
        ]
    yield misfit, trend, uncertainty
    for step, before, after in zip(steps, observed, observed[1:], strict=False):
        pull, drift, noise = transitions[step]
        error = after - before - pull * (trend - before)
        shared = pull * uncertainty
        variance = pull * shared + noise
        shared += drift
        gain = shared / variance
        trend += gain * error
        uncertainty += drift - gain * shared
        misfit += np.log(variance) + error * error / variance
        yield misfit, trend, uncertainty


def posterior(
    rates: Floats, prior: TrendPrior = PAPERS_PRIOR, points: tuple[int, ...] | None = None
) -> Posterior:
    """The posterior of the persistence, the two variances and the last trend, on a grid of `points`, for

        rate = trend + cycle
        trend = trend(-1) + e1
        cycle = persistence x cycle(-1) + e2

    The grid first closes in on where the posterior lies, whatever the scale of the rates.

    References
    ----------
    Bauer and Rudebusch (2023), "The rising cost of climate change: Evidence from the bond market". The model
    and the default priors are theirs. They sample this posterior by Gibbs iterations.
    """
    observed, points = rates[~np.isnan(rates)], points or prior.quick_points
    squares = float(np.sum(np.diff(observed) ** 2))
    box = [(0.0, math.pi), *prior.sides(len(observed), squares)]
    limits = [(0.0, math.pi), *((lowest, math.inf) for lowest in prior.lowest)]
    for _ in range(_MOST_SEARCHES):
        density = _on_grid(rates, prior, box, _SEARCH)[0]
        inside = np.nonzero(density > density.max() - _NEGLIGIBLE)
        before, box = box, [_narrowed(*each) for each in zip(box, limits, _SEARCH, inside, strict=True)]
        if (np.abs(np.subtract(box, before)).sum(axis=1) < 0.5 * np.ptp(before, axis=1)).all():
            break
    density, *values = _on_grid(rates, prior, box, points)
    weights = np.exp(density - density.max()).ravel()
    return Posterior(weights / weights.sum(), *(np.broadcast_to(each, points).ravel() for each in values))


def _narrowed(side: _Side, limits: _Side, count: int, inside: np.ndarray) -> _Side:
    """One side of the grid's box, from the point before the first of those `inside` to the one after."""
    low, step = side[0], (side[1] - side[0]) / count
    return max(low + (inside.min() - 0.5) * step, limits[0]), min(
        low + (inside.max() + 1.5) * step, limits[1]
    )


def _on_grid(
    rates: Floats, prior: TrendPrior, box: list[_Side], points: tuple[int, ...]
) -> tuple[Floats, ...]:
    """The log density, then the fields of a `Posterior`.

    The first axis is an angle whose cosine is the persistence. That crowds the points near 1, where the trend
    becomes hard to tell from the cycle. The prior chooses the other two.
    """
    axes = [low + (high - low) * (np.arange(n) + 0.5) / n for (low, high), n in zip(box, points, strict=True)]
    angle, *others = np.ix_(*axes)
    cycle_variance, trend_variance, log_prior = prior.on_axes(*others)
    parameters = np.cos(angle), cycle_variance, trend_variance
    density, trend, uncertainty = kalman(rates, *parameters)
    density += np.log(np.sin(angle)) - np.cos(angle) ** 2 / 2 + log_prior
    return density, *parameters, trend, uncertainty
