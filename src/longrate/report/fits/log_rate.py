"""A fit of Newell and Pizer's or Groom et al.'s model."""

import numpy as np

from longrate.analysis.fitting.log_rate import LogRateModelFit
from longrate.analysis.fitting.sample import spans
from longrate.core.formatting import Kind
from longrate.report.document import Chart, Document, Trace
from longrate.report.fits.estimates import estimates_table, on_parameters
from longrate.report.fits.persistence import persistence_table, rolling_charts, unit_root_table
from longrate.report.fits.simulated import RATE_AXIS, answer, curve_chart, curve_table


def document(fit: LogRateModelFit) -> Document:
    estimated, smooth = fit.estimated, fit.data.smooth
    kinds: dict[str, Kind] = {name: "rate" if name == "mean" else "number" for name in fit.estimates}
    years = fit.years[-len(estimated.regression.fitted) :]
    traces = [
        Trace("Real rate", fit.years, fit.data.rates),
        Trace(
            "The model's forecast, a year before", years, np.exp(estimated.regression.fitted) / 100, "dashed"
        ),
    ]
    charts = [curve_chart(fit), Chart("Data against model", "Year", RATE_AXIS, traces, percent=True)]
    if estimated.state:
        state = Trace(estimated.state, years, estimated.regression.state)
        charts.append(Chart(f"{estimated.state}, from the data so far", "Year", estimated.state, [state]))
    smoothing = f"as a {smooth}-year moving average" if smooth > 1 else "with no further smoothing"
    return Document(
        estimated.title,
        answer(fit),
        [
            f"The log of the real rate, continuously compounded, {spans(fit.years)}, {smoothing}.",
            on_parameters(fit),
        ],
        [estimates_table(fit, kinds, caption=estimated.method), curve_table(fit)],
        [*charts, *rolling_charts(fit.persistence)],
        [unit_root_table(fit.persistence), persistence_table(fit.persistence)],
    )
