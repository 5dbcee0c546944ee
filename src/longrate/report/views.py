"""Which function shows which result.

Each is named as "module:function" within this package, and imported only when its result is shown.
"""

from importlib import import_module
from typing import Any, Literal, NamedTuple

from longrate.core.errors import InputError


class View(NamedTuple):
    document: str = ""  # From the result to its `Document`.
    rows: str = ""  # From the result to the `Table` of its CSV file; by default, the document's first.
    workbook: str = ""  # From the result, and the command that made it, to an .xlsx file's content.


VIEWS = {
    "Reading": View("reading:document", "reading:rows"),
    "Valuations": View(
        "appraisal.document:document", "appraisal.document:rows", "appraisal.workbook:value_workbook"
    ),
    "Audit": View("audit.document:document", "audit.document:rows", "audit.workbook:audit_workbook"),
    "Movements": View("movement:document", "movement:rows", "movement_workbook:movement_workbook"),
    "Fit": View("fits.estimates:document", "fits.estimates:rows"),
    "FisherFit": View("fits.fisher:document"),
    "GrowthFit": View("fits.growth:document"),
    "LogRateModelFit": View("fits.log_rate:document"),
    "OUFit": View("fits.ou:document"),
    "TrendFit": View("fits.trend:document"),
    "PanelFit": View("fits.panel:document"),
    "Backtest": View("backtest:document"),
    "Proposal": View("proposal.document:document", "proposal.document:rows", "curve_workbook:of_proposal"),
    "CurveTables": View("curves:document", "curves:rows", "curve_workbook:of_tables"),
    "SteppedTable": View("stepped_table:document", workbook="curve_workbook:of_steps"),
    "PathResults": View("paths:document", "paths:rows", "paths_workbook:paths_workbook"),
    "BetaEstimate": View("beta:document", "beta:rows"),
    "Listing": View("listing:document", "listing:rows"),
}
"""By the name of a result's class. What a class does not list, it takes from its nearest base."""


def view_of(result: Any, part: Literal["document", "rows", "workbook"], *more: Any) -> Any:
    for kind in type(result).__mro__:
        if target := getattr(VIEWS.get(kind.__name__, View()), part):
            module, function = target.split(":")
            return getattr(import_module(f"longrate.report.{module}"), function)(result, *more)
    if part == "rows":
        return result.document().tables[0]
    if part == "workbook":
        raise InputError(
            "Only value, audit, compare, curve, steps, propose and paths write workbooks. Use .html, .csv "
            "or .json."
        )
    raise NotImplementedError(f"{type(result).__name__} has no entry in {__name__}.VIEWS.")
