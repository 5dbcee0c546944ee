"""How long counted periods are, and dates that end periods. All the files are made up."""

from datetime import date
from pathlib import Path

import pytest

import longrate
from tests.files.making import provisional, read, workbook
from tests.files.test_time_meanings import both_ways

FAULTS = Path(__file__).parent / "faults"
QUARTERS = FAULTS / "periods_under_title.csv"
BY_QUARTER = -500 + sum(140 / 1.1 ** (quarter / 4) for quarter in range(1, 5))
BODY = "0,9,0\n1,0,5\n2,0,6"


def test_periods_under_a_title_of_quarters(cli, tmp_path):
    assert round(BY_QUARTER, 2) == 27.80
    first = cli("value", QUARTERS, "--curve", "10%", "--format", "json")
    assert cli(*first.likeliest).json["results"][0]["npv"] == pytest.approx(BY_QUARTER)
    with pytest.raises(longrate.UnsettledError) as caught:
        longrate.appraise(QUARTERS, "10%")
    result = longrate.appraise(QUARTERS, "10%", **caught.value.likeliest[0].keywords)
    longrate.save(result.project, tmp_path / "p.toml")
    assert longrate.appraise(tmp_path / "p.toml").results[0].npv == pytest.approx(BY_QUARTER)


@pytest.mark.parametrize(
    ("table", "length"),
    [
        (f"Monthly budget\nPeriod,Cost,Benefit\n{BODY}", 1 / 12),
        (f"Half-yearly plan\nt,Cost,Benefit\n{BODY}", 1 / 2),
        ("Quarterly forecast\nRevenue,Cost,Period\n0,9,0\n5,0,1\n6,0,2", 1 / 4),
        (f"Period,Cost,Income per quarter\n{BODY}", 1 / 4),
        (f"Cycle length (years),0.5\n\nCycle,Cost,Benefit\n{BODY}", 1 / 2),
        (f"Cycle length (months),3\n\nCycle,Cost,Benefit\n{BODY}", 1 / 4),
        (workbook({"Quarterly": [["Period", "Cost"], [0, 9], [1, 3], [2, 4]]}), 1 / 4),
        ("Maand,0,1,2\nCost,9,0,0\nBenefit,0,5,6", 1),
    ],
)
def test_the_length_that_the_sheet_names_is_the_likeliest(table, length):
    (asked,) = provisional(table).unsettled
    assert read(table, **asked.answers[0].keywords).options[0].times == pytest.approx([0, length, 2 * length])
    assert read(table, periods="years").options[0].times == [0, 1, 2]


@pytest.mark.parametrize("keys", [{"time": "Period"}, {"time_cells": "A3:A7"}])
def test_pointing_at_the_periods_does_not_make_them_years(keys):
    assert [each.kind for each in provisional(QUARTERS, **keys).unsettled] == ["periods"]
    assert read(QUARTERS, periods="quarters", **keys).options[0].times[-1] == 1


@pytest.mark.parametrize("corner", ["Cashflow", "Project", "Metric", "Scheme", "Inputs", "Flows"])
def test_a_known_word_before_the_count_asks_nothing(corner):
    assert read(f"{corner},0,1,2\nCost,9,0,0\nBenefit,0,5,6").options[0].times == [0, 1, 2]


def test_the_dates_under_year_to_end_their_years():
    (option,) = read(FAULTS / "year_to.csv").options
    assert option.period_ends and option.times == [date(2026, 3, 31), date(2027, 3, 31)]


@both_ways
@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("Year ending", "31/03/{}"),
        ("Y/E", "Mar {}"),
        ("Period end", "{}-03-31"),
        ("Financial year-end date", "{}-03-31"),
        ("Quarter ended", "Q1 {}"),
        ("Period", "Year to 31 March {}"),
        ("", "12 months ended 31 March {}"),
        ("", "FYE March {}"),
        ("Year to 31 March", "{}"),
        ("Years ended March 31", "FY{}"),
        ("Exercice clos le", "31 mars {}"),
    ],
)
def test_other_ways_to_say_so(heading, label, way):
    (option,) = read(way(f"{heading},Payments\n{label.format(2026)},1\n{label.format(2027)},2")).options
    assert option.period_ends and option.times == [date(2026, 3, 31), date(2027, 3, 31)]


@pytest.mark.parametrize(
    ("table", "first"),
    [
        ("Date,Payments\n2026-03-31,1\n2027-03-31,2", date(2026, 3, 31)),
        ("Year to date,Payments\n2026-03-31,1\n2027-03-31,2", date(2026, 3, 31)),
        ("Year ended 31 March 2026\nDate,Payments\n2025-05-04,1\n2025-09-13,2", date(2025, 5, 4)),
        ("Year ending,Payments\n2026,1\n2027,2", 2026),
        ("Year to 31 March,Payments\n2025/26,1\n2026/27,2", 2025),
    ],
)
def test_times_that_stay_as_they_are(table, first):
    (option,) = read(table).options
    assert (option.period_ends, option.times[0]) == (False, first)


def test_a_title_that_names_a_year_end_keeps_its_unit():
    assert read("Year ended 31 March 2026 (£000)\nYear,Cost\n2026,1\n2027,2").unit == "£000"


@pytest.mark.parametrize(("label", "fiscal"), [("2025/26", True), ("FY2025", True), ("2021-2025", False)])
def test_fiscal_labels_are_known_as_such(label, fiscal):
    assert read(f"Year,Cost per year\n{label},1\n2026,2").options[0].fiscal == fiscal
