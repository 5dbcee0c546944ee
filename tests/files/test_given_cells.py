"""Any rectangular table can be read by pointing at its times and its names."""

import re
import shlex
from pathlib import Path

import pytest

import longrate
from tests.files.making import lines, provisional, read, refusal, text, warnings, workbook
from tests.project.making import NPV, scheme, write

ODD = """\
Rev,3,,,,,
Stage,,,0,1,sum,2
Factor,,,1,0.97,,0.94
7,Price,£m,10,0,10,0
8,Total,£m,1,2,3,4
,,,99,99,99,99
9,Cost,£m,5,-,5,1
Stage,,,0,1,sum,2
10,Cost,,77,77,77,77
"""


@pytest.mark.parametrize("book", [False, True])
def test_nothing_is_guessed_and_no_line_is_set_aside(book):
    rows = [row.split(",") for row in ODD.splitlines()]
    flows = read(workbook(rows) if book else ODD, time_cells="$d$2:E2, G2", name_cells="B4:B5,B7")
    assert lines(flows) == {"Price": [10, 0, 0], "Total": [1, 2, 4], "Cost": [-5, 0, -1]}
    assert (flows.options[0].times, flows.unit) == ([0, 1, 2], "£m")


@pytest.mark.parametrize(
    ("table", "times", "names", "expected"),
    [
        ("x,Cost,Gain\n0,1,2\n1,3,4\n", "A2:A", "B1:1", {"Cost": [-1, -3], "Gain": [2, 4]}),
        ("x,Cost,Gain\n0,1,2\n1,3,4\n", "A:A", "A1:C1", {"Cost": [-1, -3], "Gain": [2, 4]}),
        ("1,3,Cost\n2,4,Gain\n0,1,x\n", "A3:B3", "C1:C2", {"Cost": [-1, -3], "Gain": [2, 4]}),
        ("1,0\n3,1\nCost,x\n", "B1:B2", "A3", {"Cost": [-1, -3]}),
        (",Capital\nx,cost\n5,7\n", "A3", "B1:B2", {"Capital cost": [-7]}),
        ("x,5\nCost,7\n", "B1", "A2", {"Cost": [-7]}),
        (
            ",0,1\nCosts,,\nLand,1,2\nBenefits,,\nHomes,3,4\n",
            "B1:C1",
            "A2:A",
            {"Land": [-1, -2], "Homes": [3, 4]},
        ),
        ('"A\ntitle"\nx,0,1\nCost,1,2\n', "B2:C2", "A3", {"Cost": [-1, -2]}),
        ("x,0,1\nOption A,1,2\nOption B,3,4\n", "B1:C1", "A2:A3", {"Option A": [1, 2], "Option B": [3, 4]}),
    ],
)
def test_shapes(table, times, names, expected):
    assert lines(provisional(table, time_cells=times, name_cells=names)) == expected


def test_the_other_range_is_inferred():
    assert list(lines(provisional(workbook(scheme()), name_cells="A5"))) == ["Maintenance"]
    assert list(lines(provisional("x,Cost,Total cost\n0,1,1\n1,3,3\n", time_cells="A2:A3"))) == ["Cost"]


def test_amounts_that_the_times_leave_out_get_a_warning():
    assert "D3:E3" in warnings(provisional(workbook(scheme()), time_cells="B3:C3", name_cells="A4"))


@pytest.mark.parametrize(
    ("times", "names", "said"),
    [
        ("D2:G2", "B4", "line 2, column F: 'sum' is not a year"),
        ("D2:E2", "D4:E4", "names no lines"),
        ("D2:E3", "B4", "one row or one column"),
        ("Sheet1!D2:E2", "B4", "no sheet's name"),
        ("D2:E2", "B0", "not a range"),
        ("XFD1:XFD1048576", "B4", "no years or dates in XFD1"),
    ],
)
def test_ranges_that_cannot_be_meant(times, names, said):
    assert said in refusal(ODD, time_cells=times, name_cells=names)


def test_a_bad_cell_is_still_refused():
    assert "'tbc' is not a number" in refusal("x,0,1\nCost,1,tbc\n", time_cells="B1:C1", name_cells="A2")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Stage,Cost,Benefit\n0,10,0\n1,0,30\n", 20),
        ("Year,Cost\nInitial,9\n2026,1\n2027,2\n", -3),
        ("Year,Cost,Total cost\n2026,1,1\n2027,2,2\n2026,7,7\n", -3),
        ("Item,2026,2027,2028,Thereafter\nCost,1,2,4,30\nTotal cost,1,2,4,30\n", -7),
        ("Item,2026,2027,2028\nCost,1,2,3\n,70,5,9\nBenefit,0,0,10\n", 4),
    ],
)
def test_a_refusal_offers_ranges_that_work(cli, table, expected):
    Path("a.csv").write_text(table)
    offer = re.search("--time-cells.*", cli("value", "a.csv").error)[0]
    found = cli("value", "a.csv", *shlex.split(offer), "--curve", "0%", "--format", "json").json
    assert found["results"][0]["npv"] == expected


@pytest.mark.parametrize(
    "table",
    [
        "cost,benefit\n5,3\n1,2\n",
        "Year,Cost\n2026,1\n227,2\n2028,3\n",
        "Year,Cost\n2026,1\n2027-03-31,2\n",
        "Start year,End year,Cost\n2030,2026,5\n2031,2060,3\n",
        "Year,Discount factor\n2026,1\n2027,0.97\n",
        "Year,Cost,Benefit\n2026,1,tbc\n2027,3,tbc\n",
        "Year\n2026\n2027\n",
    ],
)
def test_every_refusal_about_layout_offers_them(table):
    assert re.search(r"--time-cells \S+ --name-cells \S+$", refusal(table))


def test_every_sheet_takes_the_same_cells(cli):
    write("a.xlsx", {"Cover": [["Made up"]], "Wall": scheme(), "Barrier": scheme()})
    result = longrate.appraise("a.xlsx", "3%", time_cells="B3:E3", name_cells="A4:A5,A7")
    assert [each.npv for each in result.results] == pytest.approx([NPV, NPV]) and not result.unsettled


def test_series_and_fits(cli):
    series = longrate.read_series(text("x,a,b\n1,5,6\n2,7,8\n"), time_cells="A2:A", name_cells="C1")
    assert (series.times.tolist(), series.columns["b"].tolist(), len(series.columns)) == ([1, 2], [6, 8], 1)
    clean = cli("fit", "growth", longrate.write_example("history"), "--format", "json").json
    Path("odd.csv").write_text(Path("history.csv").read_text() + "1876,1,1,1,1\n")
    assert "--time-cells A3:A152 --name-cells B2:E2" in cli("fit", "growth", "odd.csv").error
    pointed = cli(
        "fit", "growth", "odd.csv", "--time-cells", "A3:A152", "--name-cells", "E2", "--format", "json"
    )
    assert pointed.json["estimates"] == clean["estimates"]


def test_a_bad_range_in_a_flag_is_refused_in_plain_words(cli, tmp_path):
    (tmp_path / "flows.csv").write_text("year,cost\n0,1\n")
    assert cli("value", "flows.csv", "--time-cells", "zz").error.endswith("with no sheet's name.\n")


def test_the_corner_gives_the_unit_of_times_pointed_at_partway(tmp_path):
    (path := tmp_path / "a.csv").write_text("£000,2026,2027,2028,2029\nBenefits,1,2,3,4\n", "utf-8")
    assert longrate.read_cashflows(path, time_cells="D1:E1").unit == "£000"
