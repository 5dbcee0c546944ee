"""From a country's downloads to a stepped table."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from longrate.api.backtests import EVERY, HORIZONS, real_schedules, refuse_unused, spot_rates, trend_prior
from longrate.api.fit_keywords import RATES, also_takes, sample_of
from longrate.api.saved_proposals import saved_and_rerun
from longrate.core.arrays import finite_number
from longrate.core.compounding import Compounding, as_rate, as_small_rate
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.progress import Progress, stage
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.project.curve_specs import Spec

if TYPE_CHECKING:
    from longrate.analysis.proposal.result import Proposal


@saved_and_rerun
@also_takes("short", *RATES, "real")
def propose(
    sources: Sources,
    *,
    start_rate: float | str | None = None,
    models: Iterable[str] | str = (),
    weights: Mapping[str, float | str] | None = None,
    trend_volatility: float | str = 0.002,
    bands: int | None = None,
    edges: Sequence[int] | None = None,
    until: int | None = None,
    round_to: float | str | None = None,
    floor: float | str = 0.0,
    declining: bool = False,
    compounding: Compounding = "annual",
    curves: Iterable[Spec | Curve] | Spec | Curve = (),
    beta: float | None = None,
    extend: bool = False,
    horizons: Sequence[int] = HORIZONS,
    every: int = EVERY,
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    **keywords: Any,
) -> "Proposal":
    """From a country's interest rates and prices to a stepped table, with its evidence.

    It fits the models that apply, starts them at today's rate, backtests them, mixes those whose factors do
    not explode, and steps the mixture. The table's model file keeps what is needed to run it again.

    Parameters
    ----------
    sources
        One file or several, with interest rates and prices. Or a table saved from a proposal, to run that
        again: on its own data, or on any files that follow it.
    start_rate
        Today's real rate, compounded annually. By default the last in the data.
    models
        The kinds to try: ornstein-uhlenbeck, drifting-trend, fisher, newell-pizer, state-space or
        regime-switching. By default all.
    weights
        By kind, such as drifting-trend=2,ornstein-uhlenbeck=1; any other gets none. By default they are
        equal, apart from a model that the backtest shows to be worse.
    trend_volatility
        The prior's size for the drifting trend's yearly shocks. It drives the far end of the table.
    bands
        How many bands, with edges chosen to minimise the worst error. By default 4.
    edges
        The years at which bands end, such as 30,75,125, in place of a number of bands.
    until
        The last year of the table. By default 400.
    round_to
        Round the rates to a multiple of this, such as 0.25%.
    floor
        The lowest rate allowed in the table.
    declining
        Let no rate exceed the one before it.
    compounding
        How the table's rates compound.
    curves
        Schedules to backtest, and to show beside the table with the official ones in force.
    beta
        The beta at which those are taken. The table itself is for sure payments.
    extend
        Continue such a schedule's last forward rate past its horizon.
    horizons
        The backtest's horizons, in years.
    every
        The backtest's origins are the years that are multiples of this.
    seed
        The same seed gives the same numbers.
    executor
        Where to run the fits: a Dask scheduler's address, or in Python any Executor.
    progress
        A function that is called with the share done. An exception from it stops the work.

    Returns
    -------
    Result
        With the table as `model`, the `Mixture` as `curve`, `weights` and `left_out` by kind, the backtest's
        `scores`, and `variations`.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> proposal = longrate.propose(history, models=["ou"], edges=[30, 75], until=100, every=50)
    >>> [band.until for band in proposal.model.bands], proposal.weights
    ([30.0, 75.0, 100.0], {'ornstein-uhlenbeck': 1.0})
    >>> longrate.save(proposal, "table.toml")
    """
    from longrate.analysis.backtest.forecasts import kinds_named
    from longrate.analysis.backtest.origins import Plan
    from longrate.analysis.proposal import mixing
    from longrate.api.asking import Inquiry
    from longrate.api.curves import list_catalog, rate_rules
    from longrate.api.histories import one_history, workers, yearly

    sample, kinds = sample_of(keywords), kinds_named(models)
    if sample.every_country:
        raise InputError(f"A proposal is for one country. Name it with {Setting('country')}.")
    plan = Plan(kinds, horizons, every, seed, yearly, trend_prior(trend_volatility))
    as_small_rate(floor or 0, str(Setting("floor")))
    as_small_rate(round_to or 0, str(Setting("round_to")), limit=0.05)
    rules = rate_rules(compounding, round_to, floor, declining)
    given = None if edges is None else list(edges)
    request = mixing.Request(
        plan, sample, start_rate, _weights(weights, kinds), bands, given, until, rules, beta
    )
    own = real_schedules(curves, beta, extend)
    refuse_unused(sample, kinds, own)
    scored = spot_rates(own, plan.horizons)
    official = real_schedules(
        [each for each in list_catalog().models if each.status == "in force"], None, False
    )
    inquiry = Inquiry(
        partial(one_history, sources, sample.country), mixing.doubts, mixing.outcome, request, sample
    )
    on_schedules = [each for curve in own.values() for each in curve.unsettled]
    asked = inquiry.ask(*on_schedules)[None]
    rates = plan.rates(inquiry.series(None), sample)
    with workers(executor) as pool, stage("Proposing", progress) as report:
        result = mixing.propose(request, rates, asked, scored, {**own, **official}, pool, report)
    return replace(result, note_records=(*result.note_records, *on_schedules))


def _weights(given: Mapping[str, float | str] | None, kinds: Sequence[str]) -> dict[str, float] | None:
    from longrate.analysis.backtest.forecasts import kinds_named

    if given is None:
        return None
    name = Setting("weights")
    if not isinstance(given, Mapping):
        raise InputError(f"{name} takes a weight for each kind of model, by its name.")
    weights = {
        kinds_named(kind)[0]: as_rate(size, str(name))
        if isinstance(size, str)
        else finite_number(size, str(name))
        for kind, size in given.items()
    }
    if len(weights) < len(given) or min(weights.values(), default=0) < 0 or not any(weights.values()):
        raise InputError(f"{name} must name each kind once, with none negative and at least one positive.")
    if untried := weights.keys() - set(kinds):
        raise InputError(f"{name} names {min(untried)}, which {Setting('models')} leaves out. Add it there.")
    return weights
