"""The appraisal summary table in the report, in Word and in the workbook. Every figure is made up."""

import io
import re
from html import unescape
from pathlib import Path

import docx
import openpyxl
import pytest
from pytest import approx

import longrate
from longrate.api.saving import render
from tests.analysis.test_measures import CAPITAL, DAMAGE, KEYS, NET, UPKEEP, project
from tests.project.making import worth, write
from tests.report.recalculating import assert_saved_values_hold, recalculate
from tests.report.test_workbook_steps import setting

FAULTS = Path(__file__).parents[1] / "analysis" / "faults"
HOSTILE = '=1+1 <b>*?"</b>\x07'
WORDS = {
    "options": [
        {"file": "wall.csv", "name": "Patch", "unmonetised": "Worry"},
        {"file": "wall.csv", "name": "Wall", "description": HOSTILE},
    ],
    "preferred": "Patch",
    "judgement": "The wall would spoil the view.",
}


def figures(result):
    table = result.document().overview[0]
    return {row[0]: row[1:] for row in table.rows}


def first_page(result):
    page = re.search(r'(?s)<section class="summary".*The workings</h1>', render(result, ".html").decode())[0]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_table_has_costs_and_benefits_by_category(cli):
    found = figures(longrate.appraise(project()))
    expected = {"Works": worth(CAPITAL, UPKEEP), "Damages": -worth(DAMAGE), "Net present value": worth(NET)}
    assert {name: float(found[name][0].replace(",", "")) for name in expected} == approx(expected, abs=0.005)
    assert "Whole cost, P90" not in found and found["Discounted payback, in years"] == ["3"]


def test_the_preferred_option_is_in_the_table_and_on_the_page_whatever_its_rank(cli):
    rows = [[f"Plan {n}", t, 10 * (t == 0), (40 - n) * t] for n in range(12) for t in range(3)]
    write("many.csv", [["Option", "Year", "Capital cost", "Benefits"], *rows])
    result = longrate.appraise("many.csv", "0%", preferred="Plan 11")
    titles = [column.title for column in result.document().overview[0].columns[1:]]
    assert titles == [*(f"Plan {n}" for n in range(7)), "Plan 11 (preferred)"]
    assert result.document().summary().table.rows[-1][0] == "Plan 11"
    assert "recommends Plan 11, though on the amounts that have a price it is 33 behind." in first_page(
        result
    )


def test_the_page_recommends_only_what_the_analyst_has_chosen(cli):
    page = first_page(longrate.appraise(project()))
    assert "Wall has the highest value" in page and not re.search("(?i)recommend|choose", page)
    assert "No uplift for optimism bias" in page
    page = first_page(longrate.appraise(project(**WORDS)))
    assert "Wall has the highest value" in page
    assert re.search(r"The analyst recommends Patch, .*\. The wall would spoil the view\.", page)


@pytest.mark.parametrize(
    ("curve", "years", "words"),
    [
        ("uk-2026", 100, "3% a year, 2.5% after year 30 and 2.25% after year 75."),
        ("uk-2026", 30, "at 3% a year."),
        ("uk-2003", 350, "3.5% a year, moving by steps to 1% after year 300."),
        ("weitzman-2001", 100, "about 3.67% a year over 10 years and 2.12% over 100."),
        ({"model": "flat", "rate": "5%", "nominal": True}, 10, "5% a year before taking off inflation."),
    ],
)
def test_the_page_gives_the_rates_in_percent_and_the_uplifts(cli, curve, years, words):
    """Weitzman's factor is (1 + 0.0225 t)^(-16/9), which gives 3.67% and 2.12% a year."""
    write("a.csv", [["Year", "Capital cost", "Benefits"], [0, 100, 0], [years, 0, 900]])
    lines = {"Capital cost": {"uplift": "uk-standard-civil"}}
    page = first_page(longrate.appraise("a.csv", [curve], lines=lines, interpolate=False))
    assert words in page and "44% on “Capital cost”" in page


def test_the_page_gives_the_rates_of_lines_that_have_their_own(cli):
    write(
        "a.csv",
        [["Year", "Upkeep costs", "Benefits", "Benefits beta"], [0, 9, 0, 1], [1, 9, 5, 0.5], [2, 9, 5, 2]],
    )
    assert "at 3.2% a year, but “Benefits” at 2.2% to 5.2% a year" in first_page(
        longrate.appraise("a.csv", "france-2021")
    )


def word_text(content):
    file = docx.Document(io.BytesIO(content))
    cells = [cell.text for table in file.tables for row in table.rows for cell in row.cells]
    return file, [paragraph.text for paragraph in file.paragraphs], cells


def test_the_word_file_holds_the_reports_words_tables_and_charts(cli):
    result = longrate.appraise(project(**WORDS))
    longrate.save(result, "r.docx", command="longrate value p.toml")
    file, paragraphs, cells = word_text(Path("r.docx").read_bytes())
    document, page = result.document(), render(result, ".html").decode()
    assert {document.summary().finding, document.answer, "longrate value p.toml"} <= set(paragraphs)
    assert (len(file.tables), len(file.inline_shapes)) == (page.count("<table"), page.count("<svg"))
    assert {HOSTILE.replace("\x07", "\\x07"), "Worry", f"{worth(NET):,.2f}"} <= set(cells)
    assert "<b>*?" not in page


def test_other_results_are_written_for_word_too(cli):
    assert cli("audit", longrate.write_example("bypass"), "--out", "a.docx").code == 1
    assert "[2,400]" in word_text(Path("a.docx").read_bytes())[2]
    write("a.csv", [["Year", "Capital cost", "Thing"], [0, 100, 30], [1, 0, 50]])
    paragraphs = word_text(render(longrate.appraise("a.csv", "3%", strict=False), ".docx"))[1]
    assert paragraphs[1].startswith("Provisional. ") and any("unsettled" in text for text in paragraphs)


def test_a_sheet_can_be_named_after_an_option_of_emoji(cli):
    assert cli("value", FAULTS / "emoji_names.csv", "--curve", "3%", "--out", "r.xlsx").code == 0
    book = openpyxl.load_workbook("r.xlsx")
    assert all(len(name.encode("utf-16-le")) <= 62 for name in book.sheetnames)
    assert book["Summary"]["A5"].value == "🌊🌊🌊🌊🌊🌊🌊 Raise the sea wall"


NOMINAL = {"model": "flat", "rate": "6%", "nominal": True}
ASSET = {"life": 7, "uplift": "20%", "scale": 1.1, "public": True, "category": HOSTILE[:-1]}
LINES = KEYS | {
    "Capital cost": ASSET,
    "Benefits": {"weight": 2.5, "delay": 1.5},
    "Homes": {"role": "output", "scale": 2},
}
RISKY = {"Private costs": {"scale": {"distribution": "uniform", "low": 1, "high": 2}}}
PROJECTS = {
    "plain": WORDS | {"lines": LINES | RISKY, "timing": "middle"},
    "nominal": {"lines": LINES, "curves": [NOMINAL], "inflation": "2%", "prices": "nominal"},
    "mixed": {"lines": LINES, "curves": [NOMINAL, "uk-2026"], "inflation": "2%", "prices": 2020},
    "a model": {"lines": LINES, "curves": ["farmer-uk"], "compounding": "continuous"},
    "annual": {"lines": LINES, "rank_by": "annual-value", "base": 2027, "past": "compound"},
    "no baseline": {"lines": LINES | {"Homes": {"role": "ignore"}}, "baseline": None},
}
EDITS = {
    "life": ("Life in years", "Capital cost", 40),
    "weight": ("Distributional weight", "Benefits", 9),
    "public": ("Public sector (1 if so)", "Maintenance cost", 0),
    "scale": ("Scale", "Capital cost", 0.4),
    "delay": ("Delay in years", "Benefits", 2.25),
}
FILES = {
    "far": (FAULTS / "far_years.csv", "10%", {}),
    "equal": (FAULTS / "equal_costs.csv", "2%", {"baseline": "Base"}),
    "output": (FAULTS / "generation.csv", "3%", {}),
}


def edited_keys(name):
    _, line, value = EDITS[name]
    lines = PROJECTS["plain"]["lines"]
    return PROJECTS["plain"] | {"lines": lines | {line: lines[line] | {name: value or False}}}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """By name, each result and its workbook."""
    folder = tmp_path_factory.mktemp("tables")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        results = {name: longrate.appraise(project(**keys)) for name, keys in PROJECTS.items()}
        results |= {name: longrate.appraise(project(**edited_keys(name))) for name in EDITS}
        results |= {
            name: longrate.appraise(file, curve, **keys) for name, (file, curve, keys) in FILES.items()
        }
        write("two.csv", [["Year", "Cost", "Benefit"], [0, 100, 0], [1, 0, 230], [2, 132, 0]])
        results["two rates"] = longrate.appraise("two.csv", "15%")
    for name, result in results.items():
        longrate.save(result, folder / f"{name}.xlsx")
    return {name: (result, folder / f"{name}.xlsx") for name, result in results.items()}


@pytest.fixture(scope="module")
def books(libreoffice, saved):
    jobs = {name: (path, None) for name, (_, path) in saved.items() if name not in EDITS}
    jobs |= {name: (saved["plain"][1], setting(title, x, line)) for name, (title, line, x) in EDITS.items()}
    jobs["early"] = saved["plain"][1], setting("Delay in years", -1, "Benefits")
    return dict(
        zip(jobs, recalculate(libreoffice, saved["plain"][1].parent, list(jobs.values())), strict=True)
    )


def live_rows(book):
    rows = book["Summary table"].iter_rows(min_row=5, max_col=2, values_only=True)
    return {title: value for title, value in rows if value is not None and not title.endswith("(fixed)")}


@pytest.mark.parametrize("name", [*PROJECTS, *FILES, "two rates"])
def test_the_recalculated_workbook_has_the_saved_values(saved, books, name):
    assert_saved_values_hold(saved[name][1], books[name])


@pytest.mark.parametrize("name", EDITS)
def test_the_table_follows_a_changed_setting(saved, books, name):
    expected, before = (
        live_rows(openpyxl.load_workbook(saved[x][1], data_only=True)) for x in (name, "plain")
    )
    found = live_rows(books[name])
    if name == "delay":  # It changes the years of the annuity, which are fixed.
        assert found.pop("Annual value") == "run again" != expected.pop("Annual value")
    assert found == approx(expected, rel=1e-8)
    assert any(
        abs(found[title] - before[title]) > 0.01 for title in found if title != "For each further unit"
    )


def test_the_recalculated_figures_are_the_right_ones(books):
    assert books["far"]["Summary"]["D5"].value == approx(-100)
    assert live_rows(books["equal"])["Benefit-cost ratio"] == "n/a"
    assert live_rows(books["output"])["Cost for each MWh"] == approx(250.66, abs=0.005)
    assert live_rows(books["early"])["Net present value"] == "#N/A"  # The asset would be sold in another row.
    rows = live_rows(books["two rates"])
    assert (rows["Internal rate of return"], rows["Another internal rate"]) == approx((0.1, 0.2))


def test_every_figure_but_those_of_draws_is_a_formula(saved):
    book = openpyxl.load_workbook(saved["plain"][1])
    rows = [row for row in book["Summary table"].iter_rows(min_row=5, max_col=2) if row[1].value is not None]
    fixed = [title.value for title, figure in rows if figure.data_type == "n"]
    assert len(fixed) == 4 and all(re.search(r"(point|P50|P90) \(fixed\)$", title) for title in fixed)
    assert {cell.data_type for row in book["In words"].iter_rows() for cell in row if cell.value} == {"s"}


@pytest.mark.parametrize("name", ["plain", "nominal", "annual", "output"])
def test_the_workbook_audits_clean(saved, name):
    (workbook,) = longrate.audit(saved[name][1]).to_dict()["workbooks"]
    assert workbook["present_values"] and not any(each["findings"] for each in workbook["present_values"])


def test_with_very_many_times_the_rate_and_the_payback_are_fixed(cli):
    write("a.csv", [["Year", "Cost", "Benefit"], *([t / 12, 500 * (t == 0), 3] for t in range(2100))])
    book = openpyxl.load_workbook(io.BytesIO(render(longrate.appraise("a.csv", "3%"), ".xlsx")))
    assert "Returns" not in book
    assert "Internal rate of return (fixed)" in [cell.value for cell in book["Summary table"]["A"]]
