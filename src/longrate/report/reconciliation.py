"""The one line that says whether a reading gives its file's own bottom line or present value."""

from longrate.core.cashflows import CashFlows
from longrate.core.formatting import show
from longrate.core.text import listed
from longrate.project.reading.flows import ProjectFlows
from longrate.project.reading.reconciliation import Agreement, Reconciled, figure_named

_MOST_NAMED = 3


def reconciliation_lines(flows: CashFlows) -> list[str]:
    """That line; or none, for cash flows that come from no file."""
    if not isinstance(flows, ProjectFlows):
        return []
    if not flows.reconciliation:
        several = len({source.book.name for source in flows.sources}) > 1
        subject = "The files state" if several else "The file states"
        return [f"{subject} no bottom line or present value to check the reading against."]
    checked = {each.check.option for each in flows.reconciliation}
    unchecked = [option.name for option in flows.options if option.name not in checked]
    rest = f"; for {listed(unchecked, _MOST_NAMED)} it states none to check against" if unchecked else ""
    return [f"The reading {_finding(flows.reconciliation, len(flows.options) > 1)}{rest}."]


def _finding(results: list[Reconciled], several: bool) -> str:
    """The sentence reports the worst outcome among the checks."""
    if in_question := [each for each in results if each.outcome is Agreement.IN_QUESTION]:
        return f"does not give the file's own {_figures(in_question, several)}"
    if asked := [each for each in results if each.outcome is Agreement.AS_ASKED]:
        return f"differs, as you asked, from the file's own {_figures(asked, several)}"
    return f"gives the file's own {_figures(results, several)}"


def _figures(results: list[Reconciled], several: bool) -> str:
    """For each option its present value, or else its bottom line, or else the totals of its sides."""
    by_option: dict[str, list[Reconciled]] = {}
    for each in results:
        by_option.setdefault(each.check.option, []).append(each)
    named = []
    for checks in by_option.values():
        whole = [each for each in checks if each.check.figure.covers == "net"]
        discounted = [each for each in whole if each.check.figure.factors is not None]
        named += discounted[:1] or whole[:1] or checks
    if several or len(named) > 1:
        return listed((figure_named(each.check.figure) for each in named), _MOST_NAMED)
    figure = named[0].check.figure
    if figure.factors is None:
        return figure_named(figure)
    return (
        f"present value, {show(figure.stated, 'money')} in {figure_named(figure)}, at the file's own factors"
    )
