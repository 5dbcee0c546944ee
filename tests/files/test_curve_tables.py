"""Curve tables in bands, basis points, months and dates, against factors worked out by hand. All made up."""

from math import exp
from pathlib import Path

import pytest

import longrate

FAULTS = Path(__file__).parent / "faults"
DATED, FLOWS = FAULTS / "curve_dated.csv", FAULTS / "curve_dated_flows.csv"
RATE = "Forward rate (% annual)"


@pytest.fixture
def table(tmp_path):
    def write(text, name="curve.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["from_to", "bands", "basis_points", "months"])
def test_the_ordinary_files(name):
    expected = [0.966184, 0.744094, 0.476743] if name == "months" else [0.966184, 0.708919, 0.356278]
    found = longrate.load_curve(FAULTS / f"curve_{name}.csv").discount([1, 10, 30])
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        f"From,To,{RATE}\n0,30,3.5\n31,75,3\n76,,2.5\n",
        f"Start year,End year,{RATE}\n30,75,3\n0,30,3.5\n75,125,2.5\n",
        f"Von Jahr;Bis Jahr;{RATE}\n1;30;3,5\n31;75;3,0\n76;125;2,5\n",
        f"From year,0,31,76\nTo year,30,75,125\n{RATE},3.5,3,2.5\n",
        f"From year,To year,{RATE}\n2026,2056,3.5\n2057,2101,3\n2102,2151,2.5\n",
        f"Years,{RATE}\n0-30,3.5\n31-75,3\n76+,2.5\n",
        f"Period of years,0–30,31–75,76–125\n{RATE},3.5,3,2.5\n",
        "Years,Forward rate (basis points annual)\n1 to 30,350\n31 to 75,300\n76 to 125,250\n",
    ],
)
def test_bands_however_they_are_written(table, text):
    assert longrate.load_curve(table(text)).discount(100) == pytest.approx(
        1.035**-30 * 1.03**-45 * 1.025**-25
    )


def test_bands_must_follow_on(table):
    with pytest.raises(longrate.InputError, match=r"line 3.*must start where"):
        longrate.load_curve(table(f"From,To,{RATE}\n0,30,3.5\n41,75,3\n"))


def test_tenors(table):
    curve = longrate.load_curve(table("Tenor,Zero rate (continuous %)\n3M,1\n6M,2\n1Y,3\n10Y,4\n"))
    assert curve.discount([0.25, 0.5, 10]) == pytest.approx([exp(-0.0025), exp(-0.01), exp(-0.4)])


def test_a_dated_curve_counts_from_the_valuations_origin(cli):
    found = cli("value", FLOWS, "--curve", DATED, "--base", "2026-06-30", "--format", "json").json
    assert found["results"][0]["npv"] == pytest.approx(100 * exp(-0.01) + 100 * exp(-0.06))


def test_with_no_base_a_dated_curve_asks_and_a_first_row_settles_it(cli, table):
    assert "curve-origin" in [x.kind for x in longrate.appraise(FLOWS, DATED, strict=False).unsettled]
    assert "taken to start on 2027-06-30" in cli("value", FLOWS, "--curve", DATED).questions
    assert cli("curve", DATED, "--at", 1, "--no-strict").out.startswith("Provisional")
    curve = longrate.load_curve(table(DATED.read_text() + "2026-06-30,\n"))
    assert curve.discount(2) == pytest.approx(exp(-0.06)) and not curve.unsettled


def test_factors_from_1_and_calendar_years_keep_their_own_start(table):
    flows = table("Year,Benefit\n2026,0\n2028,100\n", "flows.csv")
    for text in (f"Year,{RATE}\n2026,25\n2027,25\n2028,25\n", "Date,Factor\n2026-01-01,1\n2028-01-01,0.64\n"):
        found = longrate.appraise(flows, table(text))
        assert found.results[0].npv == pytest.approx(64) and not found.unsettled


@pytest.mark.parametrize("compounding", ["annual", "continuous"])
def test_a_stepped_tables_own_csv_file_opens_again(compounding, cli):
    cli("steps", "weitzman-2001", "--compounding", compounding, "--out", "bands.csv", "--out", "bands.toml")
    years = [1, 20, 50, 150, 400]
    assert longrate.load_curve("bands.csv").discount(years) == pytest.approx(
        longrate.load_curve("bands.toml").discount(years), rel=1e-9
    )


def test_factors_that_the_rates_of_their_bands_do_not_give_are_refused(table):
    with pytest.raises(longrate.InputError, match="belongs to one year"):
        longrate.load_curve(table("from,until,rate,discount\n1,10,0.03,0.7\n11,20,0.02,0.6\n"))


def test_a_schedules_own_workbook_opens_again(cli):
    cli("curve", "uk-2026", "--out", "curve.xlsx")
    assert longrate.load_curve("curve.xlsx").discount(40) == pytest.approx(1.03**-30 * 1.025**-10)
