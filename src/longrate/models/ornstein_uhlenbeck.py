"""The mean-reverting real rate of Farmer et al. (2017), known in finance as Vasicek's model."""

import math
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, StrictBool, model_validator

from longrate.core.arrays import Floats, as_floats, plain
from longrate.core.curve import Curve
from longrate.core.errors import InputError, ModelError
from longrate.core.notes import Note, warning
from longrate.core.record import Number, Rate, Volatility
from longrate.models.base import Model

# Below this value of mean reversion x time, the closed form cancels and its Taylor series takes over.
_SERIES_BELOW = 0.125
_SERIES = [
    [1 / math.factorial(n + 1) for n in range(11, -1, -1)],
    [1 / math.factorial(n + 2) for n in range(11, -1, -1)],
    [(2 ** (n + 2) - 2) / math.factorial(n + 3) for n in range(11, -1, -1)],
]
_SETTLED_ABOVE = 40.0  # Beyond this, exp(-mean reversion x time) is lost in rounding.
_BATCHES = 20  # Of the draws, for the error of their average.
_FEW_DRAWS = 10
_BLOCK = 1 << 18  # Factors worked out at once.


class OrnsteinUhlenbeck(Model):
    """A real rate that reverts to its mean, known in finance as Vasicek's model.

        dr = -alpha (r - m) dt + k dW

    Risk is priced at q + a r per unit of volatility. `mean` is m, `volatility` k, `mean_reversion` alpha,
    `price_of_risk` q and `price_of_risk_slope` a. `start` is r(0), by default the mean. If `averaged`, the
    curve is the mean of the factors over the fit's draws of the parameters.

    References
    ----------
    Farmer et al. (2017), "Discounting the distant future: What do historical bond prices imply about the long
    term discount rate?". The process is equation (1), the discount factor (20) and the long rate (22). The
    slope a is in footnote 7, where q is called b.
    """

    kind = "ornstein-uhlenbeck"

    mean: Rate
    volatility: Volatility
    mean_reversion: Annotated[Number, Field(ge=0)]
    price_of_risk: Number = 0.0
    price_of_risk_slope: Number = 0.0
    start: Rate | None = None
    averaged: StrictBool = False

    @property
    def _start(self) -> float:
        return self.mean if self.start is None else self.start

    @property
    def _priced_reversion(self) -> float:
        return self.mean_reversion - self.volatility * self.price_of_risk_slope

    @model_validator(mode="after")
    def _check_reversion(self) -> Self:
        if self._priced_reversion < 0:
            raise ValueError(
                "price_of_risk_slope x volatility must not exceed mean_reversion, or the risk-adjusted rate "
                f"explodes. Keep price_of_risk_slope at or below {self.mean_reversion / self.volatility:g}"
            )
        draws = self.fit.draws if self.fit else {}
        if self.averaged and max(map(len, draws.values()), default=0) < 2 * _BATCHES:
            raise ValueError(
                f"averaged needs at least {2 * _BATCHES} draws of the parameters in [fit], and changing a "
                "fitted parameter drops them. Fit it again, or set averaged to false"
            )
        return self

    @property
    def _averages(self) -> bool:
        return self.averaged

    def _with_each_draw(self) -> list[Self]:
        return Model._with_each_draw(self.model_copy(update={"averaged": False}))  # type: ignore[return-value]

    def _curve(self, beta: float) -> Curve:
        if not self.averaged:
            return self._plug_in()
        name = self.name or self.kind
        if self._edited_parameters():
            raise ModelError(
                f"{name}: a parameter changed after the fit, but an averaged curve comes from the draws in "
                "[fit] alone. Fit it again, or set averaged to false."
            )
        draws = [model._plug_in() for model in self._with_each_draw()]
        curve, batches = _AveragedCurve(draws), [_AveragedCurve(draws[n::_BATCHES]) for n in range(_BATCHES)]
        return curve.labelled(
            replicates=batches, note_records=tuple(note.within(name) for note in curve.few_draws_warnings())
        )

    def _plug_in(self) -> "_VasicekCurve":
        drift = self.mean_reversion * self.mean + self.price_of_risk * self.volatility
        return _VasicekCurve(self._start, drift, self.volatility, self._priced_reversion)

    def probability_negative(self, t: ArrayLike = math.inf) -> Any:
        """The chance that the rate is negative at t, by default in the long run.

        These are equations (A.13) and (A.14) of Farmer et al. (2017).

        Parameters
        ----------
        t
            Years ahead.

        Returns
        -------
        float or ndarray
            A probability, in the shape of `t`.

        Examples
        --------
        >>> model = longrate.OrnsteinUhlenbeck(mean="2%", volatility="2%", mean_reversion=0.5)
        >>> round(model.probability_negative(), 4)  # Zero is one standard deviation below the mean.
        0.1587
        """
        return self._probability_below(0.0, t)

    def probability_below_long_rate(self, t: ArrayLike = math.inf) -> Any:
        """The chance that the rate at t is below the curve's long rate.

        This is equation (A.19) of Farmer et al. (2017), with the price of risk.

        Parameters
        ----------
        t
            Years ahead; by default, the long run.

        Returns
        -------
        float or ndarray
            A probability, in the shape of `t`.

        Examples
        --------
        >>> model = longrate.OrnsteinUhlenbeck(mean="2%", volatility="2%", mean_reversion=0.5)
        >>> round(model.probability_below_long_rate(), 3)
        0.484
        """
        return self._probability_below(self._plug_in()._long_rate(), t)

    def _probability_below(self, level: float, t: ArrayLike) -> Any:
        from scipy.special import ndtr

        times, alpha = as_floats(t, "Times"), self.mean_reversion
        if not (times >= 0).all():
            raise InputError("Times must be 0 or more.")
        if alpha == 0 and np.isinf(times).any():
            raise ModelError("With no mean reversion the rate has no long-run distribution. Give a finite t.")
        centre = self._start - (self.mean - self._start) * np.expm1(-alpha * times)
        spread = self.volatility * np.sqrt(-np.expm1(-2 * alpha * times) / (2 * alpha) if alpha else times)
        score = (level - centre) / np.where(spread > 0, spread, 1.0)
        return plain(np.where(spread > 0, ndtr(score), centre < level))


def loadings(t: ArrayLike, reversion: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """(B, C, V) such that ln D = -start B - drift C + volatility^2 V / 2, for dr = (drift - reversion r) dt.

    This is equation (20) of Farmer et al. (2017), regrouped so that it holds down to a reversion of 0. The
    arguments are arrays that broadcast, or one may be a number.
    """
    times, speed = np.asarray(t, float), np.asarray(reversion, float)
    x = times * speed
    with np.errstate(all="ignore"):
        b = np.expm1(-x) / -speed
        c = (times - b) / speed
        v = (c - b * b / 2) / speed
    if (near := x < _SERIES_BELOW).any():
        minus_x, years = -x[near], np.broadcast_to(times, x.shape)[near]
        for power, (loading, series) in enumerate(zip((b, c, v), _SERIES, strict=True), start=1):
            loading[near] = np.polyval(series, minus_x) * years**power
    return b, c, v


class _VasicekCurve(Curve):
    def __init__(self, start: float, drift: float, volatility: float, reversion: float) -> None:
        self.start, self.drift, self.volatility, self.reversion = start, drift, volatility, reversion

    def _log_discount(self, t: Floats) -> Floats:
        if self.reversion * t.max() < _SETTLED_ABOVE:
            return self._closed_form(t)
        # Once the start is forgotten, ln D is a straight line, which costs far less.
        settled, long_rate = np.array([_SETTLED_ABOVE / self.reversion]), self._long_rate()
        logs = t * -long_rate
        logs += self._closed_form(settled) + long_rate * settled
        early = t < settled
        logs[early] = self._closed_form(t[early])
        return logs

    def _closed_form(self, t: Floats) -> Floats:
        b, c, v = loadings(t, self.reversion)
        return self.volatility**2 / 2 * v - self.start * b - self.drift * c

    def _short_rate(self) -> float:
        return self.start

    def _long_rate(self) -> float:
        if self.reversion == 0:
            return -math.inf if self.volatility else self.start
        return (self.drift - self.volatility**2 / (2 * self.reversion)) / self.reversion


class _AveragedCurve(Curve):
    def __init__(self, curves: list[_VasicekCurve]) -> None:
        self.columns = np.array([(x.start, x.drift, x.volatility, x.reversion) for x in curves]).T
        self.lowest = min(curve._long_rate() for curve in curves)

    def _logs(self, t: Floats) -> Floats:
        """A row for each time, and a column for each curve."""
        start, drift, volatility, reversion = self.columns
        b, c, v = loadings(t[:, None], reversion)
        return volatility**2 / 2 * v - start * b - drift * c

    def _log_discount(self, t: Floats) -> Floats:
        blocks = []
        for times in np.array_split(t, min(1 + len(t) * self.columns.shape[1] // _BLOCK, len(t))):
            logs = self._logs(times)
            top = logs.max(axis=1)
            blocks.append(top + np.log(np.exp(logs - top[:, None]).mean(axis=1)))
        return np.concatenate(blocks)

    def _short_rate(self) -> float:
        return float(self.columns[0].mean())

    def _long_rate(self) -> float:
        return self.lowest

    def few_draws_warnings(self) -> list[Note]:
        """A warning from the year in which the mean comes to rest on the lowest few draws."""
        t = np.arange(10.0, 401, 10)
        logs = self._logs(t)
        factors = np.exp(logs - logs.max(axis=1, keepdims=True))
        thin = t[factors.sum(axis=1) ** 2 < _FEW_DRAWS * np.square(factors).sum(axis=1)]
        fact = (
            f"From year {thin.min(initial=400):g} a few of the {logs.shape[1]:,} draws carry the average, "
            "so the factors depend on the seed, and their standard errors are too small."
        )
        return [warning("few-draws", fact)] if thin.size else []
