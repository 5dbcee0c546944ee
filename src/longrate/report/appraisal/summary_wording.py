"""An appraisal's measure in everyday words and round amounts, such as "a saving of £7.1 million"."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from longrate.analysis.appraisal.timeline import label_in_words
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.formatting import show
from longrate.files.units import Money, unit_named
from longrate.report.appraisal.leading_measure import Measure

_SCALES = {1e12: "trillion", 1e9: "billion", 1e6: "million"}
_MINUS = "\N{MINUS SIGN}\N{WORD JOINER}"  # A line never breaks after it.


def short_name(name: str, longest: int = 45) -> str:
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def in_quotes(name: str) -> str:
    return f"“{short_name(name)}”"


class Headline(Enum):
    """What an appraisal's leading figure is, with the words for it."""

    DAMAGE_AVOIDED = "damage avoided"
    TOTAL_DAMAGE = "total damage"
    SAVING = "saving"
    TOTAL_COST = "total cost"
    NET_COST = "net cost"
    NET_BENEFIT = "net benefit"


@dataclass(frozen=True)
class SummaryWording:
    """How the summary page names an appraisal's leading figure, and in what unit it gives amounts."""

    measure: Measure

    @property
    def ranking(self) -> list[str]:
        return self.measure.appraisal.ranking

    @property
    def base(self) -> str:
        return label_in_words(self.measure.appraisal.timeline.base)

    @property
    def superlative(self) -> str:
        """What the option that ranks first has."""
        if self.measure.appraisal.burden == "damages":
            return "the least damage"
        return "the lowest cost" if self.only_costs else "the highest value"

    @cached_property
    def only_costs(self) -> bool:
        """Nothing comes in, so the best option is the one that costs least."""
        appraisal = self.measure.appraisal
        flows = [results[0].flows for results in appraisal.by_option.values()]
        has_costs = any(each.amounts[each.is_cost].any() for each in flows)
        has_benefits = any(each.amounts[~each.is_cost].any() for each in flows)
        return bool(appraisal.burden) or (has_costs and not has_benefits)

    @cached_property
    def headline(self) -> Headline:
        appraisal, baseline = self.measure.appraisal, self.measure.baseline
        if appraisal.burden == "damages":
            return Headline.DAMAGE_AVOIDED if baseline else Headline.TOTAL_DAMAGE
        if self.only_costs:
            return Headline.SAVING if baseline else Headline.TOTAL_COST
        # Damage that remains makes every option negative, which does not mean that none is worth doing.
        if not baseline and all(x.pv_benefits < 0 for x in appraisal.results):
            return Headline.NET_COST
        return Headline.NET_BENEFIT

    @property
    def noun(self) -> str:
        if self.measure.annual:
            return f"yearly {self.headline.value.removeprefix('total ')}"
        return self.headline.value

    @property
    def is_net_benefit(self) -> bool:
        return self.headline is Headline.NET_BENEFIT

    @cached_property
    def sign(self) -> int:
        """-1 where the figure is a cost, so that it is shown as a positive amount; otherwise 1."""
        is_cost = self.headline in (Headline.TOTAL_COST, Headline.NET_COST)
        return -1 if is_cost and not self.measure.appraisal.burden else 1

    def span(self, option: str, case: Measure | None = None) -> list[float]:
        return sorted(self.sign * x for x in (case or self.measure).span(option))

    def result(self, option: str) -> Valuation:
        return self.measure.headline(option)[0]

    def line_values(self, option: str) -> dict[str, float]:
        """Each line with its uplift, from the largest down."""
        result = self.result(option)
        flows = result.flows
        values = (self.sign * flows.with_uplifts(result.line_values)).tolist()
        rows = sorted(flows.line_rows, key=lambda row: -abs(values[row]))
        return {flows.names[row]: values[row] for row in rows}

    @cached_property
    def _file_unit(self) -> Money:
        return unit_named(self.measure.appraisal.unit or "ones")

    @property
    def currency(self) -> str:
        return self._file_unit.currency

    @cached_property
    def _largest(self) -> float:
        return (
            max(abs(x) for option in self.measure.options for x in self.span(option)) * self._file_unit.scale
        )

    @cached_property
    def _scale(self) -> float:
        """Amounts in an unknown unit may be in millions already, so they stay as they are."""
        if not self.measure.appraisal.unit:
            return 1.0
        return next((scale for scale in _SCALES if self._largest >= scale), 1.0)

    @property
    def factor(self) -> float:
        """From the appraisal's unit to `unit`."""
        return self._file_unit.scale / self._scale

    @property
    def unit(self) -> str:
        if not self.measure.appraisal.unit:
            return self.measure.unit
        return f"{self.currency} {_SCALES.get(self._scale, '')}".strip() or "ones"

    @cached_property
    def places(self) -> int:
        return _places(self._largest / self._scale, 3)

    def number(self, amount: float) -> str:
        """In `unit`, for a table."""
        return show(amount * self.factor, "money", self.places)

    def money(self, *amounts: float) -> str:
        """For a sentence: one amount, or the range of several."""
        return " to ".join(dict.fromkeys(map(self._amount, (min(amounts), max(amounts)))))

    def price(self, amount: float) -> str:
        """For the cost of one unit, which is in ones whatever the scale of the totals."""
        size = abs(amount * self._file_unit.scale)
        return self._in_currency(amount, show(size, "price"), None)

    def _amount(self, amount: float) -> str:
        size = abs(amount * self.factor)
        number = show(size, "money", max(self.places, _places(size, 2)))
        return self._in_currency(amount, number, _SCALES.get(self._scale))

    def _in_currency(self, amount: float, number: str, scale: str | None) -> str:
        before, after = (self.currency, "") if len(self.currency) == 1 else ("", self.currency)
        minus = _MINUS if amount < 0 else ""
        words = (f"{minus}{before}{number}", scale, after)
        return " ".join(filter(None, words))


def _places(size: float, figures: int) -> int:
    return max(figures - 1 - math.floor(math.log10(size)), 0) if size else 0
