"""The simulated curve of a fit."""

import numpy as np

from longrate.analysis.fitting.simulated import SimulatedFit
from longrate.core.formatting import show
from longrate.report.document import Chart, Column, Table, Trace
from longrate.report.traces import spot_trace

RATE_AXIS = "Rate (% a year, continuous)"


def answer(fit: SimulatedFit) -> str:
    last = fit.model.years
    start, end = (fit.curve.spot_rate(t, compounding="continuous") for t in (1, last))
    error = f", where the factor has a simulation error of {fit.curve.standard_error(last):.2%}"
    text = f"The spot rate goes from {show(start, 'rate')} to {show(end, 'rate')} at year {last}"
    return f"{text}{error if fit.curve.replicates else ''}."


def curve_table(fit: SimulatedFit) -> Table:
    columns = [
        Column("t", "Year", "whole"),
        Column("discount", "Factor", "factor"),
        Column("standard_error", "Simulation error", "rate"),
        Column("spot_rate", "Spot rate", "rate"),
        Column("forward_rate", "Forward rate", "rate"),
    ]
    rows = np.column_stack([fit.milestones[column.key] for column in columns]).tolist()
    return Table("The curve", columns, rows, "The error is one standard error, as a share of the factor.")


def curve_chart(fit: SimulatedFit) -> Chart:
    t = np.arange(1, fit.model.years + 1)
    traces = [
        spot_trace(fit.curve, fit.model.years, "continuous", "Spot rate"),
        Trace("Forward rate", t, fit.curve.forward_rate(t - 1, t, compounding="continuous"), "dashed"),
    ]
    return Chart(
        "The fitted curve, with two simulation errors", "Years ahead", RATE_AXIS, traces, percent=True
    )
