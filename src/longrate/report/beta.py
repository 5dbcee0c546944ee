"""An estimate of beta, laid out for reading."""

import numpy as np

from longrate.analysis.beta import BetaEstimate
from longrate.core.settings import Setting
from longrate.report.document import Chart, Column, Document, Table, Trace

_LOCAL = {
    "growth_beta": "Local beta when only growth is uncertain: (66), corrected",
    "climate_beta": "Local beta when only the damage is uncertain: (68)",
    "damage": "The damage at which those are taken",
}


def rows(result: BetaEstimate) -> Table:
    fields = {key: value for key, value in result._fields().items() if key != "settings"}
    return Table("", [Column(key, key) for key in fields], [list(fields.values())])


def document(result: BetaEstimate) -> Document:
    rows = [("Regression of ln benefit on ln consumption", result.beta, result.standard_error)]
    columns = [
        Column("item", ""),
        Column("value", "Value", "number"),
        Column("error", "Std error", "number"),
    ]
    table = Table(
        "Beta", columns, [*rows, *((_LOCAL[key], value, None) for key, value in result.local.items())]
    )
    settings = ", ".join(f"{key} {value:g}" for key, value in result.settings.items())
    has_usual_sign = result.benefit * result.benefit.sum() > 0
    x, y = result.log_consumption[has_usual_sign], np.log(np.abs(result.benefit[has_usual_sign]))
    ends, every = np.array([x.min(), x.max()]), max(len(x) // 600, 1)
    traces = [
        Trace("Some of the draws", x[::every], y[::every], "points"),
        Trace(f"Slope {result.beta:.3f}", ends, y.mean() + result.beta * (ends - x.mean())),
    ]
    return Document(
        "The beta of cutting emissions (Gollier 2012, section 7)"
        if result.local
        else "The beta of your draws",
        f"Beta is {result.beta:.3f}, with a standard error of {result.standard_error:.2g}. Use it with "
        f"{Setting('beta', round(result.beta, 2))}.",
        [f"{len(result.benefit):,} draws. {settings}".strip()],
        [table],
        [Chart("Benefit against consumption", "ln consumption", "ln benefit", traces)],
    )
