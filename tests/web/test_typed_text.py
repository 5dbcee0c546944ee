"""What is typed is what is used, and a click acts once. Every file here is made up."""

import tomllib

import pytest
from playwright.sync_api import expect

from tests.web.browsing import (
    MARSH,
    WALL,
    as_file,
    check_usable,
    choose,
    downloaded,
    enter,
    expect_figure,
    idle,
    press,
    step,
    visit,
    workbook,
)

pytestmark = pytest.mark.study


def saved(page, folder):
    return tomllib.loads(downloaded(page, "Save project", folder).read_text("utf-8"))


def test_a_range_is_read_as_typed_and_a_net_row_within_it_does_not_count(page):
    rows = [*WALL, ["Fee income", 0, 103], ["Net", -100, 515]]
    choose(page, as_file("road.xlsx", workbook(Road=rows)))
    page.locator("#cell-A2").click()
    press(page, "These name the lines")
    page.get_by_label("Names of lines").fill("A2:A3")
    press(page, "Read it this way")
    expect_figure(page, -100 + 400)
    page.locator("#cell-A2").click()
    press(page, "Extend down")
    press(page, "These name the lines")
    expect(page.get_by_label("Names of lines")).to_have_value("A2:A5")
    press(page, "Read it this way")
    expect_figure(page, -100 + 400 + 100)


def test_a_button_acts_on_the_name_that_was_just_typed(page):
    choose(page, as_file("scheme.xlsx", workbook(Wall=WALL, Marsh=MARSH)))
    page.get_by_text("Options and files").click()
    page.get_by_label("Name of option 2").fill("Reeds")
    press(page, "Leave out Marsh")
    expect(page.get_by_text("Reeds is left out.")).to_be_visible()
    expect_figure(page, 300)


def test_a_curve_is_saved_as_typed_and_a_double_click_shifts_it_once(page, tmp_path):
    view = visit(page, "Curves")
    view.get_by_label("Start from").select_option("A flat rate")
    view.get_by_role("textbox", name="Rate, in percent").fill("5")
    path = downloaded(page, "Curve file", tmp_path)
    assert (path.name, tomllib.loads(path.read_text())["rate"]) == ("5%.toml", 0.05)
    view.get_by_role("button", name="Shift up or down").dblclick()
    idle(page)
    expect(view.get_by_role("textbox", name="Shift by")).to_have_count(1)


def test_a_double_click_answers_one_question_and_removes_one_sensitivity(page):
    tests = "".join(f'[[sensitivities]]\nname = "{name}"\ncurves = ["5%"]\n' for name in ("One", "Two"))
    project = f'format = 2\ncurves = ["3%"]\noptions = [{{ file = "a.csv" }}]\n{tests}'
    choose(page, as_file("p.toml", project), as_file("a.csv", "year,Land,Benefit\n0,50,0\n1,0,103\n"))
    page.locator(".question").get_by_role("button", name="Cost").dblclick()
    expect_figure(page, 50)
    press(page, "Undo")
    expect_figure(page, 150)
    panel = step(page, "Sensitivities")
    for name in ("One", "Two"):
        panel.locator("summary", has_text=name).click()
    panel.get_by_role("button", name="Remove this sensitivity").first.dblclick()
    idle(page)
    expect(panel.get_by_label("Name", exact=True)).to_have_value("Two")


def test_a_range_is_set_round_each_options_own_scale(page, tmp_path):
    choose(page, as_file("scheme.xlsx", workbook(Wall=WALL, Marsh=MARSH)))
    lines = step(page, "Lines")
    press(page, "Adjust Benefit")
    lines.get_by_label("Applies to").select_option("Wall")
    lines.get_by_label("Scale").fill("2")
    panel = step(page, "Sensitivities")
    panel.get_by_label("An uncertain line").select_option("Benefit")
    press(page, "Give it a range")
    wall = panel.get_by_role("group", name="Risk of Benefit in Wall")
    expect(wall.get_by_label("Highest scale")).to_have_value("2.2")
    expect(panel.get_by_role("group", name="in Marsh").get_by_label("Highest scale")).to_have_value("1.1")
    expect_figure(page, 700)
    wall.get_by_label("Risk").select_option("uniform")
    expect(wall.get_by_label("Lowest scale")).to_have_value("1.6")
    wall.get_by_label("Risk").select_option("")
    expect(wall.get_by_label("Scale", exact=True)).to_have_value("2")
    expect_figure(page, 700)


def test_a_sensitivity_takes_a_typed_rate_and_a_line_of_one_option(page, cli, tmp_path):
    (tmp_path / "scheme.xlsx").write_bytes(workbook(Wall=WALL, Marsh=MARSH))
    choose(page, tmp_path / "scheme.xlsx")
    panel = step(page, "Sensitivities")
    press(page, "Add a sensitivity")
    panel.get_by_label("Its lines vary in").select_option("Wall")
    panel.get_by_label("A line to vary").select_option("Works cost")
    panel.get_by_label("A flat rate as “Curves”").fill("7,5 %")
    press(page, "Vary it")
    enter(panel.get_by_label("Scale"), "+20%")
    wall, marsh = -120 + 412 / 1.075, -150 + 515 / 1.075
    row = panel.get_by_role("row", name="Sensitivity 1")
    for value in (wall, marsh):
        expect(row).to_contain_text(f"{value:.3f}")
    check_usable(page)
    step(page, "Sheet").get_by_text("Options and files").click()
    page.get_by_label("Name of option 1").fill("Sea wall")
    (kept,) = saved(page, tmp_path)["sensitivities"]
    assert (kept["option"], kept["curves"]) == ("Sea wall", ["7.5%"])


def test_boxes_of_one_kind_take_the_same_forms(page, tmp_path):
    forms = {
        "asYear": {"2026/27": 2026, "1999-00": 1999, "2026 / 2027": 2026, "2026/29": "2026/29"},
        "asAmount": {"100,000": 100_000, "1 000 000": 10**6, "1,234.5": 1234.5, "2,5": 2.5, "0,125": 0.125},
        "asNumber": {"70%": 0.7, "1,5": 1.5, "\N{MINUS SIGN}2": -2, "1,500": "1,500", "soon": "soon"},
        "asRate": {"3,5 %": "3.5%", "3,125%": "3.125%", "0": "0%", "0.5": "0.5"},
        "asScale": {"+20 %": "+20%", "-2,5%": "-2.5%", "1,2": 1.2},
        "fromPercent": {"3,125": 0.03125, "3.5%": 0.035, "150": "150%"},
    }
    for reader, cases in forms.items():
        code = f"texts => import('/typed.js').then((typed) => texts.map((text) => typed.{reader}(text)))"
        assert page.evaluate(code, list(cases)) == list(cases.values())

    choose(page, as_file("road.xlsx", workbook(Road=WALL)))
    step(page, "Lines")
    press(page, "Adjust Benefit")
    page.get_by_label("Distributional weight").fill("70%")
    step(page, "Prices").get_by_label("Price year").fill("2026/27")
    step(page, "Sensitivities")
    press(page, "Give it a range")
    page.get_by_label("Draws").fill("100,000")
    project = saved(page, tmp_path)
    assert (project["price_year"], project["draws"]) == (2026, 100_000)
    assert project["lines"]["Benefit"]["weight"] == 0.7
