"""Options against each other, under one curve."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from longrate.analysis.appraisal.valuation import Valuation


@dataclass(frozen=True)
class Increment:
    """What an option adds to another."""

    over: str
    costs: float
    benefits: float

    @classmethod
    def between(cls, option: Valuation, other: Valuation) -> "Increment":
        costs, benefits = option.pv_costs - other.pv_costs, option.pv_benefits - other.pv_benefits
        return cls(other.option, costs, benefits)

    @property
    def npv(self) -> float:
        return self.benefits - self.costs

    @property
    def ratio(self) -> float | None:
        return self.benefits / self.costs if self.costs > 0 else None


def increments(options: Sequence[Valuation]) -> dict[str, Increment]:
    """Each option, in cost order, over the next cheaper one. One that buys no more benefit is passed over."""
    if options[0].flows.burden:
        return {}
    best, *dearer = sorted(options, key=lambda option: (option.pv_costs, -option.pv_benefits))
    steps = {}
    for option in dearer:
        steps[option.option] = Increment.between(option, best)
        if option.pv_benefits > best.pv_benefits:
            best = option
    return steps


def ranks(options: Sequence[Valuation]) -> list[int]:
    """1 for the highest value, or the lowest burden. Ties share a rank."""
    return ranks_of([option.merit for option in options])


def ranks_of(merits: Sequence[float]) -> list[int]:
    descending = sorted(-merit for merit in merits)
    return [1 + bisect_left(descending, -merit) for merit in merits]


def switching_values(option: Valuation, baseline: Valuation | None) -> dict[str, float | None]:
    """The change in each line, as a share of it, that leaves the option worth nothing, or the baseline.

    A line's uplift moves with it.
    """
    margin = option.npv * option.weight - (baseline.npv * baseline.weight if baseline else 0)
    values = option.flows.with_uplifts(option.discounted.sum(axis=1) * option.weight).tolist()
    return {name: -margin / x if x else None for name, x in zip(option.flows.names, values, strict=True)}
