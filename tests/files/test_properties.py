"""Random tables in random styles read back the same, and no input raises anything but InputError."""

# ruff: noqa: SIM905

import contextlib
import csv
import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import longrate
from longrate.api.reading import read_panel
from longrate.core.timing import decimal_year, decimal_years
from longrate.files.cells.numerals import numeral
from longrate.files.cells.sources import Upload
from longrate.files.cells.time_text import written_time
from longrate.files.reader import read_columns
from tests.files.making import read_curve_table, workbook

NAMES = {"Capital cost": -1, "Maintenance": -1, "Coûts de démolition": -1, "Damage avoided": 1, "Carbon": 1}
TIMES = [
    (str, float),
    (lambda y: f"{y}/{(y + 1) % 100:02}", float),
    (lambda y: f"FY{y}", float),
    (lambda y: f"{y}-03-31", lambda y: date(y, 3, 31)),
    (lambda y: f"31/03/{y}", lambda y: date(y, 3, 31)),
    (lambda y: f"Mar 31, {y}", lambda y: date(y, 3, 31)),
]
NUMBERS = [
    lambda x: x,
    lambda x: f"{x:,.2f}",
    lambda x: f"{x:_.2f}".replace(".", ",").replace("_", "."),
    lambda x: f"{x:_.2f} €".replace(".", ",").replace("_", "\u00a0"),
    lambda x: f"(£{-x:,.2f})" if x < 0 else f"£{x:,.2f}" if x else " - ",
    lambda x: f"{x:.2f}".replace("-", "−"),
]


def as_csv(rows, separator=",", encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return Upload("a.csv", out.getvalue().encode(encoding))


@settings(max_examples=150)
@given(st.data(), st.integers(0, 10**6))
def test_a_random_table_in_a_random_style(data, seed):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    random = np.random.default_rng(seed)
    names = data.draw(st.lists(st.sampled_from(list(NAMES)), min_size=1, unique=True))
    years = range(first := data.draw(st.integers(1990, 2100)), first + data.draw(st.integers(3, 12)))
    shape = len(names), len(years)
    amounts = np.round(random.random(shape) * pick(30, 3000, 1e9) + 1, 2)
    amounts[:, 1:] *= random.random(shape)[:, 1:] > 0.2
    sides = np.array([[NAMES[name]] for name in names])
    written = dict(zip(names, amounts * pick(1, sides), strict=True))
    if pick(False, True):
        written["Net benefit"] = np.round((amounts * sides).sum(axis=0), 2)
    (label, meaning), number, case = pick(*TIMES), pick(*NUMBERS), pick(str, str.upper, " {} ".format)
    layout = pick("down", "across", "long")
    order = range(len(years)) if layout == "across" else random.permutation(len(years))
    rows = [[label(years[at]), *(number(float(line[at])) for line in written.values())] for at in order]
    if layout == "long":
        rows = [[name, row[0], cell] for row in rows for name, cell in zip(written, row[1:], strict=True)]
        rows.insert(0, [case("Item"), case("Year"), "Amount"])
    else:
        rows.insert(0, [case(pick("Year", "")), *map(case, written)])
        if pick(False, True):
            rows.append(["Total", *(number(round(float(line.sum()), 2)) for line in written.values())])
        rows = [list(row) for row in zip(*rows, strict=True)] if layout == "across" else rows
    above = pick([], [["A made-up scheme"], []], [["Discount rate", "see below"], ["Version", 2], []])
    margin = [""] * pick(0, 2)
    rows = [margin + row for row in (*above, *rows, *pick([], [[], ["Source: made up"]]))]
    file = pick(workbook, lambda rows: as_csv(rows, pick(",", ";", "\t"), pick("utf-8", "utf-16")))(rows)

    (option,) = longrate.read_cashflows(file, strict=False).options
    assert option.times == [meaning(year) for year in years]
    assert [line.name.casefold() for line in option.lines] == [name.casefold() for name in names]
    assert np.array([line.signed for line in option.lines]) == pytest.approx(amounts * sides, rel=1e-12)


@given(st.lists(st.dates() | st.floats(-1e4, 1e4), min_size=1))
def test_many_decimal_years_are_each_ones(labels):
    assert decimal_years(labels) == pytest.approx([decimal_year(label) for label in labels], abs=1e-11)


@settings(max_examples=500)
@given(st.text("0123456789.,'-−+()%£eE /QFYjan²٣\u00a0", max_size=12) | st.text(max_size=12))
def test_no_text_upsets_the_cell_parsers(cell):
    numeral(cell)
    written_time(cell)


CELLS = (
    "||||||Year|Year|Date|Month|Cost|Costs|Benefit|Total|Total costs|Net|PV|Cumulative|Option|"
    "Option A|Option B|"
    "Country|Type|Item|Unit|£m|£000|DF|spot annual|Notes|2026|2026|2027|2027|2028|2029|0|0|1|1|2|"
    "3|-1|0.5|1,5|1.200|"
    "1e308|-1e308|1e-320|5%|-|n/a|#REF!|2026/27|2010-11|01/02/30|31/02/2030|0000-01|Q1 2030|"
    "1871.1|45000|99999999"
).split("|")
READERS = [
    longrate.read_cashflows,
    lambda file: longrate.read_cashflows(file, interpolate=True, columns=["Cost"]),
    lambda file: longrate.read_cashflows(file, hold=True),
    lambda file: longrate.read(file, strict=False).document(),
    lambda file: read_panel(file),
    read_curve_table,
    read_columns,
]


def mangled_table(random):
    """A sound table with some cells replaced at random, which reaches further than noise does."""
    height, width = random.integers(1, 7, 2)
    rows = [["Year", *random.choice(CELLS[8:30], width)]]
    rows += [[2026 + n, *random.integers(0, 4, width)] for n in range(height)]
    cells = np.array(rows * random.integers(1, 3), dtype=object)
    swapped = random.random(cells.shape) < random.choice([0.03, 0.2, 1])
    cells[swapped] = random.choice(CELLS, swapped.sum())
    return as_csv((cells.T if random.random() < 0.5 else cells).tolist(), random.choice([",", ";", " "]))


@pytest.mark.study
def test_no_layout_raises_anything_else():
    random = np.random.default_rng(0)
    for _ in range(250):
        file = mangled_table(random)
        for reader in READERS:
            with contextlib.suppress(longrate.InputError):
                reader(file)


@given(st.sampled_from([b"", b"year,cost\n1,", b"\xff\xfe", b"PK\x03\x04"]), st.binary(max_size=60))
def test_no_bytes_raise_anything_else(start, rest):
    with contextlib.suppress(longrate.InputError):
        longrate.read(Upload("a", start + rest))


def test_thousands_commas_do_not_pass_for_the_separator():
    rows = [["Year", 2030, 2031], *([name, "£123,456,789.00", "(£987,654,321.50)"] for name in "abcd")]
    flows = longrate.read_cashflows(as_csv(rows, ";"))
    assert flows.options[0].lines[0].amounts.tolist() == [123456789, -987654321.5]
