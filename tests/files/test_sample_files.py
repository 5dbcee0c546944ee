"""One made-up project saved in many ways, and the publishers' own files."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

import longrate
from longrate.api.reading import read_panel
from longrate.core.timing import decimal_year, years_between
from tests.files.making import notes, refusal, warnings

FILES = Path(__file__).parent / "samples"


def value(flows, rate, base=None):
    (option,) = flows.options
    base = base or option.times[0]
    t = np.array([years_between(base, x) if isinstance(x, date) else x - base for x in option.times])
    return [line.signed @ (1 + rate) ** -t for line in option.lines]


@pytest.mark.parametrize("path", sorted(FILES.glob("[!r.]*")), ids=lambda path: path.name)
def test_every_saving_has_the_same_value(path):
    flows = longrate.read_cashflows(path)
    assert sum(value(flows, 0.03)) == pytest.approx(910.391756, abs=1e-6)
    assert not warnings(flows)
    assert flows.inputs[0].name == path.name


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error_cell.xlsx", "sheet Option A, cell C5 holds an error"),
        ("unsaved_formula.xlsx", "cell C5 is a formula with no saved value. Open the workbook"),
        ("repeated_year.csv", "2028 appears twice, on lines 4 and 5"),
        ("text_amount.csv", "line 5, column benefit: 'tbc' is not a number"),
        ("no_years.csv", "no column of years or dates was found. Add one headed 'year'"),
    ],
)
def test_refusals(name, message):
    assert message in refusal(FILES / f"refuse_{name}")


def test_published_cash_flows(data):
    folder = data / "cashflows"
    damages = longrate.read_cashflows(folder / "dice_newell_pizer_damages.csv")
    assert value(damages, 0.04) == pytest.approx([5.737614], abs=1e-6)
    pensions = longrate.read_cashflows(folder / "uss_2020_nominal.csv")
    assert value(pensions, 0.03, date(2020, 3, 31)) == pytest.approx([69.431513, 2.405325], abs=1e-6)
    assert pensions.unit == "£bn"
    (option,) = longrate.read_cashflows(folder / "uss_2020_real.csv").options
    factors = longrate.load_curve("uk-2026").discount(np.array(option.times) - 2020)
    assert option.lines[0].signed @ factors == pytest.approx(48.481703, abs=1e-6)


@pytest.mark.parametrize(("name", "expected"), [("2016", 31.218941), ("haensel", 109.882503)])
def test_dice_damages_under_their_own_factors(data, name, expected):
    path = data / "cashflows" / f"dice_{name}_damages.csv"
    (option,) = longrate.read_cashflows(path, columns=["damages"]).options
    factors = longrate.load_curve(path).discount(np.array(option.times) - 2015)
    assert option.lines[0].signed @ factors == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "keywords", "time", "expected"),
    [
        ("TB3MS.csv", {"annual": True}, 1981, 14.025),
        ("fred_DATE_dot_GS1.csv", {}, 2021, np.nan),
        ("fred_observation_date_blank_DGS10.csv", {}, date(1962, 1, 2), 4.06),
        ("fed_h15_10y_monthly.csv", {}, date(1953, 4, 1), 2.83),
        ("boe_iadb_sonia.csv", {}, date(2020, 9, 1), 0.0552),
        ("ons_ABMI_gdp.csv", {}, 2023, 2536090),
        ("ons_ABMI_gdp.csv", {"annual": True, "columns": ["abmi"]}, 2023, 2536090),
        ("worldbank_real_interest_rate.csv", {"country": "United Kingdom"}, 1967, 2.646967),
        ("worldbank_real_interest_rate.csv", {"country": "gbr"}, 1967, 2.646967),
        ("worldbank_real_interest_rate.csv", {"columns": ["United Kingdom"]}, 1967, 2.646967),
        ("bundesbank_svensson_beta0.csv", {"strict": False}, date(1997, 8, 7), 7.351),
        ("oecd_long_rates_french_excel.csv", {"country": "Austria"}, 1990, 8.17),
        ("ie_data.xls", {"columns": ["CPI"]}, 1871, 12.46406116),
    ],
)
def test_downloads(data, name, keywords, time, expected):
    series = longrate.read_series(data / "downloads" / name, **keywords)
    (column,) = series.columns.values()
    at = np.isclose(series.times, decimal_year(time), rtol=0, atol=1e-9)
    assert column[at] == pytest.approx([expected], abs=1e-6, nan_ok=True)


def test_shillers_october(data):
    times = longrate.read_series(data / "downloads" / "ie_data.xls").times
    assert times[times < 1872] == pytest.approx([decimal_year(date(1871, m, 1)) for m in range(1, 13)])


def test_three_downloads_join(data):
    files = [data / "downloads" / f"{name}.csv" for name in ("TB3MS", "GS10", "CPIAUCSL")]
    series = longrate.read_series(files, annual=True, complete_only=True)
    assert list(series.columns) == ["TB3MS", "GS10", "CPIAUCSL"]
    assert series.times[~np.isnan(series.columns["GS10"])][[0, -1]].tolist() == [1954, 2025]
    assert "2025 in 'CPIAUCSL'" in warnings(series) and "1953, 2026 in 'GS10'" in notes(series)


def test_the_macrohistory_panel(data):
    panel = read_panel(data / "history" / "JSTdatasetR6.xlsx", columns=["stir", "cpi"])
    assert len(panel) == 18
    assert panel["Australia"].times[[0, -1]].tolist() == [1870, 2020]
    assert panel["Australia"].columns["stir"][0] == 4.88


def test_published_curves(data):
    green_book = longrate.load_curve(data / "published" / "uk_green_book_2026-10_annex_a.csv")
    assert green_book.discount([0, 30, 125]) == pytest.approx([1, 0.4120, 0.0446])
    eiopa = longrate.load_curve(data / "published" / "eiopa_chf_2019-05-31_spot.csv")
    assert eiopa.spot_rate([1, 65], compounding="annual") == pytest.approx([-0.00803, 0.01673])
