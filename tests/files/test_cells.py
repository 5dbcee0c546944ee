"""Numbers and times as people write them."""

# ruff: noqa: SIM905

from datetime import date

import pytest

from tests.files.making import net, provisional, read, refusal, warnings


def amounts(cells, separator="\t", **keywords):
    rows = "".join(f'{year}{separator}"{cell}"\n' for year, cell in enumerate(cells))
    return read(f"year{separator}amount\n{rows}", **keywords)


def times(labels, heading="Date", **keywords):
    rows = "".join(f"{label}\t7\n" for label in labels)
    return read(f"{heading}\tamount\n{rows}", **keywords).options[0].times


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,200", "12,34,567"], [1234.5, 1200, 1234567]),
        (["1.234,5", "1.200", "7"], [1234.5, 1200, 7]),
        (["0,125", "1,200"], [0.125, 1.2]),
        (["1.200.000", "1.200"], [1200000, 1200]),
        (["1\u00a0234,5", "1\u202f200 €", "1 000 000"], [1234.5, 1200, 1e6]),
        (["1'234.50", "CHF 1’200"], [1234.5, 1200]),
        (["(£1,200)", "£(5)", "-£5", "£-5", "5-", "−5", "+5"], [-1200, -5, -5, -5, -5, -5, 5]),
        (["-", " – ", "£ -", "3"], [0, 0, 0, 3]),
        (["1.5E+03", "2e-2", ".5", "１２"], [1500, 0.02, 0.5, 12]),
        (["1,5E+03", "12 EUR"], [1500, 12]),
        (["21.480", "22.000"], [21.48, 22]),
    ],
)
def test_numbers(cells, expected):
    assert net(amounts(cells)) == expected


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "1e999", "n/a", "#N/A", "#DIV/0!", "1,2,3", "12 34", "5²", "(-5)", "TRUE", "5%", "1_0"],
)
def test_a_bad_value_is_never_zero(cell):
    assert "line 3, column amount" in refusal(f'year,amount\n0,1.5\n1,"{cell}"\n2,3\n')


def test_numbers_that_can_be_read_two_ways():
    assert net(amounts(["1,200", "300"], ",")) == [1200, 300]
    assert "--decimal" in refusal(["1,234", "2,345"], amounts)
    assert "--decimal" in refusal(["1.234", "2.345"], amounts, separator=";")
    assert net(amounts(["1,234", "2,345"], decimal="comma")) == [1.234, 2.345]
    assert net(amounts(["1.234", "2.345"], decimal="comma")) == [1234, 2345]
    grouped = amounts(["1.200", "300"], ";", strict=False)
    assert net(grouped) == [1200, 300] and "read as 1200" in warnings(grouped)
    assert "one way" in refusal(["1,5", "2.5"], amounts)
    assert "decimal comma" in refusal(["1.5"], amounts, decimal="comma")
    assert "'point' or 'comma'" in refusal(["1.5"], amounts, decimal="dot")


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2026/27", "2027-28", "2028–2029", "FY 2029/30"], [2026, 2027, 2028, 2029]),
        (["2009-10", "2010-11", "2011-12"], [2009, 2010, 2011]),
        (["1999/00", "2000/01"], [1999, 2000]),
        (["26/27", "27/28"], [2026, 2027]),
        (["FY2027", "FY28"], [2027, 2028]),
        (["Year 0", "year 1", "Yr 2", "Y3", "Année 4"], [0, 1, 2, 3, 4]),
        (["2026*", "2027 (est.)", "2028e", "2029.0"], [2026, 2027, 2028, 2029]),
        (["-2", "0", "0.5", "1,5"], [-2, 0, 0.5, 1.5]),
        (["0", "500", "1000", "10000"], [0, 500, 1000, 10000]),
        (["2026.5", "2027.5"], [2026.5, 2027.5]),
        (["2026", "2030", "3026"], [2026, 2030, 3026]),
    ],
)
def test_years(labels, expected):
    assert times(labels, "Year") == expected


@pytest.mark.parametrize(
    "label",
    "2030-03-31|2030/3/31|31/03/2030|3/31/2030|31.03.2030|31-Mar-30|31 March 2030|March 31, 2030|"
    "20300331|47573|"
    "31st Mar 2030|31 mars 2030|31. März 2030|31 de marzo de 2030|2030-03-31T00:00:00Z|31/03/2030 00:00|"
    "Sunday, 31 March 2030".split("|"),
)
def test_dates(label):
    assert times([label]) == [date(2030, 3, 31)]


@pytest.mark.parametrize(
    "labels",
    [
        ["2010-10", "2011-01"],
        ["2010 Q4", "Q1 2011"],
        ["2010M10", "201101"],
        ["oct.-10", "janv-11"],
        ["Okt 2010", "2011 JAN"],
        ["10/2010", "1/2011"],
        ["2010.1", "2011.01"],
    ],
)
def test_months_and_quarters(labels):
    assert times(labels) == [date(2010, 10, 1), date(2011, 1, 1)]


def test_years_and_months_in_two_columns():
    flows = read("Year,Month,Fee\n2030,Jan,1\n2030,2,3\n")
    assert flows.options[0].times == [date(2030, 1, 1), date(2030, 2, 1)]
    assert read("Year,Quarter,Fee\n2030,Q1,1\n2030,Q4,3\n").options[0].times[1] == date(2030, 10, 1)


def test_day_and_month():
    assert times(["01/02/2030", "13/02/2030"])[0] == date(2030, 2, 1)
    assert times(["01/02/2030", "02/13/2030"])[0] == date(2030, 1, 2)
    assert times(["01/01/2030", "01/01/2031"])[0] == date(2030, 1, 1)
    doubtful = ["01/02/2030", "03/04/2031"]
    assert "--dates day-first" in refusal(doubtful, times)
    assert times(doubtful, dates="month-first") == [date(2030, 1, 2), date(2031, 3, 4)]
    assert "one way" in refusal(["13/02/2030", "02/14/2030"], times)
    assert "--dates month-first" in warnings(provisional("Date,Fee\n01/04/2030,1\n01/04/2031,2\n"))
    assert times([f"{m}/1/{y}" for y in (2030, 2031) for m in (1, 4, 7, 10)])[1] == date(2030, 4, 1)


def test_two_digit_years_run_on_past_a_century():
    assert [day.year for day in times([f"31 Mar {y % 100:02}" for y in range(2026, 2111)])] == [
        *range(2026, 2111)
    ]
    assert "four digits" in refusal([f"31 Mar {y % 100:02}" for y in range(2026, 2126)], times)


def test_bad_times():
    assert "not a date in the calendar" in refusal(["2030-02-28", "2030-02-30"], times)
    assert "mixes years with dates" in refusal(["2030", "2031", "2032-03-31"], times)
