"""Every option under every curve, on one base, with notes on whatever could mislead."""

from collections.abc import Iterator, Sequence

import numpy as np

from longrate.analysis.appraisal.comparison import ranks
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Flows, Scheme, Valuation
from longrate.core.cashflows import Burden, CashFlows, Option, matching
from longrate.core.compounding import Compounding, percent
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import Note, distinct, note, warning
from longrate.core.settings import Setting
from longrate.core.timing import label_text


def appraise(
    cash: CashFlows,
    timeline: Timeline,
    schemes: Sequence[Scheme],
    baseline: str | None,
    inflation: float | None,
    compounding: Compounding,
    notes: Sequence[Note],
    *,
    title: str = "",
    led: bool = True,
) -> Valuations:
    notes = [*cash.note_records, *timeline.notes, *notes]
    options = [
        placed(option, cash.burden, timeline, inflation, compounding, notes) for option in cash.options
    ]
    if baseline is not None:
        baseline = matching(baseline, [option.name for option in options], "option")[0]
    results = tuple(Valuation(flows, scheme) for flows in options for scheme in schemes)
    for result in results:
        _ = result.npv  # Any error comes now, not when the result is shown.
    notes += _curve_notes(results)
    notes += _price_warnings(cash, results, inflation)
    orders = {tuple(ranks(results[i :: len(schemes)])) for i in range(len(schemes))}
    if len(orders) > 1:
        notes.append(warning("ranking", "The ranking of the options changes with the curve."))
    if cash.burden and len(options) > 1 and all(result.npv < 0 for result in results):
        fact = f"The {cash.burden} count as written, and the lowest ranks first, yet all are below zero."
        notes.append(warning("burden-sign", fact, "If the minus signs mean money out, make the lines costs."))
    files = [*cash.inputs, *(file for result in results for curve in result.curves for file in curve.inputs)]
    return Valuations(
        results=results,
        timeline=timeline,
        baseline=baseline,
        inflation=inflation,
        compounding=compounding,
        unit=cash.unit,
        ranking_changes=len(orders) > 1,
        lead=schemes[0].name if led else None,
        title=title,
        note_records=distinct(notes),
        inputs=tuple(dict.fromkeys(files)),
    )


def placed(
    option: Option,
    burden: Burden | None,
    timeline: Timeline,
    inflation: float | None,
    compounding: Compounding,
    notes: list[Note],
) -> Flows:
    """An option's flows from the base on. What is left out or read with a twist goes into `notes`."""
    since_base, since_origin = timeline.place(option)
    signed, first = np.array([line.signed for line in option.lines]), int(np.count_nonzero(since_base < 0))
    if signed[:, :first].any():
        span = " to ".join(dict.fromkeys(label_text(option.times[i]) for i in (0, first - 1)))
        fact = (
            f"the flows of {span} come before the base, so they are sunk and left "
            f"out. They add up to {show(signed[:, :first].sum(), 'money')}."
        )
        notes.append(warning("sunk", fact).within(option.name))
    for line in option.lines:
        if line.has_credits:
            fact = (
                f"the cost line '{line.name}' has both signs. Its "
                f"{'positive' if line.amounts.sum() >= 0 else 'negative'} amounts count as costs, and the "
                f"others, {show(line.signed[line.signed > 0].sum(), 'money')} in all, as credits."
            )
            notes.append(note("credits", fact).within(option.name))
    with np.errstate(over="ignore"):
        deflator = (1 + (inflation or 0)) ** -since_base[first:]
    if not np.isfinite(deflator).all():
        raise InputError(
            f"With that {Setting('inflation')} the real amounts are too large to hold. Check the rate."
        )
    return Flows(
        option.name,
        option.times[first:],
        since_base[first:],
        since_origin[first:],
        timeline.offset,
        [line.name for line in option.lines],
        [line.role for line in option.lines],
        signed[:, first:],
        deflator,
        compounding,
        burden,
    )


def _curve_notes(results: Sequence[Valuation]) -> Iterator[Note]:
    until = max(result.flows.since_origin.max(initial=0) for result in results)
    for curve in dict.fromkeys(curve for result in results for curve in result.curves):
        yield from curve.note_records
        yield from rising_warning(curve, until)
    for result in results:
        if not result.complete:
            yield warning(
                "horizon",
                f"{result.curve} ends at year {min(curve.horizon for curve in result.curves):g}. Flows after "
                "that are left out of its values, and shown apart, undiscounted.",
                "{} continues its last rate.",
                Setting("extend", True),
                place=result.curve,
            )


def _price_warnings(cash: CashFlows, results: Sequence[Valuation], inflation: float | None) -> Iterator[Note]:
    nominal = cash.nominal if inflation is None else False
    if inflation is not None and cash.nominal is False:
        fact = f"The file says that its amounts are real, yet {percent(inflation)} a year is taken off."
        yield warning("prices", fact)
    curves = [curve for result in results for curve in result.curves]
    if nominal and not all(curve.nominal for curve in curves):
        fact = (
            "The file says that its amounts are nominal, but they meet a real curve, which overstates them."
        )
        yield warning("prices", fact, "Make them real with, say, {}.", Setting("inflation", "2%"))
    if nominal is False and any(curve.nominal for curve in curves):
        yield warning(
            "prices", "The amounts are real, but they meet a nominal curve, which understates them."
        )
