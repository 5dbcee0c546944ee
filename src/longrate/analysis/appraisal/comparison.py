"""Options against each other, under one curve."""

from bisect import bisect_left
from collections.abc import Sequence

from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.valuation import Valuation


def increments(options: Sequence[Valuation]) -> dict[str, Measures]:
    """Each option, in cost order, over the next cheaper one. One that buys no more benefit is passed over."""
    if options[0].flows.burden:
        return {}
    best, *dearer = sorted(options, key=lambda option: (option.pv_costs, -option.pv_benefits))
    steps = {}
    for option in dearer:
        steps[option.option] = Measures(option, best)
        if option.pv_benefits > best.pv_benefits:
            best = option
    return steps


def efficient_steps(options: Sequence[Valuation], output: str) -> list[Measures]:
    """The cheapest option, and then each step to the option that buys more of an output most cheaply.

    So each step costs more for a unit than the one before. An option that is in no step is dominated: another
    option, or a mix of two, gives as much for less.
    """
    own = sorted(map(Measures, options), key=lambda each: (each.net_cost, -each.output(output)))
    steps = [own[0]]
    while True:
        onward = [Measures(each.option, steps[-1].option) for each in own]
        costs = {step: cost for step in onward if (cost := step.unit_cost(output)) is not None}
        if not costs:
            return steps
        steps.append(min(costs, key=costs.__getitem__))


def ranks(options: Sequence[Valuation]) -> list[int]:
    """1 for the highest value, or the lowest burden. Ties share a rank."""
    return ranks_of([option.merit for option in options])


def ranks_of(merits: Sequence[float]) -> list[int]:
    descending = sorted(-merit for merit in merits)
    return [1 + bisect_left(descending, -merit) for merit in merits]


def switching_values(option: Valuation, rival: Valuation | None) -> dict[str, float | None]:
    """The change in each line, in this option alone, that leaves it worth nothing, or level with a rival.

    A line's uplift and its residual value move with it.
    """
    margin = option.npv * option.rank_factor - (rival.npv * rival.rank_factor if rival else 0)
    values = (option.whole_line_values * option.rank_factor).tolist()
    return {name: -margin / x if x else None for name, x in zip(option.flows.names, values, strict=True)}
