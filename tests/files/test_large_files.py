"""The quick way through a large text file gives what Python, and the reader of small files, would."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import longrate
from longrate.files.cells import large_text
from longrate.files.cells.grid import NUMBER, kind_of
from longrate.files.cells.limits import TABLES
from longrate.files.cells.sources import Upload

HEAD = "year,a,b\r\n" + f"{'x' * 1100},1.25,-3\r\n" * 99  # These lines are read a cell at a time.


def quick(body):
    return large_text.large_grid("a.csv", HEAD + body, ",", None, TABLES)


def as_csv(rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    assert out.tell() > 1_000_000
    return Upload("a.csv", out.getvalue().encode())


@pytest.mark.parametrize(
    "cell", ["1_0", "nan", "NaN", "inf", "-Infinity", "1e999", "True", "0x10", "1d3", "1e", ".", "-", "1.2.3"]
)
def test_nothing_is_a_number_that_a_spreadsheet_would_not_take(cell):
    grid = quick(f"2030,{cell},2\n")
    assert grid.kinds[-1, 1] != NUMBER and np.isnan(grid.floats[-1, 1]) and grid.text(-1, 1) == cell


@given(st.text("0123456789.-+e ", max_size=22), st.sampled_from(["7", "2031-03-31", "site 1", "1.10"]))
@settings(max_examples=300)
def test_a_cell_is_read_as_in_a_small_file(cell, label):
    grid = quick(f"{label},{cell},2\n")
    assert grid.text(-1, 0) == label and grid.kinds[-1, 1] == kind_of(cell)
    try:
        expected = float(cell)
    except ValueError:
        expected = np.nan
    np.testing.assert_equal(grid.floats[-1, 1] + 0, expected + 0 if np.isfinite(expected) else np.nan)


def test_long_decimals_are_rounded_as_python_does():
    rng = np.random.default_rng(0)
    cells = [repr(x) for x in (rng.normal(size=60_000) * 10.0 ** rng.integers(-30, 30, 60_000)).tolist()]
    digits, points = rng.integers(10**16, 10**18, 60_000).astype(str), rng.integers(0, 18, 60_000)
    cells += [f"{text[:point]}.{text[point:]}" for text, point in zip(digits, points, strict=True)]
    cells += [f"{2**52 + n}.5" for n in range(50)] + [str(2**53 + n) for n in range(50)]  # Exact ties.
    grid = quick("".join(f"é,{cell},0\n" for cell in cells))
    assert grid.cells[-1, 1] is None  # The library parsed it.
    assert grid.floats[100:, 1].tolist() == [float(cell) for cell in cells]


@pytest.mark.parametrize("line", ["1,2,3,4\n", '"a\nb",2,3\n', '"a,2,3\n'])
@pytest.mark.parametrize("before", range(3))
def test_an_odd_line_is_left_to_the_general_reader(monkeypatch, line, before):
    monkeypatch.setattr(large_text, "_PIECE", 0)
    assert quick(f"{'x' * 3100},2,3\n" * before + line + "1,2,3\n") is None


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize(("separator", "mark"), [",.", ";,", "\t.", ",,"])
def test_large_cash_flows(keyed, separator, mark):
    amounts = np.random.default_rng(0).normal(0, 1e4, (12_000, 5))
    header, rows = ["year", "option", *"abcde"] if keyed else ["year", *"abcde"], []
    for n, row in enumerate(amounts.tolist()):
        keys = [n % 6000, f"0{1 + n // 6000}"] if keyed else [n]
        rows.append([*keys, *(repr(x).replace(".", mark) for x in row)])
    rows[9000][-1], amounts[9000, -1] = "(5)", -5
    flows = longrate.read_cashflows(as_csv([["Made up"], [], header, *rows], separator))
    read = [np.transpose([line.amounts for line in option.lines]) for option in flows.options]
    assert len(read) == (2 if keyed else 1) and (np.concatenate(read) == amounts).all()


def test_a_fault_far_down_is_placed():
    rows = [["year", *"abcde"], *([n, *[n / 7] * 5] for n in range(14_000))]
    rows[9001][2] = "tbc"
    with pytest.raises(longrate.InputError, match="line 9002, column b: 'tbc' is not a number"):
        longrate.read_cashflows(as_csv(rows))


@pytest.mark.study
def test_thousands_points_are_not_taken_for_decimals():
    rows = [["year", *(f"site {n}" for n in range(30))], *([n, *["1.200"] * 30] for n in range(6000))]
    rows[-1][1] = "2,5"
    amounts = longrate.read_cashflows(as_csv(rows, ";"), strict=False).options[0].lines[0].amounts
    assert (amounts[0], amounts[-1]) == (1200, 2.5)


def test_a_frames_numbers_stay_numbers_beside_text_with_decimal_commas():
    frame = pd.DataFrame({"year": [2030, 2031], "a": [1.25, 2.5], "b": ["3,5", "1.200,5"]})
    lines = longrate.read_cashflows(frame, benefits=["a", "b"]).options[0].lines
    assert [line.amounts.tolist() for line in lines] == [[1.25, 2.5], [3.5, 1200.5]]
