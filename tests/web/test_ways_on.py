"""Every refusal has a way on, in view, and the focus stays in sight. Every file here is made up."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests.web.browsing import (
    HEAD,
    MARSH,
    NARROW,
    WALL,
    as_file,
    check_usable,
    choose,
    downloaded,
    drop,
    expect_figure,
    idle,
    press,
    step,
    visit,
    workbook,
)

pytestmark = pytest.mark.study

FOCUS_IS_IN_SIGHT = """() => {
    const node = document.activeElement.closest("label.button") ?? document.activeElement;
    const { left, top, width, height } = node.getBoundingClientRect();
    const seen = document.elementFromPoint(left + width / 2, top + height / 2);
    return node !== document.body && node.contains(seen) }"""


def test_a_renamed_sheet_or_line_keeps_its_choices_on_either_side_of_a_comparison(page):
    project = """
        format = 1
        curves = ["3%"]
        options = [{ file = "a.xlsx", sheet = "Walls", name = "Mine" }]
        lines."Work costs".uplift = "50%"
        sensitivities = [{ name = "Dear", lines."Work costs".uplift = "90%" }]
        """
    choose(page, as_file("p.toml", project), as_file("a.xlsx", workbook(Marsh=MARSH, Wall=WALL)))
    press(page, "Use 'Wall'")
    expect(page.get_by_role("button", name="Use 'Works cost'")).to_be_in_viewport()
    check_usable(page)
    press(page, "Use 'Works cost'")
    expect_figure(page, 400 - 150)

    compare = step(page, "Compare")
    last_month = workbook(Draft=[HEAD, ["Building cost", 80, 0], WALL[2]])
    compare.get_by_label("Open an earlier").set_input_files(as_file("old.xlsx", last_month))
    press(page, "Use 'Draft'")
    press(page, "Use 'Building cost'")
    expect(page.locator("#comparison .answer")).to_contain_text(re.compile(r"from 280\.0+ to 250\.0"))
    expect_figure(page, 400 - 150)


def test_two_valuations_are_compared_in_the_order_in_which_they_were_saved(page, tmp_path):
    def expect_order(*paths):
        choose(page, *paths)
        idle(page)
        expect(step(page, "Compare").locator(".answer")).to_contain_text(re.compile(r"from 100\.0+ to 50\.0"))
        press(page, "Stop comparing")

    (flows := tmp_path / "a.csv").write_text("year,benefit\n0,0\n1,105\n")
    paths = [tmp_path / name for name in ("project (1).toml", "project.toml")]
    for path, rate in zip(paths, ("110%", "5%"), strict=True):
        path.write_text(f'format = 2\ncurves = ["{rate}"]\noptions = [{{ file = "a.csv" }}]')
    expect_order(*paths, flows)

    later = downloaded(page, "Freeze with its files", tmp_path)
    assert re.fullmatch(r"valuation-\d{4}-\d\d-\d\d-\d{6}\.zip", later.name)
    choose(page, paths[1])
    expect_figure(page, 100)
    earlier = downloaded(page, "Freeze with its files", tmp_path / "sent")
    expect_order(later, earlier := earlier.rename(tmp_path / "z 2020-03-31.zip"))
    os.utime(earlier := earlier.rename(tmp_path / "z.zip"), (10**9, 10**9))
    expect_order(later, earlier)


def test_the_second_of_two_tables_is_pointed_at_or_used_alone(page):
    choose(page, as_file("a.xlsx", workbook(Both=[["Wall"], *WALL, [], [], ["Marsh"], *MARSH])))
    page.locator("#cell-A10").click()
    press(page, "These name the lines")
    expect(page.get_by_label("Use these cells")).to_have_value("For Marsh")
    expect(page.get_by_label("Years", exact=True)).to_have_value("B8:C8")
    press(page, "Read it this way")
    expect(page.locator("#answer .answer")).to_contain_text(re.compile(r"500\.0+, 200\.0+ better than Wall"))
    press(page, "Undo")
    idle(page)
    press(page, "Use only this table")
    expect(page.locator("#answer .answer")).to_contain_text("The net present value is 350.0")
    expect(page.locator("#questions")).to_contain_text("None.")

    drop(page, "b.xlsx", workbook(One=[HEAD, ["Fee income", 7, 0], [], [], HEAD, ["Toll income", 0, 206]]))
    expect_figure(page, 207)
    page.locator("#cell-C6").click()
    press(page, "Use only this table")
    expect_figure(page, 200)


def test_the_grid_goes_to_the_cell_that_is_refused(page):
    faulty = [*MARSH[:2], ["Benefit", 0, "#REF!"]]
    choose(page, as_file("a.xlsx", workbook(Cover=[["Draft"]], Wall=WALL, Marsh=faulty)))
    picked = page.locator("[role=gridcell][aria-selected=true]")
    expect(picked).to_have_text("#REF!")
    press(page, "Cover")
    step(page, "Lines")
    press(page, "Show cell C3")
    expect(picked).to_have_text("#REF!")
    expect(picked).to_be_in_viewport()
    expect(page.get_by_role("grid")).to_be_focused()


def test_a_near_curve_is_converted_the_right_way_and_swapped(page):
    view = visit(page, "Curves")
    view.get_by_label("Start from").select_option("A flat rate")
    view.get_by_role("button", name="Join to another curve").click()
    view.get_by_label("The near curve, Nominal").check()
    expect(view.locator(".summary")).to_contain_text("No curve yet")
    view.get_by_text("Extend, mix or convert the near curve").click()
    view.get_by_role("button", name="Convert real or nominal").first.click()
    expect(view.locator(".figures dd").first).to_have_text(f"{1.035 / 1.02 - 1:.3%}")
    press(page, "Swap the near and far curves")
    expect(view.locator(".figures dd").last).to_have_text(f"{1.035 / 1.02 - 1:.3%}")


def test_a_message_is_in_view_wherever_its_cause_lies(page):
    page.set_viewport_size(NARROW)
    view = visit(page, "Curves")
    view.get_by_role("button", name="Mix with another curve").click()
    view.get_by_label("Use another curve as: Curve 2").scroll_into_view_if_needed()
    view.get_by_label("Or a file as: Curve 2").set_input_files(as_file("bad.toml", "model = ["))
    expect(page.get_by_role("alert").filter(has_text="bad.toml")).to_be_in_viewport(ratio=1)
    check_usable(page)
    page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()) }")
    press(page, "Curve file")
    expect(page.get_by_role("alert").filter(has_text="Start it again")).to_be_in_viewport(ratio=1)


def test_the_focus_is_never_hidden_stuck_or_lost(page):
    page.set_viewport_size(NARROW)
    view = visit(page, "Curves")
    (menu := view.get_by_label("Start from")).select_option("A flat rate")
    for wanted in ("Rates in bands", "australia-2026"):
        menu.press("ArrowDown")
        idle(page)
        expect(menu).to_have_value(wanted)
    menu.select_option("uk-2003")
    idle(page)
    for key in ["Tab"] * 30 + ["Shift+Tab"] * 30:
        page.keyboard.press(key)
        assert page.evaluate(FOCUS_IS_IN_SIGHT), page.evaluate("document.activeElement.outerHTML")
    for name in ("Remove band 6", "Shift up or down", "Go back to the curve underneath", "Value my file"):
        view.get_by_role("button", name=name).press("Enter")
        idle(page)
        page.wait_for_function(FOCUS_IS_IN_SIGHT)
    page.get_by_role("button", name="Flood defence").press("Enter")
    for name in ("New", "Dismiss"):
        page.get_by_role("button", name=name, exact=True).press("Enter")
        idle(page)
        page.wait_for_function(FOCUS_IS_IN_SIGHT)
