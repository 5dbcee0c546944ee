"""Sensitivities and adjustments as a reader meets them, against sums written out here."""

import re
from pathlib import Path

import matplotlib
import pytest

import longrate
from longrate.report.html import html_text
from longrate.report.text import terminal_text
from tests.project.making import write

# At 25%, a year divides by 1.25: Wall is worth 400 - 100, Bank 240 - 40, and Nothing 8.
OPTIONS = {"Nothing": (0, 10), "Wall": (100, 500), "Bank": (40, 300)}
DEARER = {"name": "<i>Dearer", "lines": {"Capital cost": {"scale": 3}}}
FREE_MONEY = {"name": "No discounting", "curves": ["0%"]}

pytestmark = pytest.mark.usefixtures("cli")


def appraised(*sensitivities, options=OPTIONS, **keys):
    rows = [[name, t, cost * (1 - t), gain * t] for name, (cost, gain) in options.items() for t in (0, 1)]
    write("a.csv", [["Option", "Year", "Capital cost", "Benefit"], *rows])
    keys = {"options": [{"file": "a.csv"}], "curves": ["25%"], "sensitivities": sensitivities, **keys}
    return longrate.appraise(longrate.load_project(keys))


def table(result, title):
    document = result.document()
    return next(x for x in (*document.tables, *document.appendix) if x.title.endswith(title))


def test_the_table_has_each_value_and_rank():
    result = appraised(DEARER, FREE_MONEY, baseline="Nothing")
    assert table(result, "by sensitivity").texts() == [
        ["As appraised", "292.000 (1)", "192.000 (2)", "Wall"],
        ["<i>Dearer", "92.000 (2)", "112.000 (1)", "Bank"],
        ["No discounting", "390.000 (1)", "250.000 (2)", "Wall"],
    ]
    assert result.document().answer.endswith("in 1 of the 2 sensitivities: Bank is best with '<i>Dearer'.")
    for page in (html_text(result, None), html_text(result, None, whole_page=False), result._repr_html_()):
        assert "112.000 (1)" in page and "&lt;i&gt;Dearer" in page and "<i>" not in page
    assert "112.000 (1)" in terminal_text(result)[0]
    assert table(result, "The sensitivities").rows[0][1] == "'Capital cost': scale = 3"


def test_the_sentence_when_the_choice_holds_and_with_one_option():
    assert appraised(FREE_MONEY).document().answer.endswith("The choice is the same in the sensitivity.")
    alone = appraised(DEARER, FREE_MONEY, options={"Wall": (200, 500)})
    assert alone.document().answer.endswith("Its sign changes in 1 of the 2 sensitivities: '<i>Dearer'.")
    assert [row[2] for row in table(alone, "by sensitivity").rows] == [
        None,
        pytest.approx(-2),
        pytest.approx(0.5),
    ]


def test_the_tornado_runs_from_the_appraised_value_with_the_largest_move_first():
    matplotlib.use("agg")
    axes = longrate.plot(appraised(FREE_MONEY, DEARER))
    assert [label.get_text() for label in axes.get_yticklabels()] == ["<i>Dearer", "No discounting"]
    same, other = axes.containers
    assert (other[0].get_x(), other[0].get_width(), same[1].get_width()) == pytest.approx((300, -200, 100))


def test_a_figure_of_another_kind_or_a_cut_one_is_marked():
    late = {"name": "Late", "curves": ["uk-2026"], "lines": {"Benefit": {"delay": 200}}}
    result = appraised({"name": "Other", "baseline": "Bank"}, late, baseline="Nothing")
    found = table(result, "by sensitivity")
    assert found.rows[1][:3] == ["Other †", "100.000 (1)", "baseline (2)"] and "over Bank" in found.caption
    assert found.rows[2][1] == "-100.000 * (3)" and "horizon" in found.caption
    assert list(result.document().charts[0].traces[0].x) == ["* Late"]


def test_with_no_leading_curve_each_figure_is_a_range():
    result = appraised(DEARER, curves=None)
    assert re.fullmatch(r"[\d.]+ to [\d.]+ \(1\)", table(result, "by sensitivity").rows[0][1])
    assert "range" in html_text(result, None)


def test_the_json_has_results_like_the_main_ones():
    found = appraised(DEARER, timing="end", inflation="0%", price_year=2024, strict=False).to_dict()
    (only,) = found["sensitivities"]
    assert (found["price_year"], found["timing"], list(only)) == (2024, "end", ["name", "results"])
    assert [list(x) for x in only["results"]] == [list(x) for x in found["results"]]
    assert only["results"][1]["npv"] == pytest.approx((400 - 300) / 1.25)


def test_each_adjustment_is_shown_beside_its_line():
    terms = {"prices": 2024, "price": 2, "scale": 1.5, "uplift": "20%", "delay": 1}
    lines = {"Capital cost": terms, "Benefit": {"prices": "real"}}
    result = appraised(
        options={"Wall": (100, 500)}, lines=lines, inflation="10%", price_year=2026, curve_nominal=False
    )
    expected = (
        "",
        "Capital cost",
        -100,
        1,
        "2",
        None,
        None,
        None,
        "1.5",
        "2024",
        1.21,
        0.2,
        -100 * 2 * 1.5 * 1.21 * 1.2,
    )
    assert table(result, "Adjustments").rows[0] == pytest.approx((*expected, None))
    page = html_text(result, None)
    assert all(text in page for text in ("in 2026 prices, by 10%", "falls at its start", "are sunk"))


def test_a_switching_value_counts_the_uplift_that_moves_with_its_line():
    result = appraised(options={"Wall": (100, 500)}, lines={"Capital cost": {"uplift": "60%"}})
    assert result.to_dict()["results"][0]["switching_values"]["Capital cost"] == pytest.approx(400 / 160 - 1)


def test_the_flood_scheme_against_its_workbook():
    import openpyxl

    result = longrate.appraise(longrate.write_example("flood-scheme"))
    sheet = openpyxl.load_workbook("flood-scheme.xlsx")["Raise the banks"]
    rows = {name: amounts for name, *amounts in sheet.iter_rows(min_row=5, values_only=True)}
    index = [100, 102.3, 104.4, 106.5, *(108.6 * 1.02**t for t in range(116))]
    total, factor = 0, 1
    for t in range(120):
        year = {name.split(" (")[0]: amounts[t] for name, amounts in rows.items()}
        works = 1.44 * year["Construction"] + 1.2 * year["Renewals"] + 0.3 * year["Ground remediation"]
        in_2024 = year["Land purchase"] + year["Carbon emitted"] * round(250 * 1.015**t) / 1000
        costs = 100 * (works / 84 + in_2024 / 93.2 + year["Maintenance"] / index[t])
        total -= factor * (costs + year["Residual flood damage"] + year["Injury and illness"] * 1.02**t)
        factor /= 1.03 if t < 30 else 1.025 if t < 75 else 1.0225
    assert not result.unsettled
    assert result.by_option["Raise the banks"][0].npv == pytest.approx(total, rel=1e-9)


def test_an_example_of_several_files_replaces_none_and_writes_all_or_none(cli):
    Path("flood-scheme-carbon.csv").write_text("mine")
    assert "flood-scheme-carbon.csv exists" in cli("example", "flood-scheme").error
    assert [(x.name, x.read_text()) for x in Path().iterdir()] == [("flood-scheme-carbon.csv", "mine")]


@pytest.mark.parametrize(
    ("line", "wall"),
    [
        ({"scale": 1.5}, 400 - 300),
        ({"delay": 1}, 400 - 160),
        ({"role": "ignore"}, 400),
        ({"curve": "0%"}, 200),
    ],
)
def test_a_line_is_varied_in_one_option_alone(line, wall, cli):
    test = {"name": "Only there", "option": "wall", "lines": {"capital cost": line}}
    result = appraised(test, lines={"Capital cost": {"scale": 2}})
    longrate.save(result.project, "saved.toml")
    for each in (result, longrate.appraise("saved.toml")):
        values = {x.option: x.npv for x in each.sensitivities["Only there"].results}
        assert values == pytest.approx({"Nothing": 8, "Wall": wall, "Bank": 240 - 80})


@pytest.mark.parametrize(
    ("option", "line", "words"),
    [("Wal", "Benefit", "no option named 'Wal'"), ("Wall", "Benefits", "no line in Wall named 'Benefits'")],
)
def test_a_sensitivitys_one_option_must_have_its_lines(option, line, words):
    with pytest.raises(longrate.InputError, match=words):
        appraised({"name": "Only there", "option": option, "lines": {line: {"scale": 2}}})
