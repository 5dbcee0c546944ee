"""Stacked tables, and what a time label means. All the files are made up; the values are worked out here."""

import csv
import io
from datetime import datetime, timedelta
from itertools import zip_longest
from pathlib import Path

import pytest

import longrate
from tests.files.making import notes, provisional, read, refusal, text, workbook

FAULTS = Path(__file__).parent / "faults"


def worth(*flows):
    return sum(amount / 1.035**time for time, amount in flows)


def yearly(*amounts):
    return worth(*enumerate(amounts))


def turned(table):
    out = io.StringIO()
    csv.writer(out).writerows(zip_longest(*csv.reader(io.StringIO(table)), fillvalue=""))
    return out.getvalue()


def valued(table, **keys):
    return longrate.appraise(provisional(table, **keys), "3.5%", strict=False)


def values(result):
    return pytest.approx([each.npv for each in result.results], abs=1e-6)


def asked(result):
    return [each.kind for each in result.unsettled]


both_ways = pytest.mark.parametrize("way", [str, turned], ids=["as written", "turned"])


@both_ways
@pytest.mark.parametrize(
    ("name", "right", "questions"),
    [
        ("options_in_header", [-192.024268, 898.190270], []),
        ("scenarios_stacked", [20.497328, -0.534575], ["options"]),
        ("initial_column", [898.190270], []),
        ("year_once_per_group", [898.190270], []),
        ("footnote_on_year", [20.497328], []),
        ("year_ranges", [5423.175325], []),
        ("years_over_quarters", [345.628629], []),
        ("quarters_and_year_totals", [345.628629], []),
        ("month_numbers", [381.532972], []),
        ("two_flows_one_date", [62.801932], []),
    ],
)
def test_ordinary_files(name, right, questions, way):
    result = valued(way((FAULTS / f"{name}.csv").read_text()))
    assert (right, asked(result)) == (values(result), questions)


@both_ways
@pytest.mark.parametrize(
    ("table", "right"),
    [
        ("Year,Net\nNow,-9\n1,5\n2,6\n3,1", yearly(-9, 5, 6, 1)),
        ("Jahr,Saldo\nAnfang,-9\nJahr 1,5\nJahr 2,6", yearly(-9, 5, 6)),
        ("Year,Net\n2026¹,-9\n2027†,5\n2028 est.,6\n2029 (a),1", yearly(-9, 5, 6, 1)),
        (",Net\n2026/27,-9\n2027/28,5\n2028/29b,6", yearly(-9, 5, 6)),
        ("FY,Net\n26,-9\n27,5\n28,6", yearly(-9, 5, 6)),
        ("Period,Net\n1,-9\n2,5\n3,6", yearly(0, -9, 5, 6)),
        ("Years from base,Net\n26,-9\n27,5", worth((26, -9), (27, 5))),
        ("Year,Net p.a.\n0,-9\n1-2,5\n3 to 5,2", yearly(-9, 5, 5, 2, 2, 2)),
        ("Years,Annual net\n1-2,5\n3-5,2", yearly(0, 5, 5, 2, 2, 2)),
        (",Net per year\nYear 0,-9\nYears 1-2,5\nYears 3–5,2", yearly(-9, 5, 5, 2, 2, 2)),
        ("Année,Solde par an\n2026-27,-9\n2028-30,5", yearly(-9, -9, 5, 5, 5)),
        ("Year,Net a year\n2026/27,-9\n2027/28-2029/30,5", yearly(-9, 5, 5, 5)),
        ("Year,Net\n2026,-9\n2027,5\n2028,6\n2026-2028,2", yearly(-9, 5, 6)),
        ("From year,To year,Net per year\n2026,2026,-9\n2027,2029,5", yearly(-9, 5, 5, 5)),
        ("Date,Amount,Balance\n2026-01-15,-7,3\n2026-01-15,-3,0\n2027-01-15,12,12", yearly(-10, 12)),
        ("Quarter,Net\n0,-9\n1,5\n2,6", worth((0, -9), (0.25, 5), (0.5, 6))),
        (",Net\nMonth 0,-9\nMonth 6,5\nMonth 18,6", worth((0, -9), (0.5, 5), (1.5, 6))),
        ("Term,Net\n6M,-9\n1Y,5\n18M,6", worth((0.5, -9), (1, 5), (1.5, 6))),
        ("Year,Quarter,Net\n0,3,-9\n0,4,5\n1,1,6\n1,2,2", worth((0.5, -9), (0.75, 5), (1, 6), (1.25, 2))),
        (
            "Date,Net\n2026-03-05,-9\n2027-03-05,5\n2026-03-05,-1\n2028-03-05,7\n2029-03-05,1",
            yearly(-10, 5, 7, 1),
        ),
        ("Year,Item,Amount\n2026,Costs,9\n,Benefits,1\n2027,Costs,2\n,Benefits,14", yearly(-8, 12)),
    ],
)
def test_labels_that_ask_nothing(table, right, way):
    result = valued(way(table))
    assert ([right], asked(result)) == (values(result), [])


@both_ways
@pytest.mark.parametrize(
    ("table", "dates"),
    [
        (
            "Year,,Net\n2026,H1,1\n,H2,2\n,Total,3\n2027,H1,4\n,H2,5\n,Total,9",
            "2026-01 2026-07 2027-01 2027-07",
        ),
        ("Année,,Solde\n2026,T3,1\n,T4,2\n2027,T1,4\n,T2,5", "2026-07 2026-10 2027-01 2027-04"),
        ("Year,Month,Net\n2026,11,1\n,12,2\n2027,1,4\n,2,5", "2026-11 2026-12 2027-01 2027-02"),
        (
            "Year,Month,Net\n2026/27,Nov,1\n2026/27,Dec,2\n2026/27,Jan,4\n2026/27,Feb,5",
            "2026-11 2026-12 2027-01 2027-02",
        ),
        (
            "Period,Net\nNov 2026,1\nDec 2026,2\n2026,3\nJan 2027,4\nFeb 2027,5\n2027,9",
            "2026-11 2026-12 2027-01 2027-02",
        ),
    ],
)
def test_parts_of_years(table, dates, way):
    (option,) = read(way(table)).options
    assert [f"{time:%Y-%m}" for time in option.times] == dates.split()
    assert [line.amounts.tolist() for line in option.lines] == [[1, 2, 4, 5]]


@both_ways
@pytest.mark.parametrize(
    ("table", "key", "readings"),
    [
        (
            "Year,Net\n26,-9\n27,15",
            "short_years",
            {"from-base": worth((26, -9), (27, 15)), "calendar": yearly(-9, 15)},
        ),
        (
            "Year,Net\n2026,-9\n2027-2029,6",
            "year_ranges",
            {"per-year": yearly(-9, 6, 6, 6), "totals": yearly(-9, 2, 2, 2)},
        ),
    ],
)
def test_two_readings_are_asked_about(table, key, readings, way, tmp_path):
    (path := tmp_path / "a.csv").write_text(way(table))
    assumed, other = readings.values()
    result = longrate.appraise(path, "3.5%", strict=False)
    assert ([assumed], asked(result)) == (values(result), [key])
    answers = result.unsettled[0].answers
    assert [each.keywords for each in answers] == [{key: choice} for choice in readings]
    assert [x for each in answers for x in each.values.values()] == pytest.approx([assumed, other])
    for choice, right in readings.items():
        longrate.save(
            longrate.appraise(provisional(path, **{key: choice}), "3.5%").project, tmp_path / "p.toml"
        )
        again = longrate.appraise(tmp_path / "p.toml")
        assert ([right], asked(again)) == (values(again), [])


@both_ways
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Year,Net\n2026,1\n2027,2\n2027,3\n2028,1", "2027 appears twice"),
        ("Date,Net\n2026-03-31,1\n2027-03-31,2\n2027-03-31,3\n2029-03-31,1", "appears twice"),
        ("Date,Net\n2026-03-31,1\n2027-03-31,2\n2026-03-31,3\n2027-03-31,1", "appears twice"),
        ("Period,Net\nQ1 2026,1\nQ2 2026,2\nQ2 2026,3", "appears twice"),
        ("Year,Net\n2020-2030,1\n2030-2040,2", "2030 lies in two ranges"),
        ("Year,Net\n2026,1\n2027,1\n2028+,2", "'2028+' is a range of years"),
        ("Period,Net\nQ1 2026,1\nQ2 2026,2\n2026,3\n2027,9", "'2027' mixes years with dates"),
        ("Year,Note,Net\n2026,a,1\n,b,2\n2028,c,3\n,d,3\n2030,e,1", "no year or date"),
    ],
)
def test_what_stays_refused(table, message, way):
    assert message in refusal(way(table))


def test_a_second_table_has_its_own_names_and_unit():
    assert values(longrate.appraise(FAULTS / "side_by_side.csv", "3.5%")) == [69.234988]
    result = valued(
        "Option A,,,,Option B\n£m,2026,2027,,£000,2026,2027\nCost,1,0,,Income,0,9\nIncome,0,2,,Cost,4,0"
    )
    assert ([yearly(-1000, 2000), yearly(-4, 9)], asked(result)) == (values(result), [])


def test_a_series_may_not_repeat_a_date():
    table = (FAULTS / "two_flows_one_date.csv").read_text()
    assert "added up: 2026-01-15" in notes(read(table))
    assert "appears twice" in refusal(table, longrate.read_series)


def test_a_header_over_three_rows():
    assert list(longrate.read_series(FAULTS / "header_over_three_rows.xlsx").columns) == [
        f"{smoothing}: {inflation}"
        for smoothing in ("none", "three-year")
        for inflation in ("average of past years", "survey")
    ]


def test_years_in_a_dates_format():
    assert values(longrate.appraise(FAULTS / "years_formatted_as_dates.xlsx", "3.5%")) == [898.190270]
    days = [datetime(1899, 12, 30) + timedelta(year) for year in (2030, 2035)]
    assert read(workbook([["Date", *days], ["Cost", 1, 2]])).options[0].times == [2030, 2035]
    assert longrate.read_series(text("Date,x\n1905-07-18,1\n1905-07-19,2")).times[0] < 1906


@pytest.mark.parametrize(
    ("name", "times", "names", "right"),
    [
        ("initial_column", "B1:G1", "A2:A4", 898.190270),
        ("footnote_on_year", "A2:A4", "B1:C1", 20.497328),
        ("year_ranges", "A2:A6", "B1:C1", 5423.175325),
        ("years_over_quarters", "B1:I1", "A3", 345.628629),
        ("quarters_and_year_totals", "B1:K1", "A2", 345.628629),
        ("month_numbers", "A2:A9", "B1", 381.532972),
        ("two_flows_one_date", "A2:A4", "B1", 62.801932),
        ("side_by_side", "G2:I2", "F3:F4", 69.234988),
    ],
)
def test_labels_mean_the_same_when_pointed_at(name, times, names, right):
    result = valued(FAULTS / f"{name}.csv", time_cells=times, name_cells=names)
    assert ([right], asked(result)) == (values(result), [])


@both_ways
@pytest.mark.parametrize(
    ("table", "right", "questions"),
    [
        ("Year,Without project,,With project,\n,Cost,Benefit,Cost,Benefit\n0,1,0,9,0\n1,1,0,0,20", 2, []),
        ("Year,Net\nLow\n0,-1\n1,-1\nHigh\n0,-9\n1,20", 2, []),
        ("Year,Net\nOption A\n0,-1\n1,-1\nTotal,-2\nOption B\n0,-9\n1,20\nTotal,11", 2, []),
        ("Year,Amount\nCosts\n0,10\n1,1\nBenefits\n0,0\n1,20", 1, []),
    ],
)
def test_cases_in_one_table(table, right, questions, way):
    result = valued(way(table))
    expected = [yearly(-1, -1), yearly(-9, 20)] if right == 2 else [yearly(-10, 19)]
    assert (expected, asked(result)) == (values(result), questions)


def test_places_that_head_the_same_lines_are_not_options():
    result = valued("Year,North,,Central,\n,Cost,Benefit,Cost,Benefit\n0,1,0,9,0\n1,1,0,0,20")
    assert values(result) == [yearly(-10, 19)]


@pytest.mark.parametrize(
    "table",
    [
        "Year,Cost,Benefit\n2026,9,0\n2027,0,15\n\nResidual value,,4",
        ",Initial,2026,2027\nCost,5,9,0\nBenefit,0,0,15",
        "Year,Cost,Benefit\n2026,9,0\n2027,0,15\nTotal 2028-2060,3,40",
        "Grant income,1,2,3\n\nYear,Cost,Benefit\n2026,9,0\n2027,0,15",
    ],
)
def test_amounts_left_out_are_asked_about(table, tmp_path):
    (path := tmp_path / "a.csv").write_text(table)
    longrate.save(longrate.appraise(path, "3.5%", strict=False).project, tmp_path / "p.toml")
    result = longrate.appraise(tmp_path / "p.toml", strict=False)
    assert ([yearly(-9, 15)], asked(result)) == (values(result), ["left-out"])
    settled = longrate.appraise(path, "3.5%", **valued(path).unsettled[0].answers[0].keywords)
    longrate.save(settled.project, tmp_path / "q.toml")
    assert asked(settled) == asked(longrate.appraise(tmp_path / "q.toml")) == []


@pytest.mark.parametrize(
    "table",
    [
        "Year,Cost\n2026,9\n2027,1\n2027,2\n2029,4",
        "Year,Cost\n2026,9\n,1\n2028,2\n2029,2",
        "Year,Cost\n2020-2030,9\n2030-2040,1",
        "Month,Cost,Benefit\nJan,9,0\nFeb,1,20",
    ],
)
def test_no_ranges_are_offered_that_would_lose_amounts_or_fail(table):
    assert "perhaps" not in refusal(table)


def test_a_lone_range_among_the_titles_is_no_table():
    result = valued("Period,2026-2050\nYears 1-5,3\n\n,2026,2027\nCost,9,0\nBenefit,0,15")
    assert values(result) == [yearly(-9, 15)]


def test_assumptions_are_not_asked_about():
    block = "Asset life,60\nUnit cost,12\nCost of capital,5%\nHomes,300"
    table = "Year,Cost,Benefit\n2026,9,0\n2027,0,15"
    assert asked(valued(f"{block}\n\n{table}")) == asked(valued(f"{table}\n\n{block}")) == []


def test_a_row_that_may_be_a_heading_is_settled_by_a_role():
    table = ",2026,2027\nCosts:\nWorks,9,0\nWider effects\nZeta,0,15"
    assert "'Wider effects' is read as an empty line" in valued(table).unsettled[0].fact
    result = valued(table, benefits=["Zeta"])
    assert ([yearly(-9, 15)], asked(result)) == (values(result), [])
