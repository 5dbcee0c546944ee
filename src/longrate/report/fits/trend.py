"""A fit of the drifting trend."""

from functools import partial

import numpy as np

from longrate.analysis.fitting.trend import TrendFit
from longrate.core.compounding import percent
from longrate.core.formatting import Kind, show
from longrate.report.document import Chart, Column, Document, Lazy, Table, Trace
from longrate.report.fits.estimates import estimates_table, on_parameters
from longrate.report.fits.simulated import RATE_AXIS, answer, curve_chart, curve_table


def document(fit: TrendFit) -> Document:
    trend, floor, last = fit.estimates["trend"], fit.settings.lowest, fit.years[-1]
    kinds: dict[str, Kind] = {name: "number" if name == "persistence" else "rate" for name in fit.estimates}
    limit = "has no floor" if floor is None else f"is floored at {percent(np.expm1(floor))}"
    shocks = ", and the cycle has no further shocks" if fit.settings.trend_only else ""
    return Document(
        "A real rate with a drifting trend (Bauer and Rudebusch 2023)",
        f"The trend in {last:g} is {show(trend.value, 'rate')} a year, with a 90% interval from "
        f"{show(trend.low, 'rate')} to {show(trend.high, 'rate')}. {answer(fit)}",
        [
            f"The real {fit.role} rate, continuously compounded, {fit.years[0]:g}-{last:g}, "
            f"{np.count_nonzero(~np.isnan(fit.rates))} observations.",
            f"{on_parameters(fit)} On its paths, each year's rate {limit}{shocks}.",
        ],
        [
            estimates_table(
                fit, kinds, "Means of the posterior. The intervals assume that the model is right."
            ),
            curve_table(fit),
            _choices_table(fit),
        ],
        Lazy(partial(_charts, fit)),
    )


def _choices_table(fit: TrendFit) -> Table:
    t = sorted({min(year, fit.model.years) for year in (10, 30, 100, 200, fit.model.years)})
    curves = {"As fitted": fit.curve, **{str(setting): curve for setting, curve in fit.variants.items()}}
    return Table(
        "How much the choices matter: spot rates",
        [Column("choice", ""), *(Column(f"t{year}", f"Year {year}", "rate") for year in t)],
        [(label, *curve.spot_rate(t, compounding="continuous").tolist()) for label, curve in curves.items()],
    )


def _charts(fit: TrendFit) -> list[Chart]:
    known = fit.years[~np.isnan(fit.rates)]
    traces = [
        Trace("Real rate", fit.years, fit.rates),
        Trace("Trend", known, fit.posterior.past_trend(fit.rates), "dashed"),
    ]
    return [curve_chart(fit), Chart("The rate and its trend", "Year", RATE_AXIS, traces, percent=True)]
