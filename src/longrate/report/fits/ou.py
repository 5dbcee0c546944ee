"""An Ornstein-Uhlenbeck fit, laid out like the tables and figures of Farmer et al. (2017)."""

from functools import partial

import numpy as np

from longrate.analysis.fitting.ou_estimation import Yields
from longrate.analysis.fitting.ou_result import ROLES, OUFit
from longrate.core.curve import Curve
from longrate.core.formatting import Cell, Kind, show
from longrate.core.settings import Setting
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck
from longrate.report.document import Chart, Column, Document, Lazy, Table, Trace
from longrate.report.fits.estimates import cut_off, estimates_table, on_parameters
from longrate.report.traces import spot_trace

_KINDS: dict[str, Kind] = {
    "mean": "rate",
    "volatility": "rate",
    "mean_reversion": "number",
    "price_of_risk": "number",
    "long_rate": "rate",
}
_HORIZONS = np.array([1.0, 10, 30, 50, 100, 200, 400])
_UNSURE = 0.3  # An error of the log factor this large comes of a few draws.
_ENDS = (("low", "5%"), ("high", "95%"))


def document(fit: OUFit) -> Document:
    rate, noise, record = fit.estimates["long_rate"], fit.outcome.noise, fit.model.fit
    samples = [
        f"{role} ({y.maturity:g}-year) {y.years[0]:g}-{y.years[-1]:g}, {len(y.years)} observations"
        for role, y in zip(ROLES, fit.data, strict=False)
    ]
    if record and record.settings["interval"] == "serial":
        coverage = "In trials they held the truth 85% to 96% of the time."
    else:
        coverage = "If reversion is slow they cover the truth far less than 90% of the time."
    conventions = [
        f"Real rates, continuously compounded: {'; '.join(samples)}.",
        f"Intervals come from {fit.outcome.simulated[0].values.shape[1]:,} simulated histories, seed "
        f"{record.seed if record else None}. They assume that the model is right. {coverage}",
    ]
    model, curve = fit.model, fit.model.curve()
    start = "the mean" if model.start is None else show(model.start, "rate")
    conventions.append(f"{on_parameters(fit)} It starts from {start}.")
    if noise:
        conventions.append(
            f"The long yield's noise has a standard deviation of {show(noise.sd, 'rate')} and a yearly "
            f"persistence of {noise.persistence:.2f}."
        )
    ends = (
        f"from {show(rate.low, 'rate')} to" if rate.low != -np.inf else "that has no lower end, and reaches"
    )
    long_rate = "plug-in long rate" if model.averaged else "long rate"
    answers = [
        f"The {long_rate} is {show(rate.value, 'rate')} a year, with a 90% "
        f"interval {ends} {show(rate.high, 'rate')}.",
        _both_ways(model),
    ]
    return Document(
        "A mean-reverting real rate (Farmer et al. 2017)",
        " ".join(reversed(answers) if model.averaged else answers),
        conventions,
        [_corrected_table(fit), _curve_table(curve), _blocks_table(fit), _comparison_table(fit)],
        Lazy(partial(_charts, fit)),
    )


def _both_ways(model: OrnsteinUhlenbeck) -> str:
    curves = [model.replace(averaged=way).curve() for way in (False, True)]
    plug_in, averaged = (show(curve.spot_rate(100, compounding="continuous"), "rate") for curve in curves)
    if curves[1].standard_error(100) > _UNSURE:
        averaged = "far lower, and set by a few extreme draws"
    if model.averaged:
        return f"At year 100 the averaged spot rate is {averaged}; the plug-in one is {plug_in}."
    return f"At year 100 the spot rate is {plug_in}; with {Setting('averaged', True)} it is {averaged}."


def _corrected_table(fit: OUFit) -> Table:
    table = estimates_table(fit, _KINDS)
    before = [show(fit.uncorrected[name], kind) for name, kind in _KINDS.items()]
    rows = [(*row, text) for row, text in zip(table.rows, before, strict=True)]
    return Table(table.title, [*table.columns, Column("uncorrected", "Uncorrected", "number")], rows)


def _curve_table(curve: Curve) -> Table:
    logs, band = curve.log_discount(_HORIZONS), curve.interval(_HORIZONS)
    assert band
    rates, high, low = (-each / _HORIZONS for each in (logs, *band))
    with np.errstate(over="ignore"):
        factors = np.exp([logs, *band])
    columns = [
        Column("t", "Year", "whole"),
        *(Column(key, title, "rate") for key, title in (("rate", "Spot rate"), *_ENDS)),
        *(Column(f"factor_{key}", title, "factor") for key, title in (("value", "Factor"), *_ENDS)),
    ]
    return Table("The curve", columns, np.column_stack([_HORIZONS, rates, low, high, *factors]).tolist())


def _blocks_table(fit: OUFit) -> Table:
    columns = [Column("years", "Years"), *(Column(name, name, _KINDS[name]) for name in list(_KINDS)[:3])]
    rows: list[list[Cell]] = [[years, *estimates.values()] for years, estimates in fit.blocks.items()]
    caption = "From the short rate alone, uncorrected. A blank could not be estimated."
    return Table("Robustness: the whole sample and its four quarters", columns, rows, caption)


def _comparison_table(fit: OUFit) -> Table:
    labels: dict[str, tuple[str, Kind]] = {
        "short_negative": ("Short rate is negative", "share"),
        "long_negative": ("Long yield is negative", "share"),
        "inverted": ("Long yield is below the short rate", "share"),
        "correlation": ("Correlation of the two", "number"),
        "short_sd": ("Standard deviation, short", "rate"),
        "long_sd": ("Standard deviation, long", "rate"),
    }
    rows = [
        (text, *(show(value, kind) for value in fit.comparison[name].values()))
        for name, (text, kind) in labels.items()
        if name in fit.comparison
    ]
    columns = [
        Column("statistic", ""),
        Column("data", "Data", "number"),
        Column("model", "Model", "number"),
    ]
    return Table("Model against data", columns, rows)


def _charts(fit: OUFit) -> list[Chart]:
    unit = "Real rate (% a year, continuous)"
    curve = spot_trace(fit.model.curve(), 400, "continuous", "Fitted curve")
    title, curve = cut_off("The fitted curve, with its 90% interval", curve)
    averages = [float(y.values.mean()) for y in fit.data]
    seen = Trace("Average yields in the data", [y.maturity for y in fit.data], averages, "points")
    shares = np.linspace(0.01, 0.99, 99)
    spread = []
    for role, data, simulated in zip(ROLES, fit.data, fit.outcome.simulated, strict=False):
        spread.append(Trace(f"Data, {role}", shares * 100, np.quantile(data.values, shares), "points"))
        spread.append(Trace(f"Model, {role}", shares * 100, np.quantile(simulated.values, shares)))
    return [
        Chart(title, "Years ahead", unit, [curve, seen], percent=True),
        Chart("The real rates in the data", "Year", unit, _first_history(fit.data), percent=True),
        Chart(
            "One history from the model",
            "Year",
            unit,
            _first_history(fit.outcome.simulated),
            percent=True,
        ),
        Chart("Data against model: the spread of rates", "Percentile", unit, spread, percent=True),
    ]


def _first_history(data: list[Yields]) -> list[Trace]:
    traces = []
    for role, yields in zip(ROLES, data, strict=False):
        years = np.arange(yields.years[0], yields.years[-1] + 1)
        values = np.full(len(years), np.nan)  # A gap shows as a gap.
        values[np.isin(years, yields.years)] = yields.values[:, 0]
        traces.append(Trace(f"{role.title()} ({yields.maturity:g}-year)", years, values))
    return traces
