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
        regime-switching. By default all. The backtest scores their equal mixture too.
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
        The prior's size for the drifting trend's yearly shocks. It drives the far end of a proposed table.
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
    trend_volatility: Unchecked[float | str] = 0.002
    seed: Unchecked[int] = 0
    executor: Unchecked[Executor | str | None] = None


class BacktestRequest(HistoryRequest, RateKeys, BacktestKeys):
    pass


class _ProposalKeys(BandKeys):
    """The settings that a proposal adds to those of its backtest.

    Parameters
    ----------
    until
        The last year of the table. By default 400.
    floor
        The lowest rate allowed in the table.
    start_rate
        Today's real rate, compounded annually. By default the last in the data.
    weights
        By kind, such as drifting-trend=2,ornstein-uhlenbeck=1; any other gets none. By default they are
        equal, apart from a model that the backtest shows to be worse.
    beta
        The beta at which the fixed schedules are taken. The table itself is for sure payments.
    """

    until: Unchecked[int | None] = None
    floor: Unchecked[float | str] = 0.0
    start_rate: Unchecked[float | str | None] = None
    weights: Unchecked[Mapping[str, float | str] | None] = None
    beta: Unchecked[float | None] = None


class ProposalRequest(BacktestRequest, _ProposalKeys):
    pass
