"""Tables with maturities across and a row for each date. All their rates are made up."""

from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

import longrate
from tests.project.making import turned, write

HEADER = ["Date", "1.5 Month", "6 Mo", "1 Yr", "2 Yr"]
ROWS = [["12/31/2025", 4, 4, 3, 4], ["12/30/2025", "", 5, 5, 5], ["12/26/2025", 6, 6, 6, 6]]
SPOT = {"curve_kind": "spot", "curve_compounding": "annual"}

pytestmark = pytest.mark.usefixtures("cli")


def table(rows=ROWS):
    write("yields.csv", [HEADER, *rows])
    return "yields.csv"


def test_it_asks_which_date_and_names_them(cli):
    run = cli("curve", table(), "--curve-kind", "par", "--curve-frequency", "2")
    assert all(f"--curve-column {row[0]}" in run.questions for row in ROWS)
    assert cli(*run.likeliest).code == 0 and run.likeliest[-1] == "12/31/2025"


@pytest.mark.parametrize("name", ["12/30/2025", "2025-12-30", date(2025, 12, 30)])
@pytest.mark.parametrize("dates_across", [False, True])
def test_a_date_by_its_name(name, dates_across):
    write("yields.csv", turned([HEADER, *ROWS]) if dates_across else [HEADER, *ROWS])
    assert longrate.load_curve("yields.csv", curve_column=name, **SPOT).discount(2) == pytest.approx(1.05**-2)


def test_parts_of_a_month_and_a_whole_year_of_rows():
    days = [date(2025, 12, 31) - timedelta(n) for n in range(300)]
    rows = [[f"{day:%m/%d/%Y}", 8, 4, 4, 1 + n / 100] for n, day in enumerate(days)]
    curve = longrate.load_curve(table(rows), curve_column=str(days[200]), **SPOT)
    assert curve.discount([0.125, 2]) == pytest.approx([1.08**-0.125, 1.03**-2])


def test_columns_in_any_order_beside_text_and_over_units():
    rows = [
        ["Date", "2 Yr", "6 Mo", "1 Yr", "Source"],
        ["", "%", "%", "%", ""],
        ["2025-12-31", 5, 3, 4, "Ours"],
    ]
    write("yields.csv", rows)
    factors = longrate.load_curve("yields.csv", **SPOT).discount([0.5, 1, 2])
    assert factors == pytest.approx([1.03**-0.5, 1 / 1.04, 1.05**-2])


def test_the_valuations_date_is_taken():
    Path("pay.csv").write_text("Date,Payments\n2027-12-26,100")
    assert longrate.appraise("pay.csv", table(), base="2025-12-26", **SPOT).results[0].npv == pytest.approx(
        100 / 1.06**2
    )
    with pytest.raises(longrate.UnsettledError, match="none for the valuation's date, 2025-12-28") as asked:
        longrate.appraise("pay.csv", table(), base="2025-12-28", **SPOT)
    assert asked.value.keywords == {"curve_column": "12/26/2025"}


def test_a_date_that_it_lacks_or_repeats():
    message = (
        r"no curve for '2025-12-29'. It has curves for 3 dates, from 12/26/2025 to 12/31/2025.*12/26/2025"
    )
    with pytest.raises(longrate.InputError, match=message):
        longrate.load_curve(table(), curve_column="2025-12-29", **SPOT)
    with pytest.raises(longrate.InputError, match="has 2 curves for '12/26/2025'"):
        longrate.load_curve(table([*ROWS, ROWS[-1]]), curve_column="12/26/2025", **SPOT)


def test_a_date_that_reads_two_ways_is_never_matched_to_the_valuations():
    Path("pay.csv").write_text("Date,Payments\n2027-12-26,100")
    rows = [["01/05/2026", 4, 4, 4, 4], ["01/02/2026", 6, 6, 6, 6]]
    with pytest.raises(longrate.UnsettledError, match="01/02/2026"):
        longrate.appraise("pay.csv", table(rows), base="2026-05-01", **SPOT)


def test_a_central_banks_workbook():
    def sheet(title):
        days = [
            [datetime(2025, 12, 24), None, 4, 5],
            [datetime(2025, 12, 25)],
            [datetime(2025, 12, 29), None, 2, 3],
        ]
        return [[None, title], ["Maturity"], ["years:", 0.5, 1, 1.5], ["#VALUE!"], *days]

    write("bank.xlsx", {"fwd": sheet("Instantaneous forward curve"), "spot": sheet("Nominal spot curve")})
    keys = {"curve_column": "2025-12-29", "curve_compounding": "continuous"}
    curve = longrate.load_curve("bank.xlsx", curve_sheet="spot", **keys)
    assert curve.nominal and curve.log_discount([1, 1.5]) == pytest.approx([-0.02, -0.045])
    with pytest.raises(longrate.InputError, match="several sheets: 'fwd', 'spot'"):
        longrate.load_curve("bank.xlsx", **keys)
    with pytest.raises(longrate.InputError, match="Use the spot rates"):
        longrate.load_curve("bank.xlsx", curve_sheet="fwd", **keys)
