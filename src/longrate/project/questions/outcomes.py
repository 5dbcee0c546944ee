"""What an answer makes of a valuation, or of a reading: the figures to show, and those to watch."""

from collections.abc import Iterator, Sequence

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.core.cashflows import CashFlows
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.text import quoted
from longrate.core.timing import decimal_years
from longrate.core.weighing import Outcome
from longrate.project.reading.flows import layouts_of

_MOST_SHOWN = 4
_TRIAL_RATES = (0.035, 0.0, 0.10)


def of_valuation(result: Valuations, asked: Note) -> Outcome:
    """The figures shown are those of the sensitivity or the curve that the question is about, if any."""
    cases = {"": result, **result.sensitivities}
    case = asked.sensitivity or ""
    variant = cases.get(case, result)
    lead = asked.place if asked.place in variant.by_curve else variant.lead
    leading = [x for x in variant.compared if lead in (None, x.curve)]
    values = {x.option if lead else f"{x.option}, {x.curve}": x.npv for x in leading}
    spans = {
        name: _span([x.npv * x.rank_factor for x in leading if x.option == name])
        for name in variant.by_option
    }
    text = _listed(spans, asked, variant.unit)
    if variant.ranks_by_annual_value:
        text += " a year"
    if len(spans) > 1:
        first = min(leading, key=variant.rank.__getitem__).option if lead else variant.ranking[0]
        text += f", so {first} comes first"
    if lead != variant.lead:
        text += f" under {lead}"
    if variant is not result:
        text += f" in {quoted(case)}"
    ranks = [(name, x.option, x.curve, rank) for name, each in cases.items() for x, rank in each.rank.items()]
    watched = {f"{name}|{key}": x for name, each in cases.items() for key, x in _figures(each)}
    return Outcome(text, values, (ranks, result.unit), watched | _own_figures(result.cash))


def _figures(result: Valuations) -> Iterator[tuple[str, float]]:
    for each in result.results:
        yield f"{each.option}|{each.curve}", each.npv
        if gain := result.over_baseline(each):
            yield f"{each.option}|{each.curve}|over the baseline", gain.npv
        for name, unit_cost in result.measures[each].unit_costs.items():
            yield f"{each.option}|{each.curve}|for each unit of {name}", unit_cost or 0.0


def of_reading(flows: CashFlows, asked: Note) -> Outcome:
    """A reading has no curve, so it is tried at a usual rate, at none and at a high one."""
    start = min(decimal_years(option.times)[0] for option in flows.options)
    values: dict[str, float] = {}
    watched: dict[str, float] = {}
    for option in flows.options:
        factors = (1 + np.array(_TRIAL_RATES)) ** (start - decimal_years(option.times)[:, None])
        net = np.sum([line.signed for line in option.lines], axis=0) @ factors
        values[option.name] = float(net[0])
        watched |= {f"{option.name}|{at}": float(x) for at, x in enumerate(net)}
    text = _listed({name: show(value, "money") for name, value in values.items()}, asked, flows.unit)
    ranking = sorted(values, key=values.__getitem__)
    return Outcome(
        f"{text} at {_TRIAL_RATES[0]:.1%}",
        values,
        (ranking, flows.unit, start),
        watched | _own_figures(flows),
    )


def _own_figures(flows: CashFlows) -> dict[str, float]:
    """The workbook's own present values, which every output states."""
    return {f"{x.name}|its own": x.present_value.saved for x in layouts_of(flows) if x.present_value}


def _listed(figures: dict[str, str], asked: Note, unit: str) -> str:
    """Of many options, those that the answers change are shown."""
    unit = f" ({unit})" if unit else ""
    if len(figures) == 1:
        return f"{next(iter(figures.values()))}{unit}"
    about = {asked.option, *(name for x in asked.answers for setting in x.edit for name in setting.options)}
    names = sorted(figures, key=lambda name: name not in about) if len(figures) > _MOST_SHOWN else [*figures]
    more = f" and {len(names) - _MOST_SHOWN:,} more" if len(names) > _MOST_SHOWN else ""
    return ", ".join(f"{name} {figures[name]}" for name in names[:_MOST_SHOWN]) + unit + more


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(show(value, "money") for value in (min(values), max(values))))
