"""Economic series, panels, curve tables and draws."""

from datetime import date, timedelta
from math import exp, nan

import pytest

from longrate import read_series
from longrate.api.reading import read_panel
from longrate.files.reader import read_columns
from tests.files.making import notes, read_curve_table, refusal, text, warnings, workbook


def columns(result):
    return {name: pytest.approx(values.tolist(), nan_ok=True) for name, values in result.columns.items()}


def dated(days, skip=()):
    return text("date,x\n" + "".join(f"{day},{'' if day in skip else day.month}\n" for day in days))


def test_marks_for_missing_values():
    series = read_series(text("year,x\n1990,.\n1991,NA\n1992,#N/A\n1993,..\n1994,-\n1995,\n1996,3.5%\n"))
    assert columns(series) == {"x": [nan] * 6 + [3.5]} and series.percent == {"x"}
    assert "line 3, column x" in refusal("year,x\n1990,1\n1991,#REF!\n", read_series)
    assert "'high' is not a number" in refusal("year,x\n1990,1\n1991,high\n", read_series)


def test_files_join_on_time():
    files = [
        text("year,Rate (%)\n1991,2\n1990,1\n", "a.csv"),
        text("year;Rate (%)\n1991;3,5\n1992;4\n", "b.csv"),
    ]
    series = read_series(files)
    assert series.times.tolist() == [1990, 1991, 1992]
    assert columns(series) == {"a: Rate (%)": [1, 2, nan], "b: Rate (%)": [nan, 3.5, 4]}
    assert len(series.percent) == len(series.inputs) == 2


def test_times_are_decimal_years():
    assert read_series(text("date,x\n1990-01-01,1\n1992-07-02,2\n")).times.tolist() == [1990, 1992.5]
    assert read_series(text("date,x\nJan-55,1\nJan-56,2\n")).times.tolist() == [1955, 1956]


def test_incomplete_years():
    months = [date(year, month, 1) for year in range(1990, 1994) for month in range(1, 13)][6:-10]
    file = dated(months, skip=[date(1992, 10, 1)])
    series = read_series(file, annual=True)
    assert series.times.tolist() == [1990, 1991, 1992, 1993]
    assert columns(series) == {"x": [9.5, 6.5, 68 / 11, 1.5]} and "1990, 1992, 1993" in warnings(series)
    whole = read_series(file, annual=True, complete_only=True)
    assert columns(whole) == {"x": [nan, 6.5, 68 / 11, nan]}
    assert "left out: 1990, 1993" in notes(whole) and ": 1992 in" in warnings(whole)


@pytest.mark.parametrize(
    "days",
    [
        [date(1990, 1, 2) + timedelta(n) for n in range(1093) if n % 7 < 5],
        [date(year, month, 1) for year in (1991, 1992) for month in (1, 4, 7, 10)],
        [date(year, month, 1) - timedelta(1) for year in (1991, 1992, 1993) for month in (1, 4, 7, 10)][1:-3],
        [date(year, 12, 31) for year in (1990, 1991, 1992)],
    ],
)
def test_whole_years_are_not_flagged(days):
    assert not read_series(dated(days), annual=True, complete_only=True).notes


def test_years_beside_their_quarters():
    table = "Title,Output\nCode,X1\n1990,10\n1991,14\n1990 Q1,2\n1990 Q2,3\n1991 Q1,4\n1992 Q1,5\n"
    assert list(columns(read_series(text(table))).values()) == [[10, 14]]


@pytest.mark.parametrize(
    "table",
    [
        "year,country,iso,rate,cpi\n1990,Aland,ALA,1,5\n1991,Aland,ALA,2,6\n1990,Bland,BLA,3,7\n1991,Bland,BLA,4,8\n",
        "Country Name,Country Code,Indicator,1990,1991\nAland,ALA,rate,1,2\nAland,ALA,cpi,5,6\n"
        "Bland,BLA,rate,3,4\nBland,BLA,cpi,7,8\n",
        "Entity,Code,Variable,Year,Value\n"
        + "".join(
            f"{country},{country[:3]},{name},{1990 + n},{start + more + n}\n"
            for country, start in (("Aland", 1), ("Bland", 3))
            for name, more in (("rate", 0), ("cpi", 4))
            for n in (0, 1)
        ),
    ],
)
def test_panels(table):
    file = text(table)
    for country in ("Bland", "bla"):
        assert columns(read_series(file, country=country)) == {"rate": [3, 4], "cpi": [7, 8]}
    assert {name: columns(s) for name, s in read_panel(file, columns=["rate"]).items()} == {
        "Aland": {"rate": [1, 2]},
        "Bland": {"rate": [3, 4]},
    }
    assert "--country: Aland, Bland" in refusal(file, read_series)
    assert "Did you mean 'Aland'?" in refusal(file, read_series, country="Alland")


def test_a_column_for_each_country():
    files = [
        text(f"year,Aland,Bland\n1990,{n},{n + 1}\n", f"{name}.csv") for name, n in (("rate", 1), ("cpi", 5))
    ]
    assert columns(read_panel(files)["Bland"]) == {"rate": [2], "cpi": [6]}


def test_one_bad_country_leaves_the_others():
    panel = read_panel(text("country,year,x\nAland,1990,1\nBland,1990,oops\nBland,1991,2\nCland,1990,3\n"))
    assert list(panel) == ["Aland", "Cland"] and "Bland is left out" in warnings(panel["Aland"])


@pytest.mark.parametrize(
    ("table", "keywords", "expected"),
    [
        ("year,rate,discount factor\n0,,1\n1,9,0.97\n2,9,0.9\n", {}, [0.97, 0.9]),
        ("Year,2030,2031,2032\nDF,1,0.97,0.9\n", {}, [0.97, 0.9]),
        ("date,factor\n2030-03-31,100%\n2031-03-31,97%\n2032-03-31,90%\n", {}, [0.97, 0.9]),
        ("maturity,spot_annual\n2,0.04\n1,0.03\n", {}, [1 / 1.03, 1.04**-2]),
        ("term;Spot rate (%, continuous)\n1Y;0,3\n2Y;0,4\n", {}, [exp(-0.003), exp(-0.008)]),
        ("year,forward rate\n1,3%\n2,4%\n", {"compounding": "annual"}, [1 / 1.03, 1 / 1.03 / 1.04]),
        (
            "year,rate\n1,0.3\n2,0.4\n",
            {"kind": "spot", "unit": "percent", "compounding": "annual"},
            [1 / 1.003, 1.004**-2],
        ),
        (
            "year,rate,DF\n1,3%,0.5\n2,4%,0.4\n",
            {"kind": "spot", "compounding": "annual"},
            [1 / 1.03, 1.04**-2],
        ),
    ],
)
def test_curve_tables(table, keywords, expected):
    model = read_curve_table(text(table, "mine.csv"), **keywords)
    assert model.curve().discount([1, 2]) == pytest.approx(expected)
    assert model.name == "mine" and model.curve().horizon == 2 and "is read as" in model.caveat


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("year,rate\n1,3%\n", "--curve-kind: factor, spot, forward or par"),
        ("year,spot\n1,3%\n", "--curve-compounding: annual or continuous"),
        ("year,spot (semi-annual)\n1,3%\n", "--curve-compounding: annual or continuous"),
        ("year,spot annual\n1,0.5\n", "--curve-unit: percent or fraction"),
        ("year,standard factor,health factor\n1,0.97,0.98\n", "several columns"),
        ("year,factor\n2027,0.97\n2028,0.94\n", "the first factor must be 1"),
        ("year,factor\n1,0.97\n2,\n3,0.9\n", "line 3, column factor has no value"),
        ("year,factor\n1,0.97\n2,0\n", "above 0"),
        ("year,factor\n1,97\n2,94\n", "too large"),
    ],
)
def test_curve_tables_that_do_not_settle_it(table, message):
    assert message in refusal(table, read_curve_table)


@pytest.mark.parametrize(
    "table",
    [
        "growth,benefit\n1.5,10\n2,\n3,30\n",
        "Made-up draws\nSeed;4\n\n;growth;benefit;case\n0;1,5;10;low\n1;2;NA;mid\n\n2;3;30;high\n"
        "Mean;2,2;20;\n",
        "growth,benefit\n%,£m\n1.5,10\n2,\n3,30\nSource: a model\n",
    ],
)
def test_draws(table):
    assert columns(read_columns(text(table))) == {"growth": [1.5, 2, 3], "benefit": [10, nan, 30]}


def test_draws_name_their_places():
    draws = read_columns(workbook({"Notes": [["Made up"]], "Draws": [["a", "b"], [], [1, 2], [3, 4]]}))
    assert draws.place(1) == "project.xlsx, sheet Draws, row 4"
    assert "line 3, column b: 'x'" in refusal("a,b\n1,2\n3,x\n4,5\n", read_columns)
    assert "line 3, column a: 'x'" in refusal("a,b\n1,2\nx,y\n4,5\n6,7\n", read_columns)
    assert "line 4, column b holds an error" in refusal("a,b\n1,2\n3,4\n5,#REF!\n", read_columns)
    assert "no numbers" in refusal("a,b\n", read_columns)


@pytest.mark.parametrize("key", [{"sheet": "Data"}, {"dates": "day-first"}, {"short_years": "calendar"}])
def test_a_key_that_suits_no_file_is_an_error(key):
    assert "has no effect" in refusal("Year,Rate\n2000,1\n2001,2\n", read_series, **key)
