"""The workbook's sheet of net flows by time, from which internal rates and payback follow by formula.

Each option has a block of columns, with a row for every time of its own and of the baseline's. No formula
depends on the order of those rows, since a changed delay may change it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.valuation import ROUNDING
from longrate.core.arrays import Floats
from longrate.core.compounding import to_continuous
from longrate.report.appraisal.workbook_steps import OptionSheet
from longrate.report.book import HEAD, ROW, Formula, WorkbookWriter, cell, column_name

_MOST_TIMES = 2_000  # The running totals take a time that grows with the square of this.
_NEWTON_STEPS = 20
_TITLES = ("Flows of", "Years from base", "Net amount", "Present value", "Years, if not yet paid back")


class Returns(NamedTuple):
    """The formulas of one option."""

    internal_rates: list[str]
    payback: str


class ReturnsSheet:
    def __init__(self, book: WorkbookWriter, sheets: Mapping[str, OptionSheet]) -> None:
        self._book, self._sheets, self._next_column = book, sheets, 0

    def write(self, measures: Measures) -> Returns | None:
        """None for an option with too many times."""
        sides = [side for _, side in measures.sides]
        if sum(len(side.flows.labels) + len(side.flows.sunk.labels) for side in sides) > _MOST_TIMES:
            return None
        if not self._next_column:
            remark = (
                "Net flows, less any baseline's. Newton's method finds each rate anew from the saved one."
            )
            self._sheet = self._book.sheet("Returns", "Internal rates and payback", remark)
            self._sheet.height(HEAD, 48)
            self._sheet.layout.set_print_scale(70)
            self._sheet.layout.freeze_panes(HEAD + 1, 0)
        first, sheet = self._next_column, self._sheet
        titles = [*_TITLES, *["Continuous rate, step by step"] * len(measures.irr)]
        self._next_column += len(titles) + 1
        sheet.put(HEAD - 1, first, measures.option.option, "bold")
        for column, title in enumerate(titles, first):
            sheet.put(HEAD, column, title, "head" if column == first else "head right")
        sheet.layout.set_column(first, first, 24)
        sheet.layout.set_column(first + 1, self._next_column - 2, 14)
        t, discounted = self._write_flows(measures, first)
        times, amounts, values, unpaid = (
            sheet.range(HEAD + 1, first + x, HEAD + len(t)) for x in range(1, 5)
        )
        self._write_unpaid(first, t, discounted, times, values)
        earlier = f'IF(COUNT({unpaid})=0,0,COUNTIF({times},"<="&(MAX({unpaid})+1E-9)))'
        columns = range(first + len(_TITLES), first + len(titles))
        rates = [
            self._internal_rate(measures, x, at, times, amounts)
            for x, at in zip(measures.irr, columns, strict=True)
        ]
        return Returns(rates, f'IF({earlier}=ROWS({times}),"never",SMALL({times},{earlier}+1))')

    def _write_flows(self, measures: Measures, first: int) -> tuple[Floats, Floats]:
        """Returns the times and the present values, as they are written."""
        rows = []
        for sign, side in measures.sides:
            own = self._sheets[side.option]
            prefix = f"'{own.sheet.layout.name}'!"
            for t, amounts, values in own.net_columns[side]:
                for at in range(len(t.value)):
                    time, amount, value = (
                        prefix + x.text.replace(ROW, str(HEAD + 2 + at)) for x in (t, amounts, values)
                    )
                    minus = "-" if sign < 0 else ""
                    rows.append(
                        (
                            side.option,
                            Formula(time, t.value[at]),
                            Formula(minus + amount, sign * amounts.value[at] + 0),
                            Formula(minus + value, sign * values.value[at] + 0),
                        )
                    )
        rows.sort(key=lambda row: row[1].value)
        for row, cells in enumerate(rows, HEAD + 1):
            for column, (content, style) in enumerate(
                zip(cells, ("text", "text", "money", "money"), strict=True), first
            ):
                self._sheet.put(row, column, content, style)
        return np.array([row[1].value for row in rows]), np.array([row[3].value for row in rows])

    def _write_unpaid(self, first: int, t: Floats, discounted: Floats, times: str, values: str) -> None:
        """Each time at which the running total of the present values is not above zero."""
        time, rounding = f"{column_name(first + 1)}{ROW}", ROUNDING * np.abs(discounted).sum()
        totals = discounted.cumsum()[t.searchsorted(t + 1e-9) - 1]
        text = f'IF(SUMIF({times},"<="&({time}+1E-9),{values})>{rounding:.0E},"",{time})'
        self._sheet.put_down(
            HEAD + 1, first + 4, Formula(text, np.where(totals > rounding, "", t.astype(object)))
        )

    def _internal_rate(self, measures: Measures, rate: float, column: int, times: str, amounts: str) -> str:
        """IRR and XIRR take neither fractions of years nor rows in any order.

        A step is at most 20 points long, and one that fails never settles.
        """
        compounding = measures.option.flows.compounding
        root, last = float(to_continuous(rate, compounding)), HEAD + 1 + _NEWTON_STEPS
        self._sheet.put(HEAD + 1, column, root, "percent")
        for row in range(HEAD + 2, last + 1):
            x = cell(row - 1, column)
            value, slope = (
                f"SUMPRODUCT({terms}*EXP(-{x}*{times}))" for terms in (amounts, f"{amounts}*{times}")
            )
            self._sheet.put(
                row, column, Formula(f"{x}+MEDIAN(-0.2,IFERROR({value}/{slope},1),0.2)", root), "percent"
            )
        found, before = (self._sheet.range(row, column) for row in (last, last - 1))
        shown = f"EXP({found})-1" if compounding == "annual" else found
        return f'IFERROR(IF(ABS({found}-{before})<1E-9,{shown},"run again"),"run again")'
