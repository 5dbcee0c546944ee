"""A proposal: the table first, then what it rests on and how far it could move."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace

import numpy as np

from longrate.analysis.backtest.forecasts import TREND
from longrate.analysis.backtest.scoring import MIXTURE
from longrate.analysis.proposal.result import TREND_FLOOR, Proposal
from longrate.core.compounding import from_continuous, percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import on_parameters
from longrate.core.text import listed
from longrate.report import backtest, stepped_table
from longrate.report.document import Chart, Column, Document, Lazy, Style, Summary, Table, Trace

_CHOICES = {
    "window": "Other years of data",
    "weights": "Other weights",
    "start": "Another start",
    "prior": "Half or twice the trend's drift, which the data hardly pin,",
}
_LOWEST_DRAWN = -0.02  # An exploding curve would leave no room for the others.
_ETHICS = (
    "The table follows forecasts of market rates, for sure payments. Whether society should discount at "
    "market rates is an ethical question, which no forecast settles."
)


def document(result: Proposal) -> Document:
    steps, tested = stepped_table.document(result.table), result.backtest
    country = result.rates.sample.country
    title = f"A proposed discount schedule for {country}" if country else "A proposed discount schedule"
    table = Table("The table", steps.tables[0].columns[:4], [row[:4] for row in steps.tables[0].rows])
    answer = f"{_in_words(result)} {_basis(result)}"
    evidence = backtest.finding(tested) if tested else "The history holds no case for a backtest."
    data = f"The real rate is {result.rates.description}, in {len(result.rates.years)} years."
    conventions = [*steps.conventions, steps.answer, data, _ETHICS]
    tables = [table, _models(result), _variations(result), _official_table(result)]
    appendix, defaults = [_estimates(result), _data(result)], []
    if tested:
        scores, *others = backtest.tables(tested)
        caption = f"{evidence} {scores.caption}"
        if MIXTURE in tested.compared:
            caption += " So it need not be the table's mixture."
        tables += [replace(scores, title="The backtest", caption=caption), *others]
        appendix += backtest.failures(tested)
        defaults = [backtest.method(tested), backtest.LIMITS]
    return Document(
        title,
        answer,
        conventions,
        tables,
        Lazy(lambda: _charts(result, steps)),
        appendix,
        background=[
            each for each in result.note_records if each.kind in ("simulated", "model-fails", "mixture")
        ],
        defaults=defaults,
        summary=lambda: Summary(
            title,
            answer,
            table,
            [*_how_rates_move(result), *_assumptions(result), f"The backtest: {evidence}"],
            _against_official(result),
            " ".join(conventions),
        ),
    )


def _bands(result: Proposal) -> list[str]:
    ends = [band.until or 0 for band in result.model.bands]
    return [f"{start + 1:g}-{end:g}" for start, end in zip([0, *ends], ends, strict=False)]


def _in_words(result: Proposal) -> str:
    rates = [
        f"{percent(round(band.rate, 5))} in years {years}"
        for band, years in zip(result.model.bands, _bands(result), strict=True)
    ]
    return f"Discount at {listed(rates, 8)}, in real terms."


def _basis(result: Proposal) -> str:
    years, count = result.rates.years, len(result.weights)
    what = f"a mixture of {count} models" if count > 1 else f"the {next(iter(result.weights))} model"
    text = (
        f"That follows {what}, fitted to {years[0]:g}-{years[-1]:g} and started at {result.start_rate:z.2%}. "
        f"{result.weighting}"
    )
    rates = [band.rate for band in result.model.bands]
    if result.start_rate < rates[0] < max(rates):
        text += " The rates rise at first, from a start below their usual level."
    return text


def _how_rates_move(result: Proposal) -> Iterator[str]:
    proposed = np.array([band.rate for band in result.model.bands])
    for choice, words in _CHOICES.items():
        if rows := [each.rates for each in result.variations if each.choice == choice and each.rates]:
            rates = np.array([proposed, *rows])
            band = int(np.ptp(rates, axis=0).argmax())
            span = f"between {rates[:, band].min():z.2%} and {rates[:, band].max():z.2%}"
            yield f"{words} would put the rate of years {_bands(result)[band]} {span}. No band moves more."


def _assumptions(result: Proposal) -> Iterator[str]:
    if TREND in result.weights:
        yield TREND_FLOOR
    if kinds := result.left_out:
        yield f"Left out, for the reasons under each model's spot rates below: {listed(kinds)}."


def _spot_columns(result: Proposal) -> list[Column]:
    return [Column(f"spot_{year}", f"{year} years", "rate") for year in result.shown_years]


def _models(result: Proposal) -> Table:
    rows = [(kind, result.weights.get(kind, 0.0), *result.spot_rates(x)) for kind, x in result.fitted.items()]
    rows.append(("The mixture", 1.0, *result.spot_rates(result.table.curve)))
    by_reason: dict[str, list[str]] = {}
    for kind, reason in result.left_out.items():
        by_reason.setdefault(reason, []).append(kind)
    return Table(
        "Each model's spot rates",
        [Column("model", "Model"), Column("weight", "Weight", "share"), *_spot_columns(result)],
        rows,
        " ".join(
            [
                *on_parameters(list(result.fitted.values())),
                *(f"Left out, {listed(kinds)}: {reason}" for reason, kinds in by_reason.items()),
            ]
        ),
    )


def _variations(result: Proposal) -> Table:
    bands = _bands(result)
    rows = [("As proposed", *(band.rate for band in result.model.bands), None)]
    for each in result.variations:
        same = each.choice == "weights" or each.weights.keys() == result.weights.keys()
        rates = each.rates or [None] * len(bands)
        rows.append((each.label, *rates, None if same else listed(each.weights) or "none is sound"))
    return Table(
        "How the table moves",
        [
            Column("choice", "Choice"),
            *(Column(x, x, "rate") for x in bands),
            Column("models", "Models, if others"),
        ],
        rows,
        "Each row changes one choice, and keeps the years of the bands.",
    )


def _official_table(result: Proposal) -> Table:
    curves = {"The table": result.model.curve(), **result.schedules}
    return Table(
        "Spot rates beside official schedules",
        [Column("curve", "Schedule"), *_spot_columns(result)],
        [(name, *result.spot_rates(curve)) for name, curve in curves.items()],
        "Official rates may hold a premium for risk, or rest on impatience and growth and not on markets.",
    )


def _estimates(result: Proposal) -> Table:
    numbers = {"value": "Estimate", "low": "5%", "high": "95%"}
    return Table(
        "Each model's estimates",
        [
            Column("model", "Model"),
            Column("name", "Parameter"),
            *(Column(*x, "number") for x in numbers.items()),
        ],
        [
            (kind, name, *astuple(x))
            for kind, by_name in result.estimates.items()
            for name, x in by_name.items()
        ],
        "Rates are continuous, as fractions.",
    )


def _data(result: Proposal) -> Table:
    rates = result.rates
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


def _spot_traces(result: Proposal, curves: Mapping[str, Curve], style: Style = "line") -> list[Trace]:
    traces = []
    for name, curve in curves.items():
        years = result.table.years[result.table.years <= curve.horizon]
        spot = from_continuous(-curve.log_discount(years) / years, result.model.compounding)
        lowest = min(_LOWEST_DRAWN, result.start_rate)
        traces.append(Trace(name, years, np.where(spot < lowest, np.nan, spot), style))
    return traces


def _against_official(result: Proposal) -> Chart:
    traces = _spot_traces(result, {"The table": result.model.curve()}) + _spot_traces(
        result, result.schedules, "dashed"
    )
    return Chart("The table beside official schedules", "Year", "Spot rate (% a year)", traces, percent=True)


def _charts(result: Proposal, steps: Document) -> Iterator[Chart]:
    forward_rates, step_errors = steps.charts
    yield forward_rates
    kept = {kind: result.fitted[kind] for kind in result.weights}
    left_out = {f"{kind} (left out)": curve for kind, curve in result.fitted.items() if kind not in kept}
    traces = _spot_traces(result, kept | {"The mixture": result.table.curve} if len(kept) > 1 else kept)
    traces += _spot_traces(result, left_out, "dashed")
    yield Chart("Each model's curve", "Year", "Spot rate (% a year)", traces, percent=True)
    rates = result.rates
    in_sample = (rates.history.years >= rates.years[0]) & (rates.history.years <= rates.years[-1])
    history = Trace("Real rate", rates.history.years[in_sample], rates.real[in_sample])
    yield Chart(f"The data: {rates.description}", "Year", "Real rate (% a year)", [history], percent=True)
    if result.backtest:
        yield from backtest.charts(result.backtest)
    yield step_errors
