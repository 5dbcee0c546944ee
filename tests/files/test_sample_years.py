"""Years that a table skips. All the files are made up, and the values are worked out here."""

from pathlib import Path

import numpy as np
import pytest

import longrate
from tests.files.making import lines, notes, provisional, read, refusal
from tests.files.test_time_meanings import both_ways

FAULTS = Path(__file__).parent / "faults"
MILESTONES, REPRESENTED = FAULTS / "milestone_years.csv", FAULTS / "years_represented.csv"


def worth(amounts):
    return sum(amount / 1.03**year for year, amount in enumerate(amounts))


def kinds(table, **keys):
    return [each.kind for each in provisional(table, **keys).unsettled]


def npv(run):
    return run.json["results"][0]["npv"]


ON_LINES = -worth(np.interp(range(26), [0, 5, 10, 15, 25], [100, 110, 120, 130, 150]))
HELD = -worth([100] * 5 + [110] * 5 + [120] * 5 + [130] * 10 + [150])
ALONE = -(100 + 110 / 1.03**5 + 120 / 1.03**10 + 130 / 1.03**15 + 150 / 1.03**25)
OVER_PERIODS = -worth([100] * 5 + [110] * 5 + [120] * 10) - 400 - 300 / 1.03**10


def test_yearly_amounts_at_milestone_years_are_a_question_in_python():
    with pytest.raises(longrate.UnsettledError) as caught:
        longrate.appraise(MILESTONES, "3%")
    (asked,) = caught.value.unsettled
    assert round(ON_LINES, 2) == -2241.01
    for answer, right in zip(asked.answers, [ON_LINES, HELD, ALONE], strict=True):
        assert longrate.appraise(MILESTONES, "3%", **answer.keywords).results[0].npv == pytest.approx(right)
        assert list(answer.values.values()) == pytest.approx([right])


def test_and_on_the_command_line(cli):
    command = ["value", MILESTONES, "--curve", "3%", "--format", "json"]
    assert npv(cli(*cli(*command).likeliest)) == pytest.approx(ON_LINES)
    assert npv(cli(*command, "--hold")) == pytest.approx(HELD)
    assert npv(cli(*command, "--no-interpolate")) == npv(cli(*command, "--no-strict")) == pytest.approx(ALONE)
    assert "Give one of them" in cli(*command, "--hold", "--interpolate").error


def test_amounts_are_held_for_the_years_represented(cli):
    (asked,) = longrate.appraise(REPRESENTED, "3%", strict=False).unsettled
    assert asked.kind == "periods" and asked.answers[0].keywords == {"hold": True}
    assert longrate.appraise(REPRESENTED, "3%", hold=True).results[0].npv == pytest.approx(OVER_PERIODS)
    first = cli("value", REPRESENTED, "--curve", "3%", "--format", "json")
    assert npv(cli(*first.likeliest)) == pytest.approx(OVER_PERIODS)


@both_ways
@pytest.mark.parametrize(
    "table",
    [
        "Year,Annual benefit\n0,10\n30,40",
        "Year,Pension payments p.a.\n2030,10\n2060,4",
        "£m a year\nYear,Benefit\n2030,10\n2050,12",
        "Year,Cost per year\n2030,10\n2031,\n2032,\n2033,12",
        "Year,Benefit\n2030,10\n2040,20\n2050,35",
        "Year,Benefit\n2023,10\n2030,12\n2035,13",
        "Year,Benefit\n2026,10\n2027,11\n2028,11\n2029,12\n2030,12\n2035,13\n2040,15",
        "Year,Benefit\n0,10\n5,12\n10,13\n15,14",
        "Year,Operating cost\n0,10\n3,12\n20,90",
        "Year,Benefit\n2026,10\n2027,11\n2029,12\n2030,12",
    ],
)
def test_lines_that_seem_to_go_on_are_asked_about(table, way):
    if way is not str:
        table = table.replace("£m a year\nYear", "£m a year")
        table = table.replace("2030,10\n2050", "2030,10\n2040,11\n2050")
    assert kinds(way(table)) == ["missing-years"]
    for keys in ({"interpolate": True}, {"interpolate": False}, {"hold": True}):
        assert kinds(way(table), **keys) == []


@pytest.mark.parametrize(
    "table",
    [
        "Year,Payments\n60,1000000",
        "Year,Payments\n2030,100\n2040,100\n2050,100\n2060,100",
        "Year,Decommissioning\n2040,50\n2045,80\n2050,60",
        "Year,Resurfacing cost\n10,50\n20,50\n30,50\n40,50",
        "Year,Cost\n2031,50\n2044,300\n2047,20\n2090,120",
        "Year,Cost\n2030,5\n2040,300\n2050,20",
        "Year,Cost,Benefit\n0,100,0\n50,0,900",
        "Year,Benefit\n10,100\n50,100\n100,100",
        "Discount rate 3.5% a year\nYear,Benefit\n10,100\n50,100",
        "Year,Annual benefit,Demolition\n1,10,0\n2,10,0\n30,0,5",
        "Year,Cost\n2030,10\n2035,12\n2040,11\nTotal,33",
        "Year,Damages,Discount factor\n2030,10,1\n2035,12,0.8\n2040,11,0.6",
        "Date,Operating cost\n2030-01-15,10\n2033-06-20,12\n2040-03-17,11",
    ],
)
def test_single_payments_at_scattered_years_are_not(table):
    assert kinds(table) == []


@pytest.mark.parametrize(
    ("key", "revenue"), [("interpolate", [10, 20, 30, 40, 50]), ("hold", [10, 10, 30, 30, 50])]
)
def test_an_investment_is_not_spread_over_the_years_between(key, revenue):
    flows = read("Year,Capex,Revenue\n0,100,10\n2,0,30\n4,0,50", **{key: True})
    assert lines(flows) == {"Capex": [-100, 0, 0, 0, 0], "Revenue": revenue}
    assert "as one-off amounts: 'Capex'" in notes(flows) and "Blanks" not in notes(flows)
    assert lines(read("Year,Capex\n0,10\n2,10", **{key: True})) == {"Capex": [-10, -10, -10]}


@both_ways
@pytest.mark.parametrize("name", ["Duration", "Years", "Period length (years)", "Number of years"])
@pytest.mark.parametrize(
    ("lengths", "first", "fuel"),
    [((2, 3, 2), 2030, [1, 1, 5, 5, 5, 7, 7]), ((2, 2, 3), 2029, [1, 1, 5, 5, 7, 7, 7])],
    ids=["from each year", "up to each year"],
)
def test_a_periods_length_is_never_money(name, lengths, first, fuel, way):
    table = way("Year,{},Fuel cost\n2030,{},1\n2032,{},5\n2035,{},7".format(name, *lengths))
    assert kinds(table) == ["periods"]
    (option,) = read(table, hold=True).options
    assert (option.times[0], [line.amounts.tolist() for line in option.lines]) == (first, [fuel])


def test_lengths_that_cannot_be_held():
    assert "overlap" in refusal("Year,Years represented,Cost\n2030,8,1\n2035,8,2", hold=True)
    assert "whole years apart" in refusal("Year,Cost\n0,1\n0.5,2", hold=True)


@pytest.mark.parametrize(
    "lengths", ["Years represented,1,1,1", "Days in period,365,366,365", "Number of years,1,2,3"]
)
def test_lengths_of_single_years_ask_nothing(lengths):
    assert lines(read(f"Year,2031,2032,2033\n{lengths}\nCost,5,6,4")) == {"Cost": [-5, -6, -4]}


def test_dots_are_one_question():
    table = "Year,Cost per year\n2030,10\n…,…\n2033,40"
    (asked,) = provisional(table).unsettled
    found = [lines(read(table, **each.keywords))["Cost per year"] for each in asked.answers]
    assert found == [[-10, -20, -30, -40], [-10, -10, -10, -40], [-10, -40]]
