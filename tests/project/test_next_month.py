"""A saved project meets a changed workbook. The answer is right, provisional or refused: never just wrong."""

from pathlib import Path

import pytest

from tests.project.making import AVOIDED, CAPITAL, NPV, UPKEEP, edit, npvs, scheme, turned, worth, write

EXTRA = [7, 11, 13, 19]


def with_row(at, name):
    def change(rows):
        rows.insert(at, [name, *EXTRA])
        if at < 6:
            rows[6][1:] = map(sum, zip(rows[6][1:], EXTRA, strict=True))
        return rows

    return change


def with_year(rows, at, year):
    return [
        *rows[:2],
        *([*row[:at], new, *row[at:]] for row, new in zip(rows[2:], (year, 1, 2, 3, 50), strict=True)),
    ]


CHANGES = {
    "a cost inserted": (with_row(4, "Insurance costs"), NPV - worth(EXTRA)),
    "a cost inserted first": (with_row(3, "Insurance costs"), NPV - worth(EXTRA)),
    "a benefit added": (with_row(7, "Other benefits"), NPV + worth(EXTRA)),
    "a benefit added after a gap": (lambda rows: [*rows, [], ["Other benefits", *EXTRA]], NPV + worth(EXTRA)),
    "a line removed": (lambda rows: [*rows[:4], ["Total costs", *CAPITAL], rows[6]], NPV + worth(UPKEEP)),
    "a working moves into range": (
        lambda rows: [*rows[:5], rows[6], ["Cumulative benefits", 0, 200, 900, 1850]],
        NPV,
    ),
    "lines swapped": (lambda rows: [*rows[:3], rows[6], *rows[3:6]], NPV),
    "a title inserted": (lambda rows: [["Draft 2"], *rows], NPV),
    "a title removed": (lambda rows: rows[1:], NPV),
    "a count of years inserted": (lambda rows: [*rows[:2], ["Year", 1, 2, 3, 4], *rows[2:]], NPV),
    "a column inserted": (lambda rows: [[None, *row] for row in rows], NPV),
    "a year added": (lambda rows: with_year(rows, 5, 2030), NPV + 47 / 1.03**4),
    "a year added first": (lambda rows: with_year(rows, 1, 2025), 47 + NPV / 1.03),
    "a year removed": (lambda rows: [row[:4] for row in rows], NPV - (AVOIDED[3] - UPKEEP[3]) / 1.03**3),
    "a line renamed": (lambda rows: [*rows[:4], ["Upkeep", *UPKEEP], *rows[5:]], NPV),
}
BY_HAND = 'format = 1\n[[options]]\nfile = "{}"\ntime_cells = "{}"\nname_cells = "{}"\n'


@pytest.mark.study
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("how", ["saved", "saved with cells", "by hand"])
@pytest.mark.parametrize(("file", "down"), [("a.xlsx", False), ("a.csv", True)])
def test_no_change_passes_in_silence(cli, value, change, how, file, down):
    def save(rows):
        write(file, turned(rows) if down else rows)

    save(scheme())
    cells = ("C2:C5", "D1:E1,G1") if down else ("B3:E3", "A4:A5,A7")
    if how == "by hand":
        Path("p.toml").write_text(BY_HAND.format(file, *cells))
    else:
        value(
            file, *("--time-cells", cells[0], "--name-cells", cells[1]) * (how != "saved"), "--out", "p.toml"
        )
    before = value("p.toml")
    assert before["results"][0]["npv"] == pytest.approx(NPV) and not before["unsettled"]
    alter, right = CHANGES[change]
    save(alter(scheme()))
    run = cli("value", "p.toml", "--curve", "3%", "--format", "json", "--no-strict")
    if run.code:
        assert "p.toml" in run.error
    elif how == "saved" or not run.json["unsettled"]:
        assert run.json["results"][0]["npv"] == pytest.approx(right)


@pytest.fixture
def saved(value):
    write("a.xlsx", {"Wall": scheme(), "Barrier": scheme()})
    value("a.xlsx", "--beta", "Damage avoided=1", "--out", "p.toml")


@pytest.mark.parametrize("change", ["a title inserted", "a column inserted", "a year added", "lines swapped"])
def test_a_table_that_only_moves_or_grows_is_followed(value, saved, change):
    write("a.xlsx", {"Wall": scheme(), "Barrier": CHANGES[change][0](scheme())})
    assert npvs(value("p.toml", "--rank-by", "npv")) == pytest.approx(
        {"Wall": NPV, "Barrier": CHANGES[change][1]}
    )


def test_sheets_that_go_and_come(cli, value, provisional, saved):
    write("a.xlsx", {"Wall": scheme()})
    assert "no sheet in a.xlsx named 'Barrier'" in cli("value", "p.toml").error
    write("a.xlsx", {"Wall": scheme(), "Barrier": [["To come"]]})
    assert "no column of years" in cli("value", "p.toml").error
    write("a.xlsx", {"Wall": scheme(), "Barrier": scheme(), "Wetland": scheme()})
    (asked,) = provisional("p.toml")["unsettled"]
    assert "'Wetland'" in asked["assumed"] and asked["answers"][1]["values"]["Wetland"] == pytest.approx(NPV)
    edit("ask_about_changes", 'leave_out = ["wetland"]\nask_about_changes')
    assert value("p.toml")["unsettled"] == []


def test_a_new_option_in_a_long_table(value, provisional):
    rows = [["Option", "Year", "Cost"], ["Wall", 0, 1], ["Barrier", 0, 2]]
    write("a.csv", rows)
    value("a.csv", "--out", "p.toml")
    write("a.csv", [*rows, ["Wetland", 0, 3]])
    (asked,) = provisional("p.toml")["unsettled"]
    assert "'Wetland'" in asked["assumed"] and asked["answers"][1]["values"]["Wetland"] == -3


def test_a_changed_unit(provisional, saved):
    millions = scheme()
    millions[2][0] = "£m"
    write("a.xlsx", {"Wall": scheme(), "Barrier": millions})
    (doubt,) = provisional("p.toml")["unsettled"]
    assert (doubt["kind"], doubt["option"]) == ("unit", "Barrier") and f"{1000 * NPV:,.0f}" in doubt["effect"]


def test_years_can_be_left_out_on_purpose(value, provisional):
    write("a.csv", scheme())
    Path("p.toml").write_text(BY_HAND.format("a.csv", "B3:C3", "A4:A5,A7"))
    assert 'ignore_cells = "D3:E3"' in provisional("p.toml")["unsettled"][0]["remedy"]
    edit("time_cells", 'ignore_cells = "D3:E3"\ntime_cells')
    assert value("p.toml", "--strict")["results"][0]["npv"] == pytest.approx(-900 - 110 / 1.03)
