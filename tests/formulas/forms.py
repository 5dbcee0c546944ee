"""Made-up workbooks that each work out one present value, with labels in no known language.

A `Form` chooses one piece of each kind, and `build` puts them together. To add a piece, write its function
and list it in the table of its kind. At another rate, the same form gives the same workbook but for that
rate and what follows from it.
"""

import math
import random
from dataclasses import dataclass, fields
from functools import cached_property, reduce
from itertools import accumulate
from operator import add, sub

import numpy as np

from tests.formulas.books import Book, Expression, Place, Table, call, combine, span

PERIODS_A_YEAR = {"year": 1, "half-year": 2, "month": 12, "date": None}
ROUTES = ("named ranges", "other sheets", "if", "offset", "scaling")
DISTRACTORS = ("growth", "inflation", "degradation", "credit", "input sheet", "stray cells", "error cell")
SYLLABLES = [start + vowel for start in ("zh", "q", "xv", "vr", "tl", "dz", "gw") for vowel in "aiou"]
FIRST_DAY = 47573  # 31 March 2030, as a spreadsheet counts days.


@dataclass(frozen=True)
class Form:
    seed: int
    total: str
    factor: str | None  # None where the total needs no factors.
    weight: str | None  # A line of multipliers that stands beside the factors, and is no part of them.
    structure: str
    period: str
    first_time: float  # That of the first flow, in periods.
    across: bool
    routes: tuple[str, ...]
    distractors: tuple[str, ...]

    def __str__(self):
        return ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))


@dataclass(frozen=True)
class Line:
    name: str
    role: str
    cells: list
    sign: int  # What makes money in positive.


@dataclass(frozen=True)
class Made:
    """A workbook, and what is known of it from the making."""

    form: Form
    book: Book
    cell: Place  # That of the present value.
    annual_rate: float
    rate_cells: tuple[Place, ...]  # What to type over for another rate: its cell, and any typed factors.
    roles: dict[str, str]
    line_values: dict[str, float]  # From the amounts and times, and not from the formulas.

    @property
    def value(self):
        return self.book.cells[self.cell].value


class Draft:
    """A workbook in the making. Its rate, times, factors and weights are written when first used."""

    def __init__(self, form, rate):
        self.form, self.typed_rate = form, rate
        self.random, self.book, self.words = random.Random(f"cells {form.seed}"), Book(), set()
        self.length = self.random.randint(14, 30) if form.period == "month" else self.random.randint(6, 14)
        self.rate_cells, self.lines = [], []
        self.sheet = self.label()
        self.table = Table(self.book, Place(self.sheet, *((40, 0) if form.across else (1, 3))), form.across)
        self.book.put(Place(self.sheet, 0, 0), self.label())
        beside = Table(self.book, Place(self.sheet, 2, 0))
        self.inputs = self.new_sheet() if self.has("input sheet") or self.has("other sheets") else beside
        self.results = self.new_sheet() if self.has("other sheets") else beside

    def has(self, feature):
        return feature in self.form.routes + self.form.distractors

    def word(self):
        while (word := "".join(self.random.choices(SYLLABLES, k=3))) in self.words:
            pass
        self.words.add(word)
        return word

    def label(self):
        return " ".join(self.word() for _ in range(self.random.randint(1, 2))).capitalize()

    def new_sheet(self, across=True):
        return Table(self.book, Place(self.label(), 1, 1), across)

    def row(self, items, number_format=None):
        return self.table.add(self.label(), items, number_format)

    def input(self, item, number_format=None):
        return self.inputs.add(self.label(), [item], number_format)[0].fixed

    def result(self, item):
        return self.results.add(self.label(), [item], "#,##0")[0]

    def small_rate(self):
        return self.input(self.random.randint(5, 60) / 1000, "0.0%")

    def range(self, cells):
        """These cells as one argument, by the form's routes."""
        target = span(cells, fixed=self.has("named ranges"))
        if self.has("offset"):
            size = (1, self.input(len(cells))) if self.form.across else (self.input(len(cells)), 1)
            target = call("OFFSET", cells[0].fixed, 0, 0, *size, value=target.value)
        return self.book.name(self.word(), target) if self.has("named ranges") else target

    @cached_property
    def switch(self):
        return combine(self.input(1), "=", 1)

    @cached_property
    def rate(self):
        """The annual rate. IF and OFFSET choose it over a rate that is not used."""
        unused = self.input(0.125, "0.0%") if self.has("if") or self.has("offset") else None
        rate = self.input(self.typed_rate, "0.0%")
        self.rate_cells.append(rate.place)
        if self.has("offset"):
            rate = self.input(call("OFFSET", unused, self.input(1), 0, value=rate.value), "0.0%")
        if self.has("if"):
            rate = self.input(call("IF", self.switch, rate, unused), "0.0%")
        return self.book.name(self.word(), rate) if self.has("named ranges") else rate

    @cached_property
    def period_rate(self):
        if self.form.period == "year":
            return self.rate
        return self.input((1 + self.rate) ** combine(1, "/", PERIODS_A_YEAR[self.form.period]) - 1, "0.00%")

    @cached_property
    def header(self):
        """The first line of the table: dates, calendar years, or a count of periods."""
        if self.form.period == "date":
            gaps = [self.random.randint(40, 500) for _ in range(self.length - 1)]
            return self.row(accumulate(gaps, initial=FIRST_DAY), "yyyy-mm-dd")
        by_calendar = self.form.period == "year" and self.random.random() < 0.5
        first = 2030 if by_calendar else int(self.form.first_time)
        if self.random.random() < 0.5:
            return self.row([first] + [lambda before: before + 1] * (self.length - 1))
        return self.row(range(first, first + self.length))

    @cached_property
    def years(self):
        """The cells that hold each flow's time, in years from the base."""
        first, count = self.header[0], PERIODS_A_YEAR[self.form.period]
        if self.form.period == "date":
            return self.row([(day - first.fixed) / 365 for day in self.header], "0.00")
        periods = self.header
        if first.value != self.form.first_time:
            elapsed = [label - first.fixed for label in self.header]
            periods = [each + self.form.first_time for each in elapsed] if self.form.first_time else elapsed
        if count > 1:
            return self.row([each / count for each in periods], "0.00")
        return periods if periods is self.header else self.row(periods)

    @cached_property
    def factors(self):
        return FACTORS[self.form.factor](self)

    @cached_property
    def weights(self):
        return WEIGHTS[self.form.weight](self)


# Factors: each gives a line of them.


def by_power(formula):
    return lambda draft: draft.row([formula(draft.rate, year) for year in draft.years], "0.000")


def by_chain(draft):
    rate, years = draft.rate, draft.years
    first = 1 / (1 + rate) ** years[0] if years[0].value else 1
    if draft.form.period == "date":
        steps = [(1 + rate) ** (years[n] - years[n - 1]) for n in range(1, draft.length)]
    else:
        steps = [1 + draft.period_rate] * (draft.length - 1)
    return draft.row([first, *(lambda before, step=step: before / step for step in steps)], "0.000")


def by_look_up(look_up, across):
    """From a table on its own sheet, which starts at year 0 and runs on past the last flow."""

    def factors(draft):
        table, count = draft.new_sheet(across), PERIODS_A_YEAR[draft.form.period]
        halves = 2 if draft.form.first_time % 1 else 1
        keys = table.add(draft.label(), [n / halves / count for n in range(halves * (draft.length + 5))])
        values = table.add(draft.label(), [1 / (1 + draft.rate) ** key for key in keys], "0.000")
        return draft.row([look_up(year, keys, values) for year in draft.years], "0.000")

    return factors


def vlookup(year, keys, values):
    return call("VLOOKUP", year, span(list(zip(keys, values, strict=True)), fixed=True), 2, 0)


def hlookup(year, keys, values):
    return call("HLOOKUP", year, span([keys, values], fixed=True), 2, 0)


def index_match(year, keys, values):
    return call("INDEX", span(values, fixed=True), call("MATCH", year, span(keys, fixed=True), 0))


def typed_in(draft):
    factors = draft.row([(1 + draft.rate.value) ** -year.value for year in draft.years], "0.000")
    draft.rate_cells += [cell.place for cell in factors]
    return factors


FACTORS = {
    "caret": by_power(lambda rate, year: 1 / (1 + rate) ** year),
    "negative exponent": by_power(lambda rate, year: (1 + rate) ** -year),
    "power of the inverse": by_power(lambda rate, year: (1 / (1 + rate)) ** year),
    "POWER": by_power(lambda rate, year: 1 / call("POWER", 1 + rate, year)),
    "EXP": by_power(lambda rate, year: call("EXP", -year * call("LN", 1 + rate))),
    "continuous": by_power(lambda rate, year: call("EXP", -rate * year)),
    "chain": by_chain,
    "VLOOKUP": by_look_up(vlookup, across=False),
    "HLOOKUP": by_look_up(hlookup, across=True),
    "INDEX-MATCH": by_look_up(index_match, across=False),
    "typed": typed_in,
}
# A table of factors holds no dates, and typed factors do not say how days were counted.
FACTORS_WITHOUT_DATES = ("VLOOKUP", "HLOOKUP", "INDEX-MATCH", "typed")


# Weights: lines that look like factors, and do not move with the rate.


def growth_index(draft):
    growth = draft.small_rate()
    return draft.row([(1 + growth) ** year for year in draft.years], "0.000")


def degradation(draft):
    loss = draft.small_rate()
    return draft.row([(1 - loss) ** year for year in draft.years], "0.000")


def survival(draft):
    deaths = [draft.random.uniform(0.002, 0.03) for _ in range(draft.length - 1)]
    return draft.row([round(share, 4) for share in accumulate(deaths, sub, initial=1)], "0.000")


WEIGHTS = {"growth": growth_index, "degradation": degradation, "survival": survival}


# Lines of amounts.


def typed_amounts(draft, size):
    return [round(size * draft.random.uniform(0.5, 1.5), 2) for _ in range(draft.length)]


def growing_amounts(draft, size):
    first, growth = draft.input(size), draft.small_rate()
    if draft.random.random() < 0.5:
        return [first * (1 + growth) ** year for year in draft.years]
    return [first] + [lambda before: before * (1 + growth)] * (draft.length - 1)


def inflated_amounts(draft, size):
    inflation, real = draft.small_rate(), draft.row(typed_amounts(draft, size))
    return [amount * (1 + inflation) ** year for amount, year in zip(real, draft.years, strict=True)]


def degrading_amounts(draft, size):
    quantity, price = draft.input(size / 8), draft.input(8)
    return [quantity * share * price for share in degradation(draft)]


def amounts_with_credit(draft, size):
    return [*typed_amounts(draft, size)[:-1], -size]


AMOUNTS = {
    "growth": growing_amounts,
    "inflation": inflated_amounts,
    "degradation": degrading_amounts,
    "credit": amounts_with_credit,
}


def plan_lines(draft, role, count, sign):
    """The role, amounts and sign of each line. Their workings are written here, so they stand above them."""
    kinds = [typed_amounts, *(kind for name, kind in AMOUNTS.items() if draft.has(name))]
    typed_sign = sign if role == "benefit" else -sign
    plans = []
    for kind in draft.random.choices(kinds, k=count):
        size = draft.random.randint(300, 900) * (40 if role == "benefit" else 9)
        plans.append((role, kind(draft, typed_sign * size), sign))
    return plans


def write_lines(draft, plans):
    lines = []
    for role, amounts, sign in plans:
        name = draft.label()
        lines.append(Line(name, role, draft.table.add(name, amounts, "#,##0"), sign))
    draft.lines += lines
    return lines


def some_lines(draft, role, sign):
    if draft.form.total == "PV":
        return [level_line(draft, role, sign) for _ in range(draft.random.randint(2, 3))]
    return write_lines(draft, plan_lines(draft, role, draft.random.randint(2, 3), sign))


def level_line(draft, role, sign):
    """One cell, which is paid in every period."""
    name, size = draft.label(), draft.random.randint(300, 900) * (40 if role == "benefit" else -9) * sign
    draft.lines.append(Line(name, role, draft.table.add(name, [size], "#,##0"), sign))
    return draft.lines[-1]


def columns(lines):
    return zip(*(line.cells for line in lines), strict=True)


def subtotal(draft, lines):
    return draft.row([call("SUM", span(cells)) for cells in columns(lines)], "#,##0")


# Structures: each writes the lines, and gives their net present value.


def one_line(draft, present_value):
    if draft.form.total == "PV":
        return present_value(level_line(draft, "benefit", 1).cells)
    [line] = write_lines(draft, plan_lines(draft, "benefit", 1, 1))
    return present_value(line.cells)


def net_of_lines(draft, present_value):
    benefits, costs = some_lines(draft, "benefit", 1), some_lines(draft, "cost", -1)
    sides = zip(columns(benefits), columns(costs), strict=True)
    return present_value(draft.row([reduce(sub, out, reduce(add, into)) for into, out in sides], "#,##0"))


def costs_typed_negative(draft, present_value):
    if draft.form.total == "PV":
        lines = some_lines(draft, "benefit", 1) + some_lines(draft, "cost", 1)
    else:
        lines = write_lines(draft, plan_lines(draft, "benefit", 2, 1) + plan_lines(draft, "cost", 2, 1))
    return present_value(subtotal(draft, lines))


def two_subtotals(draft):
    costs = subtotal(draft, some_lines(draft, "cost", -1))
    return subtotal(draft, some_lines(draft, "benefit", 1)), costs


def net_of_subtotals(draft, present_value):
    return present_value(draft.row(list(map(sub, *two_subtotals(draft))), "#,##0"))


def benefits_less_costs(draft, present_value):
    benefits, costs = (draft.result(present_value(cells)) for cells in two_subtotals(draft))
    return benefits - costs


def line_by_line(draft, present_value):
    sides = some_lines(draft, "benefit", 1), some_lines(draft, "cost", -1)
    values = [[present_value(line.cells) for line in side] for side in sides]
    benefits, costs = (call("SUM", span([draft.result(each) for each in side])) for side in values)
    return benefits - costs


STRUCTURES = {
    "one line": one_line,
    "net of lines": net_of_lines,
    "costs typed negative": costs_typed_negative,
    "net of subtotals": net_of_subtotals,
    "benefits less costs": benefits_less_costs,
    "line by line": line_by_line,
}


# Totals: each gives the present value of one line of cells.


def npv(draft, cells):
    return call("NPV", draft.period_rate, draft.range(cells))


def pv(draft, cells):
    in_advance = () if draft.form.first_time else (0, 1)
    return -call("PV", draft.period_rate, draft.input(draft.length), *cells, *in_advance)


def sumproduct(draft, cells):
    weights = [draft.range(draft.weights)] if draft.form.weight else []
    ranges = [draft.range(cells), draft.range(draft.factors), *weights]
    draft.random.shuffle(ranges)
    return call("SUMPRODUCT", *ranges)


def sumproduct_of_powers(draft, cells):
    return call("SUMPRODUCT", draft.range(cells) / (1 + draft.rate) ** draft.range(draft.years))


def discounted_values(draft, cells):
    """With no factors, each amount is divided by a power."""
    if draft.form.weight:
        cells = [cell * weight for cell, weight in zip(cells, draft.weights, strict=True)]
    if draft.form.factor:
        values = [cell * factor for cell, factor in zip(cells, draft.factors, strict=True)]
    else:
        values = [cell / (1 + draft.rate) ** year for cell, year in zip(cells, draft.years, strict=True)]
    if draft.has("if"):
        horizon = draft.input(50)
        within = [combine(year, "<=", horizon) for year in draft.years]
        return [call("IF", test, value, 0) for test, value in zip(within, values, strict=True)]
    return values


def summed_row(draft, cells):
    return call("SUM", draft.range(draft.row(discounted_values(draft, cells), "#,##0")))


def running_row(draft, cells):
    values = discounted_values(draft, cells)
    if draft.random.random() < 0.5:
        values = draft.row(values, "#,##0")
    later = [lambda before, value=value: before + value for value in values[1:]]
    return draft.row([values[0], *later], "#,##0")[-1]


@dataclass(frozen=True)
class Total:
    """A way to add up, and the pieces that can go with it."""

    write: object
    first_times: tuple = (0, 0, 1, 0.5)
    periods: tuple = ("year", "year", "half-year", "month", "date")
    factors: tuple = (None,)
    weights: tuple = (None,)


REGULAR = ("year", "year", "half-year", "month")
ROWS = {"factors": (*FACTORS, None, None), "weights": (None, None, None, *WEIGHTS)}
TOTALS = {
    "NPV": Total(npv, (1,), REGULAR),
    "NPV after year 0": Total(lambda draft, cells: cells[0] + npv(draft, cells[1:]), (0,), REGULAR),
    "NPV times 1+r": Total(lambda draft, cells: npv(draft, cells) * (1 + draft.period_rate), (0,), REGULAR),
    "NPV at mid-year": Total(
        lambda draft, cells: npv(draft, cells) * (1 + draft.period_rate) ** 0.5, (0.5,), REGULAR
    ),
    "XNPV": Total(
        lambda draft, cells: call("XNPV", draft.rate, draft.range(cells), draft.range(draft.header)),
        periods=("date",),
    ),
    "PV": Total(pv, (1, 1, 0), REGULAR),
    "SUMPRODUCT": Total(sumproduct, factors=tuple(FACTORS)),
    "SUMPRODUCT of three": Total(sumproduct, factors=tuple(FACTORS), weights=tuple(WEIGHTS)),
    "SUMPRODUCT of a product": Total(
        lambda draft, cells: call("SUMPRODUCT", draft.range(cells) * draft.range(draft.factors)),
        factors=tuple(FACTORS),
    ),
    "SUMPRODUCT of powers": Total(sumproduct_of_powers),
    "summed row": Total(summed_row, **ROWS),
    "running row": Total(running_row, **ROWS),
}


# Clutter, which the present value does not use.


def stray_cells(draft):
    draft.book.put(Place(draft.sheet, 0, 5), draft.random.randint(1, 9999))
    number = draft.book.put(Place(draft.sheet, 90, 2), 417.5)
    draft.book.put(Place(draft.sheet, 91, 2), number * 12)
    draft.book.put(Place(draft.sheet, 92, 4), draft.label())


def error_cell(draft):
    draft.inputs.add(draft.label(), [Expression("1/0", "#DIV/0!")])


def input_sheet(draft):
    table = draft.new_sheet()
    table.add(draft.label(), range(2024, 2034))
    for _ in range(3):
        table.add(draft.label(), [draft.random.randint(50, 900) for _ in range(10)])


CLUTTER = {"stray cells": stray_cells, "error cell": error_cell, "input sheet": input_sheet}


def draw(seed, **chosen):
    """A form with the chosen pieces, and others that fit them."""
    rng = random.Random(f"form {seed}")

    def pick(name, options):
        return chosen.setdefault(name, rng.choice(list(options)))

    total = TOTALS[pick("total", TOTALS)]
    factor = pick("factor", total.factors)
    # Beside typed factors, only the labels could say that a steady decline is not the discounting.
    pick("weight", [each for each in total.weights if (factor, each) != ("typed", "degradation")])
    period = pick("period", REGULAR if factor in FACTORS_WITHOUT_DATES else total.periods)
    pick("first_time", (0,) if period == "date" else total.first_times)
    pick("structure", STRUCTURES)
    pick("across", (True, False))
    chosen.setdefault("routes", tuple(each for each in ROUTES if rng.random() < 0.25))
    chosen.setdefault("distractors", tuple(each for each in DISTRACTORS if rng.random() < 0.35))
    return Form(seed, **chosen)


def rates(form):
    """The workbook's own rate, and another to change it to."""
    own, other = random.Random(f"rates {form.seed}").sample(range(4, 24), 2)
    return own / 200, other / 200


def line_values(draft, annual_rate, scale):
    form = draft.form
    if form.period == "date":
        years = (span(draft.header).value - FIRST_DAY) / 365
    else:
        years = (form.first_time + np.arange(draft.length)) / PERIODS_A_YEAR[form.period]
    factors = (span(draft.weights).value if form.weight else 1) / (1 + annual_rate) ** years / scale
    return {line.name: line.sign * float(np.sum(span(line.cells).value * factors)) for line in draft.lines}


def build(form, rate=None):
    draft = Draft(form, rates(form)[0] if rate is None else rate)
    annual_rate = math.expm1(draft.rate.value) if form.factor == "continuous" else draft.rate.value
    if form.total != "PV":
        _ = draft.header  # It comes first.
    value = STRUCTURES[form.structure](draft, lambda cells: TOTALS[form.total].write(draft, cells))
    scale = 1000 if draft.has("scaling") else 1
    if draft.has("scaling"):
        value = value / (draft.input(scale) if draft.random.random() < 0.5 else scale)
    if draft.has("if"):
        value = call("IF", draft.switch, value, 0)
    cell = draft.result(value)
    for name, write in CLUTTER.items():
        if draft.has(name):
            write(draft)
    roles = {line.name: line.role for line in draft.lines}
    values = line_values(draft, annual_rate, scale)
    return Made(form, draft.book, cell.place, annual_rate, tuple(draft.rate_cells), roles, values)
