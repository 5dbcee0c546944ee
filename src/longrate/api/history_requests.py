"""The request of each command on histories. Each gathers the records whose fields the command takes."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor

from longrate.analysis.fitting.sample import (
    BondKeys,
    ConsumptionKeys,
    HistoryKeys,
    RateKeys,
    RealKeys,
    RunKeys,
    Sample,
)
from longrate.analysis.fitting.settings import (
    FITTED,
    TREASURY_PREFERENCES,
    FisherSettings,
    GrowthSettings,
    LogRateSettings,
    OUSettings,
    TrendSettings,
)
from longrate.analysis.fitting.simulation import ProgressKeys
from longrate.api.curves import BandKeys
from longrate.core.curve import Curve
from longrate.core.request import RequestKeys, Unchecked
from longrate.files.hints import Names, ReadingKeys
from longrate.models.newell_pizer import Form
from longrate.project.curve_specs import Spec


class HistoryRequest(ReadingKeys, HistoryKeys):
    """What every command on histories takes: its sample, and how to read its files."""

    @property
    def sample(self) -> Sample:
        reading = self.part(ReadingKeys).model_dump(exclude_unset=True)
        return self.part(Sample, reading=reading, request_names=self.given)


class FitRequest(HistoryRequest, ProgressKeys):
    """What every fit takes.

    Parameters
    ----------
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.
    """

    executor: Unchecked[Executor | str | None] = None


class OURequest(FitRequest, RateKeys, OUSettings):
    pass


class TrendRequest(FitRequest, RateKeys, TrendSettings):
    pass


class GrowthRequest(FitRequest, ConsumptionKeys, GrowthSettings):
    pass


class FisherRequest(FitRequest, RunKeys, BondKeys, FisherSettings):
    pass


class LogRateRequest(FitRequest, RunKeys, RealKeys, LogRateSettings):
    pass


class _FormKeys(RequestKeys):
    """Which of Newell and Pizer's two models to fit.

    Parameters
    ----------
    form
        Whether the log of the rate returns to a mean.
    """

    form: Form = "mean-reverting"


class NewellPizerRequest(LogRateRequest, _FormKeys):
    pass


class BacktestKeys(ProgressKeys):
    """The settings of a backtest, on its own or within a proposal.

    Parameters
    ----------
    models
        The kinds to fit: ornstein-uhlenbeck, drifting-trend, fisher, newell-pizer, state-space or
        regime-switching. By default a backtest takes all, and a proposal the first three.
    curves
        Fixed schedules to backtest beside them, such as uk-2026 or 3.5%. A proposal also shows them beside
        its table, with the official ones in force.
    extend
        Continue such a schedule's last forward rate past its horizon.
    horizons
        The backtest's horizons: the years over which the mean rate is forecast.
    every
        The backtest's origins are the years that are multiples of this.
    trend_volatility
        The size of the drifting trend's yearly shocks: "fitted" learns it from the data, and a rate such as
        0.2% takes the published method's tight prior round that.
    seed
        The same seed gives the same numbers.
    executor
        Where to run the fits: a Dask scheduler's address, or in Python any Executor.
    """

    models: Names = ()
    curves: Unchecked[Iterable[Spec | Curve] | Spec | Curve] = ()
    extend: bool = False
    horizons: Unchecked[Sequence[int]] = (10, 30, 50)
    every: Unchecked[int] = 10
    trend_volatility: Unchecked[float | str] = FITTED
    seed: Unchecked[int] = 0
    executor: Unchecked[Executor | str | None] = None


class BacktestRequest(HistoryRequest, RateKeys, BacktestKeys):
    pass


class _ProposalKeys(BandKeys):
    """The settings that a proposal adds to those of its backtest.

    Parameters
    ----------
    until
        The last year of the table. By default 125.
    floor
        The lowest rate allowed in the table.
    weights
        Of the routes, such as markets=1,growth=3; or of the kinds of model within markets, such as
        trend=2,ou=1; or both. Among either, one that is not named gets none. By default they are equal.
    model_floor
        The lowest safe rate in any future that the drifting trend or the belief about growth allows.
    market
        Today's real yield curve, such as a table of index-linked yields. The markets route follows it for as
        far as it is quoted.
    start_rate
        Without a curve, today's real short rate, compounded annually. By default the estimated trend.
    impatience
        The rate of pure time preference. By default HM Treasury's.
    risk_aversion
        The elasticity of the marginal utility of consumption. By default HM Treasury's.
    growth
        The expected growth of consumption per head, such as 1.5%. By default its trend in the last 30 years.
    disaster_adjustment
        What rare disasters add to the safe rate, such as HM Treasury's -0.5%. It takes the place of the
        precaution that is fitted to the swings of consumption.
    disasters
        Fit large falls in consumption apart, with an uncertain probability.
    threshold
        A fall beyond this within one year is a disaster.
    bound
        The share cut from each tail of the uncertain trend of growth. 0% leaves it unbounded.
    beta
        A beta to make a table for; or several. By default 0, 0.5, 1 and 1.5. Any fixed schedules are taken at
        the first that is given.
    premium
        The risk premium for each unit of beta, such as 1%. By default the growth model gives it.
    """

    until: Unchecked[int | None] = None
    floor: Unchecked[float | str] = 0.0
    weights: Unchecked[Mapping[str, float | str] | None] = None
    model_floor: Unchecked[float | str] = 0.0
    market: Unchecked[Spec | Curve | None] = None
    start_rate: Unchecked[float | str | None] = None
    impatience: Unchecked[float | str] = TREASURY_PREFERENCES["impatience"]
    risk_aversion: Unchecked[float] = TREASURY_PREFERENCES["risk_aversion"]
    growth: Unchecked[float | str | None] = None
    disaster_adjustment: Unchecked[float | str | None] = None
    disasters: bool = False
    threshold: Unchecked[float | str] = 0.1
    bound: Unchecked[float | str] = 0.05
    beta: Unchecked[float | Sequence[float] | None] = None
    premium: Unchecked[float | str | None] = None


class ProposalRequest(BacktestRequest, ConsumptionKeys, _ProposalKeys):
    pass
