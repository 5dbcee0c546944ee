"""Each fit's own settings. They are apart from the estimators, so that a bad flag is refused at once."""

import math
from typing import Literal, Self

from pydantic import model_validator

from longrate.analysis.fitting.ou_procedure import Interval
from longrate.analysis.fitting.simulation import Simulation, continuous
from longrate.core.arrays import finite_number, whole_number
from longrate.core.compounding import as_rate, as_small_rate, percent
from longrate.core.errors import InputError
from longrate.core.request import RequestKeys, Unchecked
from longrate.core.settings import Setting
from longrate.numerics.econometrics.trend_cycle import LoosePrior, PublishedPrior, TrendPrior

FITTED = "fitted"

# A proposal's defaults: HM Treasury, Discounting: Green Book supplementary guidance (October 2026).
TREASURY_PREFERENCES = {"impatience": 0.005, "risk_aversion": 1.25}
TREASURY_LAST_YEAR = 125


class OUSettings(RequestKeys):
    """The settings of a mean-reverting rate.

    Parameters
    ----------
    start_rate
        Today's real rate, compounded annually, such as 1%. By default the curve starts at the fitted mean.
    averaged
        Average the factors over the uncertain parameters. By default the estimates are taken as known.
    short_maturity
        The short rate's maturity, in years.
    long_maturity
        The long bond's maturity, in years.
    replications
        Simulated histories, for the bias and again for the intervals.
    interval
        "serial" inverts the simulation, which holds when reversion is slow. "percentile" is the plain
        bootstrap, and "paper" also ignores the long yield's serial correlation, as Farmer et al. do.
    seed
        The same seed gives the same numbers.
    """

    start_rate: Unchecked[float | str | None] = None
    averaged: bool = False
    short_maturity: Unchecked[float] = 0.25
    long_maturity: Unchecked[float] = 10
    replications: Unchecked[int] = 1000
    interval: Interval = "serial"
    seed: Unchecked[int] = 0

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        short, long = (finite_number(x, "A maturity") for x in (self.short_maturity, self.long_maturity))
        if not 0 < short < long <= 100:
            raise InputError(
                f"Maturities are in years, with 0 < {Setting('short_maturity')} < "
                f"{Setting('long_maturity')} <= 100."
            )
        whole_number(self.replications, "The number of replications", 100, 100_000)
        return self

    @property
    def continuous_start(self) -> float | None:
        return None if self.start_rate is None else continuous(self.start_rate, "start_rate")

    @property
    def rough(self) -> Self:
        """The settings for a quick fit. This fit is quick as it is."""
        return self


def _continuous_floor(floor: float | str | None) -> float | None:
    """A floor as a continuous rate, or None if there is no floor."""
    return None if floor is None or floor == "none" else continuous(floor, "floor")


class GrowthSettings(RequestKeys):
    """The settings of a model of consumption growth.

    Parameters
    ----------
    impatience
        Your rate of pure time preference, such as 0.5%. By default 0%.
    risk_aversion
        Your relative risk aversion. By default 2.
    disasters
        Model large falls apart, with an uncertain probability.
    threshold
        A fall beyond this within one year is a disaster.
    bound
        The share cut from each tail of the uncertain trend and probability. 0% leaves them unbounded.
    floor
        The belief about the trend is narrowed, on both sides alike, to keep the safe rate above this. With
        "none" it is not.
    seed
        The same seed gives the same numbers.
    """

    impatience: Unchecked[float | str | None] = None
    risk_aversion: Unchecked[float | None] = None
    disasters: bool = False
    threshold: Unchecked[float | str] = 0.1
    bound: Unchecked[float | str] = 0.05
    floor: Unchecked[float | str] = 0.0
    seed: Unchecked[int] = 0

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        if not self.disasters:
            self.refuse("threshold", because=f"{Setting('disasters', True)} is not given")
        _ = self.preferences
        if not 0 < self.disaster_fall < 1:
            raise InputError(f"{Setting('threshold')} is a fall within one year, between 0% and 100%.")
        if not 0 <= self.tail_share < 0.5:
            raise InputError(
                f"{Setting('bound')} is the share cut from each tail, from 0% up to but not including 50%."
            )
        if not self.tail_share:
            self.refuse("floor", because=f"{Setting('bound', '0%')} leaves the trend unbounded")
        _ = self.lowest
        return self

    @property
    def lowest(self) -> float | None:
        return _continuous_floor(self.floor)

    @property
    def preferences(self) -> dict[str, float]:
        """The impatience and the risk aversion, where the user gave them."""
        preferences = {}
        if self.impatience is not None:
            preferences["impatience"] = as_small_rate(self.impatience, str(Setting("impatience")))
        if self.risk_aversion is not None:
            preferences["risk_aversion"] = self.risk_aversion
        return preferences

    @property
    def disaster_fall(self) -> float:
        """`threshold` as a fraction."""
        return as_rate(self.threshold, str(Setting("threshold")))

    @property
    def tail_share(self) -> float:
        """`bound` as a fraction."""
        return as_rate(self.bound, str(Setting("bound")))

    @property
    def rough(self) -> Self:
        """The settings for a quick fit. This fit is quick as it is."""
        return self


class TrendSettings(Simulation):
    """The settings of a drifting trend.

    Parameters
    ----------
    floor
        The lowest rate of any year on the curve's paths, compounded annually. With "none", factors explode.
    trend_only
        Leave the cycle's future shocks out of the curve. For rates made real with realised inflation, whose
        wide swings the floor would turn into a higher rate. It is asked about where it matters.
    trend_volatility
        The prior's size for the trend's yearly shocks, or "fitted" to learn it from the data. It drives the
        far end of the curve.
    prior_years
        The years of data that this prior counts for. Fewer let the data say more.
    maturity
        The years of inflation to take off a nominal long rate.
    """

    floor: Unchecked[float | str] = 0.0
    trend_only: bool | None = None
    trend_volatility: Unchecked[float | str] = 0.002
    prior_years: Unchecked[float] = 100
    maturity: Unchecked[int] = 10

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        whole_number(self.maturity, "The bond's maturity", 1, 100)
        if self.trend_volatility == FITTED:
            self.refuse("prior_years", because="the trend's volatility is learnt from the data")
        if not 1e-5 <= self.prior.volatility <= 0.05:
            raise InputError(
                f"{Setting('trend_volatility')} cannot be {percent(self.prior.volatility)}. Give from 0.001% "
                f"to 5%, or {FITTED}; the paper's is 0.2%."
            )
        if not 3 <= finite_number(self.prior_years, str(Setting("prior_years"))) <= 1e6:
            raise InputError(f"{Setting('prior_years')} must be from 3 to a million; the paper's is 100.")
        _ = self.lowest
        return self

    @property
    def prior(self) -> TrendPrior:
        if self.trend_volatility == FITTED:
            return LoosePrior()
        name = f"{Setting('trend_volatility')}, unless it is {FITTED},"
        return PublishedPrior(as_rate(self.trend_volatility, name), self.prior_years)

    @property
    def lowest(self) -> float | None:
        return _continuous_floor(self.floor)


class FisherSettings(Simulation):
    """The settings of the Fisher-effect model.

    Parameters
    ----------
    estimator
        Whose estimates the model takes. All five are shown.
    maturity
        The bond's life: the years of inflation that its yield looks ahead to.
    bounds
        The lowest and highest real rate that a path may reach, compounded annually, such as -4% 10%. By
        default the sample's.
    split
        The year that divides the sample for the unit-root tests. By default 1950, or else the middle.
    compare
        Also compare the estimators, on made-up samples and by their forecasts.
    all_curves
        Also simulate the other four estimators' curves, and chart the forward rates of all five.
    """

    estimator: Literal["dols", "fmls", "ccr", "aadl", "johansen"] = "aadl"
    maturity: Unchecked[int] = 10
    bounds: Unchecked[tuple[float | str, float | str] | None] = None
    split: Unchecked[int | None] = None
    compare: bool = False
    all_curves: bool = False

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        whole_number(self.maturity, "The bond's maturity", 1, 100)
        is_pair = isinstance(self.bounds, tuple | list) and len(self.bounds) == 2
        if self.bounds is not None and not is_pair:
            raise InputError("bounds must be two rates, the lowest and the highest.")
        low, high = self.continuous_bounds or (-math.inf, math.inf)
        if low >= high:
            raise InputError(f"{Setting('bounds')} takes the lowest rate, and then a higher one.")
        if (start := self.start_or(None)) is not None and not low <= start <= high:
            raise InputError(
                f"{Setting('start_rate')} is outside {Setting('bounds')}. Move it, or widen them."
            )
        return self

    @property
    def continuous_bounds(self) -> list[float]:
        """The bounds as continuous rates, or nothing if none were given."""
        return [continuous(bound, "bounds", bare_limit=0.25) for bound in self.bounds or ()]

    @property
    def rough(self) -> Self:
        return super().rough.replace(compare=False, all_curves=False)


class LogRateSettings(Simulation):
    """The settings of a model of the log of the rate.

    Parameters
    ----------
    maturity
        The years of inflation to take off a nominal rate.
    smooth
        The years in the rate's moving average: by default 3, or 1 (none) for a column named as smoothed.
    """

    maturity: Unchecked[int] = 10
    smooth: Unchecked[int | None] = None

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        whole_number(self.maturity, "The bond's maturity", 1, 100)
        if self.smooth is not None:
            whole_number(self.smooth, "The years of smoothing", 1, 10)
        if self.start_or(1.0) <= 0:
            raise InputError(
                f"This model takes the log of the rate, so it needs a positive {Setting('start_rate')}."
            )
        return self


FitSettings = OUSettings | GrowthSettings | TrendSettings | FisherSettings | LogRateSettings
