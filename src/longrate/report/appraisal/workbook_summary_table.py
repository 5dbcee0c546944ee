"""The appraisal summary table as a sheet, with a formula for each figure that does not come from draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.valuation import ROUNDING, Valuation
from longrate.core.cashflows import plain_name
from longrate.report.appraisal import summary_table
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.summary_table import STRONG, Row
from longrate.report.appraisal.workbook_returns import Returns
from longrate.report.book import HEAD, Formula, Sheet, cell

MOST_OPTIONS = 24
_STYLES = {"money": "money", "ratio": "ratio", "rate": "percent", "price": "price"}
_WIDTH = 20


class LineRanges(NamedTuple):
    """Where one result stands on the sheet Lines."""

    roles: str
    values: str
    beyond_horizon: str
    categories: str
    public: str
    weights: str
    uplifts: str
    outputs: Mapping[tuple[str, ...], str]  # The cell of each, by its `plain_name`.

    @property
    def gross_costs(self) -> str:
        return f'SUMPRODUCT(({self.roles}="cost")*ABS({self.values}))'


def ratio_formula(benefit: str, cost: str, gross_costs: Sequence[str]) -> str:
    """That of `valuation.ratio`."""
    return f'IF({cost}>{ROUNDING:G}*({"+".join(gross_costs)}),{benefit}/{cost},"n/a")'


@dataclass(frozen=True)
class SummaryTableSheet:
    sheet: Sheet
    measure: Measure
    options: list[Measures]
    ranges: Mapping[Valuation, LineRanges]
    annuities: Mapping[Valuation, Formula]
    returns: Mapping[Measures, Returns | None]

    def write(self) -> None:
        sheet, rows = self.sheet, summary_table.rows_of(self.measure, self.options)
        headings = [summary_table.heading_of(self.measure, each) for each in self.options]
        sheet.head(HEAD, [summary_table.basis_of(self.measure), *headings], texts=1)
        places = {row.key: at for at, row in enumerate(rows, HEAD + 1)}
        for at, row in enumerate(rows, HEAD + 1):
            style, is_live = "total" if row.key in STRONG else _STYLES.get(row.kind, "right"), True
            for column, measures in enumerate(self.options, 1):
                above = {key: cell(place, column) for key, place in places.items()}
                text, value = self._formula(row, measures, above, cell(at, 0)), row.value(measures)
                sheet.put(
                    at, column, Formula(text, "n/a" if value is None else value) if text else value, style
                )
                is_live = is_live and (text is not None or value is None or isinstance(value, str))
            sheet.put(
                at,
                0,
                row.title if is_live else f"{row.title} (fixed)",
                "bold" if row.key in STRONG else "text",
            )
        end = HEAD + len(rows) + 2
        sheet.put_across(
            end, 0, max(len(self.options), 2), summary_table.caption_of(self.measure, self.options), "wrap"
        )
        sheet.height(end, 62)
        sheet.height(HEAD, 32)
        sheet.widths(44, *[_WIDTH] * max(len(self.options), 2))
        sheet.layout.freeze_panes(HEAD + 1, 1)

    def _net(self, measures: Measures, sum_in: Callable[[LineRanges], str]) -> str:
        """A sum over the option's lines, less the same over the other option's."""
        return f"({'-'.join(sum_in(self.ranges[side]) for _, side in measures.sides)})"

    def _where(self, measures: Measures, condition: Callable[[LineRanges], str]) -> str:
        return self._net(measures, lambda x: f"SUMPRODUCT({condition(x)}*{x.values})")

    def _formula(self, row: Row, measures: Measures, above: Mapping[str, str], title: str) -> str | None:
        """`above` has the cell of each row in this column, by its key. None for a fixed number."""
        ranges, returns = [self.ranges[side] for _, side in measures.sides], self.returns[measures]
        match row.key:
            case "cost_category":  # Unlike SUMIF, EXACT takes no character of a name for a wildcard.
                return "-" + self._where(
                    measures, lambda x: f'({x.roles}="cost")*EXACT({x.categories},{title})'
                )
            case "benefit_category":
                return self._where(measures, lambda x: f'({x.roles}<>"cost")*EXACT({x.categories},{title})')
            case "costs":
                return "-" + self._where(measures, lambda x: f'({x.roles}="cost")')
            case "uplifts":
                return "-" + self._where(measures, lambda x: f'({x.roles}="cost")*{x.uplifts}')
            case "benefits":
                return self._where(measures, lambda x: f'({x.roles}<>"cost")')
            case "npv":
                return f"{above['benefits']}-{above['costs']}"
            case "bcr":
                ratio = ratio_formula(above["benefits"], above["costs"], [x.gross_costs for x in ranges])
                return f'IF({above["benefits"]}=0,"n/a",{ratio})'
            case "weighted_npv":
                return self._where(measures, lambda x: x.weights)
            case "return_on_public_cost":
                cost = f"(-{self._where(measures, lambda x: x.public)})"
                gross = [f"SUMPRODUCT({x.public}*ABS({x.values}))" for x in ranges]
                return ratio_formula(f"({above['npv']}+{cost})", cost, gross)
            case "unit_cost":
                return self._unit_cost(measures, str(row.of))
            case "incremental":
                result = measures.option
                step = self.measure.appraisal.efficient_steps[result.curve, str(row.of)].get(result.option)
                return self._unit_cost(step, str(row.of)) if step and step.other else None
            case "annual_value":
                return self._annual_value(measures, above["npv"])
            case "irr" if returns and int(row.of) < len(returns.internal_rates):
                return returns.internal_rates[int(row.of)]
            case "payback" if returns:
                return returns.payback
        return None

    def _unit_cost(self, measures: Measures, output: str) -> str:
        quantity = self._net(measures, lambda x: x.outputs.get(plain_name(output), "0"))
        return f'IF({quantity}>0,-{self._net(measures, lambda x: f"SUM({x.values})")}/{quantity},"n/a")'

    def _annual_value(self, measures: Measures, npv: str) -> str | None:
        if measures.annual_value is None:
            return None
        sides = [side for _, side in measures.sides]
        annuities = [self.annuities[side].text for side in sides]
        if not self.measure.annual:
            return f'IFERROR({npv}/MAX({",".join(annuities)}),"run again")'
        totals = [f"SUM({self.ranges[side].values})" for side in sides]
        return "-".join(f"IF({x}=0,0,{total}/{x})" for total, x in zip(totals, annuities, strict=True))
