"""What would change a recommendation, in plain sentences."""

import textwrap
from collections.abc import Iterator

import numpy as np

from longrate.analysis.appraisal.comparison import switching_values
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.text import listed
from longrate.report.appraisal.answer import at_own_rates
from longrate.report.appraisal.plain import Plain, in_quotes, short
from longrate.report.appraisal.sensitivities import upsets, upsets_by_winner


def doubts(plain: Plain) -> list[str]:
    """From the most pressing down."""
    return [text for kind in (_guesses, _left_out, _tests, _chances, _rates, _lines) for text in kind(plain)]


def _guesses(plain: Plain) -> Iterator[str]:
    if guesses := plain.measure.appraisal.unsettled:
        first = textwrap.shorten(guesses[0].fact, 170, placeholder="…")
        opening = "One guess needs" if len(guesses) == 1 else f"{len(guesses):,} guesses need"
        yield f"{opening} checking before you decide{', starting with this' * (len(guesses) > 1)}. {first}"


def _left_out(plain: Plain) -> Iterator[str]:
    shown = [result for option in plain.ranking for result in plain.measure.headline(option)]
    if cut := [result for result in shown if not result.complete]:
        end = min(curve.horizon for result in cut for curve in result.curves)
        left = max((result.beyond_horizon for result in cut), key=abs)
        left = abs(left) if plain.only_costs else plain.sign * left
        yield (
            f"The discount rates stop at year {end:g}, so later amounts are left out. Before discounting "
            f"they come to {plain.money(left)}{' for one option' * (len(plain.ranking) > 1)}."
        )


def _tests(plain: Plain) -> Iterator[str]:
    measure, subject, several = plain.measure, plain.measure.options[0], len(plain.ranking) > 1
    if not (count := len(measure.cases)):
        return
    changed, tests = upsets(measure), "the one test" if count == 1 else f"the {count} tests"
    among = f"In {len(changed)} of {tests}" if count > 1 else f"In {tests}"
    if changed and several:
        winners = list(upsets_by_winner(measure).items())
        most = 3 if len(winners) == 1 else 1
        parts = [f"{short(x)} with {listed(map(in_quotes, names), most)}" for x, names in winners[:2]]
        rest = "; the workings have the rest" * (len(winners) > 2)
        finding = f"{among}, another option is best: {'; '.join(parts)}{rest}."
    elif changed:
        finding = f"{among}, the answer is reversed: {listed(map(in_quotes, changed), 3)}."
    else:
        finding = f"The answer holds in {'each of ' * (count > 1)}{tests}." * (
            several or not plain.only_costs
        )
    like = measure.comparable(subject)
    if values := [x for case in like.values() for x in plain.span(subject, case)]:
        whose = f" of {short(subject)}" * several
        which = tests if len(like) == count else f"{len(like)} of {tests}"
        where = f"Over {which}" if len(like) > 1 else f"With {in_quotes(next(iter(like)))}"
        finding += f" {where}, the {plain.noun}{whose} is {plain.money(*values)}."
    if finding:
        yield finding.strip()


def _chances(plain: Plain) -> Iterator[str]:
    measure, best, opening = plain.measure, plain.ranking[0], "Allowing for the uncertain amounts"
    if not (measure.is_led and (risks := measure.appraisal.risk)):
        return
    own = risks[plain.result(best)]
    if len(plain.ranking) == 1:
        span = plain.money(plain.sign * own.low, plain.sign * own.high)
        loss = f" The chance of a net loss is {_chance(own.chance_negative)}." * plain.is_net_benefit
        yield f"{opening}, there is a 90% chance that the {plain.noun} is {span}.{loss}"
        return
    chances = {option: risks[plain.result(option)].chance_best for option in plain.ranking}
    text = f"{opening}, the chance that {short(best)} proves best is {_chance(chances.pop(best))}"
    if chances[rival := max(chances, key=chances.__getitem__)]:
        text += f"; for {short(rival)} it is {_chance(chances[rival])}"
    if (gain := own.over_baseline) and measure.baseline:
        worse = f"{short(best)} does worse than {short(measure.baseline)}"
        text += f". The chance that {worse} is {_chance(gain.chance_negative)}"
    yield text + "."


def _chance(chance: float) -> str:
    """Draws cannot show that anything is certain."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def _rates(plain: Plain) -> Iterator[str]:
    appraisal = plain.measure.appraisal
    if not plain.measure.is_led:
        yield "No discount rates were chosen, so each figure is a range. Choose them before deciding."
        if own := at_own_rates(plain.measure):
            yield f"{own}."
    elif not (others := appraisal.by_option[plain.ranking[0]][1:]):
        return
    elif len(plain.ranking) == 1:
        found = [
            f"{plain.money(plain.sign * x.npv)} on {in_quotes(x.curve)}{'' if x.complete else ' (cut short)'}"
            for x in others
        ]
        yield f"With other discount rates, the {plain.noun} is {listed(found, 3)}."
    elif lost := [x.curve for x in others if appraisal.rank[x] > 1]:
        winners = (max(appraisal.by_curve[curve], key=lambda x: x.merit) for curve in lost)
        found = [f"{short(x.option)} on {in_quotes(x.curve)}" for x in winners]
        yield f"With other discount rates, another option is best: {listed(found, 2)}."
    else:
        yield f"The choice is the same on each of the {len(others) + 1} sets of discount rates tried."


def _lines(plain: Plain) -> Iterator[str]:
    measure, best = plain.measure, plain.result(plain.ranking[0])
    if not measure.is_led or len(measure.winners) > 1:
        return
    if len(plain.ranking) > 1:
        second = plain.result(plain.ranking[1])
        # A baseline that wins is overtaken by a change in the nearest option; any other, by one in itself.
        own, rival = (second, best) if best.option == measure.baseline else (best, second)
        if change := _switches(own, rival):
            yield f"{short(second.option)} would be best if, for {short(own.option)} alone, {change}."
        baseline = measure.appraisal.baseline_of(best)
        if baseline and baseline is not second and (change := _switches(best, baseline, 1)):
            yield f"{short(best.option)} would be no better than {short(baseline.option)} if its {change}."
    elif best.pv_costs > 0 < best.pv_benefits and (change := _switches(best, None)):
        yield f"It would just break even if {change}."
    elif best.npv:
        name, value = next(iter(plain.line_values(best.option).items()))
        yield f"Each 10% on {in_quotes(name)} would add {plain.money(value / 10)}."
        rise = best.discounted.sum(axis=0) @ np.expm1(np.minimum(0.01 * best.flows.since_base, 100))
        if more := plain.sign * rise:
            yield f"Discount rates one percentage point lower would add roughly {plain.money(more)}."


def _switches(result: Valuation, rival: Valuation | None, most: int = 2) -> str:
    """The smallest changes in one line that would bring an option level with a rival, or else to zero."""
    changes = zip(switching_values(result, rival).items(), result.flows.parents, strict=True)
    possible = [(name, x) for (name, x), parent in changes if x and x >= -1 and parent is None]
    return ", or ".join(
        f"{in_quotes(name)} were {_share(abs(x))} {'higher' if x > 0 else 'lower'}"
        for name, x in sorted(possible, key=lambda each: abs(each[1]))[:most]
    )


def _share(share: float) -> str:
    return f"{share:,.0%}" if share >= 0.1 else f"{100 * share:.2g}%"
