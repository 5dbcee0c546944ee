"""The result of an appraisal."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.appraisal.analyst_words import AnalystWords
from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.comparison import efficient_steps, increments, ranks, switching_values
from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.placing import TermsByLine
from longrate.analysis.appraisal.risk import Risk, Rivals, risks
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.uncertainty import Figure
from longrate.analysis.appraisal.valuation import PERIOD_ENDS, Valuation
from longrate.core.cashflows import Burden, CashFlows, matching, plain_name
from longrate.core.compounding import Compounding
from longrate.core.results import Result
from longrate.models.distributions import Distribution


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Valuations(Result):
    """`results` holds one valuation for each option and curve, option by option.

    A valuation at a workbook's own rate follows its option's others. It is in no group, range or ranking.
    """

    results: tuple[Valuation, ...]
    cash: CashFlows
    basis: Basis
    terms: TermsByLine
    baseline: str | None
    unit: str
    ranking_changes: bool
    lead: str | None  # The curve that leads every output; None if the user named no curve.
    title: str = ""  # The project's.
    words: AnalystWords = field(default_factory=AnalystWords)
    sensitivities: Mapping[str, "Valuations"] = field(default_factory=dict)

    @property
    def timeline(self) -> Timeline:
        return self.basis.timeline

    @property
    def compounding(self) -> Compounding:
        return self.basis.compounding

    @property
    def price_year(self) -> int | None:
        """The year in whose prices the values are, where that is known."""
        if self.basis.index:
            return int(self.basis.price_year) or None
        stated = {line.prices for option in self.cash.options for line in option.lines} - {None, "real"}
        return year if len(stated) == 1 and isinstance(year := stated.pop(), int) else None

    @property
    def ranks_by_annual_value(self) -> bool:
        return self.basis.rank_by == "annual-value"

    @cached_property
    def compared(self) -> list[Valuation]:
        return [result for result in self.results if not result.scheme.of_workbook]

    @cached_property
    def of_workbooks(self) -> dict[str, Valuation]:
        """By option, its value as its workbook discounts it."""
        return {result.option: result for result in self.results if result.scheme.of_workbook}

    @cached_property
    def by_option(self) -> dict[str, list[Valuation]]:
        return self._grouped("option")

    @cached_property
    def by_curve(self) -> dict[str, list[Valuation]]:
        return self._grouped("curve")

    def _grouped(self, key: str) -> dict[str, list[Valuation]]:
        groups: dict[str, list[Valuation]] = {}
        for result in self.compared:
            groups.setdefault(getattr(result, key), []).append(result)
        return groups

    @cached_property
    def rank(self) -> dict[Valuation, int]:
        return {r: n for rivals in self.by_curve.values() for r, n in zip(rivals, ranks(rivals), strict=True)}

    @cached_property
    def ranking(self) -> list[str]:
        """The options from best to worst: under the leading curve, or else by how often each comes first."""

        def standing(option: str) -> tuple[int, ...]:
            places = [self.rank[result] for result in self.by_option[option]]
            return (places[0] if self.lead else 0, -places.count(1), sum(places), option != self.baseline)

        return sorted(self.by_option, key=standing)

    @property
    def burden(self) -> Burden | None:
        return self.results[0].flows.burden

    @property
    def is_provision(self) -> bool:
        """Whether it values payments, or one option that sets nothing against its costs."""
        if len(self.by_option) > 1 or self.output_units:
            return self.burden == "payments"
        flows = self.results[0].flows
        return not (flows.amounts[flows.is_cost].any() and flows.amounts[~flows.is_cost].any())

    @cached_property
    def money_terms(self) -> list[LineTerms]:
        """Those of every option's lines of money."""
        return [terms for first, *_ in self.by_option.values() for terms in first.flows.terms]

    @cached_property
    def has_weights(self) -> bool:
        return any(terms.weight is not None for terms in self.money_terms)

    @cached_property
    def has_public_costs(self) -> bool:
        return any(terms.public for terms in self.money_terms)

    @cached_property
    def output_units(self) -> dict[str, str]:
        """The name of each output, with its unit if that is known."""
        outputs = [first.flows.outputs for first, *_ in self.by_option.values() if first.flows.outputs]
        by_name: dict[tuple[str, ...], tuple[str, str]] = {}
        for flows in outputs:
            for name, terms in zip(flows.names, flows.terms, strict=True):
                by_name.setdefault(plain_name(name), (name, terms.unit))
        return dict(by_name.values())

    @cached_property
    def at_risk(self) -> list[Rivals]:
        """The options under each curve, if any scale is uncertain."""
        if not any(isinstance(each.scale, Distribution) for each in self.money_terms):
            return []
        return [Rivals(rivals, self.baseline, self.basis.sampling) for rivals in self.by_curve.values()]

    @cached_property
    def risk(self) -> dict[Valuation, Risk]:
        """Each result's spread over the draws of the uncertain scales. Empty if there are none."""
        return risks(self.at_risk)

    @cached_property
    def _increments(self) -> dict[str, dict[str, Measures]]:
        return {curve: increments(rivals) for curve, rivals in self.by_curve.items()}

    @cached_property
    def efficient_steps(self) -> dict[tuple[str, str], dict[str, Measures]]:
        """By curve and output, and then by option: the step to it, unless it is dominated."""
        return {
            (curve, output): {step.option.option: step for step in efficient_steps(rivals, output)}
            for curve, rivals in self.by_curve.items()
            for output in self.output_units
        }

    def change(self, result: Valuation) -> float | None:
        """The relative change from the option's first row. None unless both count the same flows."""
        first = self.by_option[result.option][0]
        same = np.array_equal(first.flows.amounts * first.within, result.flows.amounts * result.within)
        return (result.npv - first.npv) / abs(first.npv) if same and first.npv else None

    def baseline_of(self, result: Valuation) -> Valuation | None:
        if self.baseline is None or self.baseline == result.option:
            return None
        if result.scheme.of_workbook:
            return self.of_workbooks[self.baseline]
        return next(each for each in self.by_option[self.baseline] if each.curve == result.curve)

    @cached_property
    def measures(self) -> dict[Valuation, Measures]:
        """On each result's difference from the baseline, if there is one. The baseline's own is zero."""
        has_baseline = self.baseline is not None and len(self.by_option) > 1
        return {x: Measures(x, (self.baseline_of(x) or x) if has_baseline else None) for x in self.results}

    def over_baseline(self, result: Valuation) -> Measures | None:
        return self.measures[result] if self.baseline_of(result) else None

    def gain(self, result: Valuation) -> Figure:
        """How much better an option is than the baseline: its extra value, or the burden that it avoids."""
        baseline = self.baseline_of(result) or result
        return baseline.figure - result.figure if self.burden else result.figure - baseline.figure

    def switching_values(self, result: Valuation) -> dict[str, float | None]:
        return switching_values(result, self.baseline_of(result))

    def summary(self, result: Valuation) -> dict[str, Any]:
        """The numbers of one row, as CSV and JSON name them."""
        gain, measures = self.over_baseline(result), self.measures[result]
        return {
            **{key: getattr(result, key) for key in ("option", "curve")},
            "beta": result.betas[0] if len(result.betas) == 1 else None,
            **{key: getattr(result, key) for key in ("npv", "complete", "beyond_horizon")},
            "change": self.change(result),
            **{key: getattr(result, key) for key in ("equivalent_rate", "standard_error", "low", "high")},
            **{key: getattr(result, key) for key in ("pv_costs", "pv_benefits", "bcr", "irr")},
            "equivalent_annual_value": result.equivalent_annual_value,
            "duration": result.duration(),
            "rank": self.rank.get(result),
            "npv_over_baseline": gain.npv if gain else None,
            "bcr_over_baseline": gain.bcr if gain else None,
            "irr_over_baseline": gain.irr if gain else None,
            "annual_value_over_baseline": gain.annual_value if gain else None,
            "payback": measures.payback,
            "return_on_public_cost": measures.return_on_public_cost if self.has_public_costs else None,
            "weighted_npv": Measures(result).weighted_npv if self.has_weights else None,
            "weighted_npv_over_baseline": gain.weighted_npv if gain and self.has_weights else None,
        }

    def _fields(self) -> Mapping[str, Any]:
        varied = risks([rivals for each in self.sensitivities.values() for rivals in each.at_risk])
        return {
            "base": self.timeline.base,
            "origin": self.timeline.origin,
            "compounding": self.compounding,
            "inflation": self.basis.index.inflation if self.basis.index else None,
            "price_year": self.price_year,
            "timing": self.basis.timing or "start",
            "baseline": self.baseline,
            "preferred": self.words.preferred,
            "judgement": self.words.judgement,
            "rank_by": self.basis.rank_by or "npv",
            "burden": self.burden,
            "parameters": {curve.name: curve.parameters for each in self.results for curve in each.curves},
            "ranking_changes": self.ranking_changes,
            **{key: x if self.at_risk or varied else None for key, x in vars(self.basis.sampling).items()},
            "results": self._results(self.risk, by_line=True),
            "sensitivities": [
                {"name": name, "results": x._results(varied)} for name, x in self.sensitivities.items()
            ],
        }

    def _results(self, risk: Mapping[Valuation, Risk], by_line: bool = False) -> list[dict[str, Any]]:
        rows = []
        for result in self.results:
            rates = result.rate_risk.to_dict()
            if by_line:
                rates["lines"] = {name: each.to_dict() for name, each in result.line_rate_risks.items()}
            spread = asdict(risk[result]) if result in risk else None
            rows.append({**self.summary(result), **self._detail(result), "risk": spread, "rate_risk": rates})
        return rows

    def _detail(self, result: Valuation) -> dict[str, Any]:
        flows, periods = result.flows, result.by_period()
        step = self._increments.get(result.curve, {}).get(result.option)
        gain, measures = self.over_baseline(result), self.measures[result]
        return {
            "description": self.words.descriptions.get(result.option),
            "unmonetised": self.words.unmonetised.get(result.option),
            "nominal": result.scheme.curve.nominal,
            "lines": result.lines,
            "lines_over_baseline": gain.lines if gain else None,
            "roles": dict(zip(flows.names, flows.roles, strict=True))
            | dict.fromkeys(result.outputs, "output"),
            "categories": [
                {"category": name, "side": "cost" if is_cost else "benefit", "value": value}
                for (name, is_cost), value in measures.categories.items()
            ],
            "outputs": result.outputs,
            "unit_costs": measures.unit_costs,
            "incremental_unit_costs": {name: self._unit_step(result, name) for name in result.outputs},
            "betas": {
                name: curve.betas_at(flows.since_origin) if isinstance(curve, BetaByYear) else curve.beta
                for name, curve in zip(flows.names, result.line_curves, strict=True)
            },
            "switching_values": self.switching_values(result),
            "switching_values_over_baseline": gain.switching_values if gain else None,
            "incremental_bcr": step.bcr if step else None,
            "incremental_over": step.other.option if step and step.other else None,
            "periods": [
                {"until": until, "value": value, "share": value / result.npv if result.npv else None}
                for until, value in zip((*PERIOD_ENDS, np.inf), periods, strict=False)
            ],
            "implied_rates": {"t": flows.since_base, "spot_rate": result.implied_rates},
        }

    def _unit_step(self, result: Valuation, output: str) -> dict[str, Any] | None:
        """None for the cheapest option, and for one that is dominated."""
        name = matching(output, list(self.output_units), "output")[0]
        step = self.efficient_steps.get((result.curve, name), {}).get(result.option)
        return {"over": step.other.option, "unit_cost": step.unit_cost(name)} if step and step.other else None
