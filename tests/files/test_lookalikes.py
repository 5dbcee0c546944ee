"""Numbers that may be no flows, and totals that cast doubt on a table. All the files are made up."""

from pathlib import Path

import pytest

from longrate.files.extract.flows import figures_of
from tests.files.making import lines, provisional, read, workbook
from tests.files.test_time_meanings import both_ways

FAULTS = Path(__file__).parent / "faults"


def kinds(source, **keys):
    return [each.kind for each in provisional(source, **keys).unsettled]


def betas(flows):
    return [figures_of(line) for line in flows.layouts[0].betas]


def test_a_column_headed_beta_is_never_money(cli):
    flows = read(FAULTS / "beta_by_year.csv")
    assert (lines(flows), betas(flows)) == ({"Damage avoided": [100, 100]}, [{50: 0.9, 100: 1.3}])
    run = cli("value", FAULTS / "beta_by_year.csv", "--curve", "0%", "--format", "json")
    assert run.json["results"][0]["npv"] == 200


@both_ways
@pytest.mark.parametrize("name", ["Climate beta", "β", "Beta of benefits", "Benefits beta"])
def test_other_names_for_betas(name, way):
    flows = read(way(f"Year,Benefits,{name}\n0,5,0.5\n1,6,\n2,7,1"))
    assert (list(lines(flows)), betas(flows)) == (["Benefits"], [{0: 0.5, 2: 1}])


def test_a_beta_for_a_range_of_years_is_that_of_each():
    assert betas(read("Annual amounts\nYear,Benefit,Beta\n0,5,0\n1-2,6,1")) == [{0: 0, 1: 1, 2: 1}]


@pytest.mark.parametrize(
    "table",
    [
        "Year,Alpha,Beta\n0,1,2\n1,2,3",
        "Year,Cost,Beta\n0,100,250\n1,2,300",
        "Year,Cost (£m),Beta (£m)\n0,1,2\n1,2,3",
        "Year,Cost,Project Beta\n0,1,2\n1,2,3",
    ],
)
def test_beta_as_the_name_of_a_site_is_not_dropped_in_silence(table):
    assert any("Beta" in name for each in provisional(table).unsettled for name in each.lines)


@pytest.mark.parametrize(
    "table",
    [
        "Maturity,Swap rate (% annual)\n1,4\n10,4.2\n30,4.1",
        "Year,Yield\n1,4.1\n2,4.3",
        "Tenor,OAT\n1Y,3.1\n2Y,3.3",
        "Year,Value\n0,1\n1,0.9662\n2,0.9335\n3,0.9019",
    ],
)
def test_a_table_of_rates_given_as_cash_flows_is_a_question(table):
    assert kinds(table) == ["money"]
    assert kinds(table, benefits=table.split("\n")[0].split(",")[1]) == []


@pytest.mark.parametrize("table", ["Term,Payments\n1,4\n2,4", "Year,Net zero works\n1,4\n2,4"])
def test_small_amounts_are_not(table):
    assert kinds(table) == []


def test_a_hidden_line_is_a_question_unless_a_sum_takes_it_in():
    def hide(book):
        book.active.column_dimensions["C"].hidden = True

    rows = [
        ["Year", "Capex", "Opex", "Revenue", "Net"],
        [0, 90, 1, 0, -91],
        [1, 7, 13, 60, 40],
        [2, 0, 4, 75, 71],
    ]
    assert kinds(workbook(rows, hide)) == []
    bare = workbook([row[:-1] for row in rows], hide)
    assert kinds(bare) == ["hidden"]
    assert list(lines(read(bare, ignore="Opex"))) == ["Capex", "Revenue"]
    assert list(lines(read(bare, costs="Opex"))) == ["Capex", "Opex", "Revenue"]


@pytest.mark.parametrize(
    "table",
    [
        "Year,Cost,Benefit\n2026,100,0\n2027,5,30\nTotal,105,900",
        "Item,2026,2027,2028,2029\nLand cost,100,20,5,0\nWorks cost,400,310,7,9\n"
        "Total capital costs,500,350,12,9\nRunning costs,0,11,17,23\nBenefit,0,50,600,700",
    ],
    ids=["over the years", "of some lines"],
)
def test_a_total_that_does_not_add_up_is_a_question(table):
    (asked,) = (flows := provisional(table)).unsettled
    assert asked.kind == "total"
    assert lines(read(table, **asked.answers[0].keywords)) == lines(flows)


def test_a_sheet_of_flows_under_an_unknown_heading_is_not_passed_over():
    body = [[0, 90, 0], [1, 5, 60], [2, 5, 70]]
    sheets = {"Wall": [["Year", "Cost", "Benefit"], *body], "Dike": [["Jaar", "Cost", "Benefit"], *body]}
    assert kinds(workbook(sheets)) == ["new-option"]
    sheets["Dike"][0] = ["Site", "Length", "Height"]
    assert kinds(workbook(sheets)) == []
