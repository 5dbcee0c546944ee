"""Which function shows which result.

Each is named as "module:function" within this package, and imported only when its result is shown.
"""

from importlib import import_module
from typing import Any, Literal, NamedTuple


class View(NamedTuple):
    document: str = ""  # From the result to its `Document`.
    rows: str = ""  # From the result to the `Table` of its CSV file; by default, the document's first.


VIEWS = {
    "Reading": View("reading:document", "reading:rows"),
    "Valuations": View("appraisal.document:document", "appraisal.document:rows"),
    "Movements": View("movement:document", "movement:rows"),
    "Fit": View("fits.estimates:document", "fits.estimates:rows"),
    "FisherFit": View("fits.fisher:document"),
    "GrowthFit": View("fits.growth:document"),
    "LogRateModelFit": View("fits.log_rate:document"),
    "OUFit": View("fits.ou:document"),
    "TrendFit": View("fits.trend:document"),
    "PanelFit": View("fits.panel:document"),
    "Backtest": View("backtest:document"),
    "Proposal": View("proposal:document"),
    "CurveTables": View("curves:document", "curves:rows"),
    "SteppedTable": View("stepped_table:document"),
    "PathResults": View("paths:document", "paths:rows"),
    "BetaEstimate": View("beta:document", "beta:rows"),
    "Listing": View("listing:document", "listing:rows"),
}
"""By the name of a result's class. What a class does not list, it takes from its nearest base."""


def shown(result: Any, part: Literal["document", "rows"]) -> Any:
    for kind in type(result).__mro__:
        if target := getattr(VIEWS.get(kind.__name__, View()), part):
            module, function = target.split(":")
            return getattr(import_module(f"longrate.report.{module}"), function)(result)
    if part == "rows":
        return result.document().tables[0]
    raise NotImplementedError(f"{type(result).__name__} has no entry in {__name__}.VIEWS.")
