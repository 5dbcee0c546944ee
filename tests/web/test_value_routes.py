"""The Value view's routes, called in this process. Every file here is made up."""

import base64
import re
import subprocess
import sys
from pathlib import Path

import pytest
from starlette.testclient import TestClient

import longrate
from longrate import catalog
from longrate.project.keys import LineKeys
from longrate.project.record import Project
from longrate.web import app, exchange
from longrate.web.choices import TITLES
from longrate.web.wording import FIELDS
from tests.web.browsing import workbook

YEARS = [2026, 2027, 2028]
WALL = [["£000", *YEARS], ["Works cost", 100, 0, 0], ["Damage avoided", 0, 50, 90]]
BARE = [["", *YEARS], ["Works cost", 300, 0, 0], ["Damage avoided", 0, 80, 400]]
PLAIN = "year,Works cost,benefit\n2026,100,0\n2027,0,206\n"


class Visit:
    """A project and its files, sent whole with each request as the page sends them."""

    def __init__(self, files, **keys):
        self.client = TestClient(app.build_app(80), base_url="http://localhost")
        self.project = {"options": [{"file": next(iter(files))}], "curves": ["3%"], **keys}
        self.files = {}
        self.add(files)

    def add(self, files):
        for name, content in files.items():
            self.files[name] = base64.b64encode(
                content.encode() if isinstance(content, str) else content
            ).decode()

    def post(self, route, **keys):
        own = {} if "name" in keys else {"project": self.project}
        return self.client.post(f"/api/project/{route}", json={"files": self.files, **own, **keys})

    def edit(self, *edits):
        reply = self.post("edit", edits=edits)
        assert reply.status_code == 200, reply.text
        self.project = reply.json()
        return self.answer()

    def answer(self):
        reply = self.post("answer").json()
        return reply.get("refusal", reply)

    def click(self, label):
        choices = (x for question in self.answer()["questions"] for x in question["choices"])
        return self.edit(*next(x["edits"] for x in choices if x["label"] == label))

    def roles(self):
        lines = self.answer()["reading"]["lines"]
        return {(x["option"], line["name"]): x["role"] for line in lines for x in line["places"]}


QUESTIONS = {
    "role": ({"a.csv": "year,Land,benefit\n2026,100,0\n2027,0,206\n"}, {}),
    "unit": ({"a.xlsx": workbook(Wall=WALL, Marsh=BARE)}, {}),
    "short years": ({"a.csv": "year,cost,benefit\n26,100,0\n27,0,206\n28,0,5\n"}, {}),
    "two tables": ({"a.csv": "year,Works cost\n2026,5\n2027,1\n\nyear,Upkeep cost\n2026,7\n2027,2\n"}, {}),
    "inputs": (
        {"a.xlsx": workbook(Wall=WALL, Marsh=[WALL[0], *BARE[1:]], Data=[WALL[0], ["Alpha", 300, 900, 400]])},
        {"lines": {"Alpha": {"role": "benefit"}}},
    ),
    "dots": ({"a.csv": "year,cost,benefit\n2026,90,0\n2027,0,10\n...,,\n2031,0,50\n"}, {}),
    "discounted": ({"a.csv": "Present values at 3.5%,,\n" + PLAIN}, {}),
    "straddle": ({"a.csv": PLAIN}, {"base": "2026-06-30"}),
    "nominal": ({"a.csv": "year,Upkeep cost (cash terms)\n2026,5\n2027,6\n"}, {}),
    "prices": (
        {"a.csv": "year,Works cost (2022 prices),benefit\n2026,5,0\n2027,6,9\n"},
        {"inflation": "2%", "curve_nominal": False},
    ),
    "real or nominal": ({"a.csv": PLAIN}, {"inflation": "2%", "prices": "nominal"}),
    "sample years": ({"a.csv": "year,Cost per year\n2025,5\n2030,6\n2035,7\n2040,9\n"}, {}),
    "uplift": (
        {"a.csv": PLAIN.replace("cost", "cost incl. contingency")},
        {"lines": {"Works cost incl. contingency": {"uplift": "10%"}}},
    ),
    "unit of a price": (
        {"a.xlsx": workbook(Wall=[*WALL, ["Carbon cost (tonnes)", 3, 4, 9]])},
        {"lines": {"Carbon cost (tonnes)": {"price": 2}}},
    ),
    "new sheet": (
        {"a.xlsx": workbook(Wall=WALL, Marsh=WALL[:2])},
        {
            "options": [{"file": "a.xlsx", "sheet": "Wall"}],
            "ask_about_changes": True,
            "lines": {"Works cost": {}, "Damage avoided": {}},
        },
    ),
    "line outside": ({"a.csv": PLAIN}, {"time_cells": "A2:A3", "name_cells": "B1"}),
    "year outside": ({"a.csv": f"{PLAIN}2028,0,9\n"}, {"time_cells": "A2:A3"}),
    "disputed unit": (
        {"a.xlsx": workbook(Wall=WALL)},
        {
            "options": [{"file": "a.xlsx", "unit": "£m"}],
            "ask_about_changes": True,
            "lines": {"Works cost": {}, "Damage avoided": {}},
        },
    ),
}


@pytest.mark.parametrize("spelt_out", [False, True])
@pytest.mark.parametrize("case", QUESTIONS)
def test_every_choice_settles_its_question(case, spelt_out):
    visit = Visit(QUESTIONS[case][0], **QUESTIONS[case][1])
    (question,) = (visit.edit({"do": "say", "keys": {}, "options": []}) if spelt_out else visit.answer())[
        "questions"
    ]
    asked, answers = visit.project, set()
    for choice in question["choices"]:
        visit.project = asked
        after = visit.edit(*choice["edits"])
        assert after["questions"] == [], choice["label"]
        answers.add(after["document"]["answer"])
    assert len(answers) >= min(len(question["choices"]), 2)
    assert answers and not re.search(
        r"`|--|project file",
        str([question["fact"], question["advice"], *(x["effect"] for x in question["choices"])]),
    )


def test_settling_one_guess_about_an_option_never_hides_another():
    rows = [["Year", 26, 27, 28], *BARE[1:]]
    visit = Visit({"a.xlsx": workbook(Wall=[["£000", 0, 1, 2], *WALL[1:]], Marsh=rows)})
    assert len(visit.answer()["questions"]) == 2
    assert len(visit.click("In £")["questions"]) == 1 and not visit.click("Years from the base")["questions"]


def test_pointing_and_leaving_out_keep_the_other_choices():
    visit = Visit(
        {"a.xlsx": workbook(Wall=WALL, Marsh=[WALL[0], *BARE[1:], ["Habitat benefit", 1, 2, 4]])},
        baseline="Marsh",
    )
    visit.edit({"do": "say", "line": "works  COST", "keys": {"role": "damage", "uplift": "10%"}})
    visit.edit({"do": "say", "options": ["Marsh"], "keys": {"name": "Reeds"}})
    where = {"sheet": "Marsh", "time_cells": "B1:D1", "name_cells": "A2,A4"}
    answer = visit.edit({"do": "take", "file": "a.xlsx", "where": where, "instead_of": ["Reeds"]})
    wall, reeds = -110 + 50 / 1.03 + 90 / 1.03**2, -330 + 1 + 2 / 1.03 + 4 / 1.03**2
    assert f"over Reeds is {wall - reeds:.3f}" in answer["document"]["answer"] and not answer["questions"]
    assert (visit.roles()["Reeds", "Works cost"], visit.roles()["Reeds", "Damage avoided"]) == (
        "damage",
        "ignore",
    )
    answer = visit.edit({"do": "leave out", "what": "name", "name": "Reeds"})
    assert f"is {wall:.4f}" in answer["document"]["answer"] and not answer["questions"]


def test_cells_picked_for_every_sheet_leave_out_nothing_unasked():
    visit = Visit({"a.xlsx": workbook(Wall=WALL, Marsh=[WALL[0], *BARE[1:], ["Habitat benefit", 1, 2, 4]])})
    where = {"time_cells": "B1:D1", "name_cells": "A2:A3"}
    answer = visit.edit({"do": "take", "file": "a.xlsx", "where": where, "instead_of": ["Wall", "Marsh"]})
    assert [question["line"] for question in answer["questions"]] == ["Habitat benefit"]
    assert not visit.click("Leave it out")["questions"]


def test_a_sheet_that_cannot_be_read_is_shown_and_can_be_left_out():
    visit = Visit({"a.xlsx": workbook(Wall=WALL, Draft=[WALL[0], ["Works cost", 1, "tbc", 3]])})
    assert "tbc" in visit.answer()["error"]
    assert visit.post("sheet", name="a.xlsx", sheet="Draft").json()["cells"][1] == [
        "Works cost",
        "1",
        "tbc",
        "3",
    ]
    assert visit.edit({"do": "leave out", "what": "sheet", "name": "Draft"})["reading"]["options"] == ["a"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"price_year": "soon"}, "“Price year”: must be"),
        ({"lines": {"Works cost": {"delay": "soon"}}}, "“Delay in years” of 'Works cost': must be a number"),
        (
            {"lines": {"Works cost": {"scale": {"distribution": "uniform", "low": 2, "high": 1}}}},
            "“Scale” of 'Works cost'",
        ),
        (
            {"sensitivities": [{"name": "Late", "lines": {"benefit": {"delay": "x"}}}]},
            "“Delay in years” of 'benefit'",
        ),
        ({"curves": ["uk"]}, "There is no curve named 'uk'"),
    ],
)
def test_a_refusal_names_the_field(keys, words):
    message = Visit({"a.csv": PLAIN}, **keys).answer()["error"]
    assert message.startswith(words)
    assert not re.search("`|--", message)


def test_the_page_has_a_field_for_each_setting_and_a_title_for_each_curve():
    code = "".join(path.read_text("utf-8") for path in (Path(app.__file__).parent / "static").rglob("*.js"))
    unlisted = {"options", "lines", "sensitivities", "ask_about_changes", "assumed", "credit", "was"}
    unlisted |= {
        "answers",
        "accepted",
        "strict",
        "is_stored",
        "files_when_saved",
    }  # The page asks, and keeps its own files.
    keys = {*Project.model_fields, *LineKeys.model_fields} - unlisted
    assert [key for key in keys if key not in FIELDS or not re.search(rf"\b{key}\b", code)] == []
    assert set(TITLES) <= set(catalog.names())


def test_no_path_in_a_project_or_a_model_reaches_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("index.csv").write_text("year,index\n2026,100\n2027,102\n")
    Path("rates.csv").write_text("year,discount factor\n1,0.97\n2,0.94\n")
    Path("a.csv").write_text(PLAIN)
    Path("b.csv").write_text(PLAIN)
    Path("mix.toml").write_text(mix := 'format = 1\nmodel = "mixture"\nparts = ["3%", "rates.csv"]\n')
    for folder in ("", f"{tmp_path.as_posix()}/"):
        index, rates = f"{folder}index.csv", f"{folder}rates.csv"
        for keys in (
            {"options": [{"file": f"{folder}b.csv"}]},
            {"deflator": index},
            {"curves": [rates]},
            {"curves": ["mix.toml"]},
            {"curves": [{"model": "mixture", "parts": ["3%", rates]}]},
            {"lines": {"benefit": {"price": index}}},
            {"lines": {"benefit": {"curve": rates}}},
            {"sensitivities": [{"name": "Other", "deflator": index}]},
        ):
            visit = Visit({"a.csv": PLAIN, "mix.toml": mix}, **keys)
            assert longrate.appraise(
                longrate.load_project(visit.project), strict=False
            ).results  # The files are there.
            assert Path(visit.answer()["missing"]).exists()
            assert visit.post("download", output=".xlsx").json()["missing"]
    assert visit.post("sheet", name="b.csv").json()["missing"] == "b.csv"
    assert visit.post("open", name="mix.toml", files={}).json()["missing"] == "mix.toml"
    assert Visit({"a.csv": PLAIN}, options=[{"file": "-"}]).answer()["missing"] == "-"


def test_files_of_one_name_in_two_folders_are_two_files():
    text = 'format = 1\nbase = 2026-01-01\ncosts = ["benefit"]\n'
    text += 'options = [{ file = "old/a.csv" }, { file = "new/a.csv" }]\n'
    visit = Visit({"p.toml": text, "old/a.csv": PLAIN})
    visit.project = visit.post("open", name="p.toml").json()["project"]
    assert visit.answer()["missing"] == "new/a.csv"
    visit.add({"new/a.csv": PLAIN.replace("206", "309")})
    assert 'file = "new/a.csv"' in visit.post("download", output=".toml").text
    assert set(visit.roles().values()) == {"cost"}


def test_each_side_of_a_comparison_has_its_own_files():
    old, new = Visit({"a.csv": PLAIN}), Visit({"a.csv": PLAIN.replace("206", "309")})
    earlier = {"project": old.project, "files": old.files}
    assert "rose by 100.000, from 100.000 to 200.000" in new.post("compare", earlier=earlier).json()["answer"]
    refusal = new.post("compare", earlier=earlier | {"files": {}}).json()
    assert (refusal["key"][0], refusal["missing"]) == ("earlier", "a.csv")


WATCHED = """
import os, sys
from tests.web.test_value_routes import WALL, Visit, workbook

visit = Visit({"a.xlsx": workbook(Wall=WALL), "large.bin": os.urandom(3_000_000)})
writing = os.O_WRONLY | os.O_RDWR
sys.addaudithook(lambda event, given: event == "open" and given[2] & writing and print(given[0]))
replies = [visit.post("download", output=output) for output in (".xlsx", ".html", ".toml")]
assert all(reply.is_success for reply in (*replies, visit.post("answer"), visit.post("sheet", name="a.xlsx")))
open(os.devnull, "w")
"""


@pytest.mark.study
def test_the_server_opens_none_of_the_users_files_for_writing():
    run = subprocess.run(
        [sys.executable, "-B", "-c", WATCHED], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert (
        len([path for path in run.stdout.splitlines() if "matplotlib" not in path]) == 1
    )  # Its cache of fonts.


def test_the_standard_set_has_plain_names_and_no_leader(cli, tmp_path):
    visit = Visit({"a.csv": PLAIN})
    del visit.project["curves"]
    answer = visit.answer()
    (tmp_path / "a.csv").write_text(PLAIN)
    assert answer["document"]["answer"] in " ".join(cli("value", "a.csv").out.split())
    names = {row[0] for row in answer["document"]["tables"][0]["rows"]}
    assert names == {TITLES[name] for name in catalog.STANDARD_SET}
    assert answer["reading"]["values_under"] == TITLES[catalog.STANDARD_SET[0]]


def test_a_model_with_no_stored_curve_is_simulated_once_and_can_be_stopped(monkeypatch):
    model = catalog.entry("freeman-aadl").replace(years=10, start=0.0123, simulated=None).to_dict()
    visit = Visit({"a.csv": PLAIN}, curves=[model])
    assert "in the Curves view" in " ".join(visit.answer()["document"]["notes"])
    monkeypatch.setattr(exchange, "_LONGEST_SIMULATION", -1)
    assert "document" in visit.edit({"do": "say", "keys": {"timing": "end"}})
    visit.project["curves"] = [model | {"start": 0.0124}]
    assert "too long to simulate" in visit.answer()["error"]


def test_a_refusal_of_the_layout_says_where_the_table_may_be():
    rows = [["Year", "Cost"], [2026, 1], [2027, 2], [2028, 3], ["Later", 3]]
    likely = Visit({"a.xlsx": workbook(Cover=[["Draft"]], Costs=rows)}).answer()["likely"]
    assert likely == {"sheet": "Costs", "time_cells": "A2:A4", "name_cells": "B1"}


def test_a_price_with_a_currency_is_not_taken_for_a_file():
    refusal = Visit({"a.csv": PLAIN}, lines={"benefit": {"price": "£260"}}).answer()
    assert "must be a bare number" in refusal["error"] and not refusal["missing"]


def test_real_and_nominal_curves_on_the_same_amounts_are_asked_about():
    visit = Visit({"a.csv": PLAIN}, curves=[{"model": "flat", "rate": 0.05, "nominal": True}, "uk-2026"])
    assert "both real and nominal" in visit.answer()["questions"][0]["fact"]
    assert not visit.edit({"do": "say", "keys": {"inflation": "2%", "prices": "real"}})["questions"]


def test_the_page_offers_the_catalog_as_its_models_describe_it():
    offered = Visit({"a.csv": PLAIN}).client.get("/choices.json").json()["curves"]
    models = map(catalog.entry, catalog.names())
    assert [(x["status"], x["description"]) for x in offered] == [(x.status, x.description) for x in models]


def test_a_comparison_with_no_curve_names_the_pages_field():
    visit = Visit({"a.csv": PLAIN})
    earlier = {"project": {"options": visit.project["options"]}, "files": visit.files}
    assert "“Discounted by”" in visit.post("compare", earlier=earlier).json()["error"]


def test_an_earlier_project_beside_the_new_workbook_is_not_called_unchanged():
    old = Visit({"a.csv": PLAIN})
    old.edit({"do": "say", "keys": {}, "options": []})
    new = Visit({"a.csv": PLAIN.replace("206", "309")})
    reply = new.post("compare", earlier={"project": old.project, "files": new.files}).json()
    assert "The old workbook is gone" in " ".join(reply["unsettled"])


@pytest.mark.parametrize("keys", [{}, {"extend": True}])
def test_a_schedule_keeps_its_rules_under_the_name_that_the_page_gives_it(keys):
    flows = "year,Works cost,QALYs gained (£)\n0,100,0\n1,0,206\n200,0,900000\n"
    (asked,) = Visit({"a.csv": flows}, curves=["uk-2026"], **keys).answer()["questions"]
    assert "reads as a health effect" in asked["fact"]
