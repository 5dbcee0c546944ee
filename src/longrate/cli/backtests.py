"""`longrate backtest` and `propose`."""

from typing import Any

from longrate.api import backtests, proposals
from longrate.api.history_requests import BacktestRequest, ProposalRequest
from longrate.cli.arguments import by_name, weight, years
from longrate.cli.flag_groups import flags_of
from longrate.cli.histories import Histories, history_flags, run_on_histories
from longrate.cli.output import TERMINAL, Output
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.project.curve_specs import CommandSpec, CurveKeys, keys_for

_TYPES = {"curves": tuple[str, ...], "horizons": str, "edges": str, "weights": str}
BacktestFlags: Any = history_flags(BacktestRequest, **_TYPES)
ProposalFlags: Any = history_flags(ProposalRequest, **_TYPES, market=str, beta=tuple[float, ...])
ScheduleFlags: Any = flags_of(CurveKeys, "Curves from files", without=["seed"])
_NO_BACKTEST_FLAGS, _NO_PROPOSAL_FLAGS, _NO_SCHEDULE_FLAGS = BacktestFlags(), ProposalFlags(), ScheduleFlags()


def backtest(
    *sources: Histories,
    flags: BacktestFlags = _NO_BACKTEST_FLAGS,
    schedule_flags: ScheduleFlags = _NO_SCHEDULE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    output.refuse(".xlsx", ".toml")
    keywords = _keywords(flags)
    if schedule_keywords := schedule_flags.keywords():
        if "curves" not in keywords:
            name = Setting(min(schedule_keywords))
            raise InputError(f"{name} has no effect, since --curve is not given. Leave it out.")
        curve_keys = keys_for(keywords["curves"], schedule_keywords)
        keywords["curves"] = [CommandSpec(text, curve_keys) for text in keywords["curves"]]
    run_on_histories(backtests.backtest, sources, keywords, output)


def propose(
    *sources: Histories,
    flags: ProposalFlags = _NO_PROPOSAL_FLAGS,
    schedule_flags: ScheduleFlags = _NO_SCHEDULE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    output.refuse()
    run_on_histories(proposals.propose, sources, _keywords(flags) | schedule_flags.keywords(), output)


backtest.__doc__ = backtests.backtest.__doc__
propose.__doc__ = proposals.propose.__doc__


def _keywords(flags: Any) -> dict[str, Any]:
    """The function's keywords, with the flags that hold lists read from their text."""
    keywords = flags.keywords()
    for name in keywords.keys() & {"horizons", "edges"}:
        keywords[name] = [year if year % 1 else int(year) for year in years(keywords[name], f"--{name}")]
    if "weights" in keywords:
        texts = by_name(keywords["weights"].split(","), "--weights", "markets=1,growth=3")
        keywords["weights"] = {kind: weight(text) for kind, text in texts.items()}
    return keywords
