"""Every reading is set beside its file's own totals. The sheets are made up."""

import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import longrate
from tests.project.making import AVOIDED, CAPITAL, NET, NPV, UPKEEP, YEARS, edit, worth, write

ROWS = [
    ["£000", *YEARS],
    ["Capital cost", *CAPITAL],
    ["Maintenance", *UPKEEP],
    ["Damage avoided", *AVOIDED],
    ["Net benefit", *NET],
]


@pytest.fixture(autouse=True)
def written(cli):
    write("a.xlsx", ROWS)


@pytest.mark.parametrize("command", ["value", "read"])
def test_the_json_sets_the_two_figures_side_by_side(cli, command):
    found = cli(command, "a.xlsx", "--format", "json").json
    own = {"option": "a", "place": "Wall!B5:E5", "stated": sum(NET), "computed": sum(NET), "agrees": True}
    assert found["reconciliation"] == [own]
    write("a.xlsx", ROWS[:-1])
    assert cli(command, "a.xlsx", "--format", "json").json["reconciliation"] == []


@pytest.mark.parametrize(
    ("rows", "flags", "said"),
    [
        (ROWS, [], "The reading gives the file"),
        (ROWS[:-1], [], "The file states no bottom line"),
        (ROWS, ["--ignore", "Maintenance"], "The reading differs, as you asked"),
        (ROWS, ["--name-cells", "A2,A4", "--no-strict"], "The reading does not give the file"),
    ],
)
def test_every_output_says_it_once(cli, rows, flags, said):
    write("a.xlsx", rows)
    run = cli(
        "value", "a.xlsx", "--curve", "3%", *flags, "--out", "r.html", "--out", "r.xlsx", "--out", "r.txt"
    )
    cells = [str(x) for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet.values for x in row]
    texts = [run.out, Path("r.html").read_text("utf-8"), Path("r.txt").read_text("utf-8"), " ".join(cells)]
    texts += [cli("value", "a.xlsx", *flags, "--format", "csv").err, cli("read", "a.xlsx", *flags).out]
    assert [text.count(said) for text in texts] == [1] * len(texts)


def test_a_notebook_says_it():
    assert "own &#x27;Net benefit&#x27; (Wall!B5:E5)" in longrate.appraise("a.xlsx", "3%")._repr_html_()


@pytest.mark.parametrize(
    ("flags", "computed"),
    [
        (["--ignore", "Maintenance"], sum(NET) + sum(UPKEEP)),
        (["--cost", "Damage avoided"], sum(NET) - 2 * sum(AVOIDED)),
        (["--column", "Capital cost", "--column", "Damage avoided"], sum(NET) + sum(UPKEEP)),
        (["--name-cells", "A2,A4", "--ignore", "Maintenance"], sum(NET) + sum(UPKEEP)),
        (["--name-cells", "A2,A4", "--differs-from", "Net benefit"], sum(NET) + sum(UPKEEP)),
    ],
)
def test_a_gap_that_the_user_asked_for_is_no_question(value, flags, computed):
    for found in value("a.xlsx", *flags, "--strict", "--out", "p.toml"), value("p.toml", "--strict"):
        assert [(each["computed"], each["agrees"]) for each in found["reconciliation"]] == [(computed, False)]


def test_a_unit_that_the_project_gives_is_no_question(value):
    Path("p.toml").write_text(
        'format = 1\n[[options]]\nfile = "a.xlsx"\nlines.Maintenance = { unit = "GBP m" }\n'
    )
    (check,) = value("p.toml", "--strict")["reconciliation"]
    assert (check["computed"], check["agrees"]) == (sum(NET) - 999 * sum(UPKEEP), False)


def test_uplifts_and_scales_come_after_the_check():
    result = longrate.appraise("a.xlsx", "3%", lines={"Capital cost": {"uplift": "44%", "scale": 2}})
    assert result.to_dict()["reconciliation"][0]["agrees"]


def test_pointing_past_rows_is_one_question_that_names_them(value, provisional):
    (question,) = provisional("a.xlsx", "--name-cells", "A2", "--out", "p.toml")["unsettled"]
    assert (question["kind"], question["lines"]) == ("reconciliation", ["Maintenance", "Damage avoided"])
    assert "'Maintenance', 'Damage avoided'" in question["assumed"] and f"{NPV:.3f}" in question["effect"]
    assert len(provisional("p.toml")["unsettled"]) == 1
    edit(", assumed = true", "")
    assert value("p.toml", "--strict")["results"][0]["npv"] == pytest.approx(-worth(CAPITAL))


def test_pointing_at_a_total_beside_its_parts_is_a_question(provisional):
    found = provisional("a.xlsx", "--name-cells", "A2:A5")
    assert found["unsettled"] or found["results"][0]["npv"] == pytest.approx(NPV)


def test_a_csv_file_loads_no_heavy_library():
    write("a.csv", ROWS)
    code = "import sys, longrate; longrate.appraise('a.csv', '3%'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"formualizer", "pandas", "numba", "longrate.files.reader.series"} & set(loaded.split())


def test_rounding_is_no_disagreement(value):
    rows = [["Item", 0, 1, 2], ["Capital cost", 90.4, 30.4, 1.2], ["Maintenance", 0.3, 1.2, 2.6]]
    write("a.xlsx", [*rows, ["Revenue", 5.1, 70.7, 95.5], ["Net benefit", -85.7, 39.2, 91.7]])
    assert [each["agrees"] for each in value("a.xlsx", "--strict")["reconciliation"]] == [True]


def test_lines_in_like_doubt_are_one_question(value, provisional):
    rows = [["Year", "Zorp", "Quux", "Benefit"], [0, 5, 2, 0], [1, 0, 0, 9]]
    write("a.xlsx", {"One": rows, "Two": [*rows[:2], [1, 0, 0, 10]]})
    (question,) = provisional("a.xlsx")["unsettled"]
    assert question["lines"] == ["Zorp", "Quux"] and "'Quux'" in question["assumed"]
    assert "--cost Zorp --cost Quux" in question["remedy"] and f"{9 / 1.03 - 7:.5f}" in question["effect"]
    assert not value("a.xlsx", "--cost", "Zorp", "--cost", "Quux")["unsettled"]
