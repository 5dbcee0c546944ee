"""An option's sheet in the workbook: a column of formulas for each step from the inputs to the factors.

This module writes only the formulas. The value saved in each cell is the one that longrate worked out, in
`analysis.appraisal.line_steps`. The rows are the file's own times: a sunk flow keeps its row, and a delayed
line gets its own columns of years, so that both can follow a changed setting.
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.line_steps import LineSteps, LineTimes
from longrate.analysis.appraisal.placing import times_without_delay, uplift_name
from longrate.analysis.appraisal.prices import YearlyValues
from longrate.analysis.appraisal.residuals import Ending, Residual, possible_endings
from longrate.analysis.appraisal.terms import TIMINGS
from longrate.analysis.appraisal.timeline import ends_periods
from longrate.analysis.appraisal.valuation import Flows, Valuation
from longrate.analysis.discounting import factors
from longrate.core.arrays import Floats
from longrate.core.cashflows import Option
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.piecewise import StepCurve
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.project.reading.source_cells import LineSource
from longrate.report.appraisal.workbook_inputs import (
    IndexCells,
    LineSettings,
    Settings,
    YearTable,
    amounts_sheet,
    put_times,
)
from longrate.report.book import HEAD, ROW, Formula, Rates, Sheet, WorkbookWriter, column_name, power

_MOST_TERMS = 300  # Of a sum that is written out. A formula holds 8,192 characters.


class FixedFactors:
    """A sheet of the factors that no formula gives. A time that it lacks is an error, never a near miss."""

    def __init__(self, book: WorkbookWriter, curves: Sequence[Curve], offset: float) -> None:
        self.offset = offset
        self._times: dict[Curve, list[Floats]] = {
            x: [] for x in curves if not isinstance(x, StepCurve | BetaByYear)
        }
        if self._times:
            remark = "Fixed numbers from each curve's model, relative to the base. Any other time gives #N/A."
            self.sheet = book.sheet("Model factors", "Factors that are not live", remark)

    def factor(self, curve: Curve, t: str, needed: Floats) -> str:
        """The formula for the factor at the cell `t`. `needed` are the times that it may come to hold."""
        self._times[curve].append(needed)
        first = 2 * list(self._times).index(curve)
        times, values = (
            f"'{self.sheet.layout.name}'!${x}${HEAD + 2}:${x}$1048576"
            for x in map(column_name, (first, first + 1))
        )
        near = f"MATCH({t}+1E-9,{times},1)"
        text = f"IF({t}-INDEX({times},{near})<1E-9,INDEX({values},{near}),NA())"
        return text if np.isinf(curve.horizon) else f"IF({t}>{curve.horizon!r},0,{text})"

    def write(self) -> None:
        for i, (curve, needed) in enumerate(self._times.items()):
            t = np.unique(np.concatenate(needed))
            t = t[(t <= curve.horizon) & ((t >= 0) | (curve.rate_before_origin is not None))]
            self.sheet.put_down(HEAD + 1, 2 * i, t)
            self.sheet.put_down(HEAD + 1, 2 * i + 1, factors(curve, t, self.offset), "factor")
        if self._times:
            self.sheet.head(HEAD, [x for curve in self._times for x in ("Years from origin", titled(curve))])
            self.sheet.layout.set_column(0, 2 * len(self._times) - 1, 17)
            self.sheet.height(HEAD, 48)


@dataclass(frozen=True, eq=False)
class _TimeColumns:
    """The columns that place some lines in time. A delayed line has its own."""

    times: LineTimes
    suffix: str  # Of their headings.
    delay: Formula | None
    label_since_base: str  # The formula for the years from the base to each label, after any delay.
    since_base: Formula
    since_origin: Formula


@dataclass(frozen=True, eq=False)
class _AmountColumn:
    """The last column of a line, of its uplift or of its residual value: the one that is discounted."""

    amounts: Formula
    steps: LineSteps
    when: _TimeColumns


class OptionSheet:
    """The columns are the times, each line signed, their net, and then the steps that apply.

    A column that several lines share is written when it is first needed. A `Formula` here stands for a whole
    column: it has `ROW` in its text, and an array as its value.
    """

    def __init__(self, sheet: Sheet, option: Option, settings: Settings, rates: Rates, fixed: FixedFactors):
        self.sheet, self.option, self.settings, self.basis = sheet, option, settings, settings.basis
        self.rates, self.fixed = rates, fixed
        self._titles = ["Time"]
        self._span = float(np.abs(self.basis.timeline.place(option)[0]).max())
        self._shared: dict[object, Formula] = {}
        self._range, self._past_horizon = cache(self._make_range), cache(self._make_past_horizon)

    def write(
        self, results: Sequence[Valuation], sources: Sequence[LineSource], tabled: Container[Valuation]
    ) -> None:
        """Also sets `products`, `annuities` and `net_columns`, by which other sheets sum this one.

        The results that are `tabled` are in the summary table, which needs more of them than the others do.
        """
        flows = results[0].flows
        columns = self._write_lines(flows, sources)
        money, outputs = columns[: len(flows.names)], columns[len(flows.names) :]
        self.products: dict[Valuation, list[tuple[str, str]]] = {}
        for result in results:
            self.products[result] = list(map(self._product, flows.names, money, result.line_curves))
            if of_outputs := result.of_outputs:
                names, curves = of_outputs.flows.names, of_outputs.line_curves
                self.products[of_outputs] = list(map(self._product, names, outputs, curves))
        needs_annuities = self.basis.rank_by == "annual-value"
        self.annuities = {x: self._annuity(x) for x in results if needs_annuities or x in tabled}
        self.net_columns = {x: list(self._net_columns(x, money)) for x in results if x in tabled}
        self.sheet.head(HEAD, self._titles)
        self.sheet.layout.set_column(0, len(self._titles) - 1, 15)
        self.sheet.height(HEAD, 78)
        self.sheet.layout.freeze_panes(HEAD + 1, 1)

    def _write_lines(self, flows: Flows, sources: Sequence[LineSource]) -> list[_AmountColumn]:
        """Returns a column for each row of the option's flows, and then for each of its outputs."""
        option, settings, lines = self.option, self.settings, self.option.every_line
        of_residuals = {each.steps for each in flows.residuals.values()}
        steps = [each for each in flows.steps if each not in of_residuals]
        steps += flows.outputs.steps if flows.outputs else ()
        keys = [
            settings.line(option, line, each.terms, source)
            for line, each, source in zip(lines, steps, sources, strict=True)
        ]
        self.line_settings = {line.name: cells for line, cells in zip(lines, keys, strict=True)}
        years, is_traced = self.basis.timeline.place(option), option.name in self.basis.traced
        since_base, since_origin, *inputs = amounts_sheet(settings.book, option, years, sources, is_traced)
        put_times(self.sheet, option.times)
        self.late = self._lateness()
        undelayed_times = next((each.times for each in steps if not each.terms.delay), None)
        undelayed = self._time_columns(
            undelayed_times or times_without_delay(option, self.basis), "", None, since_base, since_origin
        )
        signed = [
            self._column(line.name, f"{amounts.text}*{cells.multiplier.text}", each.written, "money")
            for line, amounts, each, cells in zip(lines, inputs, steps, keys, strict=True)
        ]
        if not any(cells.price for cells in keys):  # Quantities and money have no sum.
            money = signed[: len(option.lines)]
            total = sum(each.value for each in money)
            self._column("Net", f"SUM({money[0].text}:{money[-1].text})", total, "money")
        if self.basis.index:
            self.index = IndexCells("Price index", self.basis.index, settings.index, self._inflation_cell())
        times_of = {line.name: each.times for line, each in zip(lines, steps, strict=True)}

        @cache
        def when(name: str | None) -> _TimeColumns:
            if name is None or not (delay := self.line_settings[name].delay):
                return undelayed
            return self._time_columns(times_of[name], f": {name}, delayed", delay, since_base, since_origin)

        columns, endings = [], possible_endings(option, [each.terms.delay for each in steps], self.basis)
        for line, amounts, each, cells in zip(lines, signed, steps, keys, strict=True):
            own = self._write_steps(line.name, amounts, each, when(line.name), cells)
            if (residual := flows.residuals.get(line.name)) and cells.life:
                ends = {ending: when(ending.line) for ending in endings}
                own.append(self._residual(line.name, own[0], cells.life, residual, ends))
            columns += own
        return columns

    def _residual(
        self,
        name: str,
        asset: _AmountColumn,
        life: Formula,
        residual: Residual,
        endings: Mapping[Ending, _TimeColumns],
    ) -> _AmountColumn:
        """The formulas of `residuals.residual_of`. Its column has one amount, in the row of the ending.

        It is an error if a changed delay makes another of the `endings` the latest.
        """
        row, steps, end = HEAD + 1 + residual.ending.row, asset.steps, endings[residual.ending]
        years = {x: when.label_since_base.replace(ROW, f"${HEAD + 2 + x.row}") for x, when in endings.items()}
        age = f"({years[residual.ending]})-({asset.when.label_since_base})"
        text = f"MAX(0,MIN(1,1-({age})/{life.text}))"
        share = self._column(f"{name}: share left at the end", text, residual.shares, "factor")
        by, left, to_end = share.text, steps.multiplied(asset.amounts.value, residual.shares), ""
        if self.basis.nominal and self.basis.index:
            bought, sold = (self._from_real_prices(each, steps) for each in (asset.when, end))
            by, left = f"{by}/{bought.text}", steps.multiplied(left, 1 / bought.value)
            to_end = f"*{sold.text.replace(ROW, str(row + 1))}"
        kept = self._multiplied(f"{name}: left at the end", asset.amounts, by, asset.when, left)
        amounts = self._put(residual.line.name, residual.steps.scaled + 0, "money")
        text = f"-SUM({self._range(kept.text)}){to_end}"
        if len(years) > 1:
            text = f"IF(MAX({','.join(years.values())})>{years[residual.ending]}+1E-9,NA(),{text})"
        self.sheet.put(row, len(self._titles) - 1, Formula(text, amounts.value[residual.ending.row]), "money")
        return _AmountColumn(amounts, residual.steps, end)

    def _from_real_prices(self, when: _TimeColumns, steps: LineSteps) -> Formula:
        real = replace(steps, terms=replace(steps.terms, prices="real"), times=when.times)
        return self._once((when, "real"), lambda: self._deflator(when, real))

    def _net_columns(
        self, result: Valuation, columns: Sequence[_AmountColumn]
    ) -> Iterator[tuple[Formula, Formula, Formula]]:
        """For each set of lines that share their times: the times, the net amounts and their values."""
        groups: dict[_TimeColumns, list[tuple[Formula, Formula, Formula]]] = {}
        for name, column, curve in zip(result.flows.names, columns, result.line_curves, strict=True):
            groups.setdefault(column.when, []).append(
                (column.amounts, *self._to_discount(name, column, curve))
            )
        for when, lines in groups.items():
            counts = self._counts(when)
            for at in range(0, len(lines), _MOST_TERMS):
                some = lines[at : at + _MOST_TERMS]
                text = f"({'+'.join(amounts.text for amounts, _, _ in some)})*{counts.text}"
                values = sum(amounts.value for amounts, _, _ in some) * counts.value
                net = self._column(f"Net, adjusted{when.suffix}", text, values, "money")
                text = "+".join(f"{amounts.text}*{factor.text}" for _, amounts, factor in some)
                values = sum(amounts.value * factor.value for _, amounts, factor in some)
                yield (
                    when.since_base,
                    net,
                    self._column(f"Net, discounted{when.suffix}", text, values, "money"),
                )

    def _inflation_cell(self) -> str:
        """With no table of the index, the rate is repeated above the columns that use it."""
        if self.settings.index:
            return self.settings.inflation.text
        column = len(self._titles)
        self.sheet.put(HEAD - 1, column - 1, "Inflation", "right")
        self.sheet.put(HEAD - 1, column, self.settings.inflation, "percent")
        return f"${column_name(column)}${HEAD}"

    def _write_steps(
        self, name: str, amounts: Formula, steps: LineSteps, when: _TimeColumns, cells: LineSettings
    ) -> list[_AmountColumn]:
        """Returns the line's last column, then its uplift's if it has one."""
        if cells.price:
            by = [self._unit_price(when, cells.price, steps).text]
            if cells.price_scale:
                by.append(cells.price_scale.text)
            amounts = self._multiplied(f"{name}: at its price", amounts, "*".join(by), when, steps.priced)
        if cells.growth:
            growth = power(cells.growth.text, f"({when.label_since_base})", self._span)
            amounts = self._multiplied(f"{name}: with real growth", amounts, growth, when, steps.grown)
        if cells.limited_index:
            limits = self._limits(name, cells.limited_index, when, steps)
            amounts = self._multiplied(f"{name}: within its limits", amounts, limits, when, steps.limited)
        if steps.changes_prices:
            deflator = self._once((when, steps.terms.prices), lambda: self._deflator(when, steps))
            whose = "each year's" if self.basis.nominal else "the project's"
            title = f"{name}: in {whose} prices"
            amounts = self._multiplied(title, amounts, deflator.text, when, steps.converted)
        if cells.scale:
            amounts = self._column(
                f"{name}: scaled", f"{amounts.text}*{cells.scale.text}", steps.scaled, "money"
            )
        columns = [_AmountColumn(amounts, steps, when)]
        if cells.uplift:
            uplift = self._column(
                uplift_name(name), f"{amounts.text}*{cells.uplift.text}", steps.uplift, "money"
            )
            columns.append(_AmountColumn(uplift, steps, when))
        return columns

    def _product(self, name: str, column: _AmountColumn, curve: Curve) -> tuple[str, str]:
        """The formulas for a line's present value, and for its amounts past the horizon."""
        beyond = f"SUMPRODUCT({self._range(column.amounts.text)},{self._past_horizon(column.when, curve)})"
        amounts, factor = self._to_discount(name, column, curve)
        return f"SUMPRODUCT({self._range(amounts.text)},{self._range(factor.text)})", beyond

    def _to_discount(self, name: str, column: _AmountColumn, curve: Curve) -> tuple[Formula, Formula]:
        """The columns of a line's amounts, in the prices that a curve takes, and of that curve's factors."""
        amounts, when = column.amounts, column.when
        if curve.nominal and self.basis.index and not self.basis.nominal:
            amounts = self._once((column, "inflated"), lambda: self._inflated(name, column))
        return amounts, self._once((when, curve), lambda: self._factor(when, curve))

    def _inflated(self, name: str, column: _AmountColumn) -> Formula:
        when = column.when
        rise = self._once((when, "rise"), lambda: self._price_rise(when))
        values = column.steps.multiplied(column.amounts.value, rise.value)
        return self._multiplied(
            f"{name}: inflated for a nominal curve", column.amounts, rise.text, when, values
        )

    def _multiplied(
        self, title: str, amounts: Formula, by: str, when: _TimeColumns, values: Floats
    ) -> Formula:
        """Only a flow that counts needs its multiplier, since a table may lack the other years."""
        text = f"IF({amounts.text}*{self._counts(when).text}=0,0,{amounts.text}*{by})"
        return self._column(title, text, values, "money")

    def _time_columns(
        self, times: LineTimes, suffix: str, delay: Formula | None, since_base: Formula, since_origin: Formula
    ) -> _TimeColumns:
        """`since_base` and `since_origin` are the years to each label, on the sheet of inputs."""
        later = f"+{delay.text}" if delay else ""
        label_since_base, label_since_origin = since_base.text + later, since_origin.text + later
        return _TimeColumns(
            times,
            suffix,
            delay,
            label_since_base,
            self._column(f"Years from base{suffix}", label_since_base + self.late, times.since_base, "text"),
            self._column(
                f"Years from origin{suffix}", label_since_origin + self.late, times.since_origin, "text"
            ),
        )

    def _lateness(self) -> str:
        """The term that is added to the years to a label, to give those to its flow."""
        if self.basis.is_exact(self.option):
            return ""
        if not ends_periods(self.option):
            return f"+{self.settings.late.text}"
        lengths = self._put("Years in the period", self.basis.timeline.period_lengths(self.option), "text")
        return f"+({self.settings.late_in_period.text}-1)*{lengths.text}"

    def _annuity(self, result: Valuation) -> Formula:
        """The value of 1 a year over the option's life. Its columns have a row for each of those years."""
        times, curve, late = result.annuity_times, result.annuity_curve, self.settings.late
        if not len(times):
            return Formula("0", 0.0)
        years = f"{float(times[0])!r}+ROW()-{HEAD + 2}"
        follows_timing = not (self.basis.is_exact(self.option) or ends_periods(self.option))
        if follows_timing:
            years += f"+{late.text}-{late.value}"
        t = self._put("Years from origin, for the annuity", Formula(years, times), "text")
        at_any_timing = np.add.outer(times, [each - late.value for each in TIMINGS.values()]).ravel()
        text = self._factor_text(curve, t, result.annuity_factors, at_any_timing)
        column = self._put(
            f"Annuity factor: {titled(curve)}", Formula(text, result.annuity_factors), "factor"
        )
        text = f"SUM({self._range(column.text, len(times))})"
        if delays := [cells.delay for cells in self.line_settings.values() if cells.delay]:
            changes = "+".join(f"ABS({delay.text}-({delay.value!r}))" for delay in delays)
            text = f"IF({changes}=0,{text},NA())"  # Another delay may give the option other years.
        return Formula(text, result.annuity)

    def _counts(self, when: _TimeColumns) -> Formula:
        title = f"Counts (0 if sunk){when.suffix}"
        text = f"IF({when.since_base.text}<0,{self.settings.carried.text},1)"
        return self._once(
            (when, "counts"), lambda: self._column(title, text, when.times.counts.astype(int), "text")
        )

    def _year(self, when: _TimeColumns, values: Floats, *, by_label: bool) -> Formula:
        """The column of years at which a table is read: the labels' own, or counted from the base."""
        if by_label:
            title, text = "Calendar year", f"A{ROW}"
            if isinstance(self.option.times[0], date):
                start, end = f"DATE(YEAR({text}),1,1)", f"DATE(YEAR({text})+1,1,1)"
                text = f"YEAR({text})+({text}-{start})/({end}-{start})"
            if when.delay:
                text += f"+{when.delay.text}"
        else:
            title = "Year, counted from the base"
            text = f"{self.settings.base_year.text}+{when.label_since_base}"
        return self._once((when, title), lambda: self._column(title + when.suffix, text, values, "text"))

    def _index_year(self, when: _TimeColumns) -> Formula:
        return self._year(when, when.times.index_years, by_label=self.basis.reads_index_by_label(self.option))

    def _unit_price(self, when: _TimeColumns, price: Formula | YearTable, steps: LineSteps) -> Formula:
        """The cell of a constant price, or the column that reads a price from its table."""
        if isinstance(price, Formula):
            return price
        table = steps.terms.price
        assert isinstance(table, YearlyValues)

        def write() -> Formula:
            is_calendar = decimal_year(self.option.times[0]) >= FIRST_CALENDAR_YEAR
            year = self._year(when, when.times.price_years, by_label=is_calendar)
            value, step, since = price.at(year.text)
            text = f'IF({price.outside(year.text)},"n/a",{value}+{step}*{since})'
            return self._column(f"Price: {table.name}{when.suffix}", text, table.at(year.value), "money")

        return self._once((when, price), write)

    def _deflator(self, when: _TimeColumns, steps: LineSteps) -> Formula:
        """The formula of `line_steps.deflators_of`."""
        prices, price_year, base_year = steps.terms.prices, self.settings.price_year, self.settings.base_year
        if prices == "nominal":
            title, source = "Deflator", self._index_year(when)
        elif prices == "real":
            title, source = "From real prices", price_year
        else:
            title, source = f"From {prices} prices", Formula(str(prices), prices)
        if not self.basis.nominal:
            pairs = [(price_year, source)]
        elif prices == "nominal":
            pairs = [(price_year, base_year)]
        else:
            pairs = [(self._index_year(when), source), (price_year, base_year)]
        return self._index_ratios(title + when.suffix, pairs, steps.deflators_at_every_time(), self.index)

    def _limits(self, name: str, limited: IndexCells, when: _TimeColumns, steps: LineSteps) -> str:
        """The formula of `line_steps.limits_of`."""
        prices, year = steps.terms.prices, self._index_year(when)
        source = self.settings.price_year if prices == "real" else Formula(str(prices), prices)
        rises = []
        for title, cells in (("limited rise in prices", limited), ("full rise in prices", self.index)):
            values = cells.index.ratio(year.value, source.value, strict=False)
            rises.append(self._index_ratios(f"{name}: {title}", [(year, source)], values, cells).text)
        return "/".join(rises)

    def _price_rise(self, when: _TimeColumns) -> Formula:
        pair = self._index_year(when), self.settings.base_year
        return self._index_ratios(
            f"Rise in prices since the base{when.suffix}", [pair], when.times.price_rises, self.index
        )

    def _index_ratios(
        self, title: str, pairs: Sequence[tuple[Formula, Formula]], values: Floats, cells: IndexCells
    ) -> Formula:
        """The product of a price index's ratios between some pairs of years. Equal years need no index."""
        if cells.table is None:
            text = "*".join(power(cells.rate, f"({to.text}-{x.text})", self._span) for to, x in pairs)
            return self._column(title, text, values, "factor")
        ratios = []
        for to, source in pairs:
            top, bottom = self._index_level(cells, to), self._index_level(cells, source)
            ratios.append(f"IF({to.text}={source.text},1,{top.text}/{bottom.text})")
        return self._column(title, f'IFERROR({"*".join(ratios)},"n/a")', values, "factor")

    def _index_level(self, cells: IndexCells, year: Formula) -> Formula:
        """A price index at a column of years, or at one year."""
        table, rate = cells.table, cells.rate
        assert table
        level, step, since = table.at(year.text)
        earlier = f"INDEX({table.values},1)*(1+{rate})^({year.text}-{table.first})"
        within = f"IF({year.text}<{table.first},{earlier},{level}*{step}^{since})"
        text = f'IF(AND(ISBLANK({self.index.rate}),{table.outside(year.text)}),"n/a",{within})'
        title, values = f"{cells.name} of {self._year_name(year.text)}", cells.index.level(year.value)
        return self._once((year.text, cells), lambda: self._column(title, text, values, "ratio"))

    def _year_name(self, reference: str) -> str:
        if reference == self.settings.base_year.text:
            return "the base"
        if reference == self.settings.price_year.text:
            return "the price year"
        if ROW in reference:
            return f"the year in column {reference.removesuffix(ROW)}"
        return reference

    def _factor(self, when: _TimeColumns, curve: Curve) -> Formula:
        counts, values = self._counts(when), when.times.factors(curve)
        lateness = np.array([self.basis.lateness(self.option, timing) for timing in TIMINGS])
        at_any_timing = (when.times.since_origin + (lateness - when.times.late)).ravel()
        text = self._factor_text(curve, when.since_origin, values, at_any_timing)
        title = f"Factor: {titled(curve)}{when.suffix}"
        return self._column(title, f"IF({counts.text}=0,0,{text})", values, "factor")

    def _factor_text(self, curve: Curve, t: Formula, values: Floats, needed: Floats) -> str:
        """`values` are the factors at the times `t`, and `needed` all the times that `t` may come to hold."""
        if isinstance(curve, StepCurve):
            return self.rates.formula(curve, t.text, self.basis.timeline.offset, float(t.value.max()))
        if not isinstance(curve, BetaByYear):
            return self.fixed.factor(curve, t.text, needed)
        self._put("Beta (fixed)", curve.betas_at(t.value), "text")
        at = self._put("Years from origin (fixed)", t.value, "text")
        fixed = self._put("Factor at that beta (fixed)", values, "factor")
        return f"IF(ABS({t.text}-{at.text})<1E-9,{fixed.text},NA())"

    def _once(self, key: object, write: Callable[[], Formula]) -> Formula:
        if key not in self._shared:
            self._shared[key] = write()
        return self._shared[key]

    def _column(self, title: str, text: str, values: Any, style: str) -> Formula:
        """Write the next column, with one formula at each of the option's times."""
        saved = np.broadcast_to(values, len(self.option.times)) + 0  # No zero has a sign.
        return self._put(title, Formula(text, saved), style)

    def _put(self, title: str, content: Formula | Floats, style: str) -> Formula:
        """Write the next column, of one formula or of fixed numbers, and return a reference to it."""
        column = len(self._titles)
        self._titles.append(title)
        self.sheet.put_down(HEAD + 1, column, content, style)
        values = content.value if isinstance(content, Formula) else content
        return Formula(f"{column_name(column)}{ROW}", values)

    def _make_past_horizon(self, when: _TimeColumns, curve: Curve) -> str:
        return f"--({self._range(when.since_origin.text)}>{self.rates.horizon(curve)})"

    def _make_range(self, column: str, rows: int = 0) -> str:
        name, last = column.removesuffix(ROW), HEAD + 1 + (rows or len(self.option.times))
        return f"'{self.sheet.layout.name}'!${name}${HEAD + 2}:${name}${last}"
