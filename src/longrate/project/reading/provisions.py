"""The role `payment` holds for a whole valuation or not at all.

A provision is the value of payments alone, and is positive. Beside a benefit, a payment is simply a cost.
"""

from collections.abc import Callable
from dataclasses import replace

from longrate.files.flow_lines import Doubt, FlowLine, Reason
from longrate.files.words import name_key, quoted
from longrate.project.reading.sources import OptionSource


def with_payments_settled(sources: list[OptionSource]) -> list[OptionSource]:
    """Then every line is a payment or a credit against payments; or else none is a payment."""
    lines = [(line, source) for source in sources for line in source.option.counted]
    roles = {line.role for line, _ in lines}
    if "payment" not in roles or roles <= {"payment", "output"}:
        return sources
    by_user = {
        x.role for x, source in lines if x.reason is Reason.ASKED or source.has_user_role(name_key(x.name))
    }
    if "benefit" in by_user and "payment" in by_user:
        return _changed(sources, _as_cost)
    if "payment" in by_user:
        return _changed(sources, _as_payment)
    return _changed(sources, _in_doubt if by_user & {"cost", "damage"} else _as_written)


def _changed(sources: list[OptionSource], change: Callable[[FlowLine], FlowLine]) -> list[OptionSource]:
    return [source.with_lines(map(change, source.option.lines)) for source in sources]


def _as_payment(line: FlowLine) -> FlowLine:
    if line.credit or line.role not in ("cost", "damage", "benefit"):
        return line
    if line.role != "benefit":
        return replace(line, role="payment", reason=Reason.ASKED)
    fact = f"{quoted(line.name)} is counted as a payment like the other lines, though it may be money in."
    return replace(line, role="payment", reason=Reason.NO_EVIDENCE, doubt=Doubt("role", fact, "credit"))


def _as_cost(line: FlowLine) -> FlowLine:
    return replace(line, role="cost", reason=Reason.ASKED) if line.role == "payment" else line


def _in_doubt(line: FlowLine) -> FlowLine:
    """Beside a line that the user calls a cost, one that is only named as a payment may be either side."""
    if line.role != "payment":
        return line
    fact = f"{quoted(line.name)} is counted as a cost, though its name may mean money in."
    return replace(line, role="cost", reason=Reason.NAME, doubt=Doubt("role", fact, "benefit"))


def _as_written(line: FlowLine) -> FlowLine:
    """A name alone does not make a line money out, once others beside it are money in."""
    return replace(line, role="benefit", reason=Reason.NO_EVIDENCE) if line.role == "payment" else line
