"""The figure that every output of an appraisal leads with, and what to call it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.uncertainty import Figure
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.formatting import money_places, show


@dataclass(frozen=True)
class Measure:
    """Each option's own value or, with a `baseline`, what the option gains over that one."""

    appraisal: Valuations
    baseline: str | None = None
    annual: bool = False  # The values are annual ones, and not present values.

    @classmethod
    def leading(cls, appraisal: Valuations) -> "Measure":
        baseline = appraisal.baseline if len(appraisal.by_option) > 1 else None
        return cls(appraisal, baseline, appraisal.ranks_by_annual_value)

    @property
    def name(self) -> str:
        burden, value = self.appraisal.burden, "annual value" if self.annual else "present value"
        if self.baseline and burden:
            return f"{value} of the {burden} avoided against {self.baseline}"
        if self.baseline:
            return f"net {value} over {self.baseline}"
        return f"{value} of the {burden}" if burden else f"net {value}"

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    @property
    def heading(self) -> str:
        """The name, short enough for a column."""
        if burden := self.appraisal.burden:
            return f"{'Annual' if self.annual else 'PV'} {burden}{' avoided' if self.baseline else ''}"
        value = "Annual value" if self.annual else "NPV"
        return f"{value} over baseline" if self.baseline else value

    @property
    def unit(self) -> str:
        return self.appraisal.unit or "units of the file"

    @property
    def unit_suffix(self) -> str:
        """Such as " (£000)", to follow an amount in a sentence."""
        return f" ({self.appraisal.unit})" if self.appraisal.unit else ""

    @property
    def description(self) -> str:
        """The name, with the unit and the price year where they are known."""
        text = self.name + self.unit_suffix
        if year := self.appraisal.price_year:
            text += f", in {year} prices"
        return text

    @cached_property
    def options(self) -> list[str]:
        """The options measured, from the best to the worst."""
        return [option for option in self.appraisal.ranking if option != self.baseline]

    def shortlist(self, most: int) -> list[str]:
        """The best of those. The preferred option is among them, whatever its rank."""
        best, preferred = self.options[:most], self.appraisal.words.preferred
        if preferred in self.options[most:]:
            best[-1] = preferred
        return best

    @cached_property
    def figures(self) -> dict[Valuation, Figure]:
        return {x: self.figure(x) for x in self.appraisal.compared if x.option != self.baseline}

    def figure(self, result: Valuation) -> Figure:
        """An annual value has no error or interval: its annuity would move with the present value."""
        if not self.annual:
            return self.appraisal.gain(result) if self.baseline else result.figure
        if self.baseline:
            return Figure(result.merit - (self.appraisal.baseline_of(result) or result).merit)
        return Figure(result.npv * result.rank_factor)

    def is_whole(self, result: Valuation) -> bool:
        """Whether the figure counts every flow."""
        baseline = self.appraisal.baseline_of(result) if self.baseline else None
        return result.complete and (baseline is None or baseline.complete)

    def curve_of(self, *results: Valuation) -> str:
        """The name of their curve, starred if flows past its horizon are left out."""
        name = results[0].curve
        return name if all(map(self.is_whole, results)) else f"{name} *"

    @property
    def has_leading_curve(self) -> bool:
        """Whether one curve gives the answer."""
        return bool(self.appraisal.lead) or len(self.appraisal.by_curve) == 1

    def headline(self, option: str) -> list[Valuation]:
        """The results that stand for an option: the one under the leading curve, or else all whole ones."""
        results = self.appraisal.by_option[option]
        if self.has_leading_curve:
            return results[:1]
        return list(filter(self.is_whole, results)) or results

    def span(self, option: str) -> tuple[float, float]:
        """The least and the greatest of those figures."""
        values = [self.figures[result].value for result in self.headline(option)]
        return min(values), max(values)

    def is_cut(self, option: str) -> bool:
        """Whether any of those figures leaves out flows past a horizon."""
        return not all(map(self.is_whole, self.headline(option)))

    def rank(self, option: str) -> int:
        if self.has_leading_curve:
            return self.appraisal.rank[self.headline(option)[0]]
        return 1 + self.appraisal.ranking.index(option)

    @cached_property
    def winners(self) -> list[str]:
        return [option for option in self.appraisal.ranking if self.rank(option) == 1]

    @cached_property
    def sensitivities(self) -> dict[str, "Measure"]:
        """The measure of each sensitivity."""
        return {name: Measure.leading(each) for name, each in self.appraisal.sensitivities.items()}

    def is_comparable_with(self, other: "Measure") -> bool:
        """Whether the two give the same kind of figure, in the same money."""
        years = {self.appraisal.price_year, other.appraisal.price_year} - {None}
        return (self.name, self.unit) == (other.name, other.unit) and len(years) < 2

    def comparable(self, option: str) -> dict[str, "Measure"]:
        """The sensitivities whose figure for an option can be set beside this one."""
        return {
            name: x
            for name, x in self.sensitivities.items()
            if self.is_comparable_with(x) and option in x.options
        }

    @cached_property
    def has_betas(self) -> bool:
        return any(result.betas for result in self.appraisal.results)

    @cached_property
    def places(self) -> int:
        return money_places([figure.value for figure in self.figures.values()])

    def money(self, amount: float | None) -> str:
        """An amount as the main table has it, unless that would leave it fewer than three figures."""
        is_small = 0 < abs(amount or 0) < 10 ** (2 - self.places)
        return show(amount, "money", None if is_small else self.places)

    def between(self, amounts: Sequence[float]) -> str:
        """The range of some amounts, such as "3 to 7", or one amount if both ends read the same."""
        return " to ".join(dict.fromkeys(map(self.money, (min(amounts), max(amounts)))))
