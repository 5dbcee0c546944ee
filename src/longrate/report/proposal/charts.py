"""A proposal's charts."""

from collections.abc import Iterator, Mapping

import numpy as np

from longrate.analysis.proposal.result import Proposal
from longrate.core.compounding import from_continuous
from longrate.core.curve import Curve
from longrate.report import backtest
from longrate.report.document import Chart, Document, Style, Trace
from longrate.report.fits import growth
from longrate.report.proposal.derivation import own_curves, survey_rate

_LOWEST_DRAWN = -0.03  # An exploding curve would leave no room for the others.
_SPOT = "Spot rate (% a year)"


def _spot_traces(result: Proposal, curves: Mapping[str, Curve], style: Style = "line") -> list[Trace]:
    traces = []
    for name, curve in curves.items():
        years = result.table.years[result.table.years <= curve.horizon]
        spot = from_continuous(-curve.log_discount(years) / years, result.model.compounding)
        shown = np.where(spot < min(_LOWEST_DRAWN, spot[:1].min(initial=0)), np.nan, spot)
        traces.append(Trace(name, years, shown, style))
    return traces


def against_others(result: Proposal) -> Chart:
    survey = Trace("The median expert", result.table.years[[0, -1]], [survey_rate(result)] * 2, "dashed")
    traces = [
        *_spot_traces(result, own_curves(result)),
        survey,
        *_spot_traces(result, result.schedules, "dashed"),
    ]
    return Chart(
        "The table beside markets, experts and official schedules", "Year", _SPOT, traces, percent=True
    )


def _routes(result: Proposal) -> Chart:
    years = result.table.years
    ends = [0, *(each.until for each in result.ranges)]
    rates, low, high = (
        np.repeat([getattr(each, key) for each in result.ranges], np.diff(ends))
        for key in ("rate", "low", "high")
    )
    traces = [Trace("The table, with its range", years, rates, "steps", low, high)]
    for name, curve in result.route_curves.items():
        forward = curve.forward_rate(years - 1, years, compounding=result.model.compounding)
        traces.append(Trace(f"The {name} route", years, forward))
    return Chart("The table and its routes", "Year", "Forward rate (% a year)", traces, percent=True)


def charts(result: Proposal, steps: Document) -> Iterator[Chart]:
    yield _routes(result)
    if rates := result.data.rates:
        kept = {kind: result.fitted[kind] for kind in result.weights}
        left_out = {f"{kind} (left out)": curve for kind, curve in result.fitted.items() if kind not in kept}
        traces = _spot_traces(result, kept) + _spot_traces(result, left_out, "dashed")
        yield Chart("The markets route: each model's curve", "Year", _SPOT, traces, percent=True)
        in_sample = (rates.history.years >= rates.years[0]) & (rates.history.years <= rates.years[-1])
        history = Trace("Real rate", rates.history.years[in_sample], rates.real[in_sample])
        yield Chart(f"The data: {rates.description}", "Year", "Real rate (% a year)", [history], percent=True)
    if (route := result.workings.growth) and route.fit:
        yield growth.history_chart(route.fit, "The data: growth of consumption per head")
    if result.backtest:
        yield from backtest.charts(result.backtest)
    yield steps.charts[-1]
