"""One Undo covers every view and outlasts a reload. A refused file changes nothing. All files are made up."""

import base64

import pytest
from playwright.sync_api import expect

from tests.web.browsing import (
    as_file,
    check_usable,
    choose,
    drop,
    enter,
    expect_figure,
    idle,
    press,
    reload,
    step,
    visit,
    workbook,
)

pytestmark = pytest.mark.study

HEAD = ["Year", 2026, 2027]
WALL = [HEAD, ["Land", 100, 0], ["Benefit", 0, 412]]
MARSH = [HEAD, ["Land", 150, 0], ["Benefit", 0, 515]]
PDF = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj\n\x00\x01"


def open_with_land_a_cost(page, **sheets):
    choose(page, as_file("scheme.xlsx", workbook(**sheets)))
    step(page, "Lines").get_by_label("Land counts as").select_option("cost")
    idle(page)


def test_one_undo_goes_back_through_every_view_after_a_reload(page):
    open_with_land_a_cost(page, Wall=WALL)
    drop(page, "scheme.xlsx", workbook(Wall=MARSH))
    curves = visit(page, "Curves")
    curves.get_by_label("Start from").select_option("A flat rate")
    enter(curves.get_by_role("textbox", name="Rate, in percent"), "5")
    visit(page, "Value")
    press(page, "New")
    expect(page.get_by_text("Drop a workbook, a CSV file")).to_be_visible()
    check_usable(page)
    reload(page)
    press(page, "Undo")
    expect_figure(page, 350)
    press(page, "Undo")
    expect(curves.get_by_role("textbox", name="Rate, in percent")).to_have_value("3.5")
    page.get_by_role("button", name="Undo").dblclick()
    expect_figure(page, 300)  # The workbook that was replaced is back.
    reload(page)
    press(page, "Redo")
    expect_figure(page, 350)


def test_a_refused_file_or_the_last_sheet_changes_nothing(page):
    open_with_land_a_cost(page, Cover=[["Draft"]], Wall=WALL)
    for name, content in {
        "a.pdf": PDF,
        "scheme.xlsx": PDF,
        "a.txt": "Dear all",
        "a.toml": "model = 'x'",
    }.items():
        drop(page, name, content)
        expect(page.locator("#notice").get_by_role("alert")).to_contain_text(name)
    step(page, "Sheet")
    press(page, "Leave this sheet out")
    expect(page.locator("#notice")).to_contain_text("nothing to value")
    reload(page)
    expect_figure(page, 300)
    press(page, "Undo")  # The role was the last change.
    expect_figure(page, 500)


def test_work_that_the_first_release_stored_opens(page):
    """There, leaving out the last sheet left a project with no options."""
    files = {"a.csv": base64.b64encode(b"year,benefit\n0,0\n1,105\n").decode()}
    store = """(kept) => new Promise((done) => { indexedDB.open("longrate").onsuccess = ({ target }) => {
        const writing = target.result.transaction("kept", "readwrite");
        writing.oncomplete = () => done();
        for (const [name, value] of Object.entries(kept)) writing.objectStore("kept").put(value, name) } })"""
    curves = {"draft": {"model": "flat", "rate": 0.04}, "files": {}, "name": "Mine", "beside": "uk-2026"}
    project = {"curves": ["5%"], "options": [{"file": "a.csv"}]}
    expect(page.locator(".drop")).to_be_visible()
    page.evaluate(store, {"state": {"project": project, "files": files, "earlier": None}, "curves": curves})
    reload(page)
    expect_figure(page, 100)
    expect(visit(page, "Curves").locator(".summary")).to_contain_text("4.000%")
    visit(page, "Value")
    project |= {"options": [], "leave_out": ["Wall"]}
    page.evaluate(store, {"state": {"project": project, "files": {}, "earlier": None}})
    reload(page)
    drop(page, "next.xlsx", workbook(Wall=[HEAD, ["Benefit", 0, 945]], Marsh=[HEAD, ["Benefit", 0, 105]]))
    expect_figure(page, 900)


def test_a_mended_workbook_under_a_new_name_keeps_the_choices(page):
    open_with_land_a_cost(page, Wall=WALL)
    drop(page, "scheme.xlsx", workbook(Wall=[*WALL[:2], ["Benefit", 0, "#REF!"]]))
    expect(page.locator("#answer")).to_contain_text("#REF!")
    drop(page, "scheme v2.xlsx", workbook(Wall=MARSH))
    expect(page.locator("#notice")).to_contain_text("takes the place of scheme.xlsx")
    expect_figure(page, 350)


def test_a_second_variant_of_a_curve_stands_beside_the_first(page):
    choose(page, as_file("a.csv", "year,benefit\n0,0\n1,1000\n"))
    for rate in ("4", "6", "6"):
        curves = visit(page, "Curves")
        curves.get_by_label("Start from").select_option("uk-2026")
        idle(page)
        curves.get_by_role("textbox", name="Band 1, Rate").fill(rate)
        press(page, "Value my file under it")
        page.wait_for_url("**/#value")
        expect_figure(page, 1000 / (1 + int(rate) / 100))
    expect(page.locator("#notice")).to_contain_text("(changed) (2)")
    expect(step(page, "Curves").locator(".chosen > li")).to_have_count(3)


def test_an_option_comes_back_as_it_was_and_a_new_sheet_gets_the_choices(page):
    open_with_land_a_cost(page, Wall=WALL, Marsh=[*MARSH, ["Reeds", 0, 103]])
    page.get_by_label("Reeds counts as").select_option("damage")
    sheet = step(page, "Sheet")
    sheet.get_by_text("Options and files").click()
    enter(sheet.get_by_label("Name of option 2"), "Wetland")
    page.get_by_label("Baseline").select_option("Wetland")
    expect_figure(page, 300 - 250)
    press(page, "Leave out Wetland")
    expect_figure(page, 300)
    reload(page)
    sheet.get_by_role("button", name="Marsh").click()
    press(page, "Use this sheet as an option")
    expect(page.locator("#answer .answer")).to_contain_text("over Wetland is 50.0")

    dune = [HEAD, ["Land", 10, 0], ["Benefit", 0, 1030]]
    drop(page, "scheme.xlsx", workbook(Wall=WALL, Marsh=[*MARSH, ["Reeds", 0, 103]], Dune=dune))
    sheet.get_by_role("button", name="Dune").click()
    press(page, "Use this sheet as an option")
    expect_figure(page, 990 - 250)
    expect(page.locator("#questions")).to_contain_text("None.")
