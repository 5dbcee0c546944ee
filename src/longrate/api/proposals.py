"""From a country's downloads to a stepped table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from longrate.api.backtests import plan_of, real_schedules, refuse_unused, spot_rates
from longrate.api.curves import list_catalog, rate_rules
from longrate.api.history_requests import ProposalRequest
from longrate.api.keywords import OfHistory, seen_as, takes
from longrate.api.saved_proposals import saved_and_rerun
from longrate.core.arrays import finite_number
from longrate.core.compounding import as_rate, as_small_rate
from longrate.core.errors import InputError
from longrate.core.progress import stage
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources

if TYPE_CHECKING:
    from longrate.analysis.proposal.result import Proposal


@seen_as(OfHistory["Proposal"])
@saved_and_rerun
@takes(ProposalRequest)
def propose(sources: Sources, *, request: ProposalRequest) -> "Proposal":
    """From a country's interest rates and prices to a stepped table, with its evidence.

    It fits the models that apply, starts them at today's rate, backtests them, mixes those whose factors do
    not explode, and steps the mixture. The table's model file keeps what is needed to run it again.

    Parameters
    ----------
    sources
        One file or several, with interest rates and prices. Or a table saved from a proposal, to run that
        again: on its own data, or on any files that follow it.
    request
        The fields of `ProposalRequest`.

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
    from longrate.analysis.proposal import procedure
    from longrate.api.executors import workers
    from longrate.api.histories import one_history
    from longrate.api.history_questions import HistoryQuestions

    sample = request.sample
    if sample.every_country:
        raise InputError(f"A proposal is for one country. Name it with {Setting('country')}.")
    plan = plan_of(request)
    as_small_rate(request.floor or 0, str(Setting("floor")))
    as_small_rate(request.round_to or 0, str(Setting("round_to")), limit=0.05)
    settings = procedure.ProposalSettings(
        plan=plan,
        sample=sample,
        start_rate=request.start_rate,
        rules=rate_rules(request, request.floor),
        weights=_weights(request.weights, plan.kinds),
        bands=request.bands,
        edges=request.edge_list,
        until=request.until,
        beta=request.beta,
    )
    schedules = real_schedules(request.curves, request.beta, request.extend)
    refuse_unused(request, plan.kinds, schedules)
    schedule_rates = spot_rates(schedules, plan.horizons)
    in_force = [model for model in list_catalog().models if model.status == "in force"]
    compared = schedules | real_schedules(in_force, None, False)

    read = partial(one_history, sources, sample.country)
    history_questions = HistoryQuestions(read, procedure.doubts, procedure.outcome, settings, sample)
    schedule_questions = [note for curve in schedules.values() for note in curve.unsettled]
    questions = history_questions.ask(*schedule_questions)[None]
    rates = plan.rates(history_questions.series(None), sample)
    with workers(request.executor) as pool, stage("Proposing", request.progress) as report:
        result = procedure.propose(settings, rates, questions, schedule_rates, compared, pool, report)
    return replace(result, note_records=(*result.note_records, *schedule_questions))


def _weights(given: Mapping[str, float | str] | None, kinds: Sequence[str]) -> dict[str, float] | None:
    from longrate.analysis.backtest.forecasts import kinds_named

    if given is None:
        return None
    name = Setting("weights")
    if not isinstance(given, Mapping):
        raise InputError(f"{name} takes a weight for each kind of model, by its name.")
    weights = {}
    for kind, size in given.items():
        read = as_rate if isinstance(size, str) else finite_number
        weights[kinds_named(kind)[0]] = read(size, str(name))
    if len(weights) < len(given) or min(weights.values(), default=0) < 0 or not any(weights.values()):
        raise InputError(f"{name} must name each kind once, with none negative and at least one positive.")
    if untried := weights.keys() - set(kinds):
        raise InputError(f"{name} names {min(untried)}, which {Setting('models')} leaves out. Add it there.")
    return weights
