"""A saved guess is still a guess, and yields to a sheet that has changed. All the sheets are made up."""

import shutil
from pathlib import Path

import pytest

import longrate
from tests.project.making import edit, worth, write

FAULTS = Path(__file__).parent / "faults"
WORKS, STAFF, FARES, TIME = [900, 620, 0, 0], [0, 5, 21, 22], [0, 0, 910, 925], [0, 0, 80, 83]
COSTS, BENEFITS = {"Construction": WORKS, "Staff": STAFF}, {"Fare revenue": FARES, "Time savings": TIME}
NPV = worth(FARES, TIME) - worth(WORKS, STAFF)


def sheet(costs=COSTS, benefits=BENEFITS, after=(), title="£000", totals=True):
    rows = [["Tram scheme"], [title], [], ["Item", 2026, 2027, 2028, 2029]]
    for heading, lines in (("Costs", costs), ("Benefits", benefits)):
        rows += [[heading], *([name, *amounts] for name, amounts in lines.items())]
        if totals:
            rows.append([f"Total {heading.lower()}", *map(sum, zip(*lines.values(), strict=True))])
        rows.append([])
    return [*rows, *after]


@pytest.mark.parametrize(
    ("name", "line", "right"),
    [
        ("line_moved_to_costs", "Time savings", -837.51),
        ("line_moved_to_memo", "Staff", 624.50),
        ("cost_turns_to_saving", "Staff", 799.19),
        ("line_now_in_hours", "Time savings", -193.86),
        ("unit_dropped", None, 449_802.83),
    ],
)
def test_a_project_with_no_record_asks_once_and_gives_the_sheets_value(name, line, right):
    (question,) = longrate.appraise(FAULTS / f"saved_{name}.toml", strict=False).unsettled
    assert question.line == line
    assert list(question.answers[0].values.values()) == pytest.approx([right], abs=0.01)


def test_a_cost_that_comes_to_be_mostly_credits_needs_no_question():
    result = longrate.appraise(FAULTS / "saved_credit_exceeds_cost.toml", strict=True)
    assert result.results[0].npv == pytest.approx(979.95, abs=0.005)


@pytest.mark.parametrize(
    ("name", "old", "new", "right"),
    [
        (
            "line_moved_to_costs",
            "\"benefit\" }   # under 'Benefits'\n",
            '"benefit", assumed = false }\n',
            449.80,
        ),
        ("line_moved_to_costs", 'savings" = { role = "benefit"', 'savings" = { role = "cost"', -837.51),
        ("line_moved_to_memo", 'Staff" = { role = "cost"', 'Staff" = { role = "ignore"', 624.50),
        (
            "line_moved_to_memo",
            'Staff" = { role = "cost"',
            'Staff" = { role = "cost", assumed = false',
            449.80,
        ),
        (
            "cost_turns_to_saving",
            'Staff" = { role = "cost"',
            'Staff" = { role = "cost", credit = true',
            799.19,
        ),
        ("unit_dropped", "format = 1", 'format = 1\nunit = "£"', 449_802.83),
    ],
)
def test_each_remedy_settles_its_question(value, name, old, new, right):
    shutil.copy(FAULTS / f"saved_{name}.xlsx", ".")
    shutil.copy(FAULTS / f"saved_{name}.toml", "p.toml")
    edit(old, new)
    assert value("p.toml", "--strict")["results"][0]["npv"] == pytest.approx(right, abs=0.005)


CHANGES = {
    "to the costs": (
        {"costs": COSTS | {"Time savings": TIME}, "benefits": {"Fare revenue": FARES}},
        NPV - 2 * worth(TIME),
    ),
    "to a saving": ({"costs": COSTS | {"Staff": [-x for x in STAFF]}}, NPV + 2 * worth(STAFF)),
    "to a memo": (
        {"costs": {"Construction": WORKS}, "after": [["Memo items (not included)"], ["Staff", *STAFF]]},
        NPV + worth(STAFF),
    ),
}


@pytest.mark.parametrize("totals", [True, False])
@pytest.mark.parametrize("change", CHANGES)
def test_a_recorded_guess_never_stands_in_silence(value, provisional, change, totals):
    write("a.xlsx", sheet(totals=totals))
    assert not value("a.xlsx", "--out", "p.toml")["unsettled"]
    keys, right = CHANGES[change]
    write("a.xlsx", sheet(**keys, totals=totals))
    found = provisional("p.toml")
    assert len(found["unsettled"]) == 1
    if totals and change != "to a memo":
        assert found["results"][0]["npv"] == pytest.approx(right)


def test_a_saved_role_that_makes_the_same_money_is_no_question(value):
    rows = [["Item", 0, 1, 2], ["Security", -90, -4, 0], ["Fares", 3, 50, 61], ["Rents", 1, 7, 19]]
    write("a.csv", [*rows, ["Total income", 4, 57, 80], ["Net benefit", -86, 53, 80]])
    lines = '[lines]\nSecurity.role = "benefit"\n'
    lines += "".join(f'{name}.role = "benefit"\n' for name in ("Fares", "Rents"))
    lines += "".join(f'"{name}".role = "ignore"\n' for name in ("Total income", "Net benefit"))
    Path("p.toml").write_text(f'format = 1\nask_about_changes = true\n[[options]]\nfile = "a.csv"\n{lines}')
    assert value("p.toml", "--strict")["results"][0]["npv"] == pytest.approx(worth([-86, 53, 80]))


def test_a_role_edited_by_hand_is_the_users_word(value):
    write("a.xlsx", sheet())
    value("a.xlsx", "--out", "p.toml")
    edit('"Staff" = { role = "cost"', '"Staff" = { role = "ignore"')
    found = value("p.toml", "--strict", "--out", "q.toml")
    assert found["results"][0]["npv"] == pytest.approx(NPV + worth(STAFF))
    assert [each["agrees"] for each in found["reconciliation"]] == [False, True]
    assert value("q.toml", "--strict")["results"] == found["results"]


def test_a_role_given_by_a_flag_is_the_users_word(value):
    write("a.xlsx", sheet())
    value("a.xlsx", "--benefit", "Time savings", "--out", "p.toml")
    write("a.xlsx", sheet(**CHANGES["to the costs"][0]))
    assert value("p.toml", "--strict")["results"][0]["npv"] == pytest.approx(NPV)


def test_only_a_unit_that_the_sheet_stated_can_go_missing(value, provisional):
    write("a.xlsx", sheet())
    value("a.xlsx", "--out", "p.toml")
    write("a.xlsx", sheet(title="Draft"))
    assert [each["kind"] for each in provisional("p.toml")["unsettled"]] == ["unit-gone"]
    value("a.xlsx", "--unit", "£000", "--out", "q.toml")
    assert not value("q.toml")["unsettled"]


def test_a_unit_stated_on_another_sheet_has_not_gone(provisional):
    shutil.copy(Path(__file__).parents[1] / "files" / "faults" / "unit_on_other_sheet.xlsx", "a.xlsx")
    before = provisional("a.xlsx", "--out", "p.toml")["unsettled"]
    after = provisional("p.toml")["unsettled"]
    assert len(after) == len(before) and "unit-gone" not in [each["kind"] for each in after]


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        ("Present values,,\nYear,Costs,Benefits\n2026,100,0\n2027,0,206\n", "A1"),
        ("Present values,,\nYear,2026,2027\nCosts,100,0\nBenefits,0,206\n", "A1"),
        ("Year,Present value\n2026,-100\n2027,206\n", "B1"),
    ],
)
def test_naming_an_option_does_not_settle_that_its_amounts_are_undiscounted(tmp_path, table, cell):
    (tmp_path / "a.csv").write_text(table)
    project, entry = tmp_path / "p.toml", 'format = 1\n[[options]]\nname = "Bridge"\nfile = "a.csv"\n'
    project.write_text(entry)
    [doubt] = longrate.appraise(project, "3%", strict=False).unsettled
    assert doubt.kind == "discounted" and doubt.answers[0].keywords == {"ignore_cells": cell}
    project.write_text(f'{entry}ignore_cells = "{cell}"\n')
    result = longrate.appraise(project, "3%")
    assert not result.unsettled and result.results[0].npv == pytest.approx(100)
