"""Every option under every curve, on one base, with notes on whatever could mislead."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from longrate.analysis.appraisal import questions
from longrate.analysis.appraisal.beta_by_year import parts_of
from longrate.analysis.appraisal.comparison import ranks
from longrate.analysis.appraisal.placing import TermsByLine, placed
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.terms import Basis
from longrate.analysis.appraisal.valuation import Scheme, Valuation
from longrate.core.cashflows import CashFlows
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError
from longrate.core.notes import Note, distinct, warning
from longrate.core.settings import Setting
from longrate.core.text import quoted


def appraise(
    cash: CashFlows,
    basis: Basis,
    terms: TermsByLine,
    schemes: Sequence[Scheme],
    baseline: str | None,
    notes: Sequence[Note],
    *,
    of_workbooks: Mapping[str, Scheme],
    title: str = "",
    led: bool = True,
) -> Valuations:
    """`of_workbooks` gives some options one more row, which takes no part in the comparison."""
    notes = [*cash.note_records, *basis.timeline.notes, *notes]
    options = [placed(option, cash.burden, basis, terms, notes) for option in cash.options]
    results = tuple(Valuation(flows, scheme) for flows in options for scheme in schemes)
    for result in results:
        _ = result.npv  # Any error comes now, not when the result is shown.
        if result.option != baseline or len(options) == 1:
            _require_outputs(result)
    of_outputs = [result.of_outputs for result in results if result.of_outputs]
    notes += _curve_notes(results)
    notes += questions.on_horizons([*results, *of_outputs], led)
    notes += questions.on_past_flows(results)
    notes += questions.on_lives([results[i :: len(schemes)] for i in range(len(schemes))])
    orders = {tuple(ranks(results[i :: len(schemes)])) for i in range(len(schemes))}
    if len(orders) > 1:
        notes.append(warning("ranking", "The ranking of the options changes with the curve."))
    if cash.burden and len(options) > 1 and all(result.npv < 0 for result in results):
        fact = f"The {cash.burden} count as written, and the lowest ranks first, yet all are below zero."
        notes.append(warning("burden-sign", fact, "If the minus signs mean money out, make the lines costs."))
    curves = [curve for result in (*results, *of_outputs) for curve in result.curves]
    files = [*cash.inputs, *(file for curve in curves for file in curve.inputs)]
    return Valuations(
        results=tuple(_with_workbook_rates(results, of_workbooks)),
        cash=cash,
        basis=basis,
        terms=terms,
        baseline=baseline,
        unit=cash.unit,
        ranking_changes=len(orders) > 1,
        lead=schemes[0].name if led else None,
        title=title,
        note_records=distinct(notes),
        inputs=tuple(dict.fromkeys(files)),
    )


def _require_outputs(result: Valuation) -> None:
    for name, quantity in result.outputs.items():
        if quantity <= 0:
            raise InputError(
                f"The output {quoted(name)} of {result.option} comes to {quantity:zg} once discounted, so "
                "there is no cost for each unit. Give it positive amounts; or if that option does nothing, "
                f"make it the {Setting('baseline')}."
            ).about("lines", name)


def _with_workbook_rates(
    results: Sequence[Valuation], of_workbooks: Mapping[str, Scheme]
) -> Iterator[Valuation]:
    for flows, compared in groupby(results, lambda result: result.flows):
        yield from compared
        if flows.name in of_workbooks:
            yield Valuation(flows, of_workbooks[flows.name])


def _curve_notes(results: Sequence[Valuation]) -> Iterator[Note]:
    until = max(result.flows.since_origin.max(initial=0) for result in results)
    for curve in dict.fromkeys(curve for result in results for curve in result.curves):
        yield from curve.note_records
        for part in dict.fromkeys((parts_of(curve)[0], parts_of(curve)[-1])):
            yield from rising_warning(part, until)
