"""What any fit can show."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from longrate.analysis.fitting.estimates import Fit
from longrate.core.curve_notes import PARAMETERS
from longrate.core.formatting import Kind, show
from longrate.report.document import Chart, Column, Document, Table, Trace
from longrate.report.traces import spot_trace

_DEEPEST = 0.1


def document(fit: Fit) -> Document:
    """For a fit that has no layout of its own."""
    curve = fit.model.curve()
    last = min(curve.horizon, 400)
    rate = show(curve.spot_rate(last, compounding="continuous"), "rate")
    trace = spot_trace(curve, last, "continuous")
    return Document(
        f"A fitted model: {curve.name}",
        f"The spot rate at year {last:g} is {rate}.",
        ["Rates are continuously compounded."],
        [estimates_table(fit, dict.fromkeys(fit.estimates, "number"))],
        [Chart("The fitted curve", "Years ahead", "Rate (% a year, continuous)", [trace], percent=True)],
    )


def on_parameters(fit: Fit) -> str:
    return f"The curve: {PARAMETERS[fit.model._parameters or 'plug-in'].lower()}."


def cut_off(title: str, trace: Trace) -> tuple[str, Trace]:
    """A chart's title and trace, without the depths of an interval that would flatten all the rest."""
    low, least = np.asarray(trace.low, float), np.min(trace.y) - _DEEPEST
    if not (low < least).any():
        return title, trace
    return f"{title}, cut off at {least:.0%}", replace(trace, low=np.maximum(low, least))


def rows(fit: Fit) -> Table:
    columns = [Column("estimate", ""), *(Column(key, "", "number") for key in ("value", "low", "high"))]
    return Table("", columns, [(name, e.value, e.low, e.high) for name, e in fit.estimates.items()])


def estimates_table(fit: Fit, kinds: Mapping[str, Kind], caption: str = "") -> Table:
    """The estimates named in `kinds`, each shown as its kind of number."""
    titles = {"value": "Estimate", "low": "5%", "high": "95%"}
    texts = [
        (name, *(show(getattr(fit.estimates[name], key), kind) for key in titles))
        for name, kind in kinds.items()
    ]
    columns = [Column("estimate", ""), *(Column(key, text, "number") for key, text in titles.items())]
    return Table("Estimates", columns, texts, caption)
