"""The charts of an Ornstein-Uhlenbeck fit. Among them are Figures 1 to 5 of Farmer et al. (2017)."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from longrate.analysis.fitting.ou_estimation import Yields
from longrate.analysis.fitting.ou_result import ROLES, OUFit, spreads
from longrate.core.arrays import Floats
from longrate.report.document import Chart, Trace
from longrate.report.fits.estimates import cut_off
from longrate.report.traces import spot_trace

_REAL_RATE = "Real rate (% a year, continuous)"
_MOST_BARS = 60
_ROUNDING = 1e-9  # Rates that vary by less have no histogram.


def charts(fit: OUFit) -> list[Chart]:
    return [_curve_chart(fit), *(chart for _, chart in papers_figures(fit)), _percentiles_chart(fit)]


def papers_figures(fit: OUFit) -> Iterator[tuple[int, Chart]]:
    """Each of the paper's figures that these data can give, with its number there."""
    if fit.inflation is not None:
        yield 1, _inflation_chart(fit.data[0], fit.inflation)
    yield 2, _history_chart("The real rates in the data", fit.data)
    for role, yields in zip(ROLES, fit.data, strict=False):
        if np.ptp(yields.values) > _ROUNDING:
            yield 3, _normal_histogram(role, yields.values)
    yield 4, _history_chart("One history from the model", fit.outcome.simulated)
    if "inverted" in fit.comparison:
        seen, simulated = (long - short for short, long in map(spreads, (fit.data, fit.outcome.simulated)))
        if np.ptp(seen) > _ROUNDING:
            yield 5, _inversions_histogram(seen, simulated)


def _curve_chart(fit: OUFit) -> Chart:
    curve = spot_trace(fit.model.curve(), 400, "continuous", "Fitted curve")
    title, curve = cut_off("The fitted curve, with its 90% interval", curve)
    averages = [float(y.values.mean()) for y in fit.data]
    seen = Trace("Average yields in the data", [y.maturity for y in fit.data], averages, "points")
    return Chart(title, "Years ahead", _REAL_RATE, [curve, seen], percent=True)


def _percentiles_chart(fit: OUFit) -> Chart:
    shares, traces = np.linspace(0.01, 0.99, 99), []
    for role, data, simulated in zip(ROLES, fit.data, fit.outcome.simulated, strict=False):
        traces.append(Trace(f"Data, {role}", shares * 100, np.quantile(data.values, shares), "points"))
        traces.append(Trace(f"Model, {role}", shares * 100, np.quantile(simulated.values, shares)))
    return Chart("Data against model: the spread of rates", "Percentile", _REAL_RATE, traces, percent=True)


def _every_year(years: Floats, values: Floats) -> tuple[Floats, Floats]:
    """With NaN in the years that are missing, so that a gap shows as a gap."""
    every = np.arange(years[0], years[-1] + 1)
    filled = np.full(len(every), np.nan)
    filled[np.isin(every, years)] = values
    return every, filled


def _inflation_chart(short: Yields, inflation: Floats) -> Chart:
    real = short.values[:, 0]
    traces = [
        Trace("Real", *_every_year(short.years, real)),
        Trace("Nominal", *_every_year(short.years, real + inflation), "dashed"),
        Trace("Inflation", *_every_year(short.years, inflation), "dashed"),
    ]
    return Chart("The short rate and inflation", "Year", "Rate (% a year, continuous)", traces, percent=True)


def _history_chart(title: str, data: list[Yields]) -> Chart:
    traces = [
        Trace(f"{role.title()} ({each.maturity:g}-year)", *_every_year(each.years, each.values[:, 0]))
        for role, each in zip(ROLES, data, strict=False)
    ]
    return Chart(title, "Year", _REAL_RATE, traces, percent=True)


def _normal_histogram(role: str, rates: Floats) -> Chart:
    normal = NormalDist(rates.mean(), rates.std())
    edges = _edges(rates, normal.inv_cdf(0.001), normal.inv_cdf(0.999))
    shares = np.diff([normal.cdf(edge) for edge in edges])
    title = f"The real {role} rate, beside a normal distribution"
    return _histogram(title, _REAL_RATE, edges, rates, "Normal", shares)


def _inversions_histogram(seen: Floats, simulated: Floats) -> Chart:
    edges = _edges(seen, *np.quantile(simulated, [0.001, 0.999]))
    return _histogram(
        "Inversions of the yield curve, in the data and in the model",
        "Long less short real rate (% a year); below 0 the curve is inverted",
        edges,
        seen,
        "Model",
        _shares(simulated, edges),
    )


def _edges(values: Floats, low: float, high: float) -> Floats:
    """Bins that hold all the values, and reach `low` and `high`.

    They have the width of Freedman and Diaconis's rule, unless that makes too many. One edge is at 0, so that
    no bar mixes signs.
    """
    low, high = min(low, values.min()), max(high, values.max())
    first, third = np.quantile(values, [0.25, 0.75])
    width = max(2 * (third - first) / values.size ** (1 / 3), (high - low) / _MOST_BARS)
    return width * np.arange(low // width, high // width + 2)


def _shares(values: Floats, edges: Floats) -> Floats:
    return np.histogram(values, edges)[0] / values.size


def _histogram(title: str, x_label: str, edges: Floats, data: Floats, label: str, expected: Floats) -> Chart:
    middles = 100 * (edges[1:] + edges[:-1]) / 2
    traces = [Trace("Data", middles, _shares(data, edges), "bars"), Trace(label, middles, expected)]
    return Chart(title, x_label, "Share of years (%)", traces, percent=True)
