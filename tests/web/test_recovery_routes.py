"""The routes that keep work from being lost, and that give a refusal its way on. Every file is made up."""

import pytest

from tests.web.browsing import workbook
from tests.web.test_value_routes import PLAIN, WALL, Visit

MARSH = [WALL[0], ["Works cost", 300, 0, 0], ["Damage avoided", 0, 80, 400], ["Reeds", 1, 2, 3]]
BROKEN = [*WALL[:2], ["Damage avoided", 0, "#REF!", 90]]


def checked(name, content):
    visit = Visit({name: content})
    return visit.client.post("/api/files/check", json={"files": visit.files}).json()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.pdf", b"%PDF-1.7\n\x00\x01"),
        ("a.txt", "Dear all"),
        ("a.csv", ""),
        ("a.toml", "format = 1\nmodel = 'x'"),
    ],
)
def test_a_file_that_no_setting_could_read_is_refused(name, content):
    assert name in checked(name, content)["error"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xlsx", workbook(Wall=BROKEN)),
        ("a.csv", "year;Income\n0;0\n1;2.060\n"),
        ("a.toml", 'format = 1\nmodel = "mixture"\nparts = ["3%", "rates.csv"]\n'),
        ("a.toml", 'format = 2\noptions = [{ file = "a.csv" }]\n'),
    ],
    ids=["an error cell", "an open decimal mark", "a part to come", "a project"],
)
def test_a_file_that_can_be_put_right_is_let_in(name, content):
    assert checked(name, content) == {}


@pytest.mark.parametrize(
    ("old", "new", "is_newer"),
    [
        (WALL, MARSH, True),
        (BROKEN, WALL, True),
        (WALL, BROKEN, True),
        (BROKEN, [WALL[0], ["Fees", 1, 2, 3]], False),
    ],
)
def test_a_newer_version_is_known_even_if_one_cannot_be_read(old, new, is_newer):
    visit = Visit({"a.xlsx": workbook(Wall=old), "b.xlsx": workbook(Wall=new)})
    reply = visit.post("older_version", name="b.xlsx", project=visit.project).json()
    assert reply == {"file": "a.xlsx" if is_newer else None}


@pytest.mark.parametrize(
    ("keys", "likeliest"),
    [
        ({"lines": {"Reed": {"uplift": "5%"}}}, "Reeds"),
        ({"options": [{"file": "a.xlsx", "sheet": "Marshes"}]}, "Marsh"),
        ({"options": [{"file": "a.xlsx", "name": "Marshes"}]}, "Marsh"),
        ({"sensitivities": [{"name": "Other", "baseline": "Marshes"}]}, "Marsh"),
    ],
)
def test_an_unknown_name_comes_with_those_that_there_are(keys, likeliest):
    refusal = Visit({"a.xlsx": workbook(Wall=WALL, Marsh=MARSH)}, **keys).answer()
    assert refusal["names"][0] == likeliest and "`" not in refusal["error"]


def test_a_refusal_gives_its_cell():
    refusal = Visit({"a.xlsx": workbook(Wall=WALL, **{"Plan, sheet 2": BROKEN})}).answer()
    assert refusal["cell"] == {"sheet": "Plan, sheet 2", "address": "C3"}


def test_an_option_comes_back_with_its_own_choices_and_the_newest_shared_ones():
    visit = Visit({"a.xlsx": workbook(Marsh=MARSH, Wall=WALL)}, baseline="Marsh")
    visit.project["sensitivities"] = [{"name": "Other", "baseline": "Marsh"}]
    visit.edit({"do": "say", "line": "Reeds", "keys": {"role": "cost"}})
    visit.edit({"do": "say", "line": "Damage avoided", "keys": {"scale": 2}, "options": ["Wall"]})
    visit.edit({"do": "say", "options": ["Marsh"], "keys": {"name": "Wetland"}})
    assert visit.project.pop("sensitivities")[0]["baseline"] == "Wetland"
    earlier = visit.project
    visit.edit({"do": "leave out", "what": "name", "name": "Wetland"})
    visit.edit({"do": "say", "line": "Works cost", "keys": {"uplift": "10%"}})
    answer = visit.edit({"do": "bring back", "name": "Wetland", "earlier": earlier})
    wall, wetland = -110 + 100 / 1.03 + 180 / 1.03**2, -331 + 78 / 1.03 + 397 / 1.03**2
    assert f"over Wetland is {wall - wetland:.4f}" in answer["document"]["answer"]
    assert (answer["reading"]["options"], answer["questions"]) == (["Wetland", "Wall"], [])


def test_a_line_outside_one_sheets_cells_still_counts_on_a_new_sheet():
    visit = Visit({"a.xlsx": workbook(Wall=WALL, Marsh=MARSH[:3])}, leave_out=["Marsh"])
    where = {"sheet": "Wall", "time_cells": "B1:D1", "name_cells": "A3"}
    visit.edit({"do": "take", "file": "a.xlsx", "where": where, "instead_of": ["a"]})
    visit.edit({"do": "say", "line": "Damage avoided", "keys": {"role": "damage"}})
    visit.edit({"do": "take", "file": "a.xlsx", "where": {"sheet": "Marsh"}})
    assert visit.roles() == {
        ("a", "Works cost"): "ignore",
        ("a", "Damage avoided"): "damage",
        ("Marsh", "Works cost"): "cost",
        ("Marsh", "Damage avoided"): "damage",
    }


def test_the_last_option_cannot_be_left_out():
    edits = [{"do": "leave out", "what": "name", "name": "a"}]
    assert "nothing to value" in Visit({"a.csv": PLAIN}).post("edit", edits=edits).json()["error"]


def test_a_part_of_a_curve_says_whether_it_is_nominal():
    draft = {"model": "shift", "part": {"model": "flat", "rate": 0.03, "nominal": True}, "by": 0.01}
    assert (
        Visit({"a.csv": PLAIN}).client.post("/api/curve/facts", json={"draft": draft}).json()["nominal"]
        is True
    )
