"""Workbooks, recalculated by LibreOffice."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import longrate
from tests.report.making import only_damages, with_damages
from tests.report.recalculating import assert_saved_values_hold, recalculate

SPOT = longrate.load_model("uk-2003").replace(basis="spot", name="spot")
CURVES = ["uk-2026", SPOT, "3.5%", "gollier-climate", "freeman-aadl"]


@pytest.fixture
def recalculated(libreoffice, tmp_path):
    return lambda path, edit=None: recalculate(libreoffice, tmp_path, [(path, edit)])[0]


def totals(book, count):
    return [book["Summary"].cell(5 + i, 4).value for i in range(count)]


@pytest.mark.parametrize(
    ("example", "keywords"),
    [
        (
            "flood-defence",
            {"curves": CURVES, "betas": {"Habitat": 0.5}, "curve_for": {"Maintenance": "uk-2003-health"}},
        ),
        (
            "decommissioning",
            {"curves": CURVES[:3], "base": 2020, "origin": 2030, "inflation": "2%", "curve_nominal": False},
        ),
        (
            "decommissioning",
            {"curves": CURVES, "base": "2031-06-30", "origin": 2000, "extend": True, "past": "sunk"},
        ),
    ],
)
def test_formulas_give_the_saved_values(tmp_path, recalculated, example, keywords):
    result = longrate.appraise(longrate.write_example(example, tmp_path), **keywords)
    longrate.save(result, tmp_path / "results.xlsx")
    book = recalculated(tmp_path / "results.xlsx")
    assert totals(book, len(result.results)) == pytest.approx([each.npv for each in result.results], rel=1e-9)
    assert_saved_values_hold(tmp_path / "results.xlsx", book)
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(tmp_path / "results.xlsx").namelist()


def test_totals_follow_a_changed_flow_and_a_changed_band(cli, recalculated):
    Path("flows.csv").write_text("year,cost,benefit\n0,100,0\n40,0,50\n100,0,900\n")
    cli("value", "flows.csv", "--curve", "uk-2026", "--curve", "farmer-uk", "--out", "results.xlsx")

    def edit(book):
        book["flows"]["E6"], book["Rates"]["E6"] = 70, 0.04

    uk = -100 + 1.03**-30 * (70 * 1.04**-10 + 900 * 1.04**-45 * 1.0225**-25)
    farmer = longrate.present_value([-100, 70, 900], [0, 40, 100], "farmer-uk")
    assert totals(recalculated("results.xlsx", edit), 2) == pytest.approx([uk, farmer], rel=1e-9)


@pytest.mark.study
@pytest.mark.parametrize(
    "command", ["curve uk-2026 farmer-us 2% --at 0.5,60", "steps weitzman-2001 --until 60 --bands 2"]
)
def test_curve_workbooks_are_live(cli, recalculated, command):
    assert cli(*command.split(), "--out", "curves.xlsx").code == 0
    assert_saved_values_hold("curves.xlsx", recalculated("curves.xlsx"))

    def edit(book):
        book["Rates"]["E5"] = book["Rates"]["E6"] = 0.05
        book["Factors"]["B6"] = 11

    sheet = recalculated("curves.xlsx", edit)["Factors"]
    years = np.array([cell.value for cell in sheet["A"][5:]], float)
    assert sheet["C4"].value == pytest.approx(10 + (1.05**-years).sum(), rel=1e-9)


def test_names_stay_text(tmp_path, recalculated):
    import pandas as pd

    frame = pd.DataFrame({"year": [0, 1], "=1+1": [1, 2], "<script>": [3, 4]})
    options = {"=2+2": frame, "it's [a]/b": frame, "Summary": frame, "history": frame}
    longrate.save(
        longrate.appraise(longrate.read_cashflows(options, strict=False), "3%", strict=False),
        tmp_path / "results.xlsx",
    )
    book = recalculated(tmp_path / "results.xlsx")
    assert [book["Lines"][place].value for place in ("A5", "C5", "C6")] == ["=2+2", "=1+1", "<script>"]
    assert totals(book, 4) == pytest.approx([4 + 6 / 1.03] * 4)


@pytest.mark.parametrize(
    ("make", "floods", "gains", "edited"),
    [
        (with_damages, "E6", [0, 750 * 1.1**-10 - 100], [0, 1050 * 1.1**-10 - 100]),
        (only_damages, "D6", [0, 700 * 1.1**-10, 600 * 1.1**-10], [0, 1000 * 1.1**-10, 600 * 1.1**-10]),
    ],
)
@pytest.mark.study
def test_the_difference_from_a_baseline_leads_and_is_live(
    tmp_path, recalculated, make, floods, gains, edited
):
    path = tmp_path / "results.xlsx"
    longrate.save(make(baseline="Nothing"), path)
    book = recalculated(path)
    assert totals(book, len(gains)) == pytest.approx(gains, rel=1e-9)
    assert_saved_values_hold(path, book)

    def no_floods(book):
        book["Wall"][floods] = 0

    assert totals(recalculated(path, no_floods), len(gains)) == pytest.approx(edited, rel=1e-9)
