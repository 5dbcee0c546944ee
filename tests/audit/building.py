"""Lay a made-up appraisal out as a workbook, with at most one mistake in it."""

import operator
from dataclasses import dataclass
from functools import reduce

from tests.audit.designs import HEALTH_RATE, NPVS, OFFSETS, ROWS, UK_2003, band_rate, chained, days, times
from tests.formulas.books import Book, Expression, Place, Table, call, combine, discounted, span

MONEY, PERCENT, FACTOR = "#,##0.0", "0.00%", "0.0000"


@dataclass(frozen=True)
class Mistake:
    kind: str | None = None
    way: str | None = None
    where: str = "middle"  # Of a cell that is typed over: "early", "middle" or "last".


@dataclass(frozen=True)
class Discounting:
    rates: list  # For each year.
    offset: float  # The time of the first flow.
    factors: list | None


def added(items):
    return reduce(operator.add, items)


def summed(cells):
    return call("SUM", span(cells)) if len(cells) > 1 else cells[0]


def shifted(item, by):
    if by == 0:
        return item
    return item + by if by > 0 else item - abs(by)


class Builder:
    """`headline` is the chosen option's value; `copies` are the cells that it merely repeats."""

    def __init__(self, design, mistake, random):
        self.design, self.form, self.mistake, self.random = design, design.form, mistake, random
        self.book, self.copies, self.planting = Book(), [], True
        self.sheet = self.word()
        self.book.put(Place(self.sheet, 0, 0), self.label())
        self.write_inputs()
        top = 2 if self.form.has("inputs sheet") else self.inputs.count + 4
        self.table = Table(self.book, Place(self.sheet, top, random.randint(0, 1)), self.form.across)
        self.write_years()
        self.write_discounting()
        options = [self.write_option(number) for number in range(self.form.options)]
        self.write_results(options)

    def word(self):
        count = self.random.randint(3, 4)
        sounds = [self.random.choice("bdgkvzxqjw") + self.random.choice("aeiouy") for _ in range(count)]
        return "".join(sounds).capitalize()

    def label(self):
        return " ".join(self.word() for _ in range(self.random.randint(1, 3))).capitalize()

    def wrong(self, *ways):
        """Whether the part that is being written has the mistake, made in one of these ways."""
        return self.planting and self.mistake.way in ways

    def input(self, item, look=PERCENT):
        return self.inputs.add(self.label(), [item], look)[0].fixed

    def row(self, make, look=MONEY, target=None, start=0, slip=None, bracket=None):
        """A line of `make(position, cells so far)`. Its like formulas begin at `start`."""
        years, cells, spoilt = self.form.years, [], None
        if target and self.wrong(f"number in {target}", f"reference in {target}", f"bracket in {target}"):
            middle = self.random.randint(start + 2, years - 2)
            spoilt = {"early": start + 1, "middle": middle, "last": years - 1}[self.mistake.where]
        self.book.put(self.table.place(0), self.label())
        for position in range(years):
            item = make(position, cells)
            if position == spoilt:
                if self.wrong(f"number in {target}"):
                    change = self.random.choice([-1, 1]) * self.random.uniform(0.04, 0.35)
                    item = round(float(item.value) * (1 + change), 4 if look == FACTOR else 1)
                elif self.wrong(f"reference in {target}"):
                    item = slip(position, cells) if slip else make(position - 1, cells)
                elif bracket:
                    item = bracket(position, cells)
            cells.append(self.book.put(self.table.place(position + 1), item, look))
        if look == MONEY and self.form.has("totals column"):
            self.row_total = self.book.put(self.table.place(years + 1), summed(cells), look)
        self.table.count += 1
        return cells

    def listed(self, items, look=MONEY):
        return self.row(lambda position, _: items[position], look)

    def write_inputs(self):
        design, form = self.design, self.form
        sheet = self.word() if form.has("inputs sheet") else self.sheet
        self.inputs = Table(self.book, Place(sheet, 2, 0))
        self.rate = self.write_rate() if form.schedule == "flat" else None
        self.health_rate = self.input(HEALTH_RATE) if form.has("health line") else None
        self.bands = UK_2003 if self.mistake.kind == "superseded" else design.bands
        if form.factors != "typed" and form.has("band rates by IF"):
            self.band_cells = [(self.input(end, "0"), self.input(rate)) for end, rate in self.bands]
        self.bases, self.growths = {}, {}
        for number, lines in enumerate(design.options):
            for position, line in enumerate(lines):
                if line.style in ("power", "priced") or (line.style == "chain" and not line.typed):
                    self.bases[number, position] = self.input(self.sign(line) * line.base, "#,##0.00")
                if line.growth:
                    self.growths[number, position] = self.second if form.inflated else self.input(line.growth)

    def write_rate(self):
        basis, first = self.form.basis, self.input(self.design.parts[0])
        if basis == "real":
            return first
        second = self.second = self.input(self.design.parts[1])
        if basis == "premium" or self.wrong("inflation added to the rate"):
            return self.input(first + second)
        if basis == "nominal from real":
            return self.input((1 + first) * (1 + second) - 1)
        if self.wrong("real rate by subtraction"):
            return self.input(first - second)
        if basis == "real from nominal" or self.wrong("real rate by division"):
            return self.input((1 + first) / (1 + second) - 1)
        if self.random.random() < 0.4:
            self.input((1 + first) / (1 + second) - 1)  # The real rate, for information.
        return first

    def sign(self, line):
        return -1 if line.cost and self.form.has("negative costs") else 1

    def write_heading(self, first):
        if self.form.has("totals column"):
            self.book.put(self.table.place(self.form.years + 1), self.word())
        if self.form.has("years by formula"):
            return self.row(lambda position, cells: cells[-1] + 1 if position else first, "0")
        return self.listed(range(first, first + self.form.years), "0")

    def write_years(self):
        form = self.form
        self.first_label = self.design.first_year if form.labels.startswith("calendar") else form.first_count
        self.years = self.write_heading(self.first_label)
        if form.labels == "calendar and count":
            first = self.years[0].fixed
            counts = [shifted(year - first, form.first_count) for year in self.years]
            self.years = self.listed(
                counts if form.has("years by formula") else [c.value for c in counts], "0"
            )
        if form.total == "XNPV":
            self.dates = self.listed(days(self.design), "yyyy-mm-dd")

    def period(self, position, offset):
        if self.form.first_count is None:
            return shifted(self.years[position] - self.years[0].fixed, offset)
        return shifted(self.years[position], offset - self.form.first_count)

    def time(self, position, offset):
        if self.form.total == "XNPV":
            return (self.dates[position] - self.dates[0].fixed) / 365
        return self.period(position, offset)

    def band_formula(self, position, offset):
        time, (*earlier, (_, rate)) = self.period(position, offset), self.band_cells
        for end, before in reversed(earlier):
            rate = call("IF", combine(time, "<=", end), before, rate)
        return rate

    def write_discounting(self):
        form, offset = self.form, OFFSETS[self.form.timing]
        if form.schedule == "flat":
            rates = [self.rate] * form.years
        elif form.schedule == "spot curve":
            rates = self.listed(self.design.spots, "0.000%")
        elif form.factors != "typed" and form.has("band rates by IF"):
            rates = self.row(lambda position, _: self.band_formula(position, offset), PERCENT)
        else:
            rates = [band_rate(self.bands, time) for time in times(self.design)]
            if form.factors != "typed" or form.has("band rates by IF"):
                rates = self.listed(rates, PERCENT)
        if self.mistake.kind == "first-year-discounted":
            offset = 1
        self.usual = self.discounting(rates, offset, "a factor row")
        if self.health_rate:
            self.health = self.discounting([self.health_rate] * form.years, offset)
        if form.inflated and any(line.style == "priced" for lines in self.design.options for line in lines):
            self.index = self.row(lambda position, _: (1 + self.second) ** self.elapsed(position), FACTOR)

    def elapsed(self, position):
        return self.period(position, int(self.form.timing == "year-end"))

    def discounting(self, rates, offset, target=None):
        form = self.form
        if form.factors in (None, "inline") or self.wrong("band rates as powers in the discounted row"):
            return Discounting(rates, offset, None)
        if form.factors == "typed":
            return Discounting(rates, offset, self.typed_factors(rates, offset))
        as_chain = form.factors == "chain" and self.mistake.kind != "spot-for-forward"
        style = self.random.choice(["divided", "divided", "negative power", "POWER"])

        def make(position, cells):
            rate, time = rates[position], self.period(position, offset)
            if position == 0 and offset == 0 and (as_chain or form.has("plain first year")):
                return 1
            if as_chain and position:
                return cells[position - 1] / (1 + rate)
            if as_chain:
                return 1 / (1 + rate) if offset == 1 else 1 / (1 + rate) ** offset
            if style == "POWER":
                return 1 / call("POWER", 1 + rate, time)
            return 1 / (1 + rate) ** time if style == "divided" else (1 + rate) ** -time

        def bracket(position, cells):
            if as_chain:
                return cells[-1] / 1 + rates[position]
            return 1 / (1 + rates[position] ** self.period(position, offset))

        return Discounting(rates, offset, self.row(make, FACTOR, target, start=1, bracket=bracket))

    def typed_factors(self, rates, offset):
        if self.form.schedule == "bands" and self.mistake.kind != "spot-for-forward":
            factors = chained(self.bands, times(self.design)).tolist()
        else:
            numbers = [getattr(rate, "value", rate) for rate in rates]
            factors = [(1 + rate) ** -(position + offset) for position, rate in enumerate(numbers)]
        places = self.form.places
        return self.listed([round(factor, places) for factor in factors], "0.".ljust(places + 2, "0"))

    def discount(self, item, position, by, year=None):
        """`year` is the position whose factor it takes, if that is not its own."""
        year = position if year is None else year
        if by.factors:
            return item * by.factors[year]
        return item / (1 + by.rates[year]) ** self.time(year, by.offset)

    def discounted_row(self, cells, by, target=None):
        def make(position, _):
            if position == 0 and by.offset == 0 and self.form.has("plain first year"):
                return cells[0]
            return self.discount(cells[position], position, by)

        def slip(position, _):
            return self.discount(cells[position], position, by, year=position - 1)

        def bracket(position, _):
            return cells[position] / (1 + by.rates[position] ** self.time(position, by.offset))

        return self.row(make, MONEY, target, start=1, slip=slip, bracket=bracket)

    def typed_amounts(self, line, gaps):
        """Its amounts, with zeros left blank wherever that is harmless, or everywhere if `gaps`."""
        form, amounts = self.form, [self.sign(line) * each or 0 for each in line.typed]
        direct = form.netting == "lines"
        if not gaps and (not form.has("blanks") or (direct and form.total == "XNPV")):
            return amounts
        kept = range(0)
        if direct and form.total in NPVS and not gaps:
            last = max((position for position, each in enumerate(amounts) if each), default=0)
            kept = range(int(self.usual.offset == 0 and self.mistake.kind != "mixed-rates"), last + 1)
        return [each if each or position in kept else None for position, each in enumerate(amounts)]

    def write_line(self, key, line, quantities):
        if line.style == "typed":
            return self.listed(self.typed_amounts(line, self.wrong("blanks in a line")))
        base, growth, known = self.bases.get(key), self.growths.get(key), len(line.typed)

        def plain(position, cells):
            if line.style == "priced":
                amount = quantities[position] * base
                return amount * self.index[position] if self.form.inflated else amount
            if position < known:
                return self.sign(line) * line.typed[position]
            if line.style == "power":
                return base * (1 + growth) ** self.elapsed(position)
            if position:
                return cells[position - 1] * (1 + growth)
            return base * (1 + growth) if self.form.timing == "year-end" else base

        def make(position, cells):
            if line.extra and position == line.extra[0]:
                return shifted(plain(position, cells), self.sign(line) * line.extra[1])
            return plain(position, cells)

        def bracket(position, cells):
            if line.style == "chain":
                return cells[-1] * 1 + growth
            return base * (1 + growth ** self.elapsed(position))

        if line.style == "priced" or line.extra:
            return self.row(make)
        return self.row(make, MONEY, "a grown line", start=max(known, 1), bracket=bracket)

    def trimmed(self, items):
        """The lines that a SUM takes in."""
        if len(items) >= 3 and self.wrong("first line left out"):
            return items[1:]
        if len(items) >= 3 and self.wrong("last line left out"):
            return items[:-1]
        return items

    def total_row(self, make, bracket=None):
        if self.wrong("blank in a total row"):
            idle = [position for position in range(2, self.form.years - 1) if make(position, []).value == 0]
            return self.row(lambda position, cells: None if position in idle else make(position, cells))
        return self.row(make, MONEY, "a total row", bracket=bracket)

    def write_subtotal(self, rows):
        rows = self.trimmed(rows)
        return self.total_row(lambda position, _: summed([row[position] for row in rows]))

    def netted(self, benefits, costs):
        if not self.form.has("negative costs"):
            return benefits - costs
        return costs + benefits if self.form.has("costs first") else benefits + costs

    def in_subtotal(self):
        """Whether a mistake in the adding up of lines goes in a subtotal, and not in the net row."""
        if self.form.netting != "net" or not self.form.has("subtotals"):
            return self.form.netting == "sides"
        if self.mistake.way in ("number in a total row", "reference in a total row"):
            return self.random.random() < 0.5
        return self.mistake.way in ("first line left out", "last line left out")

    def write_option(self, number):
        """Write its lines. Gives its present values by side (None for the net), and what goes with them."""
        form, lines = self.form, self.design.options[number]
        chosen = number == self.design.chosen
        victim = self.random.randrange(len(lines))
        if form.options > 1 and form.has("sheet per option"):
            self.table = Table(self.book, Place(self.word(), 2, 0), form.across)
            self.write_heading(self.first_label)
        else:
            self.table.count += self.random.randint(0, 1)
        self.planting, sources = False, {}
        for position, line in enumerate(lines):
            if line.style == "priced":
                sources[position] = self.listed(line.typed, "#,##0")
        early = None
        if chosen and self.mistake.way == "line discounted before it is summed":
            early = self.write_line((number, victim), lines[victim], sources.get(victim))
            self.table.count += 1
        rows, sides, subtotals, in_subtotal = [], {}, {}, self.in_subtotal()
        for position, line in enumerate(lines):
            self.planting = chosen and position == victim
            if early and position == victim:
                rows.append(self.discounted_row(early, self.usual))
            else:
                rows.append(self.write_line((number, position), line, sources.get(position)))
            sides.setdefault(line.cost, []).append(rows[-1])
            last = position == len(lines) - 1
            if last and form.has("memo row"):
                share = self.random.choice([0.15, 0.2, 0.4])
                self.listed([cell * share for cell in rows[-1]])
            if form.has("subtotals") and (last or lines[position + 1].cost != line.cost):
                self.planting = chosen and in_subtotal and line.cost == lines[victim].cost
                subtotals[line.cost] = self.write_subtotal(sides[line.cost])
        if form.netting == "net":
            self.planting = chosen and not in_subtotal
            pieces = [(None, self.write_net(rows, sides, subtotals, victim), False, True)]
        elif form.netting == "sides":
            pieces = [(cost, row, False, cost == lines[victim].cost) for cost, row in subtotals.items()]
        else:
            pieces = [(line.cost, rows[at], line.health, at == victim) for at, line in enumerate(lines)]
        if form.has("unused quantity"):
            self.listed([self.random.randint(5, 60) for _ in range(form.years)], "0")
        return self.value_option(chosen, pieces, subtotals)

    def write_net(self, rows, sides, subtotals, victim):
        negative, by_sum = self.form.has("negative costs"), self.random.random() < 0.5
        taken = rows if subtotals else self.trimmed(rows)

        def year(lines, position):
            return [line[position] for line in lines]

        def plain(position):
            if self.wrong("subtotal inside a SUM"):
                first = next(iter(sides))
                return summed(year([*sides[first], subtotals[first], *sides[not first]], position))
            if subtotals:
                return self.netted(subtotals[False][position], subtotals[True][position])
            if negative:
                return summed(year(taken, position))
            join = summed if by_sum and not self.wrong("bracket in a total row") else added
            return join(year(sides[False], position)) - join(year(sides[True], position))

        def make(position, _):
            if not self.wrong("line taken again in the net row"):
                return plain(position)
            if not negative and any(row is rows[victim] for row in sides[True]):
                return plain(position) - rows[victim][position]
            return plain(position) + rows[victim][position]

        def bracket(position, _):
            first, *others = year(sides[True], position)
            return added([added(year(sides[False], position)) - first, *others])

        return self.total_row(make, bracket)

    def value_option(self, chosen, pieces, subtotals):
        form, values, beside, extra = self.form, [], [], None
        for cost, cells, health, victim in pieces:
            self.planting = chosen and victim and not health
            over = self.valuer(cells, self.health if health else self.own_discounting())
            cut = self.random.randint(1, 3 if form.years > 8 else 1)
            first = cut if self.wrong("first years left out") else 0
            stop = form.years - cut if self.wrong("last years left out") else form.years
            value = over(first, stop)
            if self.wrong("last year added outside the range"):
                value = over(0, stop - 1) + cells[-1]
            if self.wrong("totals column inside a SUM"):
                value = call("SUM", span([*self.last_discounted, self.row_total]))
            values.append((cost, value))
            if form.has("ten-year value"):
                beside.append(over(0, 10 + int(form.timing == "start")))
        self.planting = chosen
        if self.wrong("costs taken again in the result"):
            values.append((True, self.valuer(subtotals[True], self.usual)(0, form.years)))
        if form.residual == "added to the result":
            extra = self.listed([None] * (form.years - 1) + [self.design.residual])[-1]
            if not self.wrong("residual value added as it stands"):
                extra = self.discount(extra, form.years - 1, self.usual)
        return values, extra, beside

    def own_discounting(self):
        rates, offset = self.usual.rates, self.usual.offset
        if self.wrong("rate typed into one line's formulas"):
            other = round(self.design.rate + self.random.choice([-0.005, 0.01, 0.015, 0.025]), 3)
            return self.discounting([Expression(repr(other), other)] * len(rates), offset)
        if self.wrong("growth cell taken for the rate") and self.growths:
            return self.discounting([next(iter(self.growths.values()))] * len(rates), offset)
        if self.wrong("one line a year out"):
            return self.discounting(rates, 1 - offset)
        return self.usual

    def npv(self, rate, cells):
        amounts = [cell.value for cell in cells if cell.place in self.book.cells]  # It passes over blanks.
        return call(
            "NPV", rate, span(cells), value=discounted(rate.value, amounts, range(1, len(amounts) + 1))
        )

    def valuer(self, cells, by):
        """Write the rows that discount these cells. Gives their present value over any run of years."""
        total, rate = self.form.total, by.rates[0]
        if self.wrong("discounted row discounted again"):
            cells = self.discounted_row(cells, by)
        if self.wrong("line summed as it stands"):
            return lambda first, stop: summed(cells[first:stop])
        if total == "XNPV":
            return lambda first, stop: call(
                "XNPV", rate, span(cells[first:stop]), span(self.dates[first:stop])
            )
        if total == "SUMPRODUCT":
            return lambda first, stop: call(
                "SUMPRODUCT", span(cells[first:stop]), span(by.factors[first:stop], fixed=True)
            )
        if total in NPVS and by.offset == 0:
            return lambda first, stop: cells[0] + self.npv(rate, cells[1 + first : stop])
        if total in NPVS:
            return lambda first, stop: self.npv(rate, cells[first:stop])
        assert total in ROWS
        if self.wrong("discounted row without its factors"):
            row = self.listed(cells)
        elif self.wrong("factor applied twice in the discounted row"):
            row = self.row(lambda at, _: self.discount(self.discount(cells[at], at, by), at, by))
        else:
            row = self.discounted_row(cells, by, "a discounted row")
        self.last_discounted = row
        if total == "discounted row":
            return lambda first, stop: summed(row[first:stop])
        running = self.row(lambda at, before: before[-1] + row[at] if at else row[0], "#,##0")
        return lambda _, stop: running[stop - 1]

    def write_results(self, options):
        form = self.form
        bottom = max(place.row for place in self.book.cells if place.sheet == self.sheet)
        results = Table(self.book, Place(self.sheet, bottom + 3, 0))
        summary = Table(self.book, Place(self.word(), 2, 1))
        if form.has("summary sheet") and not form.has("linked summary"):
            results = summary

        def show(item, table=results):
            return table.add(self.label(), [item], MONEY)[0]

        for number, (values, extra, beside) in enumerate(options):
            self.planting = number == self.design.chosen
            sides = {}
            for cost, value in values:
                sides.setdefault(cost, []).append(value if len(values) == 1 else show(value))
            if form.netting == "lines":
                longest = max(sides.values(), key=len)
                sides = {
                    cost: [show(summed(self.trimmed(cells) if cells is longest else cells))]
                    for cost, cells in sides.items()
                }
            value = sides[None if None in sides else False][0]
            if True in sides:
                value = self.netted(value, sides[True][0])
            if extra:
                value = value + extra
            cells = [value] if hasattr(value, "place") else []
            cells.append(show(value))
            for item in beside:
                show(item)
            results.count += 1
            if form.has("summary sheet") and form.has("linked summary"):
                cells.append(show(cells[-1], summary))
            if self.planting:
                *self.copies, self.headline = cells
