"""Reading a file, saving the project and running that gives what the direct run gives."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import longrate
from tests.project.making import NPV, keys, npvs, scheme, turned, write

TESTS = Path(__file__).parents[1]
SAMPLES = {
    path.name: path for folder in ("samples", "faults") for path in TESTS.glob(f"files/{folder}/[!.]*")
}
REFUSALS = {
    "refuse_error_cell.xlsx": "holds an error",
    "refuse_no_years.csv": "no column of years or dates",
    "refuse_repeated_year.csv": "2028 appears twice",
    "refuse_text_amount.csv": "'tbc' is not a number",
    "refuse_unsaved_formula.xlsx": "a formula with no saved value",
    "curve_bands.csv": "has no cash flows",
    "curve_basis_points.csv": "has no cash flows",
    "curve_from_to.csv": "has no cash flows",
    "curve_months.csv": "has no cash flows",
    "flags_in_cells.tsv": "':' is not a number",
}


def essence(found):
    doubts = sorted((each["kind"], each["line"] or "") for each in found["unsettled"])
    return found["results"], found["base"], sorted(set(doubts))


def assert_round_trip(cli, *arguments):
    """Questions that are open stay open, and the provisional values stay the same."""
    arguments = *arguments, "--no-strict"
    direct = cli("value", *arguments, "--curve", "3%", "--format", "json").json
    for command in ("read", "value"):
        assert cli(command, *arguments, "--out", "p.toml").code == 0
        again = cli(
            "value", "p.toml", "--no-strict", "--curve", "3%", "--format", "json", "--out", "q.toml"
        ).json
        assert essence(again) == essence(direct)
    assert "strict" not in keys() and keys("q.toml") == keys() | {"curves": ["3%"]}


@pytest.mark.study
@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - REFUSALS.keys()))
def test_sample_files(cli, name):
    assert_round_trip(cli, SAMPLES[name])


@pytest.mark.parametrize(("name", "cause"), REFUSALS.items())
def test_a_file_that_is_refused_saves_no_project(cli, name, cause):
    assert cause in cli("value", SAMPLES[name], "--no-strict", "--out", "p.toml").error
    assert not Path("p.toml").exists()


@pytest.mark.parametrize(
    "name", ["flood-defence", "decommissioning", "history", pytest.param("damages", marks=pytest.mark.study)]
)
def test_examples(cli, name):
    assert_round_trip(cli, longrate.write_example(name))


def test_a_sheet_of_options_that_partly_repeats_another_stays_whole(cli):
    book = openpyxl.Workbook()
    book.active.title = "a"
    lines = [[0, 0, 50, 52, 55, 60], [0] * 6, [1200, 300, 50, 52, 55, 60], [0, 100, 450, 480, 470, 1450]]
    names = [["Do nothing", "Costs"], [None, "Benefits"], ["Scheme", "Costs"], [None, "Benefits"]]
    rows = [["Year", None, *range(2026, 2032)], *(x + y for x, y in zip(names, lines, strict=True))]
    for sheet, table in ((book.active, rows), (book.create_sheet("b"), zip(*rows, strict=True))):
        for row in table:
            sheet.append(row)
    book.save("twice.xlsx")
    found = cli("value", "twice.xlsx", "--curve", "0%", "--format", "json").json
    assert [each["npv"] for each in found["results"]] == [-217, 1233] * 2
    assert_round_trip(cli, Path("twice.xlsx"))


def test_the_publishers_files(cli, data):
    for path in sorted(data.glob("cashflows/*")):
        assert_round_trip(cli, path)
    assert_round_trip(cli, data / "cashflows" / "dice_2016_damages.csv", "--column", "damages")
    assert cli("read", data / "cashflows" / "uss_2020_nominal.csv", "--out", "p.toml").code == 0
    found = cli("value", "p.toml", "--curve", "3%", "--base", "2020-03-31", "--format", "json").json
    assert list(found["results"][0]["lines"].values()) == pytest.approx([69.431513, 2.405325], abs=1e-6)


@pytest.mark.parametrize(
    "flags",
    [
        "--cost Maintenance --benefit Capital_cost --ignore Damage_avoided",
        "--benefit Total_costs",
        "--column Maintenance",
        "--time-cells B3:D3 --name-cells A4:A6",
        "--time-cells B3:E3",
        "--name-cells A4,A7",
        "--sheet Barrier --no-interpolate --unit £k",
    ],
)
def test_flags_are_kept(cli, flags):
    write("a.xlsx", {"Wall": scheme(), "Barrier": scheme()})
    assert_round_trip(cli, "a.xlsx", *(word.replace("_", " ") for word in flags.split()))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Costs": [["Year", "Other"], [0, 5], [1, 6]], "Benefits": [["Year", "Other"], [1, 9], [2, 20]]},
        {
            "A": [["Option", "Year", "Cost"], ["X", 0, 1], ["X", 1, 2], ["Y", 0, 3]],
            "B": [["Year", "Cost"], [0, 4]],
        },
        {
            "A": [
                ["Wall"],
                ["Year", "Cost"],
                [0, 1],
                [1, 2],
                [],
                ["Barrier"],
                ["Year", "Cost"],
                [0, 3],
                [1, 4],
            ]
        },
        {
            "A": [
                [None, 2026, 2027],
                ["Costs"],
                ["Land", 9, 0],
                ["Resale", 0, -3],
                ["Benefits"],
                ["Land", 0, 8],
            ]
        },
        {
            "A": [["Year", "Cost (£m)", "Benefit (£000)"], [0, 1, 2]],
            "B": [["£000"], ["Year", "Cost"], [0, 4]],
        },
        {"A": [["£m"], ["Year", "Cost"], [0, 1]], "B": [["Year", "Cost"], [0, 4]]},
        {
            "A": [["Year", "Land"], [0, 1]],
            "B": [[None, 2026, 2027], ["Costs:"], ["Land", 1, 2], ["Rent", 3, 5]],
        },
        {
            "A": [
                ["Date", 'It\'s "odd" # \\ [a].b', "cost", "cost"],
                ["01/04/2030", 1, 2, 3],
                ["01/04/2031", 4, 6, 9],
            ]
        },
        {"A": [[2026, 1, 5], [2027, 2, 9]]},
    ],
)
def test_awkward_books(cli, sheets):
    write("a.xlsx", sheets)
    assert cli("read", "a.xlsx", "--no-strict").code == 0
    assert_round_trip(cli, "a.xlsx")


NAMES = [
    "Capital cost",
    "Upkeep",
    "Coûts",
    "Damage avoided",
    "Homes",
    "Price",
    "Low",
    "High",
    "Other",
    "Other",
]


@pytest.mark.study
@settings(max_examples=60)
@given(st.data(), st.integers(0, 10**6))
def test_generated_tables(tmp_path_factory, data, seed):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    random, folder, sheets = np.random.default_rng(seed), tmp_path_factory.mktemp("generated"), {}
    for title in pick(["Wall"], ["Wall", "Barrier"], ["Costs", "Benefits"]):
        names = data.draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=5))
        assume(set(names) - {"Price", "Homes"})  # With no money in it, a table is refused.
        amounts = random.integers(pick(0, -50), 900, (len(names), 5))
        rows = [[name, *line] for name, line in zip(names, amounts.tolist(), strict=True)]
        rows += [[pick("Total", "Total costs", "Net", None), *amounts.sum(axis=0).tolist()]] * pick(0, 1)
        rows.insert(pick(0, 1), pick([], ["Costs:"], ["Benefits:"]))
        rows.insert(0, ["Year", *range(first := pick(2026, 2028), first + 5)])
        sheets[title] = [[pick("A made-up scheme", "£000", "£m")], [], *pick(rows, turned(rows))]
    write(folder / "a.xlsx", sheets)
    direct = longrate.appraise(folder / "a.xlsx", "3%", strict=False)
    longrate.save(direct.project, folder / "p.toml")
    again = longrate.appraise(folder / "p.toml", strict=False)
    assert essence(again.to_dict()) == essence(direct.to_dict())


def test_every_setting_is_kept_and_the_folder_can_move(cli):
    Path("work/out").mkdir(parents=True)
    longrate.write_example("flood-defence", "work")
    longrate.write_example("model", "work")
    Path("work/rates.csv").write_text("year,rate\n1,2\n200,3\n")
    flags = [
        "--curve",
        "work/model.toml",
        "--curve",
        "gollier-climate",
        "--curve",
        "work/rates.csv",
        "--curve-kind",
        "spot",
        "--curve-compounding",
        "annual",
        "--beta",
        "0.5",
        "--beta",
        "Habitat=1.3",
        "--curve-for",
        "Maintenance=work/model.toml",
        "--base",
        "2027-06-30",
        "--origin",
        "2026",
        "--inflation",
        "2%",
        "--extend",
        "--curve-real",
        "--year-start",
        "04-01",
        "--past",
        "sunk",
        "--compounding",
        "continuous",
        "--format",
        "json",
    ]
    direct = cli(
        "value", "work/flood-defence.xlsx", *flags, "--baseline", "Sea wall", "--out", "work/out/p.toml"
    ).json
    shutil.move("work", "elsewhere")
    assert cli("value", "elsewhere/out/p.toml", "--format", "json").json["results"] == direct["results"]


def test_the_python_twins(cli):
    write("a.csv", scheme())
    model = longrate.Flat(rate=0.03, name="mine")
    for flows in ("a.csv", longrate.read_cashflows("a.csv"), {"Mine": "a.csv"}):
        result = longrate.appraise(flows, [model, 0.05], betas={"maintenance": 1})
        longrate.save(result.project, "p.toml")
        project = longrate.load_project("p.toml")
        assert longrate.appraise(project).to_dict()["results"] == result.to_dict()["results"]
        assert result.results[0].npv == pytest.approx(NPV) and project.lines["Maintenance"].beta == 1
    assert npvs(longrate.appraise(project.replace(curves="0%")).to_dict()) == {"Mine": 585}
    assert longrate.load_project("p.toml") == project != project.replace(base=2020)


def test_two_untitled_tables_stay_two_options(tmp_path):
    file = tmp_path / "two.csv"
    file.write_text("Year,Cost,Benefit\n0,100,0\n1,0,220\n\nYear,Cost,Benefit\n0,300,0\n1,0,550\n")
    longrate.save(longrate.appraise(file, curves=["10%"], strict=False).project, tmp_path / "two.toml")
    again = longrate.appraise(longrate.load_project(tmp_path / "two.toml"), strict=False)
    assert sorted(each.npv for each in again.results) == pytest.approx([100, 200])
