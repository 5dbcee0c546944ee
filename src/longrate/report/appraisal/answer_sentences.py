"""The finding in words: which option is best, by how much, and whether that depends on the curve."""

from collections import Counter
from collections.abc import Sequence

from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.discounting import ListedFactors
from longrate.core.text import counted, listed
from longrate.report.appraisal import further_measures, sensitivities
from longrate.report.appraisal.leading_measure import Measure

_MOST_NAMED = 3


def answer(measure: Measure) -> str:
    appraisal = measure.appraisal
    lead = appraisal.lead
    if not lead and len(appraisal.by_curve) == 1:
        lead = appraisal.results[0].curve
    if len(appraisal.by_option) == 1:
        finding = _one_option(measure, lead)
    elif lead:
        finding = _under_lead(measure, lead)
    else:
        finding = _across_curves(measure)
    sentences = [at_workbook_rates(measure), *finding, sensitivities.sentence(measure)]
    sentences += further_measures.sentences(measure)
    if preferred := appraisal.words.preferred:
        sentences.append(f"The analyst's preferred option is {preferred}")
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def at_workbook_rates(measure: Measure) -> str:
    """The value as the workbook itself discounts it, for the options that were traced from one."""
    appraisal = measure.appraisal
    own_value = Measure(appraisal)
    results = list(appraisal.of_workbooks.values())
    if not results:
        return ""
    rates = {_workbook_rate(result) for result in results}
    under = f"At the workbook's own {rates.pop() if len(rates) == 1 else 'rates'}"
    if len(appraisal.by_option) == 1:
        return f"{under}, the {own_value.name} is {_amount(own_value, results[0].npv)}"
    figures = listed(
        (f"{own_value.money(result.npv)} for {result.option}" for result in results), _MOST_NAMED
    )
    return f"{under}, the {own_value.name}{own_value.unit_suffix} is {figures}"


def _workbook_rate(result: Valuation) -> str:
    curve = result.scheme.curve
    if isinstance(curve, ListedFactors):
        return "factors"
    return f"rate of {100 * curve.spot_rate(1, compounding='annual'):.4g}%"


def _one_option(measure: Measure, lead: str | None) -> list[str]:
    results = measure.appraisal.compared
    if lead is None:
        subject = "It" if measure.appraisal.of_workbooks else f"The {measure.name}"
        return [f"{subject} {_range(measure, results)}"]
    first = results[0]
    sentences = [
        f"The {measure.name} is {_amount(measure, first.npv)} under {lead}{_qualifications(measure, first)}"
    ]
    if sum(map(measure.is_whole, results)) > 1:
        sentences.append(f"It {_range(measure, results)}")
    return sentences


def _under_lead(measure: Measure, lead: str) -> list[str]:
    appraisal = measure.appraisal
    best, second = (appraisal.by_option[option][0] for option in appraisal.ranking[:2])
    margin = best.merit - second.merit
    ahead = f"{measure.money(margin)} better than" if margin else "level with"
    if best.option == measure.baseline:
        finding = f"no option beats {best.option}. The nearest is {second.option}: its {measure.name} is"
        finding += f" {_amount(measure, measure.figures[second].value)}{_qualifications(measure, second)}"
    else:
        finding = f"{best.option} is best: its {measure.name} is"
        finding += f" {_amount(measure, measure.figures[best].value)}{_qualifications(measure, best)}"
        if second.option != measure.baseline:
            finding += f", {ahead} {second.option}"
    return [f"Under {lead}, {finding}", _dependence(measure, best.option)]


def _across_curves(measure: Measure) -> list[str]:
    appraisal = measure.appraisal
    best, subject, count = appraisal.ranking[0], measure.options[0], len(appraisal.by_curve)
    won = [result for result in appraisal.by_option[best] if appraisal.rank[result] == 1]
    margins = [
        result.merit - max(rival.merit for rival in appraisal.by_curve[result.curve] if rival is not result)
        for result in won
    ]
    curves = f"all {count} curves" if len(won) == count else f"{len(won)} of the {count} curves"
    if any(margins):
        finding = f"is best under {curves}, by {measure.between(margins)}{measure.unit_suffix}"
    else:
        finding = f"ties for best under {curves}"
    spread = _range(measure, appraisal.by_option[subject])
    dependence = _dependence(measure, best) if len(won) < count else ""
    if measure.baseline:
        opening = f"For {subject}, the {measure.name} {spread}"
        return [opening, f"{'It' if best == subject else best} {finding}", dependence]
    return [f"{best} {finding}", dependence, f"For {best}, the {measure.name} {spread}"]


def _dependence(measure: Measure, best: str) -> str:
    """Whether another option is best under any of the curves."""
    appraisal = measure.appraisal
    if len(appraisal.by_curve) == 1:
        return ""
    lost = [appraisal.by_curve[each.curve] for each in appraisal.by_option[best] if appraisal.rank[each] > 1]
    if not lost:
        return "That choice is the same under every curve given"
    winners = [max(rivals, key=lambda result: result.merit) for rivals in lost]
    counts = Counter(result.option for result in winners).most_common()
    curves = {result.option: measure.curve_of(result) for result in winners}
    parts: list[str] = []
    for option, count in counts[:_MOST_NAMED]:
        where = curves[option] if count == 1 and appraisal.lead else counted(count, "curve")
        parts.append(f"{option} under {where}" if parts else f"{option} is best under {where}")
    if others := sum(count for _, count in counts[_MOST_NAMED:]):
        parts.append(f"others under {counted(others, 'curve')}")
    return f"The choice depends on the curve: {', '.join(parts)}"


def _range(measure: Measure, results: Sequence[Valuation]) -> str:
    """From the least figure to the greatest. Figures cut at a horizon are left out, unless all are."""
    whole = list(filter(measure.is_whole, results))
    values = [measure.figures[result].value for result in whole or results]
    low, high = measure.money(min(values)), measure.money(max(values))
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    text = f"{span}{measure.unit_suffix} across the {counted(len(values), 'curve')}"
    if not whole:
        return f"{text}, cut at their horizons"
    if len(whole) < len(results):
        return f"{text} that reach every flow"
    return text


def _amount(measure: Measure, value: float) -> str:
    return measure.money(value) + measure.unit_suffix


def _qualifications(measure: Measure, result: Valuation) -> str:
    """The words that follow a figure: its interval, and any flows that it leaves out."""
    low, high = measure.figures[result].interval
    text = "" if low is None else f" (90% interval {measure.money(low)} to {measure.money(high)})"
    if measure.baseline and not measure.is_whole(result):
        return f"{text}, without the flows past the curve's horizon"
    if not result.complete:
        return (
            f"{text}, without {measure.money(result.beyond_horizon)} of undiscounted flows past its horizon"
        )
    return text
