"""Made-up appraisal workbooks with labels in no language, clean or with one planted mistake.

A planted mistake moves the value, and shows in the formulas and numbers to someone who cannot read the
labels. These do not, and are left out:

- A line at a wrong rate that has a cell of its own. So has a health line.
- Real amounts at a rate with inflation added. That is how a risk premium looks.
- Typed amounts that hold inflation, and a real or nominal rate that is merely typed.
- A wrong number among typed amounts or typed factors, or in the first year of a line.
- A first year discounted under calendar years or years from 1. That is the year-end convention.
- A present value discounted again as a whole. That is a change of base year.
- A line left out between costs and benefits that are both positive. Its sign is unknown.

Two more are left out because two kinds fit them equally: one cell of a discounted row without its factor,
and year 0 both inside and outside `NPV()`.

For `price-basis`, the right workbook keeps the inflated amounts and discounts them at the nominal rate, which
is compounded from the real rate and inflation where it is not given.
"""

from dataclasses import dataclass, replace
from random import Random

from tests.audit.building import Builder, Mistake
from tests.audit.designs import NPVS, ROWS, UK_2026, Design, draw_design, draw_form, right_value, tolerance
from tests.formulas.books import Book


def always(form):
    return True


def apart(form):
    return form.netting != "net"


def long_run(form):
    return form.years >= 8


def sums_lines(form):
    if form.netting == "net" and not form.has("subtotals"):
        return form.has("negative costs") and form.costs + form.benefits >= 3
    return max(form.costs, form.benefits) >= 3


def factor_formulas(form):
    return long_run(form) and form.factors in ("powers", "chain")


def discounted_row(form):
    return long_run(form) and form.total in ROWS


def total_row(form):
    return long_run(form) and form.netting != "lines"


def bracketed_costs(form):
    plain = not form.has("subtotals") and not form.has("negative costs")
    return long_run(form) and form.netting == "net" and plain and form.costs > 1


def grown_line(form):
    return long_run(form) and not form.has("idle year")


def banded(factors):
    return lambda form: form.schedule == "bands" and form.factors == factors


def year_0(*ways):
    def suits(form):
        labelled = form.first_count == 0 and form.timing == "start" and form.schedule == "flat"
        if form.factors is None and form.residual == "added to the result":
            return False  # The residual value's own formula would need the mistake too.
        return labelled and (form.factors or form.total) in ways

    return suits


def own_rate(form):
    flat = form.schedule == "flat" and form.factors != "typed"
    return flat and apart(form) and not form.has("health line")


def own_base(form):
    several = form.netting == "lines" and form.costs + form.benefits >= 3
    whole_years = form.total != "XNPV" and form.timing != "mid-year"
    return own_rate(form) and several and whole_years and form.first_count != 0


def past_year_30(factors):
    return lambda form: banded(factors)(form) and 35 <= form.years <= 125


# For each kind, the ways to make it, and the forms in which each makes sense.
WAYS = {
    "short-range": {
        "last years left out": always,
        "first years left out": lambda form: form.total != "running total",
        "first line left out": sums_lines,
        "last line left out": lambda form: sums_lines(form) and not form.has("memo row"),
    },
    "typed-over": {
        "number in a factor row": factor_formulas,
        "reference in a factor row": factor_formulas,
        "bracket in a factor row": factor_formulas,
        "number in a discounted row": discounted_row,
        "reference in a discounted row": discounted_row,
        "bracket in a discounted row": lambda form: discounted_row(form) and form.factors == "inline",
        "number in a total row": total_row,
        "reference in a total row": total_row,
        "bracket in a total row": bracketed_costs,
        "number in a grown line": grown_line,
        "reference in a grown line": grown_line,
        "bracket in a grown line": grown_line,
    },
    "spot-for-forward": {
        "band rates as powers in the factor row": banded("chain"),
        "band rates as powers in the discounted row": lambda form: (
            banded("chain")(form) and form.total in ROWS
        ),
        "band rates as powers in typed factors": banded("typed"),
    },
    "discounted-twice": {
        "discounted row discounted again": always,
        "line discounted before it is summed": lambda form: not form.has("health line"),
        "factor applied twice in the discounted row": lambda form: form.total in ROWS,
    },
    "not-discounted": {
        "line summed as it stands": apart,
        "discounted row without its factors": lambda form: apart(form) and form.total in ROWS,
        "last year added outside the range": lambda form: form.total not in ROWS,
        "residual value added as it stands": lambda form: form.residual == "added to the result",
    },
    "counted-twice": {
        "line taken again in the net row": lambda form: form.netting == "net",
        "costs taken again in the result": lambda form: form.netting == "net" and form.has("subtotals"),
        "subtotal inside a SUM": lambda form: (
            form.netting == "net" and form.has("subtotals") and form.has("negative costs")
        ),
        "totals column inside a SUM": lambda form: (
            form.total == "discounted row" and form.has("totals column")
        ),
    },
    "skipped-blank": {
        "blanks in a line": lambda form: form.total in NPVS and form.netting == "lines",
        "blank in a total row": lambda form: (
            form.total in NPVS and form.netting != "lines" and form.has("idle year")
        ),
    },
    "first-year-discounted": {
        "year 0 inside NPV": year_0("NPV plus year 0"),
        "one added to the power": year_0("powers", "inline"),
        "chain begun a year on": year_0("chain"),
        "factors typed a year on": year_0("typed"),
    },
    "mixed-rates": {
        "rate typed into one line's formulas": own_rate,
        "growth cell taken for the rate": lambda form: own_rate(form) and not form.inflated,
        "one line a year out": own_base,
    },
    "price-basis": {
        "real rate by division": lambda form: form.basis == "nominal",
        "real rate by subtraction": lambda form: form.basis == "nominal",
        "inflation added to the rate": lambda form: form.basis == "nominal from real",
    },
    "superseded": {
        "old bands in a chain": past_year_30("chain"),
        "old bands in typed factors": past_year_30("typed"),
    },
}
KINDS = tuple(WAYS)


@dataclass(frozen=True)
class Planted:
    design: Design
    mistake: Mistake
    book: Book
    headline: str
    copies: tuple[str, ...]  # The cells that the headline merely repeats.
    saved: float
    corrected: float
    tolerance: float

    @property
    def form(self):
        way = self.mistake.way or "clean"
        if self.mistake.kind == "typed-over":
            way = f"{way} ({self.mistake.where})"
        return f"{way}: {self.design.form}"

    def twin(self):
        """The same appraisal without the mistake."""
        return lay_out(self.design, Mistake(), Random(0))


def lay_out(design, mistake, random):
    built = Builder(design, mistake, random)
    return Planted(
        design=design,
        mistake=mistake,
        book=built.book,
        headline=str(built.headline.place),
        copies=tuple(str(cell.place) for cell in built.copies),
        saved=float(built.headline.value),
        corrected=right_value(design),
        tolerance=tolerance(design),
    )


def plant(seed, kind=None):
    """This seed's workbook with a mistake of this kind, or with none."""
    random = Random(f"{seed} {kind}")
    if kind is None:
        return lay_out(draw_design(random, draw_form(random)), Mistake(), random)
    way = random.choice(list(WAYS[kind]))
    mistake = Mistake(kind, way, random.choice(["early", "middle", "last"]))
    while True:
        form = draw_form(random)
        if not WAYS[kind][way](form):
            continue
        design = draw_design(random, form)
        if kind == "superseded":
            design = replace(design, bands=UK_2026)
        made = lay_out(design, mistake, random)
        if abs(made.saved - made.corrected) > max(3 * made.tolerance, 1e-4 * abs(made.corrected)):
            return made
