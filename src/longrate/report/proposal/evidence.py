"""What the routes rest on: each model's curve and estimates, and the data."""

from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.backtest.scoring import MIXTURE
from longrate.analysis.proposal.result import Proposal
from longrate.analysis.proposal.settings import GROWTH
from longrate.core.curve_notes import on_parameters
from longrate.core.text import listed
from longrate.report import backtest
from longrate.report.document import Column, Table
from longrate.report.proposal.derivation import spot_columns


def models_table(result: Proposal) -> Table:
    by_reason: dict[str, list[str]] = {}
    for kind, reason in result.left_out.items():
        by_reason.setdefault(reason, []).append(kind)
    return Table(
        "The markets route: each model's spot rates",
        [Column("model", "Model"), Column("weight", "Weight", "share"), *spot_columns(result)],
        [(kind, result.weights.get(kind, 0.0), *result.spot_rates(x)) for kind, x in result.fitted.items()],
        " ".join(
            [
                *on_parameters(list(result.fitted.values())),
                *(f"Left out, {listed(kinds)}: {reason}" for reason, kinds in by_reason.items()),
            ]
        ),
    )


def backtest_tables(tested: Backtest) -> Iterator[Table]:
    scores, *others = backtest.tables(tested)
    caption = f"{backtest.finding(tested)} {scores.caption}"
    if MIXTURE in tested.compared:
        caption += " The mixture here need not be that of the markets route."
    yield replace(scores, title="The backtest", caption=caption)
    yield from others
    yield from backtest.failures(tested)


def estimates_table(result: Proposal) -> Table:
    candidates = result.rate_models.candidates if result.rate_models else {}
    estimates = {kind: each.estimates for kind, each in candidates.items()}
    if (growth := result.workings.growth) and growth.fit:
        estimates[GROWTH] = growth.fit.estimates
    numbers = {"value": "Estimate", "low": "5%", "high": "95%"}
    return Table(
        "Each model's estimates",
        [
            Column("model", "Model"),
            Column("name", "Parameter"),
            *(Column(*x, "number") for x in numbers.items()),
        ],
        [(kind, name, *astuple(x)) for kind, by_name in estimates.items() for name, x in by_name.items()],
        "Rates are continuous, as fractions.",
    )


def data_table(rates: RateHistory) -> Table:
    history, known = rates.history, ~np.isnan(rates.real)
    series = {"Rate": next(iter(history.rates.values())), "Inflation": history.inflation_over(rates.maturity)}
    if rates.sample.real:
        series.clear()
    series["Real rate"] = rates.real
    return Table(
        "The data",
        [Column("year", "Year", "whole"), *(Column(name, name, "rate") for name in series)],
        np.column_stack([history.years, *series.values()])[known].tolist(),
        "Yearly averages, continuously compounded.",
    )
