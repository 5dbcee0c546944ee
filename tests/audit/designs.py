"""Made-up appraisals: the form that each takes, its amounts, and its right value in plain NumPy."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np

NPVS = ("NPV plus year 0", "NPV of year-end flows")
ROWS = ("discounted row", "running total")
TOTALS = (*NPVS, "SUMPRODUCT", *ROWS, "XNPV")
LABELS = ("from 0", "from 1", "calendar", "calendar and count")
OFFSETS = {"start": 0, "mid-year": 0.5, "year-end": 1}  # The time of the first flow.

# Each band is its last year and its rate.
UK_2003 = ((30, 0.035), (75, 0.03), (125, 0.025))
UK_2026 = ((30, 0.03), (75, 0.025), (125, 0.0225))
HEALTH_RATE = 0.015

# How often each is drawn. All are deliberate, and most look like some mistake.
HABITS = {
    "summary sheet": 0.4,
    "linked summary": 0.5,
    "inputs sheet": 0.4,
    "sheet per option": 0.4,
    "subtotals": 0.6,
    "negative costs": 0.4,
    "costs first": 0.6,
    "years by formula": 0.4,
    "band rates by IF": 0.5,
    "plain first year": 0.4,
    "health line": 0.3,
    "typed actuals": 0.3,
    "one-off cost": 0.3,
    "totals column": 0.35,
    "memo row": 0.3,
    "unused quantity": 0.2,
    "ten-year value": 0.35,
    "blanks": 0.5,
    "idle year": 0.1,
}


@dataclass(frozen=True)
class Form:
    across: bool
    years: int
    labels: str
    timing: str
    total: str
    factors: str | None  # None where a function does the discounting.
    places: int  # Of typed factors.
    netting: str  # What is discounted: the "net" row, the two "sides", or all the "lines".
    schedule: str
    basis: str
    residual: str | None
    costs: int
    benefits: int
    options: int
    habits: tuple[str, ...]

    def has(self, habit):
        return habit in self.habits

    @property
    def inflated(self):
        return self.basis in ("nominal", "nominal from real")

    @property
    def first_count(self):
        """What the first year is called, where the years are counted."""
        if self.labels == "calendar and count":
            return int(self.timing != "start")
        return {"from 0": 0, "from 1": 1, "calendar": None}[self.labels]

    def __str__(self):
        said = [f"{each.name}={getattr(self, each.name)}" for each in fields(self) if each.name != "habits"]
        return ", ".join([*said, *self.habits])


def draw_form(random):
    total = random.choice([*TOTALS, "SUMPRODUCT", "discounted row"])
    years = random.randint(*random.choice([(5, 12), (10, 30), (10, 30), (31, 60), (61, 130)]))
    schedule, factors, timing = "flat", None, "start"
    if total == "NPV of year-end flows":
        timing = "year-end"
    elif total in ("SUMPRODUCT", *ROWS):
        schedule = random.choice(["flat", "flat", "flat", "bands", "bands", "spot curve"])
        if schedule == "bands" and years < 20:
            schedule = "flat"
        ways = {"flat": ["powers", "chain"], "bands": ["chain", "chain"], "spot curve": ["powers"]}[schedule]
        if total in ROWS and schedule != "bands":
            ways.append("inline")
        factors = random.choice([*ways, "typed"])
        timing = random.choice(["start", "start", "year-end", "mid-year"])
        if timing == "mid-year" and schedule != "flat":
            timing = "start"
    labels = random.choice(LABELS)
    if timing == "year-end" and labels == "from 0":
        labels = "from 1"
    if timing == "start" and labels == "from 1" and (schedule != "flat" or random.random() < 0.6):
        labels = "from 0"
    basis = "real"
    if schedule == "flat" and factors != "typed" and random.random() < 0.45:
        basis = random.choice(["premium", "real from nominal", "nominal", "nominal from real"])
    netting = random.choice(["net", "net", "sides", "lines"])
    habits = {habit for habit, chance in HABITS.items() if random.random() < chance}
    if (netting, schedule, basis) != ("lines", "flat", "real"):
        habits.discard("health line")
    if netting != "net" or years < 20:
        habits.discard("ten-year value")
    if netting == "sides":
        habits.add("subtotals")
    if basis.startswith("nominal"):
        habits.discard("idle year")
    return Form(
        across=random.random() < 0.6,
        years=years,
        labels=labels,
        timing=timing,
        total=total,
        factors=factors,
        places=random.randint(3, 6),
        netting=netting,
        schedule=schedule,
        basis=basis,
        residual=random.choice([None, None, None, "own line", "in the last formula", "added to the result"]),
        costs=random.randint(1, 4),
        benefits=random.randint(1, 3),
        options=random.choice([1, 1, 1, 1, 2, 3]),
        habits=tuple(sorted(habits)),
    )


@dataclass
class Line:
    """Sizes are as the analyst thinks of them: positive, for a cost too."""

    cost: bool
    style: str  # "typed", "chain", "power", or "priced": a typed quantity times a price.
    typed: list[float]  # The amounts, the actuals before the formulas, or the quantities.
    base: float = 0
    growth: float = 0
    extra: tuple[int, float] | None = None  # A position, and what its formula adds.
    health: bool = False


@dataclass(frozen=True)
class Design:
    form: Form
    first_year: int
    rate: float  # Flat, and on the basis of the amounts.
    parts: tuple[float, float]  # What the rate is worked out from; the second is inflation or a premium.
    bands: tuple[tuple[int, float], ...]
    spots: list[float]
    options: list[list[Line]]
    residual: float
    chosen: int  # The option whose value is the headline.


def draw_typed(random, form, scale, shape):
    years = form.years
    amounts = [round(scale * random.uniform(0.6, 1.4), 1) for _ in range(years)]
    build = random.randint(1, min(4, years - 3))
    if shape == "outlay":
        return [round(amount * 6, 1) for amount in amounts[:build]] + [0] * (years - build)
    if shape == "late":
        return [0] * build + amounts[build:]
    if shape == "renewals":
        every = random.randint(2, min(10, years - 2))
        return [amount if position % every == 0 else 0 for position, amount in enumerate(amounts)]
    if shape == "level":
        return [amounts[0]] * years
    return amounts


def draw_line(random, form, cost, scale, inflation):
    styles = ["typed", "typed", "typed", "chain", "chain", "power", "priced"]
    if form.inflated:
        styles = ["chain", "power", "priced"]
    if form.has("idle year"):
        styles = ["typed"]
    style = random.choice(styles)
    scale *= random.uniform(0.3, 1) if cost else random.uniform(0.8, 2.5)
    shapes = ["outlay", "renewals", "level", "varied"] if cost else ["late", "late", "level", "varied"]
    if style == "typed":
        return Line(cost, style, draw_typed(random, form, scale, random.choice(shapes)))
    growth = inflation if form.inflated else random.choice([0.005, 0.008, 0.01, 0.012, 0.02, 0.024])
    if style == "priced":
        quantities = [round(each) for each in draw_typed(random, form, 400, random.choice(shapes))]
        return Line(cost, style, quantities, round(scale / 400, 3), growth if form.inflated else 0)
    actuals = []
    if form.has("typed actuals") and not form.inflated and form.years >= 8:
        actuals = draw_typed(random, form, scale, "varied")[: random.randint(2, 3)]
    return Line(cost, style, actuals, round(scale, 1), growth)


def draw_option(random, form, scale, inflation):
    costs = [draw_line(random, form, True, scale, inflation) for _ in range(form.costs)]
    benefits = [draw_line(random, form, False, scale, inflation) for _ in range(form.benefits)]
    if form.has("idle year"):
        idle = random.randint(2, form.years - 2)
        for line in costs + benefits:
            line.typed[idle] = 0
    hosts = [line for line in costs if line.style in ("power", "priced")]
    if form.has("one-off cost") and hosts:
        hosts[0].extra = (random.randint(3, form.years - 2), round(scale * random.uniform(1, 4)))
    benefits[0].health = form.has("health line")
    residual = round(scale * random.uniform(3, 12))
    if form.residual == "in the last formula" and benefits[-1].style != "typed":
        benefits[-1].extra = (form.years - 1, residual)
    if form.residual == "own line":
        benefits.append(Line(False, "typed", [0] * (form.years - 1) + [residual]))
    return costs + benefits if form.has("costs first") else benefits + costs


def draw_bands(random, form):
    if 40 <= form.years <= 125 and random.random() < 0.4:
        return UK_2026
    first = random.choice([each for each in (10, 15, 20, 25, 30, 40) if each < form.years - 5])
    rate, step = random.choice([0.045, 0.05, 0.055, 0.06]), random.choice([0.005, 0.0075, 0.01])
    ends = (first, first + random.choice([20, 30, 45]), 200)
    return tuple((end, round(rate - step * number, 4)) for number, end in enumerate(ends))


def draw_design(random, form):
    first = random.choice([0.025, 0.03, 0.035, 0.04, 0.045, 0.05, 0.06, 0.07, 0.08, 0.1])
    second = random.choice([0.018, 0.021, 0.022, 0.027, 0.032])
    if form.has("health line"):
        first = 0.035
    if form.basis in ("nominal", "real from nominal"):
        first = round(first + 0.02, 4)
    rate = {
        "premium": first + second,
        "real from nominal": (1 + first) / (1 + second) - 1,
        "nominal from real": (1 + first) * (1 + second) - 1,
    }.get(form.basis, first)
    short, long, pace = random.uniform(0.01, 0.05), random.uniform(0.02, 0.05), random.uniform(5, 30)
    spots = [round(long + (short - long) * float(np.exp(-each / pace)), 5) for each in range(form.years)]
    scale = 10 ** random.uniform(1.5, 6)
    return Design(
        form=form,
        first_year=random.randint(2018, 2032),
        rate=rate,
        parts=(first, second),
        bands=draw_bands(random, form) if form.schedule == "bands" else (),
        spots=spots,
        options=[draw_option(random, form, scale, second) for _ in range(form.options)],
        residual=round(scale * random.uniform(3, 12)),
        chosen=random.randrange(form.options),
    )


def days(design):
    """The first day of each year, as a spreadsheet numbers it."""
    years = range(design.first_year, design.first_year + design.form.years)
    return [(date(year, 1, 1) - date(1899, 12, 30)).days for year in years]


def times(design):
    if design.form.total == "XNPV":
        return (np.array(days(design)) - days(design)[0]) / 365
    return np.arange(design.form.years) + OFFSETS[design.form.timing]


def band_rate(bands, time):
    return next(rate for end, rate in bands if time <= end)


def chained(bands, whole_times):
    steps = [1 / (1 + band_rate(bands, year)) for year in range(1, whole_times[-1] + 1)]
    return np.cumprod([1, *steps])[whole_times]


def right_factors(design, health=False):
    form = design.form
    if form.schedule == "bands":
        factors = chained(design.bands, times(design))
    elif form.schedule == "spot curve":
        factors = (1 + np.array(design.spots)) ** -times(design)
    else:
        factors = (1 + (HEALTH_RATE if health else design.rate)) ** -times(design)
    return factors.round(form.places) if form.factors == "typed" else factors


def flows(line, form):
    """A line's amounts, with costs negative."""
    grown = line.base * (1 + line.growth) ** (np.arange(form.years) + int(form.timing == "year-end"))
    known = len(line.typed)
    if line.style == "priced":
        amounts = np.array(line.typed) * grown
    elif line.style == "chain" and known:
        ahead = line.typed[-1] * (1 + line.growth) ** np.arange(1, form.years - known + 1)
        amounts = np.concatenate([line.typed, ahead])
    else:
        amounts = np.concatenate([line.typed, grown[known:]])
    if line.extra:
        amounts[line.extra[0]] += line.extra[1]
    return -amounts if line.cost else amounts


def right_value(design):
    lines = design.options[design.chosen]
    value = sum(flows(line, design.form) @ right_factors(design, line.health) for line in lines)
    if design.form.residual == "added to the result":
        value += design.residual * right_factors(design)[-1]
    return float(value)


def tolerance(design):
    """One part in a million, and as much as the rounding of typed factors can move the value."""
    form, allowed = design.form, 1e-6 * abs(right_value(design))
    if form.factors != "typed":
        return allowed
    lines = design.options[design.chosen]
    size = np.abs(sum(flows(line, form) for line in lines if not line.health)).sum()
    size += sum(flows(line, form).sum() for line in lines if line.health)
    if form.residual == "added to the result":
        size += design.residual
    return allowed + float(size) * 0.5 * 10.0**-form.places
