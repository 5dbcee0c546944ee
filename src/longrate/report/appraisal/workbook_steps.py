"""An option's sheet in the workbook: a column of formulas for each step from the inputs to the factors.

The steps are those of `analysis.appraisal.placing`, but the rows stay the file's own times. A sunk flow
keeps its row and a delayed line gets its own columns of years, so that both can follow a changed setting.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.terms import TIMINGS, LineTerms
from longrate.analysis.appraisal.timeline import ends_periods
from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.discounting import factors
from longrate.core.arrays import Floats
from longrate.core.cashflows import Option, Prices
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.piecewise import StepCurve
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year, decimal_years
from longrate.project.reading.source_cells import LineSource
from longrate.report.appraisal.workbook_inputs import LineCells, Settings, YearTable, amounts_sheet, put_times
from longrate.report.book import HEAD, ROW, Book, Formula, Rates, Sheet, column_name


class FixedFactors:
    """A sheet of the factors that no formula gives. A time that it lacks is an error, never a near miss."""

    def __init__(self, book: Book, curves: Sequence[Curve], offset: float) -> None:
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
        times, found = (
            f"'{self.sheet.layout.name}'!${x}${HEAD + 2}:${x}$1048576"
            for x in map(column_name, (first, first + 1))
        )
        near = f"MATCH({t}+1E-9,{times},1)"
        text = f"IF({t}-INDEX({times},{near})<1E-9,INDEX({found},{near}),NA())"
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
class _Clock:
    """The columns that place some lines in time. A delayed line has its own."""

    suffix: str  # Of their headings.
    delay: Formula | None
    label_years: Formula  # From the base to each label, after any delay.
    since_base: Formula
    since_origin: Formula


class OptionSheet:
    """Times; each line, signed; their net; and then whichever steps apply, each written when first needed.

    A `Formula` here stands for a whole column: `ROW` in its text, and an array as its value.
    """

    def __init__(self, sheet: Sheet, option: Option, settings: Settings, rates: Rates, fixed: FixedFactors):
        self.sheet, self.option, self.settings, self.basis = sheet, option, settings, settings.basis
        self.rates, self.fixed, self.dated = rates, fixed, isinstance(option.times[0], date)
        self.exact = self.basis.is_exact(option)
        self._titles, self._made = ["Time"], dict[object, Formula]()
        self._rows: list[tuple[_Clock, Formula]] = []  # For each row of the option's flows.
        self._whole, self._late = cache(self._range), cache(self._past_horizon)

    def write(self, results: Sequence[Valuation], sources: Sequence[LineSource]) -> None:
        option, settings, flows = self.option, self.settings, results[0].flows
        terms = [x for x, parent in zip(flows.terms, flows.parents, strict=True) if parent is None]
        cells = [settings.line(option, *each) for each in zip(option.lines, terms, sources, strict=True)]
        years = self.basis.timeline.place(option)
        traced = option.name in self.basis.traced
        since_base, since_origin, *inputs = amounts_sheet(settings.book, option, years, sources, traced)
        put_times(self.sheet, option.times)
        self.late = self._lateness()
        plain = self._clock("", None, since_base, since_origin)
        signed = [
            self._column(line.name, f"{amounts.text}*{own.multiplier.text}", line.signed + 0, "money")
            for line, amounts, own in zip(option.lines, inputs, cells, strict=True)
        ]
        if not any(own.price for own in cells):  # Quantities and money have no sum.
            total = sum(each.value for each in signed)
            self._column("Net", f"SUM({signed[0].text}:{signed[-1].text})", total, "money")
        if settings.index:
            self.inflation = settings.inflation
        elif self.basis.index:
            self.sheet.put(HEAD - 1, len(self._titles) - 1, "Inflation", "right")
            self.sheet.put(HEAD - 1, len(self._titles), settings.inflation, "percent")
            self.inflation = Formula(f"${column_name(len(self._titles))}${HEAD}", settings.inflation.value)
        for line, amounts, each, own in zip(option.lines, signed, terms, cells, strict=True):
            clock = plain
            if delay := own.delay:
                later = (
                    Formula(f"{x.text}+{delay.text}", x.value + each.delay)
                    for x in (since_base, since_origin)
                )
                clock = self._clock(f": {line.name}, delayed", delay, *later)
            self._rows += [(clock, x) for x in self._steps(line.name, amounts, clock, each, own)]
        self.products = {
            result: list(map(self._product, flows.names, self._rows, result.line_curves))
            for result in results
        }
        self.annuities = {x: self._annuity(x) for x in results if self.basis.rank_by == "annual-value"}
        self.sheet.head(HEAD, self._titles)
        self.sheet.layout.set_column(0, len(self._titles) - 1, 15)
        self.sheet.height(HEAD, 78)
        self.sheet.layout.freeze_panes(HEAD + 1, 1)

    def _product(self, name: str, row: tuple[_Clock, Formula], curve: Curve) -> tuple[str, str]:
        """The formulas for a line's present value, and for its amounts past the horizon."""
        clock, amounts = row
        beyond = f"SUMPRODUCT({self._whole(amounts.text)},{self._late(clock, curve)})"
        if curve.nominal and self.basis.index and not self.basis.nominal:
            real, rise = amounts, self._once((clock, "rise"), lambda: self._rise(clock))
            title = f"{name}: inflated for a nominal curve"
            amounts = self._once((real.text, "inflated"), lambda: self._times(title, real, clock, rise))
        factor = self._once((clock, curve), lambda: self._factor(clock, curve))
        return f"SUMPRODUCT({self._whole(amounts.text)},{self._whole(factor.text)})", beyond

    def _steps(
        self, name: str, amounts: Formula, clock: _Clock, terms: LineTerms, cells: LineCells
    ) -> list[Formula]:
        """The amounts that are discounted: the line's, then its uplift's if it has one."""
        if price := cells.price:
            if isinstance(price, YearTable):
                price = self._once((clock, price), partial(self._price, clock, price, terms.price))
            amounts = self._times(f"{name}: at its price", amounts, clock, price, cells.price_scale)
        if growth := cells.growth:
            years = clock.label_years
            with np.errstate(over="ignore"):
                grown = Formula(f"(1+{growth.text})^({years.text})", (1 + growth.value) ** years.value)
            amounts = self._times(f"{name}: with real growth", amounts, clock, grown)
        if self.basis.index and (terms.prices != "real" or self.basis.nominal):
            ratio = self._once((clock, terms.prices), lambda: self._conversion(clock, terms.prices))
            whose = "each year's" if self.basis.nominal else "the project's"
            amounts = self._times(f"{name}: in {whose} prices", amounts, clock, ratio)
        if scale := cells.scale:
            text = f"{amounts.text}*{scale.text}"
            amounts = self._column(f"{name}: scaled", text, amounts.value * scale.value, "money")
        if not (share := cells.uplift):
            return [amounts]
        text = f"{amounts.text}*{share.text}"
        return [amounts, self._column(f"Uplift on {name}", text, amounts.value * share.value, "money")]

    def _times(self, title: str, amounts: Formula, clock: _Clock, *by: Formula | None) -> Formula:
        """Amounts times prices. Only a flow that counts needs one, as a table may lack the other years."""
        counts, parts = self._counts(clock), [amounts, *filter(None, by)]
        text = f"IF({amounts.text}*{counts.text}=0,0,{'*'.join(each.text for each in parts)})"
        with np.errstate(invalid="ignore"):
            product = np.prod(np.broadcast_arrays(*(each.value for each in parts)), axis=0)
        return self._column(title, text, np.where(amounts.value * counts.value == 0, 0, product), "money")

    def _clock(
        self, suffix: str, delay: Formula | None, since_base: Formula, since_origin: Formula
    ) -> _Clock:
        late = self.late
        columns = (
            self._column(
                f"Years from {start}{suffix}", years.text + late.text, years.value + late.value, "text"
            )
            for start, years in (("base", since_base), ("origin", since_origin))
        )
        return _Clock(suffix, delay, since_base, *columns)

    def _lateness(self) -> Formula:
        """What is added to the years to a label, to give those to its flow."""
        value = self.basis.lateness(self.option, self.basis.timing)
        if self.exact:
            return Formula("", value)
        if not ends_periods(self.option):
            return Formula(f"+{self.settings.late.text}", value)
        lengths = self._numbers(
            "Years in the period", self.basis.timeline.period_lengths(self.option), "text"
        )
        return Formula(f"+({self.settings.late_in_period.text}-1)*{lengths.text}", value)

    def _annuity(self, result: Valuation) -> Formula:
        """The value of 1 a year over the option's life. Its columns have a row for each of those years."""
        times, curve, late = result.annuity_times, result.annuity_curve, self.settings.late
        if not len(times):
            return Formula("0", 0.0)
        follows_timing = not (self.exact or ends_periods(self.option))
        years = Formula(f"{float(times[0])!r}+ROW()-{HEAD + 2}", times)
        if follows_timing:
            years = Formula(f"{years.text}+{late.text}-{late.value}", times)
        t = self._numbers("Years from origin, for the annuity", years, "text")
        values = factors(curve, times, self.basis.timeline.offset)
        needed = np.add.outer(times, [each - late.value for each in TIMINGS.values()]).ravel()
        each = Formula(self._factor_text(curve, t, values, needed), values)
        column = self._numbers(f"Annuity factor: {titled(curve)}", each, "factor")
        return Formula(f"SUM({self._range(column.text, len(times))})", result.annuity)

    def _counts(self, clock: _Clock) -> Formula:
        t, carried = clock.since_base, self.settings.carried
        title, text = f"Counts (0 if sunk){clock.suffix}", f"IF({t.text}<0,{carried.text},1)"
        value = np.where(t.value < 0, carried.value, 1)
        return self._once((clock, "counts"), lambda: self._column(title, text, value, "text"))

    def _year(self, clock: _Clock, *, of_index: bool = True) -> Formula:
        """The year at which a price path, or the index, is read: the label's, or counted from the base."""
        calendar = decimal_year(self.option.times[0]) >= FIRST_CALENDAR_YEAR
        by_label = calendar and (not of_index or (self.basis.by_label and not self.dated))
        if by_label:
            label, later = f"A{ROW}", f"+{clock.delay.text}" if clock.delay else ""
            start, end = f"DATE(YEAR({label}),1,1)", f"DATE(YEAR({label})+1,1,1)"
            text = (f"YEAR({label})+({label}-{start})/({end}-{start})" if self.dated else label) + later
            value = decimal_years(self.option.times) + (clock.delay.value if clock.delay else 0)
        else:
            base, since = self.settings.base_year, clock.label_years
            text, value = f"{base.text}+{since.text}", base.value + since.value
        title = f"{'Calendar year' if by_label else 'Year, counted from the base'}{clock.suffix}"
        return self._once((clock, by_label), lambda: self._column(title, text, value, "text"))

    def _price(self, clock: _Clock, table: YearTable, path: Any) -> Formula:
        year = self._year(clock, of_index=False)
        value, step, since = table.at(year.text)
        text = f'IF({table.outside(year.text)},"n/a",{value}+{step}*{since})'
        prices = np.where(path.covers(year.value), np.interp(year.value, path.years, path.values), np.nan)
        return self._column(f"Price: {path.name}{clock.suffix}", text, prices, "money")

    def _conversion(self, clock: _Clock, prices: Prices) -> Formula:
        """To the project's prices; or under nominal curves to each year's, as `placing` does."""
        project, base = self.settings.price_year, self.settings.base_year
        if prices == "nominal":
            source = self._year(clock)
        else:
            source = project if prices == "real" else Formula(str(prices), prices)
        if self.basis.nominal:
            pairs = [(self._year(clock), source)] * (prices != "nominal") + [(project, base)]
        else:
            pairs = [(project, source)]
        title = "Deflator" if prices == "nominal" else f"From {prices} prices"
        return self._ratios(title + clock.suffix, pairs)

    def _rise(self, clock: _Clock) -> Formula:
        pair = self._year(clock), self.settings.base_year
        return self._ratios(f"Rise in prices since the base{clock.suffix}", [pair])

    def _ratios(self, title: str, pairs: Sequence[tuple[Formula, Formula]]) -> Formula:
        """The product of the price index's ratios between some pairs of years. Equal years need no index."""
        texts, value = [], np.ones(1)
        for to, source in pairs:
            if table := self.settings.index:
                top, bottom = self._level(table, to), self._level(table, source)
                texts.append(f"IF({to.text}={source.text},1,{top.text}/{bottom.text})")
                value = value * np.where(to.value == source.value, 1, top.value / bottom.value)
            else:
                rate = self.inflation
                texts.append(f"(1+{rate.text})^({to.text}-{source.text})")
                with np.errstate(over="ignore"):
                    value = value * np.power(1.0 + rate.value, to.value - source.value)
        text = "*".join(texts)
        return self._column(title, f'IFERROR({text},"n/a")' if self.settings.index else text, value, "factor")

    def _level(self, table: YearTable, year: Formula) -> Formula:
        """The price index at a column of years, or at one year."""
        index: Any = self.basis.index
        rate = self.inflation.text
        level, step, since = table.at(year.text)
        earlier = f"INDEX({table.values},1)*(1+{rate})^({year.text}-{table.first})"
        within = f"IF({year.text}<{table.first},{earlier},{level}*{step}^{since})"
        text = f'IF(AND(ISBLANK({rate}),{table.outside(year.text)}),"n/a",{within})'
        years = np.broadcast_to(np.asarray(year.value, float), len(self.option.times))
        known, values = index.table.covers(years) | (index.inflation is not None), np.full(len(years), np.nan)
        with np.errstate(over="ignore"):
            values[known] = np.exp(index.log_level(years[known]))
        named = {self.settings.price_year.text: "of the price year"}
        named[self.settings.base_year.text] = "of the base"
        which = f"of the year in column {year.text[:-1]}" if ROW in year.text else f"of {year.text}"
        title = f"Price index {named.get(year.text, which)}"
        return self._once((year.text, "level"), lambda: self._column(title, text, values, "ratio"))

    def _factor(self, clock: _Clock, curve: Curve) -> Formula:
        t, counts, offset = clock.since_origin, self._counts(clock), self.basis.timeline.offset
        used, values = (counts.value != 0) & (t.value <= curve.horizon), np.zeros(len(t.value))
        values[used] = factors(curve, t.value[used], offset)
        shifts = np.array([self.basis.lateness(self.option, timing) for timing in TIMINGS]) - self.late.value
        text = self._factor_text(curve, t, values, (t.value + shifts).ravel())
        title = f"Factor: {titled(curve)}{clock.suffix}"
        return self._column(title, f"IF({counts.text}=0,0,{text})", values, "factor")

    def _factor_text(self, curve: Curve, t: Formula, values: Floats, needed: Floats) -> str:
        """`values` are the factors at the times `t`, and `needed` all the times that `t` may come to hold."""
        if isinstance(curve, StepCurve):
            return self.rates.formula(curve, t.text, self.basis.timeline.offset)
        if not isinstance(curve, BetaByYear):
            return self.fixed.factor(curve, t.text, needed)
        self._numbers("Beta (fixed)", curve.betas_at(t.value), "text")
        at = self._numbers("Years from origin (fixed)", t.value, "text")
        fixed = self._numbers("Factor at that beta (fixed)", values, "factor")
        return f"IF(ABS({t.text}-{at.text})<1E-9,{fixed.text},NA())"

    def _once(self, key: object, make: Callable[[], Formula]) -> Formula:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def _column(self, title: str, text: str, values: Any, style: str) -> Formula:
        return self._numbers(title, Formula(text, np.broadcast_to(values, len(self.option.times))), style)

    def _numbers(self, title: str, numbers: Formula | Floats, style: str) -> Formula:
        """The next column, of one formula or of plain numbers."""
        column = len(self._titles)
        self._titles.append(title)
        self.sheet.put_down(HEAD + 1, column, numbers, style)
        return Formula(
            f"{column_name(column)}{ROW}", numbers.value if isinstance(numbers, Formula) else numbers
        )

    def _past_horizon(self, clock: _Clock, curve: Curve) -> str:
        return f"--({self._whole(clock.since_origin.text)}>{self.rates.horizon(curve)})"

    def _range(self, column: str, rows: int = 0) -> str:
        name, last = column.removesuffix(ROW), HEAD + 1 + (rows or len(self.option.times))
        return f"'{self.sheet.layout.name}'!${name}${HEAD + 2}:${name}${last}"
