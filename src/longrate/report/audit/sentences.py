"""An audit in plain words."""

from collections.abc import Iterator, Sequence

from longrate.core.formatting import show
from longrate.core.text import counted, listed, quoted
from longrate.files.checked import Finding, FindingKind
from longrate.review.result import AuditedValue, AuditedWorkbook, Fault

TITLES: dict[FindingKind, str] = {
    "short-range": "A range stops short",
    "typed-over": "A run of formulas is broken",
    "spot-for-forward": "A later rate is applied from year 0",
    "discounted-twice": "A flow is discounted twice",
    "not-discounted": "A later flow is not discounted",
    "counted-twice": "A line is counted twice",
    "skipped-blank": "NPV() passes over a blank",
    "first-year-discounted": "Year 0 is discounted",
    "mixed-rates": "Lines have different rates or bases",
    "price-basis": "The rate does not fit the prices",
    "superseded": "The schedule has been replaced",
}
_MOST_MOVED = 3


def money(amount: float | None) -> str:
    return "an unknown amount" if amount is None else show(amount, "money")


def description(value: AuditedValue) -> str:
    """What a present value does, and whether we get the same."""
    label = f", {quoted(value.label)}" if value.label else ""
    unit = f" ({value.unit})" if value.unit else ""
    opening = f"{money(value.saved)}{unit} in {value.cell}{label}"
    if value.recomputed is None or value.saved is None:
        return f"{opening}: not checked."
    what = f"{counted(value.line_count, 'line')} over {_span(value)}, {_discounting(value)} {_base(value)}"
    is_same = abs(value.recomputed - value.saved) <= 1e-7 * max(abs(value.saved), 1)
    ours = "We get the same." if is_same else f"We get {money(value.recomputed)}, without its rounding."
    return " ".join([f"{opening}: {what}.", ours, *value.conventions])


def _span(value: AuditedValue) -> str:
    first, last = value.calendar_years or value.years
    years = f"{first:.4g} to {last:.4g}"
    return years if value.calendar_years else f"years {years}"


def _discounting(value: AuditedValue) -> str:
    if value.rate is None:
        return f"under {value.schedule}" if value.schedule else "at several rates"
    rate = f"at {100 * value.rate:.4g}%"
    return f"{rate}, as {value.schedule} has it," if value.schedule else rate


def _base(value: AuditedValue) -> str:
    if value.year_zero is None:
        return "from year 0"
    if value.year_zero % 1 == 0.5:  # Each flow is half a year after the start of its label's year.
        return f"from the start of {value.year_zero + 0.5:.0f}"
    return f"from {value.year_zero // 1:.0f}"


def fault_text(fault: Fault) -> str:
    """Why a mistake looks wrong, and the values with it alone put right."""
    first, *others = fault.moved
    shown = [first, *((value, finding) for value, finding in others if not value.is_part)][:_MOST_MOVED]
    text = f"{fault.finding.text} With this alone put right, {'; '.join(_effect(*each) for each in shown)}."
    if rest := len(fault.moved) - len(shown):
        text += f" It also moves {counted(rest, 'other present value')}."
    return text


def _effect(value: AuditedValue, finding: Finding) -> str:
    if finding.corrected is None:
        return f"{value.cell} would move by an amount that cannot be worked out here"
    return f"{value.cell} would be {money(finding.corrected)}, and not {money(value.saved)}"


def answer_for(workbook: AuditedWorkbook) -> str:
    if workbook.error:
        return f"{workbook.file} was not checked. {workbook.error}"
    checked = [value for value in workbook.present_values if value.recomputed is not None]
    if not workbook.present_values:
        return f"Nothing in {workbook.file} was checked, since no present value was found in it."
    if not checked:
        return f"Nothing in {workbook.file} was checked, since no present value in it could be followed."
    found = counted(len(workbook.faults), "finding") if workbook.faults else "no findings"
    sentences = [f"{workbook.file} has {found} in {counted(len(checked), 'present value')}."]
    if gaps := len(list(not_checked(workbook))):
        sentences.append(f"{counted(gaps, 'thing').capitalize()} could not be checked.")
    return " ".join([*sentences, *_restated(workbook)])


def _restated(workbook: AuditedWorkbook) -> Iterator[str]:
    headline = workbook.headlines[0]
    for name in workbook.curve_names[:2]:
        if order := workbook.ranking(name):
            best = workbook.ranking()[0]
            yield (
                f"Under {name}, {order[0]} is still best."
                if order[0] == best
                else f"Under {name}, {order[0]} is best, where {best} was."
            )
        elif (new := headline.values.get(name)) is not None:
            yield f"Under {name}, its {money(headline.saved)} becomes {money(new)}."


def not_checked(workbook: AuditedWorkbook) -> Iterator[str]:
    """Each reason once, with the present values that it bears on."""
    yield from workbook.unchecked
    cells_by_reason: dict[str, list[str]] = {}
    for value in workbook.present_values:
        for reason in value.unchecked:
            cells_by_reason.setdefault(reason, []).append(value.cell)
    for reason, cells in cells_by_reason.items():
        yield reason if cells[0] in reason and len(cells) == 1 else f"{listed(cells, 3)}: {reason}"


def answer_for_many(workbooks: Sequence[AuditedWorkbook]) -> str:
    with_findings = [workbook for workbook in workbooks if workbook.faults]
    count = sum(len(workbook.faults) for workbook in with_findings)
    text = f"Of {len(workbooks):,} workbooks, {len(with_findings):,} have findings, {count:,} in all."
    if not with_findings:
        text = f"Of {len(workbooks):,} workbooks, none has a finding."
    elif len(with_findings) == 1:
        text = f"Of {len(workbooks):,} workbooks, one has {counted(count, 'finding')}."
    if unchecked := sum(not workbook.is_checked for workbook in workbooks):
        text += f" {unchecked:,} could not be checked."
    return text
