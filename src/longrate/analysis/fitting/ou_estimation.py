"""The estimators of Farmer et al. (2017), section 3.3 and appendix C, for many histories at once.

A history is a column: arrays have a row for each observed year. A history that cannot be fitted gives NaN.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from longrate.core.arrays import Floats
from longrate.models.ornstein_uhlenbeck import loadings


@dataclass(frozen=True)
class Yields:
    """Real yields of one maturity: a row for each of `years`, and a column for each history."""

    maturity: float
    years: Floats
    values: Floats


@dataclass(frozen=True)
class Parameters:
    """One value of each parameter for each history."""

    mean: Floats
    volatility: Floats
    mean_reversion: Floats
    price_of_risk: Floats

    @property
    def long_rate(self) -> Floats:
        ratio = self.volatility / self.mean_reversion
        return self.mean + ratio * (self.price_of_risk - ratio / 2)

    def average_yield(self, maturity: float | Floats) -> Floats:
        """The yield when the rate is at its mean: (20)."""
        _, c, v = loadings(maturity, self.mean_reversion)
        return self.mean + self.volatility * (self.price_of_risk * c - self.volatility * v / 2) / maturity

    def sensitivity(self, maturity: float) -> Floats:
        """How far that yield moves with the instantaneous rate."""
        return loadings(maturity, self.mean_reversion)[0] / maturity


def autoregression(
    years: Floats, rates: Floats, persistence: float | None = None
) -> tuple[Floats, Floats, Floats]:
    """The mean, yearly persistence and yearly shock variance that maximise the conditional likelihood.

    A gap of n years enters as one exact n-year transition, so nothing is filled in.
    A `persistence` that is given is held.
    """
    centre, steps = rates.mean(axis=0), np.diff(years)
    deviations = rates - centre
    groups = []
    for step in np.unique(steps):
        rows = slice(None) if (steps == step).all() else steps == step  # A slice needs no copy.
        x, y = deviations[:-1][rows], deviations[1:][rows]
        products = (np.einsum("ij,ij->j", a, b) for a, b in ((x, x), (x, y), (y, y)))
        groups.append((step, len(x), x.sum(axis=0), y.sum(axis=0), *products))

    def profile(phi: Floats) -> tuple[Floats, Floats, Floats]:
        """The best mean and variance for this persistence, and -2 x the log likelihood there."""
        squares = cross = weight = penalty = np.zeros_like(centre)
        for step, n, x, y, xx, xy, yy in groups:
            decay = phi**step
            spread = (1 - decay**2) / (1 - phi**2)
            squares = squares + (yy - 2 * decay * xy + decay**2 * xx) / spread
            cross = cross + (1 - decay) * (y - decay * x) / spread
            weight = weight + n * (1 - decay) ** 2 / spread
            penalty = penalty + n * np.log(spread)
        variance = (squares - cross**2 / weight) / len(steps)
        return cross / weight, variance, len(steps) * np.log(variance) + penalty

    with np.errstate(all="ignore"):
        if persistence is not None:
            phi = np.full_like(centre, persistence)
        elif (steps == 1).all():
            _, n, x, y, xx, xy, _ = groups[0]
            phi = np.asarray((xy - x * y / n) / (xx - x * x / n))
        else:
            phi = _best_persistence(lambda tried: profile(tried)[2], len(centre))
        mean, variance, _ = profile(phi)
    return centre + mean, phi, variance


def _best_persistence(loss: Callable[[Floats], Floats], histories: int, passes: int = 12) -> Floats:
    """Each history's persistence of least loss. A pass tries 9 points, then closes in on the best."""
    phi, reach = np.full(histories, 0.5 + 1e-4), 0.64
    for _ in range(passes):
        tried = phi + np.linspace(-reach, reach, 9)[:, None]
        best = np.nan_to_num(loss(tried), nan=np.inf).argmin(axis=0)
        phi, reach = np.take_along_axis(tried, best[None], axis=0)[0], reach / 4
    return phi


def maximum_likelihood(years: Floats, rates: Floats, held_reversion: float | None = None) -> Parameters:
    """Table 2's estimates, which take the short rate for the instantaneous one.

    Footnote 11 holds mean reversion at its whole-sample value, to estimate the other two on a short block.
    """
    held = None if held_reversion is None else math.exp(-held_reversion)
    mean, phi, variance = autoregression(years, rates, held)
    phi = np.where((phi > 0) & (phi < 1) & (variance > 0), phi, np.nan)
    reversion = -np.log(phi)
    return Parameters(mean, np.sqrt(variance * 2 * reversion / (1 - phi**2)), reversion, np.zeros_like(mean))


@dataclass(frozen=True)
class AutocorrelationFit:
    """The mean reversion that the autocorrelations imply. It is NaN if they do not decay from above 0."""

    mean_reversion: float
    standard_error: float
    lags: int


def fit_autocorrelations(years: Floats, rates: Floats) -> AutocorrelationFit:
    """Least squares of exp(-alpha lag) on the autocorrelations of one history: (C.3) and footnote 11.

    The paper does not say how many lags it takes. These run to a quarter of the number of observations.
    Each is an average over the pairs of years that were observed, so a gap does not lower it.
    """
    rows, most = (years - years[0]).astype(int), len(years) // 4
    deviations, observed = np.zeros((2, rows[-1] + 1))
    deviations[rows], observed[rows] = (rates - rates.mean()) / rates.std(), 1
    pairs = {lag: observed[lag:] @ observed[:-lag] for lag in range(1, most + 1)}
    lags = np.array([lag for lag, count in pairs.items() if count], int)
    seen = np.array([deviations[lag:] @ deviations[:-lag] / pairs[lag] for lag in lags])

    def squares(phi: Floats) -> Floats:
        return ((seen - phi[..., None] ** lags) ** 2).sum(axis=-1)

    with np.errstate(over="ignore"):
        phi = _best_persistence(squares, 1, passes=16)
    if len(lags) < 2 or not 0 < phi.item() < 1:
        return AutocorrelationFit(math.nan, math.nan, most)
    slopes = lags * phi**lags
    variance = squares(phi).item() / (len(lags) - 1) / (slopes @ slopes)
    return AutocorrelationFit(-math.log(phi.item()), math.sqrt(variance), most)


def through_averages(volatility: Floats, reversion: Floats, averages: dict[float, Floats]) -> Parameters:
    """The mean and price of risk whose curve passes through the average yield at each maturity.

    These are the two equations of footnote 13. With one maturity, the price of risk is 0.
    """
    excess, premium = [], []  # The average yield with its convexity taken out, and what a price of 1 adds.
    for maturity, average in averages.items():
        _, c, v = loadings(maturity, reversion)
        excess.append(average + volatility**2 * v / (2 * maturity))
        premium.append(volatility * c / maturity)
    price = (excess[1] - excess[0]) / (premium[1] - premium[0]) if len(averages) == 2 else np.zeros_like(c)
    return Parameters(excess[0] - price * premium[0], volatility, reversion, price)


def stationary_paths(persistence: float | Floats, sd: float, shocks: Floats) -> Floats:
    """Zero-mean paths with this stationary standard deviation, from standard normal shocks by year."""
    paths = shocks * (sd * np.sqrt(1 - persistence**2))
    paths[0] = sd * shocks[0]
    for before, now in pairwise(paths):
        now += persistence * before
    return paths
