"""What would change the finding, in plain sentences."""

import textwrap
from collections.abc import Iterator

import numpy as np

from longrate.analysis.appraisal.comparison import switching_values
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.text import listed
from longrate.report.appraisal.answer_sentences import at_workbook_rates
from longrate.report.appraisal.sensitivities import reversals, reversals_by_winner
from longrate.report.appraisal.summary_basis import last_time, rates_in_words
from longrate.report.appraisal.summary_wording import SummaryWording, in_quotes, short_name


def caveats(wording: SummaryWording) -> list[str]:
    """The sentences, from the most pressing down."""
    kinds = _open_questions, _left_out, _sensitivity_tests, _chances, _other_rates, _switching_values
    return [text for kind in kinds for text in kind(wording)]


def _open_questions(wording: SummaryWording) -> Iterator[str]:
    if not (guesses := wording.measure.appraisal.unsettled):
        return
    first = textwrap.shorten(guesses[0].fact, 170, placeholder="…")
    if len(guesses) == 1:
        yield f"One guess needs checking before you decide. {first}"
    else:
        yield f"{len(guesses):,} guesses need checking before you decide, starting with this. {first}"


def _left_out(wording: SummaryWording) -> Iterator[str]:
    results = [result for option in wording.ranking for result in wording.measure.headline(option)]
    if not (cut := [result for result in results if not result.complete]):
        return
    end = min(curve.horizon for result in cut for curve in result.curves)
    largest = max((result.beyond_horizon for result in cut), key=abs)
    amount = wording.money(abs(largest) if wording.only_costs else wording.sign * largest)
    if len(wording.ranking) > 1:
        amount += " for one option"
    yield (
        f"The discount rates stop at year {end:g}, so later amounts are left out. Before discounting "
        f"they come to {amount}."
    )


def _sensitivity_tests(wording: SummaryWording) -> Iterator[str]:
    if not (count := len(wording.measure.sensitivities)):
        return
    tests = "the one test" if count == 1 else f"the {count} tests"
    if text := f"{_whether_answer_holds(wording, tests)} {_range_over_tests(wording, tests)}".strip():
        yield text


def _whether_answer_holds(wording: SummaryWording, tests: str) -> str:
    measure, several = wording.measure, len(wording.ranking) > 1
    changed, is_one_test = reversals(measure), len(measure.sensitivities) == 1
    if not changed:
        if wording.only_costs and not several:  # A lone cost is no answer that could hold or fail.
            return ""
        return f"The answer holds in {tests}." if is_one_test else f"The answer holds in each of {tests}."
    among = f"In {tests}" if is_one_test else f"In {len(changed)} of {tests}"
    if not several:
        return f"{among}, the answer is reversed: {listed(map(in_quotes, changed), 3)}."
    winners = list(reversals_by_winner(measure).items())
    most = 3 if len(winners) == 1 else 1
    parts = [f"{short_name(x)} with {listed(map(in_quotes, names), most)}" for x, names in winners[:2]]
    if len(winners) > 2:
        parts.append("the workings have the rest")
    return f"{among}, another option comes first: {'; '.join(parts)}."


def _range_over_tests(wording: SummaryWording, tests: str) -> str:
    measure, option = wording.measure, wording.measure.options[0]
    if not (comparable := measure.comparable(option)):
        return ""
    if len(comparable) == 1:
        where = f"With {in_quotes(next(iter(comparable)))}"
    elif len(comparable) == len(measure.sensitivities):
        where = f"Over {tests}"
    else:
        where = f"Over {len(comparable)} of {tests}"
    subject = f"{wording.noun} of {short_name(option)}" if len(wording.ranking) > 1 else wording.noun
    values = [value for case in comparable.values() for value in wording.span(option, case)]
    return f"{where}, the {subject} is {wording.money(*values)}."


def _chances(wording: SummaryWording) -> Iterator[str]:
    measure, best, opening = wording.measure, wording.ranking[0], "Allowing for the uncertain amounts"
    if not (measure.has_leading_curve and (risks := measure.appraisal.risk)):
        return
    risk = risks[wording.result(best)]
    if len(wording.ranking) == 1:
        span = wording.money(wording.sign * risk.low, wording.sign * risk.high)
        text = f"{opening}, there is a 90% chance that the {wording.noun} is {span}."
        if wording.is_net_benefit:
            text += f" The chance of a net loss is {_chance(risk.chance_negative)}."
        yield text
        return
    chances = {option: risks[wording.result(option)].chance_best for option in wording.ranking}
    text = f"{opening}, the chance that {short_name(best)} comes first is {_chance(chances.pop(best))}"
    if chances[rival := max(chances, key=chances.__getitem__)]:
        text += f"; for {short_name(rival)} it is {_chance(chances[rival])}"
    if (gain := risk.over_baseline) and measure.baseline:
        worse = f"{short_name(best)} does worse than {short_name(measure.baseline)}"
        text += f". The chance that {worse} is {_chance(gain.chance_negative)}"
    yield text + "."


def _chance(chance: float) -> str:
    """Draws cannot show that anything is certain."""
    if chance < 0.01:
        return "under 1%"
    if chance > 0.99:
        return "over 99%"
    return f"{chance:.0%}"


def _other_rates(wording: SummaryWording) -> Iterator[str]:
    appraisal = wording.measure.appraisal
    if not wording.measure.has_leading_curve:
        yield "No discount rates were chosen, so each figure is a range. Settle them before deciding."
        if sentence := at_workbook_rates(wording.measure):
            yield f"{sentence}."
    elif not (others := appraisal.by_option[wording.ranking[0]][1:]):
        return
    elif len(wording.ranking) == 1:
        values = [_value_on_curve(wording, result) for result in others]
        yield f"With other discount rates, the {wording.noun} is {listed(values, 3)}."
    elif lost := [x.curve for x in others if appraisal.rank[x] > 1]:
        winners = (max(appraisal.by_curve[curve], key=lambda x: x.merit) for curve in lost)
        names = [f"{short_name(x.option)} at {_rates(x)}" for x in winners]
        yield f"With other discount rates, another option comes first: {listed(names, 2)}."
    else:
        yield f"The same option comes first on each of the {len(others) + 1} sets of discount rates tried."


def _rates(result: Valuation) -> str:
    """A curve in a few words: its one rate, or else its name and the rate at which it starts."""
    first = rates_in_words(result.scheme.curve, 1).removesuffix(" a year")
    is_flat = rates_in_words(result.scheme.curve, last_time([result])).removesuffix(" a year") == first
    return first if is_flat else f"{in_quotes(result.curve)} (from {first})"


def _value_on_curve(wording: SummaryWording, result: Valuation) -> str:
    text = f"{wording.money(wording.sign * result.npv)} at {_rates(result)}"
    return text if result.complete else f"{text} (cut short)"


def _switching_values(wording: SummaryWording) -> Iterator[str]:
    measure, best = wording.measure, wording.result(wording.ranking[0])
    if not measure.has_leading_curve or len(measure.winners) > 1:
        return
    if len(wording.ranking) > 1:
        yield from _against_rivals(measure.appraisal, best, wording.result(wording.ranking[1]))
    elif best.pv_costs > 0 and best.pv_benefits > 0 and (change := _switches(best, None)):
        yield f"It would just break even if {change}."
    elif best.npv:
        name, value = next(iter(wording.line_values(best.option).items()))
        yield f"Each 10% on {in_quotes(name)} would add {wording.money(value / 10)}."
        rise = best.discounted.sum(axis=0) @ np.expm1(np.minimum(0.01 * best.flows.since_base, 100))
        if more := wording.sign * rise:
            yield f"Discount rates one percentage point lower would add roughly {wording.money(more)}."


def _against_rivals(appraisal: Valuations, best: Valuation, second: Valuation) -> Iterator[str]:
    best_name, second_name = short_name(best.option), short_name(second.option)
    # A baseline that wins is overtaken by a change in the nearest option; any other, by one in itself.
    changed, rival = (second, best) if best.option == appraisal.baseline else (best, second)
    if change := _switches(changed, rival):
        yield f"{second_name} would come first if, for {short_name(changed.option)} alone, {change}."
    baseline = appraisal.baseline_of(best)
    if baseline and baseline is not second and (change := _switches(best, baseline, 1)):
        yield f"{best_name} would be no better than {short_name(baseline.option)} if its {change}."


def _switches(result: Valuation, rival: Valuation | None, most: int = 2) -> str:
    """The smallest changes in one line that would bring an option level with a rival, or else to zero."""
    changes = switching_values(result, rival).items()
    possible = [(name, x) for name, x in changes if x and x >= -1 and name in result.flows.file_lines]
    return ", or ".join(
        f"{in_quotes(name)} were {_share(abs(x))} {'higher' if x > 0 else 'lower'}"
        for name, x in sorted(possible, key=lambda each: abs(each[1]))[:most]
    )


def _share(share: float) -> str:
    return f"{share:,.0%}" if share >= 0.1 else f"{100 * share:.2g}%"
