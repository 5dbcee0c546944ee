"""Prices, timing, uplifts and the rest in the workbook: recalculated, edited, and traced to their cells."""

import re
from copy import deepcopy
from datetime import date

import openpyxl
import pytest

import longrate
from tests.project.making import turned, write
from tests.report.recalculating import assert_saved_values_hold, recalculate

pytestmark = pytest.mark.study

NOMINAL = {"model": "flat", "rate": "5%", "nominal": True}
YEARS = range(2024, 2032)
FILES = {
    "scheme.xlsx": {
        "Wall": [
            ["A made-up wall"],
            [],
            ["£000", *YEARS],
            ["Capital cost (2022 prices)", 50, 70, 900, 300, None, 0, 0, 0],
            ["Maintenance (cash terms)", 0, 0, 0, -10, -25, -30, -31, -47],
            ["Damage avoided (real)", 0, 0, 0, 200, 700, 950, 990, 1100],
            ["Carbon", 0, 0, 0, 110, 130, 170, 150, 190],
            ["Visits", 0, 0, 3, 5, 8, 13, 9, 4],
        ],
        "Patch": turned([["£000", *YEARS], ["Maintenance (cash terms)", 9, 8, 40, 45, 41, 77, 60, 52]]),
    },
    "index.xlsx": [
        ["Year", "Index"],
        [2023, 85],
        [2024, 88],
        [2025, 90],
        [2026, 100],
        [2027, 104],
        [2028, 107],
    ],
    "carbon.csv": [["Year", "Price (£, 2023 prices)"], [2027, 250], [2028, 260], [2031, 320]],
    "dated.csv": [
        ["Date", "Cost (nominal)", "Benefit (2024 prices)"],
        [date(2025, 11, 3), 7, 0],
        [date(2026, 7, 15), 100, 0],
        [date(2026, 7, 15), 20.5, 1],
        [date(2028, 2, 29), 5, 90],
        [date(2028, 11, 30), 6, 140],
    ],
    "fiscal.csv": [
        ["£m", "2025/26", "2026/27", "2027/28"],
        ["Cost (nominal)", 5, 9, 2],
        ["Benefit", 0, 4, 17],
    ],
    "ranges.xlsx": [
        ["Years", "Cost (£m)", "Benefit (£000)"],
        ["0", 2, 0],
        ["1-4", 0.1, 300],
        ["5-9", 0.3, 700],
    ],
    "ends.csv": [["Year to", "Cost"], *([date(year, 3, 31), 100] for year in (2026, 2027, 2029))],
    "betas.csv": [["Year", "Damage avoided", "Beta"], [0, 0, 1], [1, 100, 0.9], [2, 100, 1.3]],
    "lives.csv": [
        ["Year", "Option", "Cost"],
        *([year, "Timber", 30 if year else 100] for year in range(5)),
        *([year, "Steel", 10 if year else 500] for year in range(0, 80, 2)),
    ],
    "samples.csv": [["Year", "Cost", "Benefit"], [2026, 90, None], [2030, 10, 50], [2040, None, 130]],
}
SCHEME = {
    "options": [{"file": "scheme.xlsx", "sheet": name, "name": name} for name in ("Wall", "Patch")],
    "curves": ["uk-2026", NOMINAL, "farmer-uk"],
    "base": 2026,
    "baseline": "Patch",
    "deflator": "index.xlsx",
    "inflation": "2%",
    "price_year": 2025,
    "timing": "middle",
    "draws": 1000,
    "lines": {
        "Capital cost (2022 prices)": {"uplift": "uk-standard-civil", "scale": 1.1},
        "Damage avoided (real)": {"delay": 2, "scale": 0.9, "growth": "2%"},
        "Maintenance (cash terms)": {"scale": {"distribution": "normal", "mean": 1.2, "sd": 0.1}},
        "Carbon": {"role": "benefit", "price": "carbon.csv", "curve": "uk-2003-health"},
        "Visits": {"role": "benefit", "price": 12, "unit": "£", "prices": 2024, "uplift": "10%"},
    },
    "sensitivities": [{"name": "=Dear", "lines": {"Capital cost (2022 prices)": {"scale": 2}}}],
}


def changed(keys, line=None, **changes):
    keys = deepcopy(keys)
    (keys["lines"][line] if line else keys).update(changes)
    return keys


def one(file, **keys):
    return {"options": [{"file": file}], "curves": ["uk-2026", NOMINAL], **keys}


STEPPED = changed(SCHEME, curves=["uk-2026", NOMINAL])
LIMITED = changed(changed(SCHEME, "Damage avoided (real)", cap="3.5%", floor="2.5%"), "Visits", cap="1%")
PROJECTS = {
    "limits": LIMITED,
    "limits on a rate": changed(LIMITED, deflator=None),
    "everything": SCHEME,
    "stepped": STEPPED,
    "compounded": changed(STEPPED, past="compound", timing="end", origin=2020),
    "rate alone": changed(SCHEME, deflator=None),
    "nominal curves": changed(changed(SCHEME, curves=[NOMINAL]), "Carbon", curve=None),
    "short index": one("samples.csv", deflator="index.xlsx", curves=["3%"], lines={"Cost": {"prices": 2023}}),
    "dated": one("dated.csv", base="2026-03-31", origin="2020-02-29", deflator="index.xlsx", timing="end")
    | {"curves": ["uk-2026", NOMINAL, "farmer-uk"], "lines": {"Benefit (2024 prices)": {"delay": -0.25}}},
    "fiscal": one("fiscal.csv", base="2026-01-01", inflation="3%", timing="middle", past="compound"),
    "ranges": one("ranges.xlsx", inflation="2%", price_year=2024, lines={"Cost (£m)": {"prices": 2020}}),
    "a base late in its year": changed(STEPPED, base="2025-12-31"),
    "inflation from mid-year": one("samples.csv", base="2025-06-30", inflation="2%"),
    "dated quantities": one(
        "dated.csv",
        inflation="2%",
        lines={"Benefit (2024 prices)": {"role": "benefit", "price": "carbon.csv", "delay": 1.3}},
    ),
    "period ends": one("ends.csv", base="2025-03-31", curves=["uk-2026", "farmer-uk"]),
    "a year's start": one("fiscal.csv", base="2025-03-31", year_start="04-01", inflation="3%"),
    "betas by year": one("betas.csv", curves=["3%", "4%", "gollier-climate"]),
    "lives": one("lives.csv", curves=["uk-2026", "farmer-uk"], rank_by="annual-value", baseline="Timber"),
    "totals of ranges": one("ranges.xlsx", year_ranges="totals"),
    "samples": one("samples.csv", interpolate=True),
    "held samples": one("samples.csv", hold=True),
}


def setting(name, value, line=None):
    def edit(book):
        row = next(x for x in book["Settings"].iter_rows() if (x[1].value, x[2].value) == (line, name))
        assert row[3].font.color.rgb.endswith("0000FF")
        row[3].value = value

    return edit


def put(sheet, place, value):
    return lambda book: book[sheet].__setitem__(place, value)


CAPITAL, UPKEEP, AVOIDED = "Capital cost (2022 prices)", "Maintenance (cash terms)", "Damage avoided (real)"
# The project, the edit to its workbook, and the same edit to its keys or to a row of one of its files.
EDITS = {
    "inflation": ("everything", setting("Inflation", 0.07), changed(SCHEME, inflation="7%")),
    "rate alone": ("rate alone", setting("Inflation", 0.07), changed(SCHEME, inflation="7%", deflator=None)),
    "nominal": (
        "nominal curves",
        setting("Inflation", 0),
        changed(PROJECTS["nominal curves"], inflation="0%"),
    ),
    "price year": ("everything", setting("Price year", 2030), changed(SCHEME, price_year=2030)),
    "year 0": ("ranges", setting("Price year", 2030), changed(PROJECTS["ranges"], price_year=2030)),
    "start": ("everything", setting("Timing", "start"), changed(SCHEME, timing="start")),
    "end, when a sunk year counts": ("everything", setting("Timing", "end"), changed(SCHEME, timing="end")),
    "past": ("stepped", setting("Past flows", "compound"), changed(STEPPED, past="compound")),
    "uplift": ("everything", setting("Uplift", 0.2, CAPITAL), changed(SCHEME, CAPITAL, uplift="20%")),
    "scale": ("everything", setting("Scale", 3, CAPITAL), changed(SCHEME, CAPITAL, scale=3)),
    "a scale that options share": (
        "everything",
        setting("Scale", 3, UPKEEP),
        changed(SCHEME, UPKEEP, scale=3),
    ),
    "price": ("everything", setting("Price", 900, "Visits"), changed(SCHEME, "Visits", price=900)),
    "delay": ("stepped", setting("Delay in years", 40.3, AVOIDED), changed(STEPPED, AVOIDED, delay=40.3)),
    "growth": (
        "everything",
        setting("Real growth a year", 0.3, AVOIDED),
        changed(SCHEME, AVOIDED, growth="30%"),
    ),
    "cap": ("limits", setting("Cap on its yearly rise", 0.09, AVOIDED), changed(LIMITED, AVOIDED, cap="9%")),
    "inflation within limits": ("limits", setting("Inflation", 0.03), changed(LIMITED, inflation="3%")),
    "floor": (
        "limits on a rate",
        setting("Floor on its yearly rise", 0, AVOIDED),
        changed(PROJECTS["limits on a rate"], AVOIDED, floor=0),
    ),
    "within periods": (
        "period ends",
        setting("Timing in periods that end on their date", "middle"),
        changed(PROJECTS["period ends"], timing="middle"),
    ),
    "annual values": ("lives", setting("Timing", "end"), changed(PROJECTS["lives"], timing="end")),
    "index value": ("everything", put("Deflator", "B7", 95), ("index.xlsx", 3, [2025, 95])),
    "price path": ("everything", put("Price", "B6", 500), ("carbon.csv", 2, [2028, 500])),
    "a range": ("ranges", put("Inputs ranges", "D6", 0.4), ("ranges.xlsx", 2, ["1-4", 0.4, 300])),
    "a sample": ("samples", put("Inputs samples", "F9", 75), ("samples.csv", 2, [2030, 10, 75])),
}
# Edits for which the workbook lacks a number, as longrate would or as only longrate can supply.
BEYOND = {
    "a model's factor at a new time": ("everything", setting("Delay in years", 40.3, AVOIDED)),
    "a model's factor before its origin": ("everything", setting("Past flows", "compound")),
    "a year outside the index": ("everything", setting("Inflation", None)),
    "a year outside the price path": ("everything", put("Inputs Wall", "J7", 5)),
    "a beta at a new time": ("betas by year", setting("Timing", "end")),
    "a word that is no timing": ("everything", setting("Timing", "late")),
}


def appraised(folder, keys, files=FILES):
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name, rows in files.items():
            write(name, rows)
        return longrate.appraise(longrate.load_project(keys), strict=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("books")


@pytest.fixture(scope="module")
def results(folder):
    found = {name: appraised(folder, keys) for name, keys in PROJECTS.items()}
    for name, result in found.items():
        longrate.save(result, folder / f"{name} results.xlsx")
    return found


@pytest.fixture(scope="module")
def books(libreoffice, folder, results):
    """Every workbook and edit, recalculated in one run of the program."""
    edits = {("plain", name): (name, None) for name in results}
    edits |= {("edited", name): each[:2] for name, each in (EDITS | BEYOND).items()}
    jobs = [(folder / f"{name} results.xlsx", edit) for name, edit in edits.values()]
    return dict(zip(edits, recalculate(libreoffice, folder, jobs), strict=True))


def summary(book, heading):
    (column,) = (x for x in book["Summary"].iter_cols(min_row=4, values_only=True) if x[0] == heading)
    return [value for value in column[1:] if value is not None]


def assert_agree(book, result):
    lines = [row[4] for row in book["Lines"].iter_rows(min_row=5, values_only=True)]
    assert lines == pytest.approx([x for each in result.results for x in each.lines.values()], rel=1e-9)
    assert summary(book, "NPV") == pytest.approx([each.npv for each in result.results], rel=1e-9)
    if result.baseline:
        gains = [each["npv_over_baseline"] or 0 for each in result.to_dict()["results"]]
        assert summary(book, "NPV over baseline") == pytest.approx(gains, rel=1e-9)
        ratios = [each["bcr_over_baseline"] for each in result.to_dict()["results"]]
        assert summary(book, "BCR on baseline") == [
            "n/a" if x is None else pytest.approx(x, rel=1e-9) for x in ratios
        ]
    if result.ranks_by_annual_value:
        yearly = [each.equivalent_annual_value for each in result.results]
        assert summary(book, "Annual value") == pytest.approx(yearly, rel=1e-9)


@pytest.mark.parametrize("name", PROJECTS)
def test_the_recalculated_workbook_agrees(folder, results, books, name):
    assert_agree(books["plain", name], results[name])
    assert_saved_values_hold(folder / f"{name} results.xlsx", books["plain", name])


@pytest.mark.parametrize("name", EDITS)
def test_an_edited_input_gives_what_longrate_gives(tmp_path, results, books, name):
    project, _, change = EDITS[name]
    keys, files = change, deepcopy(FILES)
    if isinstance(change, tuple):
        keys, files[change[0]][change[1]] = PROJECTS[project], change[2]
    result = appraised(tmp_path, keys, files)
    assert result.results[0].npv != pytest.approx(results[project].results[0].npv, rel=1e-6)
    assert_agree(books["edited", name], result)


@pytest.mark.parametrize("name", BEYOND)
def test_a_missing_number_is_an_error_and_never_a_wrong_total(books, name):
    assert str(summary(books["edited", name], "NPV")[2]).startswith("#")


@pytest.mark.parametrize(
    ("project", "option", "count"),
    [("everything", "Wall", 39), ("everything", "Patch", 8), ("ranges", "ranges", 20)],
)
def test_each_amount_is_the_one_in_the_cell_that_it_names(folder, results, project, option, count):
    sheet = openpyxl.load_workbook(folder / f"{project} results.xlsx", data_only=True)[f"Inputs {option}"]
    pairs = []
    for column in range(4, sheet.max_column, 2):
        file, name = sheet.cell(3, column).value.split(", sheet ")
        source = openpyxl.load_workbook(folder / file)[name]
        rows = sheet.iter_rows(min_row=5, min_col=column, max_col=column + 1, values_only=True)
        pairs += [(amount, source[address].value) for amount, address in rows if address]
    assert len(pairs) == count
    assert all(amount == written for amount, written in pairs)


def test_an_index_and_a_sum_name_their_cells(folder, results):
    rows = list(openpyxl.load_workbook(folder / "everything results.xlsx")["Deflator"].values)[4:]
    assert len(rows) == 6
    for _, value, _, place in rows:
        file, name, address = re.fullmatch(r"(.+), sheet (.+), cell (\w+)", place).groups()
        assert openpyxl.load_workbook(folder / file)[name][address].value == value
    sheet = openpyxl.load_workbook(folder / "dated results.xlsx")["Inputs dated"]
    assert [sheet[x].value for x in ("D3", "D6", "E6")] == ["dated.csv", "=100+20.5", "B3 + B4"]


def test_a_setting_names_its_file_and_key(cli, tmp_path):
    write("a.csv", FILES["fiscal.csv"])
    (tmp_path / "p.toml").write_text(
        'format = 1\ncurves = ["3%"]\ninflation = "2%"\ntiming = "end"\n[[options]]\nfile = "a.csv"\n'
        'lines.Benefit = { scale = 2 }\n[lines]\n"Cost (nominal)" = { uplift = "uk-equipment" }\n'
    )
    assert cli("value", tmp_path / "p.toml", "--timing", "middle", "--out", "r.xlsx", "--no-strict").code == 0
    rows = {(x[1] or None, x[2]): x[3:] for x in openpyxl.load_workbook("r.xlsx")["Settings"].values}
    assert rows[None, "Inflation"] == (0.02, "p.toml, inflation")
    assert rows[None, "Timing"] == ("middle", "Given for this run: timing")
    assert rows[None, "Past flows"] == ("sunk", "The default")
    assert rows["Benefit", "Scale"] == (2, 'p.toml, option a: lines."Benefit".scale')
    assert rows["Cost (nominal)", "Uplift"] == (2, 'p.toml, lines."Cost (nominal)".uplift = "uk-equipment"')


def test_risk_is_plain_values(folder, results):
    rows = list(openpyxl.load_workbook(folder / "everything results.xlsx")["Risk"].values)
    head = max(at for at, row in enumerate(rows) if row[0] == "Curve")
    shown = dict(zip(rows[head], rows[head + 1], strict=True))
    risk = results["everything"].to_dict()["results"][0]["risk"]
    assert [shown[x] for x in ("Mean", "5%", "Chance best")] == pytest.approx(
        [risk[x] for x in ("mean", "low", "chance_best")]
    )


def test_sensitivities_are_plain_values(folder, results):
    sheet = openpyxl.load_workbook(folder / "everything results.xlsx")["Sensitivities"]
    rows = [row for row in sheet.iter_rows() if row[0].value == "=Dear"]
    dear = appraised(folder, changed(SCHEME, CAPITAL, scale=2 * 1.1))
    assert [row[3].value for row in rows] == pytest.approx([each.npv for each in dear.results])
    assert {cell.data_type for row in rows for cell in row} == {"s", "n"}
