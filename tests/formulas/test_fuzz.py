"""A damaged workbook gets its own saved value, a question or a refusal, and never another number.

`python -m tests.formulas.test_fuzz FIRST STOP FOLDER` tries a range of seeds, and keeps the failures there.
"""

import json
import random
import re
import socket
import sys
import traceback
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from xlsxwriter.utility import xl_col_to_name

import longrate
from longrate.files.cells.sources import Upload
from tests.formulas.books import Book, Content, Expression, Place, Table, call, combine, span
from tests.formulas.forms import build, draw
from tests.test_limits import run_in_little_memory

REFERENCE = re.compile(r"(?:'[^']+'!|\w+!)?\$?[A-Z]{1,2}\$?\d+(?::\$?[A-Z]{1,2}\$?\d+)?")
JUNK = [*"()+-*/^%&=<>,;:!$#'\"{}[]@ .1Eé", "((", "))", "1E+999", '""', "TRUE", "{1,2;3,4}"]


def replace_reference(*replacements):
    def mutate(formula, rng):
        found = list(REFERENCE.finditer(formula))
        start, stop = rng.choice(found).span() if found else (0, len(formula))
        return formula[:start] + rng.choice(replacements).format(formula[start:stop]) + formula[stop:]

    return mutate


def wrap(*patterns):
    return lambda formula, rng: rng.choice(patterns).format(formula)


def cut(formula, rng):
    at = rng.randrange(len(formula))
    return rng.choice([formula[: at + 1], formula[at:]])


def garble(formula, rng):
    at = rng.randrange(len(formula))
    return formula[:at] + rng.choice(JUNK) + formula[at + rng.randint(0, 2) :]


def swap_operator(formula, rng):
    at = rng.choice([match.start() for match in re.finditer(r"[-+*/^]", formula)] or [0])
    return formula[:at] + rng.choice("+-*/^") + formula[at + 1 :]


def whole_columns(formula, rng):
    column, row = xl_col_to_name(rng.randrange(12)), rng.randint(1, 50)
    return replace_reference(f"{column}:{column}", f"{row}:{row}", "A:XFD", "A1:XFD1048576")(formula, rng)


def nest(formula, rng):
    opening, depth = rng.choice(["(", "SUM(", "-(", "1*(", "IF(1,"]), rng.choice([10, 60, 300, 3000])
    return opening * depth + formula + ")" * depth


def drop_argument(formula, rng):
    return re.sub(r",[^,()]*", rng.choice(["", ",", ",,,"]), formula, count=1)


REWRITES = {
    "cut": cut,
    "garbled": garble,
    "another operator": swap_operator,
    "another argument": drop_argument,
    "broken reference": replace_reference("#REF!", "#REF!A1", "#N/A", "A0", "ZZZZ9999999"),
    "link": replace_reference("[1]Sheet1!$B$2", "'[other book.xlsx]Sheet 1'!B2:B9", "[1]!rate"),
    "missing sheet or name": replace_reference("Absent!B2", "'Not here'!B2:B9", "absent", "Absent[Net]"),
    "unknown function": replace_reference("MYMACRO({})", "_xll.Add.In({},1)", 'INDIRECT("B"&{})'),
    "another type": replace_reference('"text"', "TRUE", "{{1,2,3}}", "0", "-1", "({0},{0})", "{}%"),
    "whole columns": whole_columns,
    "far offset": replace_reference("OFFSET({},-99,-99)", "OFFSET({},0,0,1E9,1E9)", "OFFSET({},0,0,0,-1)"),
    "deep nesting": nest,
    "huge exponent": replace_reference("{}^1E308", "9^9^9^{}", "EXP(1E9*{})", "(-{})^0.5", "0^-{}"),
    "another result": wrap("({})*2", "({})+1000", "-({})", "ROUND({},-3)", "MAX(0,{})", "1/({})", "({})/0"),
}


def some_cell(made, rng, with_formula):
    """The present value itself is chosen often, since it is one cell among hundreds."""
    if with_formula and rng.random() < 0.3:
        return made.cell
    numbers = {place: cell for place, cell in made.book.cells.items() if not isinstance(cell.value, str)}
    return rng.choice([place for place, cell in numbers.items() if bool(cell.formula) == with_formula])


def edit(made, place, **changes):
    made.book.cells[place] = replace(made.book.cells[place], **changes)


def rewriting(rewrite):
    def mutate(made, rng):
        place = some_cell(made, rng, with_formula=True)
        edit(made, place, formula=rewrite(made.book.cells[place].formula, rng))

    return mutate


def circle(made, rng):
    place = some_cell(made, rng, with_formula=True)
    back = rng.choice([place, made.cell]).reference()
    rewrite = rng.choice([replace_reference(back), wrap("{}+0*" + back), wrap(back)])
    edit(made, place, formula=rewrite(made.book.cells[place].formula, rng))


def stale_value(made, rng):
    place = some_cell(made, rng, with_formula=rng.random() < 0.6)
    edit(made, place, value=made.book.cells[place].value * rng.choice([0, -1, 1.1, 1000, 1e250]))


def not_a_number(made, rng):
    place = some_cell(made, rng, with_formula=rng.random() < 0.5)
    made.book.cells[place] = rng.choice([Content("n/a"), Content(True), Content("#DIV/0!", "1/0")])


def blank(made, rng):
    del made.book.cells[some_cell(made, rng, with_formula=rng.random() < 0.5)]


def typed_over(made, rng):
    edit(made, some_cell(made, rng, with_formula=True), formula=None)


def lose_sheet(made, rng):
    lost = rng.choice(sorted({place.sheet for place in made.book.cells}))
    for place in [place for place in made.book.cells if place.sheet == lost and place != made.cell]:
        del made.book.cells[place]


def break_name(made, rng):
    if not made.book.names:
        edit(made, made.cell, formula="zhuqo")
    name = rng.choice(sorted(made.book.names) or ["zhuqo"])
    made.book.names[name] = rng.choice(["#REF!", name, f"{name}+1", "Absent!$A$1", "[1]Sheet1!$A$1", "(("])


MUTATIONS = {name: rewriting(rewrite) for name, rewrite in REWRITES.items()} | {
    "circle": circle,
    "stale value": stale_value,
    "not a number": not_a_number,
    "blank": blank,
    "typed over": typed_over,
    "lost sheet": lose_sheet,
    "broken name": break_name,
}


def mutated(seed):
    made, kind = build(draw(seed)), list(MUTATIONS)[seed % len(MUTATIONS)]
    MUTATIONS[kind](made, random.Random(f"mutation {seed}"))
    return made


def upload(book):
    return Upload("book.xlsx", book.xlsx())


def outcome(made, pointed):
    """At the workbook's own rate, a settled value must be the one that its cell shows."""
    keys = {"cell": str(made.cell)} if pointed else {}
    try:
        appraisal = longrate.appraise(upload(made.book), made.annual_rate, strict=False, **keys)
    except longrate.InputError:
        return "refused"
    if appraisal.unsettled:
        return "a question"
    values, saved = [result.npv for result in appraisal.results], made.book.cells.get(made.cell)
    if not pointed and (saved is None or not saved.formula):
        return "another present value"  # This one is gone, and those of its parts may be left.
    assert saved and values == pytest.approx([saved.value], rel=1e-6), f"{values} is settled, for {saved}"
    return "its saved value"


@pytest.mark.parametrize("pointed", [True, False], ids=["with its cell", "unaided"])
@pytest.mark.parametrize("kind", MUTATIONS)
def test_no_damage_gives_a_settled_value_that_the_workbook_does_not_show(kind, pointed):
    first = list(MUTATIONS).index(kind)
    for seed in range(first, 8 * len(MUTATIONS), len(MUTATIONS)):
        outcome(mutated(seed), pointed)


HARD_SEEDS = {
    "a half-year's rate from a missing name": 48,
    "a half-year's rate that is cut short": 588,
    "a half-year's rate that is stale": 748,
    "a year that draws on the present value": 203,
    "NPV of a broken range, beside a table": 277,
    "NPV at a rate on a missing sheet, beside a table": 426,
    "a running total, scaled under a macro's condition": 322,
    "a running total, scaled in too deep a formula": 767,
    "a running total, raised to a huge power": 558,
    "a factor raised to a huge power": 369,
}


@pytest.mark.parametrize("pointed", [True, False], ids=["with its cell", "unaided"])
@pytest.mark.parametrize("seed", HARD_SEEDS.values(), ids=HARD_SEEDS)
def test_nor_does_damage_that_leaves_another_reading_in_view(seed, pointed):
    outcome(mutated(seed), pointed)


TOTAL = Place("Zhu", 6, 1)


def small_book():
    """Net amounts in row 4, factors in row 5, discounted values in row 6, and their sum in B7."""
    book = Book()
    table = Table(book, Place("Zhu", 0, 0))
    rate = book.put(Place("Qo", 0, 1), 0.05).fixed
    years = table.add("Vraqi", range(5))
    into, out = table.add("Tlogwa", [0, 40, 50, 60, 70]), table.add("Dzixvu", [100, 5, 6, 7, 8])
    net = table.add("Gwazho", [a - b for a, b in zip(into, out, strict=True)])
    factors = table.add("Xvotli", [1 / (1 + rate) ** year for year in years])
    values = table.add("Qudza", [a * b for a, b in zip(net, factors, strict=True)])
    table.add("Zhivro", [call("SUM", span(values))])
    return book


def all_that_is_said(source, **keys):
    try:
        appraisal = longrate.appraise(source, "3%", strict=False, **keys)
    except longrate.InputError as error:
        return str(error)
    return " ".join([*appraisal.notes, *map(repr, appraisal.unsettled)])


OBSTACLES = {
    "cannot be followed": ("MDETERM(B2:C3)", "MDETERM"),
    "another value": ('INDIRECT("Z"&9)', "not its saved value"),
    "cannot be parsed": ("SUM(B4:F4))+", "formula"),
    "circular": ("B7*1", "circular|itself"),
    "link": ("[1]Sheet1!$B$2", "another (file|workbook)"),
    "macro": ("MYDISCOUNT(Qo!B1,D4)", "MYDISCOUNT"),
}
STEPS = {"present value": TOTAL, "discounted": Place("Zhu", 5, 3), "factor": Place("Zhu", 4, 3)}


@pytest.mark.parametrize("place", STEPS.values(), ids=STEPS)
@pytest.mark.parametrize(("formula", "cause"), OBSTACLES.values(), ids=OBSTACLES)
def test_a_formula_that_stops_the_tracing_is_named_with_its_cell(formula, cause, place):
    book = small_book()
    book.cells[place] = replace(book.cells[place], formula=formula)
    said = all_that_is_said(upload(book), cell="Zhu!B7")
    assert re.search(rf"\b{place.a1()}\b", said) and re.search(cause, said), said


def test_a_linked_file_is_not_opened_and_an_address_is_not_fetched(tmp_path):
    other = Book()
    other.put(Place("Sheet1", 0, 0), 9999)
    (tmp_path / "other.xlsx").write_bytes(other.xlsx())
    with socket.create_server(("127.0.0.1", 0)) as server:
        book, address = small_book(), f"http://127.0.0.1:{server.getsockname()[1]}/"
        book.cells[Place("Zhu", 1, 2)] = Content(40, f"'{tmp_path}/[other.xlsx]Sheet1'!A1")
        book.cells[Place("Zhu", 1, 3)] = Content(50, f'VALUE(_xlfn.WEBSERVICE("{address}"))')
        (tmp_path / "book.xlsx").write_bytes(book.xlsx())
        [result] = longrate.appraise(tmp_path / "book.xlsx", "0%", cell="Zhu!B7").results
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert result.npv == pytest.approx(220 - 126)


def monthly_chain(months):
    """Each month's factor, and its running total, come from the month before."""
    book = Book()
    inputs, table = Table(book, Place("Zhu", 0, 0)), Table(book, Place("Zhu", 0, 3), across=False)
    [rate] = inputs.add("Vraqi", [0.05])
    [monthly] = inputs.add("Tlogwa", [(1 + rate) ** combine(1, "/", 12) - 1])
    table.add("Dzixvu", [0] + [lambda before: before + 1] * (months - 1))
    amounts = table.add("Gwazho", [100] + [lambda before: before + 1] * (months - 1))
    factors = table.add("Xvotli", [1] + [lambda before: before / (1 + monthly.fixed)] * (months - 1))
    first, *later = (a * b for a, b in zip(amounts, factors, strict=True))
    totals = table.add("Qudza", [first, *(lambda before, value=value: before + value for value in later)])
    [total] = inputs.add("Zhivro", [totals[-1]])
    return upload(book), total.place


def passed_on(levels, formula):
    """The present value goes down a column, each cell of which is this function of the one above."""
    book = small_book()
    total = Expression("B7", book.cells[TOTAL].value)
    for level in range(levels):
        total = book.put(Place("Zhu", 8 + level, 1), formula(total))
    return upload(book), total.place


def with_total(formula):
    book = small_book()
    book.cells[TOTAL] = replace(book.cells[TOTAL], formula=formula)
    return upload(book), TOTAL


def overlapping_ranges(count):
    """So many cells each discount so many amounts, and one adds them up."""
    book = Book()
    table = Table(book, Place("Zhu", 0, 0), across=False)
    amounts = span(table.add("Vraqi", [1] * count))
    values = table.add("Tlogwa", [call("NPV", 0.05, amounts)] * count)
    [total] = table.add("Dzixvu", [call("SUM", span(values))])
    return upload(book), total.place


def run_capped(file, cell, folder):
    (folder / file.name).write_bytes(file.content)
    pointer = ["--cell", str(cell)] if cell else []
    command = ["value", file.name, *pointer, "--curve", "3%", "--format", "json"]
    return run_in_little_memory(command, folder)


SMALL_BOOK_AT_3 = sum(amount / 1.03**year for year, amount in enumerate([-100, 35, 44, 53, 62]))
WITHIN_LIMITS = {
    "1,200 months": (lambda: monthly_chain(1200), sum((100 + n) / 1.03 ** (n / 12) for n in range(1200))),
    "2^200 ways down": (lambda: passed_on(200, lambda above: (above + above) / 2), SMALL_BOOK_AT_3),
    "5,000 deep": (lambda: passed_on(5000, lambda above: above), SMALL_BOOK_AT_3),
    "whole rows": (lambda: with_total("SUMPRODUCT(4:4,5:5)"), SMALL_BOOK_AT_3),
}
PAST_LIMITS = {
    "length": (lambda: with_total("SUM(B6:F6)" + "+0" * 4100), "8,192"),
    "periods": (lambda: with_total("PV(0.05,1000000000,-1)"), "12,000"),
    "depth": (lambda: passed_on(100_001, lambda above: above), "100,000"),
    "steps": (lambda: overlapping_ranges(5000), "4,000,000"),
}
needs_a_cap = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")


@needs_a_cap
@pytest.mark.parametrize(("make", "value"), WITHIN_LIMITS.values(), ids=WITHIN_LIMITS)
def test_a_long_or_branching_calculation_is_followed_in_little_memory(make, value, tmp_path):
    run = run_capped(*make(), tmp_path)
    assert run.returncode == 0, run.stderr
    document = json.loads(run.stdout)
    assert (document["results"][0]["npv"], document["unsettled"]) == (pytest.approx(value, rel=1e-9), [])


@needs_a_cap
@pytest.mark.study
@pytest.mark.parametrize(("make", "limit"), PAST_LIMITS.values(), ids=PAST_LIMITS)
def test_a_workbook_past_a_limit_is_refused_in_little_memory(make, limit, tmp_path):
    run = run_capped(*make(), tmp_path)
    assert run.returncode == 2 and limit in run.stderr, run.stderr


def study(seeds, folder):
    counts = Counter()
    for seed in seeds:
        made, kind = mutated(seed), list(MUTATIONS)[seed % len(MUTATIONS)]
        for way, pointed in (("with its cell", True), ("unaided", False)):
            try:
                counts[f"{way}: {outcome(made, pointed)}"] += 1
            except Exception as failure:
                counts[f"{way}: {type(failure).__name__}"] += 1
                (path := folder / f"mutant-{seed}.xlsx").write_bytes(made.book.xlsx())
                print(
                    f"{path} {way}, {made.cell}: {kind}", *traceback.format_exception(failure)[-2:], sep="\n"
                )
    for kind, count in sorted(counts.items()):
        print(f"{kind}: {count}")


if __name__ == "__main__":
    first, stop, folder = sys.argv[1:]
    Path(folder).mkdir(parents=True, exist_ok=True)
    study(range(int(first), int(stop)), Path(folder))
